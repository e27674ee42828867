"""Each feeder's maintenance problem, from its parts and the effects of their failures."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from rcm_core.distribution import Catalogue, Deterioration, Feeder, Limits
from rcm_core.errors import InputError, did_you_mean
from rcm_core.stages.distribution.effects import EFFECTS, yearly_by_part
from rcm_core.stages.distribution.grid import Grid
from rcm_core.stages.distribution.parts import COSTS, STEPS
from rcm_core.study.settings.distribution import DistributionSettings

LIMITS = ("max_spend_per_year", "max_saifi", "max_saidi_hours")


@dataclass(frozen=True)
class Problem:
    """`parts` has a row for each of the feeder's components, in their order."""

    name: str
    customers: int
    feeder: Feeder
    limits: Limits
    parts: pl.DataFrame


def check_limits(grid: Grid, settings: DistributionSettings) -> None:
    feeders = grid.sections["head_feeder"].unique(maintain_order=True).to_list()
    for setting in LIMITS:
        limit = getattr(settings, setting)
        for name in limit if isinstance(limit, dict) else ():
            if name not in feeders:
                raise InputError(
                    f"study.toml, distribution.{setting}: no feeder '{name}' leaves the supply. "
                    f"{did_you_mean(name, feeders)}"
                )


def problems(grid: Grid, faults: pl.DataFrame, settings: DistributionSettings) -> list[Problem]:
    """Feeders that hang from another are planned with it, since its failures reach their customers.

    The round does nothing for the faults that are `inspected_alone`.
    """
    wearing = grid.kinds.filter(pl.col(STEPS[0]).is_not_null())
    models = [Deterioration(*row) for row in wearing.select(*STEPS, "repair_hours").iter_rows()]
    catalogue = Catalogue.of(models, np.arange(settings.min_interval_weeks, settings.max_interval_weeks + 1))
    wearing = wearing.select(
        "component",
        "preventable_fraction",
        model=pl.int_range(pl.len()),
        unmaintained=pl.Series([model.unmaintained_failures_per_year for model in models]),
    )
    heads = grid.sections["head_feeder"]
    served = grid.load_points.group_by(heads.gather(grid.load_points["section_index"]))
    customers = dict(served.agg(pl.col("customers").sum()).iter_rows())
    usual = pl.col("component").replace_strict(
        grid.kinds["component"], grid.kinds["repair_cost"], default=None, return_dtype=pl.Float64
    )
    faults = faults.with_columns(spend=pl.coalesce("repair_cost", usual, 0.0))
    parts = (
        pl.concat(
            yearly_by_part(faults.filter(inspected_alone=alone), (*EFFECTS, "spend")).with_columns(
                in_round=not alone
            )
            for alone in (False, True)
        )
        .join(
            grid.sections.select("section_index", "section", "head_feeder"),
            on="section_index",
            maintain_order="left",
        )
        .join(grid.kinds.select("component", *COSTS), on="component", how="left", maintain_order="left")
        .join(wearing, on="component", how="left", maintain_order="left")
        .with_columns(
            preventable=pl.col("preventable_fraction").fill_null(0.0)
            * (pl.col("in_round") & (pl.col("failures_per_year") > 0)),
        )
        .with_columns(cost=pl.col("spend") + pl.col("interruption_cost"))
    )
    return [
        _problem(str(name), customers.get(name, 0), rows, catalogue, settings)
        for (name,), rows in parts.partition_by("head_feeder", as_dict=True).items()
    ]


def _problem(
    name: str, customers: int, parts: pl.DataFrame, catalogue: Catalogue, settings: DistributionSettings
) -> Problem:
    """The deterioration rates give the pattern of a part's events, and its failure rate gives their level."""
    yearly = parts["cost", "spend", "customers_interrupted", "customer_hours"].to_numpy(writable=True)
    yearly[:, 2:] /= max(customers, 1)
    preventable = parts["preventable"].to_numpy()
    helped = preventable > 0
    parts = parts.filter(helped)
    rate = parts["failures_per_year"].to_numpy()
    feeder = Feeder(
        catalogue,
        model=parts["model"].to_numpy(),
        units=rate * preventable[helped] / parts["unmaintained"].to_numpy(),
        per_failure=yearly[helped] / rate[:, None],
        minor_cost=parts["minor_maintenance_cost"].to_numpy(),
        major_cost=parts["major_maintenance_cost"].to_numpy(),
        inspection_cost=float((parts["inspection_cost"] * parts["quantity"]).sum()),
        fixed=(1 - preventable) @ yearly,
    )
    given = (getattr(settings, setting) for setting in LIMITS)
    stated = (limit.get(name) if isinstance(limit, dict) else limit for limit in given)
    limits = Limits(*(np.inf if limit is None else limit for limit in stated))
    return Problem(name, customers, feeder, limits, parts)
