"""Each class's curves, drawn over its records."""

from collections.abc import Iterator, Sequence

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from rcm_core.formatting.numbers import counted, figure
from rcm_core.reporting import charts
from rcm_core.reporting.charts import Chart, chart, new_figure
from rcm_core.reporting.labels import shortened
from rcm_core.store.runs import StoredRun

Panel = tuple[str, str]  # a class, and one of its curves in fit_points

_CURVES, _PER_PAGE, _CONDITION_CLASSES, _LEVELS, _ACROSS = 24, 12, 6, 6, 3
_AXES = {
    "survival": ("Age, years", "Still in service"),
    "hazard": ("Age, years", "Failures a year"),
    "repair_rate": ("Age, years", "Repairs a year"),
    "life_level": ("Year", "Level of failures"),
    "repair_level": ("Year", "Level of repairs"),
    "condition": ("Score (0 as new, 1 worst)", "Failures a year"),
    "score": ("Age, years", "Score"),
}
_PARTS = {
    "early": ("Early failures", charts.PURPLE, "-."),
    "chance": ("Failures by chance", charts.INK, ":"),
    "wear": ("Wear-out", charts.GREEN, "--"),
}


def _panel(axes: Axes, of_class: pl.DataFrame, curve: str) -> None:
    points = of_class.filter(curve=curve)
    fitted, seen = points.drop_nulls("fitted"), points.drop_nulls("observed")
    position, low, high = seen["position"], seen["observed_low"], seen["observed_high"]
    if curve == "survival":
        axes.fill_between(position, low, high, step="post", color=charts.ORANGE, alpha=0.25, lw=0)
        axes.plot(
            position,
            seen["observed"],
            drawstyle="steps-post",
            color=charts.RED,
            lw=1,
            marker="." * (len(seen) < 8),
        )
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        axes.set_ylim(0, 1.03)
    else:
        axes.vlines(position, low, high, color=charts.ORANGE, lw=1)
        axes.plot(position, seen["observed"], "o", color=charts.RED, ms=2.5)
    axes.plot(fitted["position"], fitted["fitted"], color=charts.BLUE, lw=1.4)
    for part, (words, colour, style) in _PARTS.items():
        if len(line := of_class.filter(curve=f"{curve}_{part}")):
            axes.plot(line["position"], line["fitted"], color=colour, ls=style, lw=1.1, label=words)
    if curve != "survival":
        # One band with little time at risk can have a vast upper bound, which would flatten the rest.
        tallest = max(fitted["fitted"].to_numpy().max(initial=0), seen["observed"].to_numpy().max(initial=0))
        axes.set_ylim(0, 1 if curve == "score" else 1.3 * tallest or 1)
        charts.compact_ticks(axes.yaxis)
    is_by_year = curve.endswith("_level")
    axes.set_xlim(left=None if is_by_year else 0)
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10], integer=is_by_year))
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))


def _heading(name: str) -> str:
    """A name too long for a panel goes on two lines."""
    short = shortened(name, 40)
    if shortened(name, 21) == short:
        return short
    middle = len(short) // 2
    space = short.find(" ", middle - 2, middle + 3)
    cut = middle if space < 0 else space
    return f"{short[:cut]}\n{short[cut:].lstrip()}"


