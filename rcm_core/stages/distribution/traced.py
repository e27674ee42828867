"""The network as traced from the supply: each section's place on the map, and the harm that it does."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from rcm_core.formatting.lists import listed
from rcm_core.formatting.numbers import counted
from rcm_core.numerics.arrays import FloatArray, floats
from rcm_core.stages.distribution.grid import Grid, whole_sum
from rcm_core.stages.fleet.register import table_or_empty
from rcm_core.stages.stage import Tables

_KM_PER_DEGREE = 111.2


def traced_sections(grid: Grid, parts: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    tree = grid.network.tree
    harm = parts.group_by("section_index", maintain_order=True).agg(
        map(whole_sum, ("failures_per_year", "customer_hours", "energy_mwh", "interruption_cost"))
    )
    turned, ends = pl.Series(tree.turned), pl.col("disconnector")
    tied = pl.concat([grid.ties["node_a"], grid.ties["node_b"]]).to_list()
    customers = np.bincount(grid.network.load_section, grid.network.loads.customers, grid.sections.height)
    places = zip(("from_x", "from_y", "to_x", "to_y"), _places(grid, tables).T, strict=True)
    return grid.sections.select(
        "feeder",
        "section",
        "length_km",
        "protection",
        "transformers",
        *(pl.Series(name, values, nan_to_null=True) for name, values in places),
        disconnector=pl.when(turned).then(ends.replace({"from": "to", "to": "from"})).otherwise(ends),
        upstream_section=grid.sections["section"].gather(pl.Series(tree.parent).replace(-1, None)),
        customers=customers.astype(np.int64),
        has_tie=pl.col("far_node").is_in(tied),
        failures_per_year=harm["failures_per_year"],
        customer_hours=harm["customer_hours"],
        eens_mwh=harm["energy_mwh"],
        interruption_cost_per_year=harm["interruption_cost"],
    )


def coordinate_notes(grid: Grid, tables: Tables) -> Iterator[str]:
    if "node_coordinates" not in tables:
        return
    known = _located(grid, tables)[0]["node"].implode()
    if len(lost := grid.sections.filter(~pl.col("far_node").is_in(known))["far_node"]):
        yield (
            f"The map puts a node without coordinates where the node that feeds it is. That is "
            f"{counted(len(lost), 'node')} of {grid.sections.height:,}: {listed(lost)}."
        )


def _located(grid: Grid, tables: Tables) -> tuple[pl.DataFrame, bool]:
    """The network's nodes that have an x and a y, and whether those are stated to be degrees."""
    used = pl.concat([grid.sections["near_node"], grid.sections["far_node"]]).implode()
    given = table_or_empty(tables, "node_coordinates").filter(pl.col("node").is_in(used))
    plane = given.select("node", "x", "y").drop_nulls()
    globe = given.select("node", x="longitude", y="latitude").drop_nulls()
    in_degrees = globe.height > plane.height
    nodes = globe if in_degrees else plane
    # An export writes 0, 0 for an unknown place. It is a real one only among the others.
    others = nodes.filter((pl.col("x") != 0) | (pl.col("y") != 0))
    points = others.select("x", "y").to_numpy()
    if len(points) > 1 and np.abs(points).max(axis=1).min() > 2 * np.ptp(points, axis=0).max():
        nodes = others
    return nodes, in_degrees


def _places(grid: Grid, tables: Tables) -> FloatArray:
    """x and y of each section's near end, then of its far end. A head that has only a far end starts there."""
    nodes, in_degrees = _located(grid, tables)
    near, far = (
        grid.sections.select(node=end)
        .join(nodes, on="node", how="left", validate="m:1", maintain_order="left")
        .select("x", "y")
        .to_numpy(writable=True)
        for end in ("near_node", "far_node")
    )
    if nodes.is_empty():
        return floats(np.hstack([near, far]))
    tree, unplaced = grid.network.tree, np.isnan(far[:, 0]).tolist()
    for section in tree.order:
        if tree.parent[section] >= 0:
            near[section] = far[tree.parent[section]]
        if unplaced[section]:
            far[section] = near[section]
    places = np.hstack([np.where(np.isnan(near), far, near), far])
    if in_degrees or _fit_degrees(places, grid.sections["length_km"].to_numpy()):
        narrowing = np.cos(np.radians(np.median(nodes["y"].to_numpy())))
        places *= _KM_PER_DEGREE * np.array([narrowing, 1, narrowing, 1])
    return floats(places)


def _fit_degrees(places: FloatArray, length_km: FloatArray) -> bool:
    """Whether x and y are longitude and latitude, as the sections' lengths show."""
    spans = np.hypot(*(places[:, 2:] - places[:, :2]).T)
    drawn = spans > 0
    on_globe = bool((np.abs(places[drawn]) <= (180, 90, 180, 90)).all())
    return on_globe and bool(length_km[drawn].sum() > _KM_PER_DEGREE / 4 * spans[drawn].sum())
