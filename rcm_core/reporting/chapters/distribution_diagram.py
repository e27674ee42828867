"""A map or one-line diagram of the feeders that do the most harm, each section coloured by its own."""

from collections import defaultdict
from typing import cast

import numpy as np
import polars as pl
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Colormap, ListedColormap, LogNorm
from matplotlib.figure import Figure

from rcm_core.formatting.numbers import counted, percent
from rcm_core.numerics.arrays import FloatArray
from rcm_core.reporting import charts
from rcm_core.reporting.chapters.distribution_map import draw_map, height_cm, mapped_heads, places_of
from rcm_core.reporting.labels import shortened

_MOST_HEADS = 6
_MOST_ROWS = 12
_MOST_MARKED_WIDTH = 60
_LABELLED = 3
_STUB = 0.33
_PALEST = 0.25  # a paler line is lost on white


class _Forest:
    def __init__(self, sections: pl.DataFrame, risk: FloatArray) -> None:
        index = {name: n for n, name in enumerate(sections["section"])}
        self.children: defaultdict[int, list[int]] = defaultdict(list)
        for section, upstream in enumerate(sections["upstream_section"]):
            self.children[index.get(upstream, -1)].append(section)
        order = list(self.children[-1])
        for section in order:
            order.extend(self.children[section])
        self.head_of = np.arange(len(order))
        for section in order:
            self.head_of[self.children[section]] = self.head_of[section]
        self.reach, self.risk_below = [0] * len(order), risk.tolist()
        for section in reversed(order):
            for child in self.children[section]:
                self.reach[section] = max(self.reach[section], self.reach[child] + 1)
                self.risk_below[section] += self.risk_below[child]
        self.worst_heads = sorted(self.children[-1], key=lambda head: -self.risk_below[head])[:_MOST_HEADS]

    def layout(self) -> tuple[list[int], dict[int, FloatArray]]:
        """The heads that fit, worst first, and their sections' paths. Each feeder spans the full width."""
        trees: list[dict[int, FloatArray]] = []
        row = 0
        for head in self.worst_heads:
            paths, row = self._paths(head, row)
            if trees and -row > _MOST_ROWS:
                break
            trees.append(paths)
        heads = self.worst_heads[: len(trees)]
        widths = [max(self.reach[head], 1) for head in heads]
        return heads, {
            section: path * (max(widths) / width, 1)
            for tree, width in zip(trees, widths, strict=True)
            for section, path in tree.items()
        }

    def _paths(self, head: int, row: int) -> tuple[dict[int, FloatArray], int]:
        """Three points for each section, below `row`, and the last row used.

        The longest run keeps its row, and a dead end is a stub. Branches take new rows from the far end
        of their run backwards, so that no lines cross.
        """
        paths: dict[int, FloatArray] = {}
        waiting: list[tuple[int, int, int | None]] = [(head, 0, None)]
        while waiting:
            section, x, from_row = waiting.pop()
            row -= 1
            start = row if from_row is None else from_row
            while True:
                paths[section] = np.array([(x, start), (x, row), (x + 1, row)], dtype=float)
                x, start = x + 1, row
                stubs = [child for child in self.children[section] if not self.reach[child]]
                for side, group in ((1, stubs[::2]), (-1, stubs[1::2])):
                    for stub, lean in zip(group, np.linspace(-0.6, 0.6, len(group) + 2)[1:-1], strict=True):
                        paths[stub] = np.linspace((x, row), (x + lean, row + side * _STUB), 3)
                runs = sorted(
                    filter(self.reach.__getitem__, self.children[section]), key=self.reach.__getitem__
                )
                if not runs:
                    break
                section = runs.pop()
                waiting += [(run, x, row) for run in runs]
        return paths, row


def _mark_devices(axes: Axes, drawn: pl.DataFrame, paths: FloatArray) -> None:
    near, far = (paths[:, 1] + share * (paths[:, 2] - paths[:, 1]) for share in (0.15, 0.85))
    switch = drawn["disconnector"]
    switches = np.concatenate([near[switch.is_in(["from", "both"])], far[switch.is_in(["to", "both"])]])
    for name, points, marker, size, fill in (
        ("Breaker", near[drawn["protection"] == "breaker"], "s", 5, charts.INK),
        ("Fuse", near[drawn["protection"] == "fuse"], "d", 2, charts.INK),
        ("Disconnector", switches, "|", 8, charts.INK),
        ("Open tie", paths[drawn["has_tie"], 2], "o", 6, "white"),
        ("Customers", paths[drawn["customers"] > 0, 2], "o", 2, charts.INK),
    ):
        if len(points):
            axes.plot(*points.T, marker, markersize=size, color=charts.INK, markerfacecolor=fill, label=name)
    if axes.lines:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=5)


