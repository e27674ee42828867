"""An asset on a feeder is inspected once: at its own interval if it has one, and otherwise by the feeder's round."""

import polars as pl

from rcm_core.distribution import YEARS_PER_WEEK, Policy
from rcm_core.stages.distribution.feeders import Problem
from rcm_core.stages.distribution.placement import PART
from rcm_core.stages.inspection.results import under_regimes
from rcm_core.stages.inspection.terms import regimes
from rcm_core.stages.stage import Tables
from rcm_core.study.settings import Settings

_NO_ROUND = {"round_factor": 1.0, "round_cost_per_year": 0.0, "round_cost_per_failure": 0.0}


def own_regimes(tables: Tables, settings: Settings) -> pl.DataFrame | None:
    """None where no asset of the register is on a section."""
    if "network_consequences" not in tables:
        return None
    return tables["regimes"] if "regimes" in tables else regimes(tables, settings)


def under_own_intervals(terms: pl.DataFrame | None, tables: Tables) -> pl.DataFrame:
    """The faults, with those of assets that are `inspected_alone` at the rate that this gives them.

    An asset's faults cost what they do in the forecast.
    """
    faults = tables["feeder_faults"]
    if terms is None:
        return faults.with_columns(inspected_alone=False)
    own = (
        tables["asset_models"]
        .select("asset_id", "failure_probability", "expected_repairs_per_year", terms["listed"])
        .with_columns(*tables["consequences"].select("failure_direct_cost", "repair_direct_cost"))
    )
    cost = pl.when(kind="failure").then("failure_direct_cost").when(kind="repair").then("repair_direct_cost")
    rate = (
        pl.when(kind="failure")
        .then("failure_probability")
        .when(kind="repair")
        .then("expected_repairs_per_year")
    )
    return faults.join(own, on="asset_id", how="left", validate="m:1", maintain_order="left").select(
        *faults.drop("failures_per_year", "repair_cost").columns,
        repair_cost=pl.coalesce(cost, "repair_cost"),
        failures_per_year=pl.coalesce(rate, "failures_per_year"),
        inspected_alone=pl.col("listed").fill_null(False),
    )


def _by_part(problem: Problem, policy: Policy) -> pl.DataFrame:
    feeder, rate = problem.feeder, pl.col("failures_per_year")
    failures, minor, major = feeder.events(policy).T * feeder.units
    return problem.parts.select(
        *PART,
        "inspection_cost",
        round_years=pl.lit(float(feeder.catalogue.interval_weeks[policy.interval] * YEARS_PER_WEEK)),
        round_factor=1 - pl.col("preventable") + pl.Series(failures) / rate,
        round_cost_per_failure=pl.Series(minor * feeder.minor_cost + major * feeder.major_cost) / rate,
    )


def rounds(
    chosen: list[tuple[Problem, Policy]],
    faults: pl.DataFrame,
    terms: pl.DataFrame | None,
    tables: Tables,
    settings: Settings,
) -> dict[str, pl.DataFrame]:
    """`feeder_rounds`, the faults with what the round does to each; and the regimes of the assets that it reaches."""
    parts = pl.concat(_by_part(*pair) for pair in chosen).with_columns(inspected_alone=False)
    rows = (
        faults.join(parts, on=[*PART, "inspected_alone"], how="left", validate="m:1", maintain_order="left")
        .with_columns(
            round_cost_per_year=pl.col("inspection_cost") * pl.col("quantity") / pl.col("round_years")
        )
        .with_columns(pl.col(name).fill_null(value) for name, value in _NO_ROUND.items())
    )
    results = {"feeder_rounds": tables["feeder_faults"].with_columns(*rows.select(*_NO_ROUND))}
    reached = rows.filter(pl.col("round_years").is_not_null(), kind="failure")
    if terms is None or reached.is_empty():
        return results
    terms = terms.update(reached.select("asset_id", "round_years", *_NO_ROUND, listed=True), on="asset_id")
    return results | under_regimes(terms, tables, settings)
