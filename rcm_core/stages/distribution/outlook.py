"""The stage that gives the feeders' indices in each year of the plan, with and without its work."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from rcm_core.formatting.lists import listed
from rcm_core.numerics.arrays import Floats
from rcm_core.numerics.columns import column
from rcm_core.portfolio import outlook
from rcm_core.replacement.rcmr import Alternatives, Assets
from rcm_core.stages.distribution.effect_notes import TOPIC
from rcm_core.stages.distribution.grid import (
    GRID_SETTINGS,
    GRID_TABLES,
    SYSTEM,
    Grid,
    feeder_indices,
    read_grid,
)
from rcm_core.stages.distribution.needs import needs_network
from rcm_core.stages.distribution.placement import placed_assets
from rcm_core.stages.distribution.policy_notes import LIMIT_WORDS
from rcm_core.stages.plan.assets import ASSET_SETTINGS, ASSET_TABLES, fleet_assets
from rcm_core.stages.plan.work import chosen_work
from rcm_core.stages.stage import Stage, Tables, notes, warning
from rcm_core.study.settings import Settings

_INDICES = ("saifi", "saidi_hours", "eens_mwh", "interruption_cost_per_year")


def _lacks(tables: Tables, settings: Settings) -> str | None:
    if missing := needs_network(tables, settings):
        return missing
    return "needs an asset in service on a section" if placed_assets(tables, settings).is_empty() else None


def _limits_passed(
    path: pl.DataFrame, grid: Grid, tables: Tables, settings: Settings
) -> Iterator[pl.DataFrame]:
    """A policy meets its limits at today's ages, and the assets then grow older."""
    # A limit holds for a feeder together with those that hang from it, and the path is for each alone.
    shared = grid.sections.filter(pl.col("feeder") != pl.col("head_feeder"))
    path = path.filter(~pl.col("feeder").is_in([SYSTEM, *shared["feeder"], *shared["head_feeder"]]))
    for setting, index in (("max_saifi", "saifi"), ("max_saidi_hours", "saidi_hours")):
        limit = getattr(settings.distribution, setting)
        if not limit or "feeder_unmet_limits" not in tables:
            continue
        if isinstance(limit, dict):
            limit = pl.col("feeder").replace_strict(limit, default=None, return_dtype=pl.Float64)
        unmet = tables["feeder_unmet_limits"].filter(setting=setting)
        over = path.filter(pl.col(index) > limit * 1.005).join(
            unmet, on="feeder", how="anti", maintain_order="left"
        )
        if over.height:
            first = over.unique("feeder", keep="first", maintain_order=True)
            yield warning(
                TOPIC,
                f"As their assets age, these feeders pass the limit on {LIMIT_WORDS[setting]} even with the plan: "
                f"{listed(first.select(pl.format('{} in {}', 'feeder', 'year')).to_series())}.",
                "Plan again each year, or bring work on them forward with replace_by_year.",
            )


def _run(tables: Tables, settings: Settings) -> Tables:
    grid, faults = read_grid(tables, settings), tables.get("feeder_rounds", tables["feeder_faults"])
    years = settings.budget.years if "capital_plan" in tables else 1
    ending, repaired = ((faults["kind"] == kind).to_numpy() for kind in ("failure", "repair"))
    ids = tables["fleet"]["asset_id"]
    placed = np.flatnonzero(ids.is_in(faults["asset_id"].filter(ending).implode()))
    position = (
        faults["asset_id"].replace_strict(ids.gather(placed), np.arange(len(placed)), default=0).to_numpy()
    )
    everything, chosen = fleet_assets(tables, settings), chosen_work(tables)
    idle, work = (Alternatives.none(np.arange(len(everything))) for _ in range(2))
    work.overhauls[chosen.asset], work.replace_year[chosen.asset] = chosen.overhauls, chosen.replace_year
    assets, idle, work = everything.take(placed), idle.take(placed), work.take(placed)

    def indices(assets: Assets, work: Alternatives, factor: Floats) -> pl.DataFrame:
        expected = outlook(assets, work.overhauls, work.replace_year, years)
        rates = np.tile(column(faults, "failures_per_year") * factor, (years, 1))
        rates[:, ending] = expected.failure_replacements[:, position[ending]]
        rates[:, repaired] = expected.repairs[:, position[repaired]]
        return pl.concat(
            feeder_indices(grid.load_point_indices(faults, rate)).select(
                "feeder", pl.lit(year, pl.Int64).alias("year"), *_INDICES
            )
            for year, rate in enumerate(rates, start=settings.study.first_plan_year)
        )

    planned = indices(assets, work, column(faults, "round_factor") if "round_factor" in faults else 1.0)
    without = indices(assets.with_regime(None), idle, 1.0)
    touched = np.count_nonzero((work.first_year >= 0) & (work.first_year < years))
    remark = (
        f"The indices with the plan allow for its inspections, and for its work on {touched:,} of the assets on a "
        "section. With or without it, assets age and are replaced when they fail, and the other parts do not age."
    )
    return {
        "feeder_outlook": planned.with_columns(*without.select(pl.col(*_INDICES).name.prefix("no_plan_"))),
        "notes": pl.concat([notes((TOPIC, remark)), *_limits_passed(planned, grid, tables, settings)]),
    }


STAGE = Stage(
    "feeder_outlook",
    "Feeder reliability with and without the plan",
    _lacks,
    _run,
    reads=(
        *GRID_TABLES,
        *ASSET_TABLES,
        *("feeder_faults", "feeder_rounds", "feeder_unmet_limits", "alternatives", "capital_plan"),
        "strategy_work",
    ),
    settings=(
        *GRID_SETTINGS,
        *ASSET_SETTINGS,
        *("budget.years", "distribution.max_saifi", "distribution.max_saidi_hours"),
    ),
    writes=("feeder_outlook",),
)