def _name_section(axes: Axes, name: str, path: FloatArray) -> None:
    """In the gap between the rows, with a thin line to the section."""
    (_, start), (x, y), (end_x, end_y) = path.tolist()
    point = ((x + end_x) / 2, y) if y == end_y else (end_x, end_y)
    gap = y + 0.5 if y == end_y else start + np.sign(end_y - start) / 2
    leader = {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 2}
    label = axes.annotate(shortened(name, 14), point, (point[0], gap), size=6.5, arrowprops=leader)
    label.set(ha="center", va="center", bbox={"facecolor": "white", "linewidth": 0, "pad": 0.5})


def _colours(harm: FloatArray) -> tuple[Colormap, LogNorm]:
    lowest = float(np.clip(harm[harm > 0].min(), harm.max() / 1000, harm.max() / 3))
    return ListedColormap(colormaps[charts.RISK_COLOURS](np.linspace(_PALEST, 1))), LogNorm(
        lowest, harm.max()
    )


def _one_line(sections: pl.DataFrame, risk: FloatArray, forest: _Forest) -> tuple[Axes, LineCollection, int]:
    """With the number of feeders drawn."""
    heads, placed = forest.layout()
    drawn, paths, own = sections[list(placed)], np.array(list(placed.values())), risk[list(placed)]
    axes = charts.new_figure(float(np.clip(1.5 - 1.5 * paths[..., 1].min(), 6, 10.5))).subplots()
    crowded = bool(paths[..., 0].max() > _MOST_MARKED_WIDTH or -paths[:, 1, 1].min() > 2 * _MOST_ROWS)
    width = float(np.clip(200 / -paths[:, 1, 1].min(), 0.4, 1.5)) if crowded else 3.0
    colours, scale = _colours(own)
    lines = LineCollection(list(paths), cmap=colours, linewidths=width, rasterized=crowded)
    lines.set(array=own.clip(scale.vmin or 0.0), norm=scale)
    axes.add_collection(lines)
    if not crowded:
        _mark_devices(axes, drawn, paths)
    for head in heads:
        name = shortened(sections["feeder"][head], 14)
        axes.annotate(
            name,
            placed[head][0].tolist(),
            (-5, 0),
            textcoords="offset points",
            ha="right",
            va="center",
            weight="bold",
        )
    worst = np.argsort(-own, kind="stable")[: 0 if crowded else _LABELLED]
    for at in worst[own[worst] > 0].tolist():
        _name_section(axes, drawn["section"][at], paths[at])
    axes.autoscale()
    axes.set_ylim(paths[:, 1, 1].min() - 0.6, -0.3)
    return axes, lines, len(heads)


def _map(
    sections: pl.DataFrame, risk: FloatArray, forest: _Forest
) -> tuple[Axes, LineCollection, int] | None:
    places = places_of(sections)
    heads = mapped_heads(places, forest.head_of, forest.worst_heads)
    shown = np.isin(forest.head_of, heads) & ~np.isnan(places).any(axis=(1, 2))
    if not risk[shown].any():
        return None
    axes = charts.new_figure(height_cm(places[shown])).subplots()
    lines = draw_map(axes, sections.filter(shown), places[shown], risk[shown], *_colours(risk[shown]))
    return axes, lines, len(heads)


def diagram(sections: pl.DataFrame, currency: str) -> charts.Chart | None:
    """Coloured by cost, or else by energy, or else by customers' hours: the first that every section has."""
    measures = {
        "interruption_cost_per_year": ("interruption cost", f"Interruption cost, {currency} a year"),
        "eens_mwh": ("energy not served", "Energy not served, MWh a year"),
        "customer_hours": ("hours without supply", "Customer-hours without supply a year"),
    }
    known = [name for name in measures if not sections[name].has_nulls() and sections[name].sum() > 0]
    if not known:
        return None
    risk, (harm, unit) = sections[known[0]].to_numpy(), measures[known[0]]
    forest = _Forest(sections, risk)
    mapped = _map(sections, risk, forest)
    axes, lines, drawn = mapped or _one_line(sections, risk, forest)
    axes.set_axis_off()
    figure = cast(Figure, axes.figure)
    charts.compact_ticks(figure.colorbar(lines, ax=axes, label=unit, shrink=0.85, aspect=30).ax.yaxis)

    top = int(risk.argmax())
    name, feeder = (shortened(sections[column][top]) for column in ("section", "feeder"))
    title = f"No section causes more {harm} than {name} on {feeder}: {percent(risk[top] / risk.sum())} of the total"
    caption = "The supply is on the left, and lengths are not to scale."
    if mapped:
        caption = "Each section is a straight line between its nodes. The worst on the map are named."
    if left_out := len(forest.children[-1]) - drawn:
        caption += f" Not drawn: {counted(left_out, 'feeder')} with less harm{' than the worst here' * bool(mapped)}."
    return charts.chart(figure, title, caption)
