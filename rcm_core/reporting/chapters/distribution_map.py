"""The feeders where they lie, for a network whose nodes have coordinates."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Colormap, LogNorm

from rcm_core.numerics.arrays import FloatArray, IntArray
from rcm_core.reporting import charts
from rcm_core.reporting.labels import shortened

_MOST_GROWTH = 3.0  # of the map's width, to take in further feeders
_MOST_VECTORS = 300
_MOST_MARKS = 60  # of one kind; more would hide the lines
_LABELLED = 3


def places_of(sections: pl.DataFrame) -> FloatArray:
    """By section and end, x and y; NaN where they are unknown."""
    return sections.select("from_x", "from_y", "to_x", "to_y").to_numpy().astype(float).reshape(-1, 2, 2)


def mapped_heads(places: FloatArray, head_of: IntArray, ranked: list[int]) -> list[int]:
    """The worst feeder, and those of the next that lie near it. None if most of the worst has no place."""
    heads, corners, widest = list[int](), np.empty((0, 2)), np.inf
    for head in ranked:
        own = places[head_of == head]
        known = own[~np.isnan(own).any(axis=(1, 2))]
        distinct = len(np.unique(known.reshape(-1, 2), axis=0))
        if distinct < max(2, len(own) / 4):
            if not heads:
                return []
            continue
        together = np.vstack([corners, known.min(axis=(0, 1)), known.max(axis=(0, 1))])
        if (width := np.ptp(together, axis=0).max()) <= widest:
            heads.append(head)
            corners, widest = together, min(widest, _MOST_GROWTH * width)
    return heads


def height_cm(places: FloatArray) -> float:
    across, up = np.ptp(places.reshape(-1, 2), axis=0)
    return float(np.clip(13 * up / max(across, up / 10) + 2, 6, 13))


def draw_map(
    axes: Axes, drawn: pl.DataFrame, places: FloatArray, harm: FloatArray, colours: Colormap, scale: LogNorm
) -> LineCollection:
    """The worst sections are the widest, and lie on top."""
    order = np.argsort(harm, kind="stable")
    shown, crowded = harm[order].clip(scale.vmin or 0.0), len(harm) > _MOST_VECTORS
    widths = np.interp(scale(shown), (0, 1), (0.5, 2.2) if crowded else (1.5, 3.5))
    lines = LineCollection(
        list(places[order]), cmap=colours, linewidths=widths, capstyle="round", rasterized=crowded
    )
    lines.set(array=shown, norm=scale)
    axes.add_collection(lines)
    is_head = drawn["upstream_section"].is_null().to_numpy()
    for name, points, marker, size, fill in (
        ("Supply", places[is_head, 0], "^", 7, charts.BLUE),
        ("Breaker", places[(drawn["protection"] == "breaker").to_numpy() & ~is_head, 0], "s", 4, charts.INK),
        ("Fuse", places[drawn["protection"] == "fuse", 0], "d", 2.5, charts.INK),
        ("Open tie", places[drawn["has_tie"], 1], "o", 5, "white"),
    ):
        if 0 < len(points) <= _MOST_MARKS:
            axes.plot(*points.T, marker, markersize=size, color=charts.INK, markerfacecolor=fill, label=name)
    if axes.lines:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4)
    worst = [at for at in order[: -_LABELLED - 1 : -1].tolist() if harm[at] > 0]
    _name_sections(
        axes, [(drawn["section"][at], drawn["feeder"][at], places[at].mean(axis=0)) for at in worst]
    )
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale()
    return lines


def _name_sections(axes: Axes, named: list[tuple[str, str, FloatArray]]) -> None:
    """Above the map and from left to right, so that the names cover neither it nor one another."""
    leader = {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 0}
    for slot, (name, feeder, point) in enumerate(sorted(named, key=lambda each: each[2][0])):
        axes.annotate(
            f"{shortened(name, 16)} on {shortened(feeder, 12)}",
            point.tolist(),
            ((slot + 0.5) / len(named), 1.02),
            textcoords="axes fraction",
            size=6.5,
            ha="center",
            va="bottom",
            arrowprops=leader,
        )
