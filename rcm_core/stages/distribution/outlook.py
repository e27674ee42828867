"""The stage that gives the feeders' indices in each year of the plan, with and without its work."""

import numpy as np
import polars as pl

from rcm_core.arrays import IntArray
from rcm_core.portfolio import outlook
from rcm_core.stages.distribution.effects import TOPIC, needs_network
from rcm_core.stages.distribution.grid import feeder_indices, read_grid
from rcm_core.stages.distribution.placement import placed_assets
from rcm_core.stages.plan.assets import fleet_assets
from rcm_core.stages.stage import Stage, Tables, notes
from rcm_core.study.settings import Settings

_INDICES = ("saifi", "saidi_hours", "eens_mwh", "interruption_cost_per_year")


def _lacks(tables: Tables, settings: Settings) -> str | None:
    if missing := needs_network(tables, settings):
        return missing
    return "needs an asset in service on a section" if placed_assets(tables, settings).is_empty() else None


def _planned_work(asset_ids: pl.Series, tables: Tables, settings: Settings) -> tuple[IntArray, IntArray]:
    """Each asset's years of overhaul, as bits, and its year of replacement or -1; the first year is 0."""
    if "capital_plan" in tables:
        work = tables["capital_plan"].with_columns(pl.col("year") - settings.study.first_plan_year)
    else:
        work = (
            tables["maintenance_priorities"].filter(action="replace").with_columns(year=pl.lit(0, pl.Int64))
        )
    year, action = pl.col("year"), pl.col("action")
    by_asset = work.group_by("asset_id").agg(
        overhauls=pl.lit(2, pl.Int64).pow(year.filter(action == "overhaul")).sum(),
        replaced=year.filter(action == "replace").min(),
    )
    found = asset_ids.to_frame().join(by_asset, on="asset_id", how="left", maintain_order="left")
    return found["overhauls"].fill_null(0).to_numpy(), found["replaced"].fill_null(-1).to_numpy()


def _run(tables: Tables, settings: Settings) -> Tables:
    grid, faults = read_grid(tables, settings), tables["feeder_faults"]
    budgeted = "capital_plan" in tables
    years = settings.budget.years if budgeted else 1
    ending, repaired = ((faults["kind"] == kind).to_numpy() for kind in ("failure", "repair"))
    asset_ids = faults["asset_id"].filter(ending)
    # The faults list the placed assets in the fleet's order.
    on_network = tables["fleet"]["asset_id"].is_in(asset_ids.implode()).to_numpy()
    assets = fleet_assets(tables, settings).take(np.flatnonzero(on_network))

    def indices(overhauls: IntArray, replace_year: IntArray) -> pl.DataFrame:
        expected = outlook(assets, overhauls, replace_year, years)
        rates = np.tile(faults["failures_per_year"].to_numpy(), (years, 1))
        rates[:, ending], rates[:, repaired] = expected.failure_replacements, expected.repairs
        return pl.concat(
            feeder_indices(grid.load_point_indices(faults, rate)).select(
                "feeder", pl.lit(year, pl.Int64).alias("year"), *_INDICES
            )
            for year, rate in enumerate(rates, start=settings.study.first_plan_year)
        )

    overhauls, replace_year = _planned_work(asset_ids, tables, settings)
    idle = indices(np.zeros_like(overhauls), np.full_like(replace_year, -1))
    planned = indices(overhauls, replace_year)
    plan = "the budgeted plan" if budgeted else "replacing now every asset that is due, as there is no budget"
    return {
        "feeder_outlook": planned.with_columns(*idle.select(pl.col(*_INDICES).name.prefix("no_plan_"))),
        "notes": notes(
            (
                TOPIC,
                f"The indices with the plan stand for {plan}. It touches "
                f"{np.count_nonzero((overhauls > 0) | (replace_year >= 0)):,} of the assets on a section. "
                "With or without it, assets age and are replaced when they fail, and the stated rates stay.",
            )
        ),
    }


FEEDER_OUTLOOK = Stage("feeder_outlook", "Feeder reliability with and without the plan", _lacks, _run)
