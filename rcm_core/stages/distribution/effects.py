"""The stage that finds what failures do to the feeders' customers."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from rcm_core.formatting.lists import listed
from rcm_core.stages.consequences.sectors import uses_default_damage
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
from rcm_core.stages.distribution.placement import PART, all_faults, asset_faults, check_placement
from rcm_core.stages.stage import Stage, Tables, needs, notes
from rcm_core.study.settings import Settings

EFFECTS = ("customers_interrupted", "customer_hours", "energy_mwh", "interruption_cost")
TOPIC = "Feeders"

needs_network = needs("sections", "load_points", "components")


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


def _run(tables: Tables, settings: Settings) -> Tables:
    grid = read_grid(tables, settings)
    assets = asset_faults(grid, tables, settings)
    faults = all_faults(grid, assets)
    effects = grid.network.fault_effects(faults_of(faults))
    faults = faults.with_columns(
        pl.Series(name, getattr(effects, name), nan_to_null=True) for name in EFFECTS
    )
    points = grid.load_point_indices(faults, faults["failures_per_year"].to_numpy())
    parts = yearly_by_part(faults)
    results = {
        "feeder_faults": faults,
        "feeder_indices": feeder_indices(points),
        "load_point_indices": points.with_columns(
            mean_outage_hours=ratio(pl.col("outage_hours_per_year"), pl.col("interruptions_per_year"))
        ),
        "feeder_sector_costs": points.group_by("feeder", "sector", maintain_order=True).agg(
            pl.col("customers", "eens_mwh").sum(), whole_sum("interruption_cost_per_year")
        ),
        "feeder_components": _shares(grid, parts),
        "feeder_sections": _sections(grid, parts),
        "notes": notes(*((TOPIC, note) for note in _assumptions(grid, assets, points, tables, settings))),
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


def _sections(grid: Grid, parts: pl.DataFrame) -> pl.DataFrame:
    """The network as traced, with the yearly harm that each section does."""
    tree = grid.network.tree
    harm = parts.group_by("section_index", maintain_order=True).agg(
        map(whole_sum, ("failures_per_year", "energy_mwh", "interruption_cost"))
    )
    turned, ends = pl.Series(tree.turned), pl.col("disconnector")
    far_node = pl.when(turned).then("from_node").otherwise("to_node")
    tied = pl.concat([grid.ties["node_a"], grid.ties["node_b"]]).to_list()
    customers = np.bincount(grid.network.load_section, grid.network.loads.customers, grid.sections.height)
    return grid.sections.select(
        "feeder",
        "section",
        "length_km",
        "protection",
        "transformers",
        disconnector=pl.when(turned).then(ends.replace({"from": "to", "to": "from"})).otherwise(ends),
        upstream_section=grid.sections["section"].gather(pl.Series(tree.parent).replace(-1, None)),
        customers=customers.astype(np.int64),
        has_tie=far_node.is_in(tied),
        failures_per_year=harm["failures_per_year"],
        eens_mwh=harm["energy_mwh"],
        interruption_cost_per_year=harm["interruption_cost"],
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


def _assumptions(
    grid: Grid, assets: pl.DataFrame | None, points: pl.DataFrame, tables: Tables, settings: Settings
) -> Iterator[str]:
    yield "The indices count one failure at a time at average load, and no planned outage or supply failure."
    for (basis,), kinds in grid.kinds.drop_nulls("basis").group_by("basis", maintain_order=True):
        yield f"Figures for {listed(kinds['component'])}: {basis}"
    bare = grid.sections.filter(pl.Series(grid.network.tree.parent) < 0, protection="none")["section"]
    if len(bare):
        yield f"A breaker that never fails is assumed where these sections leave the supply: {listed(bare)}."
    used = grid.parts["component"].unique().to_list()
    if len(unused := grid.kinds.filter(~pl.col("component").is_in(used))["component"]):
        yield f"No section uses these rows of the components table: {listed(unused)}."
    if grid.ties["capacity_mw"].is_not_null().any():
        yield f"A tie picks up whole zones until their {settings.distribution.tie_load} load fills it."
    if len(unpriced := points.filter(pl.col("interruption_cost_per_year").is_null())["load_point"]):
        yield f"Without a customer type, failures that reach these have no cost: {listed(unpriced)}."
    if any(
        uses_default_damage(name, settings.consequence) for name in points["sector"].drop_nulls().unique()
    ):
        yield (
            "Load points are priced with built-in damage figures in Canadian dollars of the 1990s, "
            f"multiplied by {settings.consequence.damage_scale:g}, and in a straight line beyond eight hours."
        )
    if assets is None:
        return
    placed = assets.filter(kind="failure")
    yield (
        f"{placed.height:,} of the {tables['fleet'].height:,} assets are on a section. The network prices "
        "their failures, and their own failure rates replace the stated rate of the km or units that "
        "they make up."
    )
    if count := placed["failures_per_year"].null_count():
        yield f"{count:,} of the assets on a section have no failure model, so the stated rate stays."
    if count := placed["component"].null_count():
        yield (
            f"{count:,} of the assets on a section match no row of the components table (see the setting "
            "class_parts). Their failures are added to the section's, and last as long as its conductor's "
            "unless their outage hours are stated."
        )
    covered = placed.group_by(PART, maintain_order=True).agg(pl.col("quantity").sum())
    over = covered.join(grid.parts, on=PART, how="left", suffix="_stated", maintain_order="left").filter(
        pl.col("part").is_in(["conductor", "transformer"]),
        pl.col("quantity") > 1.05 * pl.col("quantity_stated").fill_null(0.0),
    )
    if over.height:
        names = grid.sections["section"].gather(over["section_index"].unique().sort())
        yield f"These sections carry more km or transformers than they state, and all count: {listed(names)}."


STAGE = Stage(
    "feeder_effects",
    "Feeder reliability",
    needs_network,
    _run,
    _check,
    reads=(*GRID_TABLES, "asset_classes", "fleet", "asset_models"),
    settings=(*GRID_SETTINGS, "distribution.class_parts"),
    writes=(
        *("feeder_faults", "feeder_indices", "load_point_indices", "feeder_sector_costs"),
        *("feeder_components", "feeder_sections", "network_consequences"),
    ),
)
