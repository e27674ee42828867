"""What the feeders' indices assume."""

from collections.abc import Iterator

import polars as pl

from rcm_core.formatting.lists import listed, quoted
from rcm_core.formatting.numbers import counted
from rcm_core.stages.consequences.sectors import has_price, uses_default_damage
from rcm_core.stages.distribution.grid import Grid
from rcm_core.stages.distribution.placement import PART
from rcm_core.stages.distribution.traced import coordinate_notes
from rcm_core.stages.stage import Tables
from rcm_core.study.settings import Settings

TOPIC = "Feeders"


def _of_sections(grid: Grid) -> Iterator[str]:
    sections, tree = grid.sections, grid.network.tree
    if len(bare := sections.filter(pl.Series(tree.parent) < 0, protection="none")["section"]):
        yield f"A breaker that never fails is assumed where these sections leave the supply: {listed(bare)}."
    if len(turned := sections.filter(pl.Series(tree.turned), pl.col("protection") != "none")["section"]):
        yield (
            "These sections are written towards the supply, and their breaker or fuse is taken to be at their "
            f"to_node, where it protects them: {listed(turned)}."
        )
    for name, basis in (
        ("failure_rate_per_year", "the whole section"),
        ("failure_rate_per_km_year", "each km"),
    ):
        if count := sections[name].count():
            yield f"{name} is taken as the rate of {basis} on {counted(count, 'section')}."
    used = grid.parts["component"].unique(maintain_order=True)
    if len(unused := grid.kinds.filter(~pl.col("component").is_in(used.implode()))["component"]):
        yield f"No section uses these rows of the components table: {listed(unused)}."
    if grid.kinds.height and len(unknown := used.filter(~used.is_in(grid.kinds["component"].implode()))):
        yield (
            "These conductors have no row in the components table, so their sections have no repair cost and "
            f"no policy maintains them: {listed(unknown)}."
        )


def _of_prices(points: pl.DataFrame, settings: Settings) -> Iterator[str]:
    prices, load = settings.consequence, pl.col("average_mw")
    if len(unloaded := points.filter(load.is_null())["load_point"]):
        yield f"Without average_mw, failures that reach these have no energy and no cost: {listed(unloaded)}."
    unpriced = points.filter(pl.col("interruption_cost_per_year").is_null(), load.is_not_null())
    if len(untyped := unpriced.filter(pl.col("sector").is_null())["load_point"]):
        yield f"Without a customer type, failures that reach these have no cost: {listed(untyped)}."
    sectors = points.filter(load.is_not_null())["sector"].drop_nulls().unique(maintain_order=True)
    if unknown := [name for name in sectors if not has_price(name, prices)]:
        yield (
            f"These customer types have no price, so the cost of failures that reach them is blank: {quoted(unknown)}. "
            "Prices go under [consequence.damage_per_kw] in study.toml."
        )
    if any(uses_default_damage(name, prices) for name in sectors):
        yield (
            "Load points are priced with built-in damage figures in Canadian dollars of the 1990s, "
            f"multiplied by {prices.damage_scale:g}, and in a straight line beyond eight hours."
        )


def assumptions(
    grid: Grid, assets: pl.DataFrame | None, points: pl.DataFrame, tables: Tables, settings: Settings
) -> Iterator[str]:
    yield "The indices count one failure at a time at average load, and no planned outage or supply failure."
    for (basis,), kinds in grid.kinds.drop_nulls("basis").group_by("basis", maintain_order=True):
        yield f"Figures for {listed(kinds['component'])}: {basis}"
    yield from _of_sections(grid)
    if grid.ties["capacity_mw"].is_not_null().any():
        yield f"A tie picks up whole zones until their {settings.distribution.tie_load} load fills it."
    yield from _of_prices(points, settings)
    yield from coordinate_notes(grid, tables)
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
