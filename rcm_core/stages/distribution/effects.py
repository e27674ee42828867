"""The stage that finds what failures do to the feeders' customers."""

import polars as pl

from rcm_core.stages.distribution.effect_notes import TOPIC, assumptions
from rcm_core.stages.distribution.grid import (
    GRID_SETTINGS,
    GRID_TABLES,
    Grid,
    faults_of,
    feeder_indices,
    ratio,
    read_grid,
    whole_sum,
)
from rcm_core.stages.distribution.needs import check_prices, needs_network
from rcm_core.stages.distribution.placement import PART, all_faults, asset_faults, check_placement
from rcm_core.stages.distribution.plausibility import unit_warnings
from rcm_core.stages.distribution.traced import traced_sections
from rcm_core.stages.reliability.comparison import LOG_TABLES, against_log, check_scaling
from rcm_core.stages.stage import Stage, Tables, notes
from rcm_core.study.settings import Settings

EFFECTS = ("customers_interrupted", "customer_hours", "energy_mwh", "interruption_cost")


def yearly_by_part(faults: pl.DataFrame, effects: tuple[str, ...] = EFFECTS) -> pl.DataFrame:
    """Each part's failures and their effects in a year."""
    rate = pl.col("failures_per_year")
    return (
        faults.with_columns(pl.col(*effects) * rate)
        .group_by(PART, maintain_order=True)
        .agg(
            pl.col("component").first(),
            pl.col("quantity", "failures_per_year").sum(),
            *map(whole_sum, effects),
            placed_assets=pl.col("asset_id").drop_nulls().n_unique(),
        )
        .sort("section_index", maintain_order=True)
    )


def _check(tables: Tables, settings: Settings) -> None:
    read_grid(tables, settings)
    check_placement(tables, settings)
    check_prices(tables, settings)
    check_scaling(tables, settings)


def _run(tables: Tables, settings: Settings) -> Tables:
    grid = read_grid(tables, settings)
    assets = asset_faults(grid, tables, settings)
    faults, compared = against_log(grid, all_faults(grid, assets), tables, settings)
    effects = grid.network.fault_effects(faults_of(faults))
    faults = faults.with_columns(
        pl.Series(name, getattr(effects, name), nan_to_null=True) for name in EFFECTS
    )
    points = grid.load_point_indices(faults, faults["failures_per_year"].to_numpy())
    parts = yearly_by_part(faults)
    remarks = notes(*((TOPIC, note) for note in assumptions(grid, assets, points, tables, settings)))
    results = {
        **compared,
        "feeder_faults": faults,
        "feeder_indices": feeder_indices(points),
        "load_point_indices": points.with_columns(
            mean_outage_hours=ratio(pl.col("outage_hours_per_year"), pl.col("interruptions_per_year"))
        ),
        "feeder_sector_costs": points.group_by("feeder", "sector", maintain_order=True).agg(
            pl.col("customers").sum(), *map(whole_sum, ("eens_mwh", "interruption_cost_per_year"))
        ),
        "feeder_components": _shares(grid, parts),
        "feeder_sections": traced_sections(grid, parts, tables),
        "notes": pl.concat([*unit_warnings(grid, points, tables), remarks, compared["notes"]]),
    }
    if assets is not None:
        results["network_consequences"] = _consequences(grid, faults)
    return results


def _shares(grid: Grid, parts: pl.DataFrame) -> pl.DataFrame:
    customers = pl.lit(grid.load_points["customers"].sum())
    shared = dict(zip(("saifi", "saidi", "eens", "cost"), EFFECTS, strict=True))
    return parts.select(
        pl.lit(grid.sections["feeder"].gather(parts["section_index"])),
        pl.lit(grid.sections["section"].gather(parts["section_index"])),
        "part",
        "component",
        "placed_assets",
        "failures_per_year",
        system_saifi=ratio(pl.col("customers_interrupted"), customers),
        system_saidi_hours=ratio(pl.col("customer_hours"), customers),
        eens_mwh="energy_mwh",
        interruption_cost_per_year="interruption_cost",
        **{f"{index}_share": ratio(pl.col(name), whole_sum(name)) for index, name in shared.items()},
    )


def _consequences(grid: Grid, faults: pl.DataFrame) -> pl.DataFrame:
    ending, repaired = faults.filter(kind="failure"), faults.filter(kind="repair")
    return ending.select(
        "asset_id",
        pl.lit(grid.sections["feeder"].gather(ending["section_index"])),
        pl.lit(grid.sections["section"].gather(ending["section_index"])),
        "part",
        "customers_interrupted",
        failure_outage_hours="repair_hours",
        failure_customer_hours="customer_hours",
        failure_interruption_cost="interruption_cost",
        repair_outage_hours=repaired["repair_hours"],
        repair_customer_hours=repaired["customer_hours"],
        repair_interruption_cost=repaired["interruption_cost"],
    )


STAGE = Stage(
    "feeder_effects",
    "Feeder reliability",
    needs_network,
    _run,
    _check,
    reads=(*GRID_TABLES, "node_coordinates", "asset_classes", "fleet", "asset_models", *LOG_TABLES),
    settings=(*GRID_SETTINGS, "distribution.class_parts", "reliability.scale_model"),
    writes=(
        *("feeder_faults", "feeder_indices", "load_point_indices", "feeder_sector_costs"),
        *("feeder_components", "feeder_sections", "network_consequences"),
        *("feeder_comparison", "reliability_backtest"),
    ),
)