def _grid(run: StoredRun, panels: Sequence[Panel], title: str, caption: str) -> Chart:
    per_km = set(
        run.query("SELECT asset_class FROM class_models WHERE per_km AND repair_shape > 0")["asset_class"]
    )
    across = min(_ACROSS, len(panels))
    down = -(-len(panels) // across)
    points = {name: run.query("SELECT * FROM fit_points WHERE asset_class = ?", [name]) for name, _ in panels}

    def fill(drawing: Figure) -> None:
        for index, (name, curve) in enumerate(panels, start=1):
            axes = drawing.add_subplot(down, across, index)
            _panel(axes, points[name], curve)
            x_label, y_label = _AXES[curve]
            by_length = name in per_km and curve in ("repair_rate", "condition")
            axes.set(title=_heading(name), xlabel=x_label, ylabel=y_label + " per km" * by_length)
        parts = {
            words: line
            for axes in drawing.axes
            for line, words in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        if parts:
            drawing.legend(parts.values(), parts, loc="outside lower center", ncols=len(parts))

    return chart(new_figure(4.5 * down if across == _ACROSS else 5.5), title, caption, fill)


def _undrawn(panels: Sequence[object], most: int) -> str:
    others = counted(len(panels) - most, "curve")
    return f" Not drawn: {others} of classes that matter less. The workbook has their parameters." * (
        len(panels) > most
    )


def _age_caption(panels: Sequence[Panel]) -> str:
    curves = {curve for _, curve in panels}
    caption = "Blue line: the model. Red: the records, with 95% bounds in orange."
    if "hazard" in curves:
        caption += " Rates are for an average asset of the class at today's level, without major events."
    return caption + " The share still in service is the Kaplan–Meier estimate." * ("survival" in curves)


def _by_age(run: StoredRun, fits: pl.DataFrame, drawable: set[Panel]) -> Iterator[Chart]:
    """A page of panels at a time. A life is drawn as its hazard, and as survival too where there are few."""
    fits = fits.filter(pl.Series([pair in drawable for pair in fits.select("asset_class", "curve").rows()]))
    for start in range(0, min(len(fits), _CURVES), _PER_PAGE):
        page, panels = fits.slice(start, _PER_PAGE), []
        for name, curve in page.select("asset_class", "curve").rows():
            has_hazard = curve == "survival" and (name, "hazard") in drawable
            panels += [(name, "hazard")] * has_hazard
            panels += [(name, curve)] * (not has_hazard or len(fits) <= _ACROSS)
        wearing = page.filter(pl.col("shape_low") > 1, status="ok").height
        title = f"The records clearly show failures rising with age in {wearing} of these {len(page)} curves"
        if len(page) == 1:
            title = f"The records {'clearly' if wearing else 'do not clearly'} show failures rising with age"
        if page.filter(status="ok").is_empty():
            title = "The records alone are too few to give a curve"
        is_last = start + _PER_PAGE >= _CURVES
        yield _grid(run, panels, title, _age_caption(panels) + _undrawn(fits.rows(), _CURVES) * is_last)


def _by_year(run: StoredRun, names: list[str], drawable: set[Panel]) -> Iterator[Chart]:
    levels = [(n, curve) for n in names for curve in ("life_level", "repair_level") if (n, curve) in drawable]
    if not levels:
        return
    first = run.row(
        """SELECT min(position) AS year, arg_min(fitted, position) AS level FROM fit_points
           WHERE asset_class = ? AND curve = ? AND fitted IS NOT NULL""",
        levels[0],
    )
    yield _grid(
        run,
        levels[:_LEVELS],
        f"At the same age, {shortened(levels[0][0])} failed {figure(first['level'], 2)} times as often in "
        f"{first['year']:.0f} as it does now",
        "Blue line: the level, where today's is 1. Red: each year's failures over those expected at today's "
        "level, with 95% bounds. The forecast keeps today's level, and does not extend the trend."
        + _undrawn(levels, _LEVELS),
    )


def _by_condition(run: StoredRun, names: list[str], drawable: set[Panel]) -> Iterator[Chart]:
    scored, linked = (
        [(n, curve) for n in names if (n, curve) in drawable] for curve in ("score", "condition")
    )
    if linked:
        tied = run.row(
            """SELECT count(*) FILTER (status = 'ok' AND worst_to_best_ratio > 1) AS ok, count(*) AS classes
               FROM condition_fits"""
        )
        among = counted(tied["classes"], "inspected class", "inspected classes")
        yield _grid(
            run,
            linked[:_CONDITION_CLASSES],
            f"The records tie worse scores to more failures in {tied['ok']} of {among}",
            "Blue line: the model. Red: the observed rate after each score, with 95% bounds."
            + _undrawn(linked, _CONDITION_CLASSES),
        )
    # Without any finding, the curves are built-in and show nothing.
    if scored and (run.has("inspections") or run.has("oil_tests")):
        ends = run.row(
            """SELECT arg_min(fitted, position) AS new, max(fitted) AS old FROM fit_points
               WHERE curve = 'score' AND asset_class = ?""",
            [scored[0][0]],
        )
        yield _grid(
            run,
            scored[:_CONDITION_CLASSES],
            f"The typical score of {shortened(scored[0][0])} goes from {ends['new']:.2f} when new to "
            f"{ends['old']:.2f} at the oldest",
            "Blue line: the typical score. Red: the mean of the inspections, with the range of the middle 80%."
            + _undrawn(scored, _CONDITION_CLASSES),
        )


def failure_charts(run: StoredRun, fits: pl.DataFrame) -> list[Chart]:
    """`fits` has a row for each class and kind of failure, those that matter most first."""
    drawable = set(run.query("SELECT DISTINCT asset_class, curve FROM fit_points").iter_rows())
    names = fits["asset_class"].unique(maintain_order=True).to_list()
    return [
        *_by_age(run, fits, drawable),
        *_by_year(run, names, drawable),
        *_by_condition(run, names, drawable),
    ]
