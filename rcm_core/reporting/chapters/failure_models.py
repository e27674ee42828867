"""Each class's curves, drawn over its records."""

from collections.abc import Iterator, Sequence

import polars as pl
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from rcm_core.numbers import counted
from rcm_core.reporting import charts
from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.reporting.charts import Chart, chart, new_figure
from rcm_core.reporting.wording import shortened
from rcm_core.store.runs import StoredRun

_CLASSES, _PER_PAGE, _CONDITION_CLASSES, _ACROSS = 24, 12, 6, 3
_AXES = {
    "survival": ("Age, years", "Still in service"),
    "repair_rate": ("Age, years", "Repairs a year"),
    "condition": ("Score (0 as new, 1 worst)", "Failures a year"),
    "score": ("Age, years", "Score"),
}

# One row per class and kind of failure, the riskiest classes first. A class with no model gets one row.
_FITS = """
    WITH risk AS (
        SELECT asset_class, sum(risk_per_year) AS risk, sum(expected_failures_per_year) AS expected
        FROM maintenance_priorities GROUP BY 1
    ), fits AS (
        SELECT 'survival' AS curve, * FROM weibull_fits UNION ALL BY NAME
        SELECT 'repair_rate' AS curve, * FROM repair_fits
    )
    SELECT fits.*, model_basis, assets_in_service, coalesce(per_km, false) AS per_km
    FROM fits LEFT JOIN class_models USING (asset_class) LEFT JOIN risk USING (asset_class)
    WHERE curve = 'repair_rate' OR life_shape IS NOT NULL
          OR asset_class NOT IN (SELECT asset_class FROM repair_fits)
    ORDER BY risk DESC NULLS LAST, expected DESC NULLS LAST, failures DESC, asset_class, curve"""


def _panel(axes: Axes, points: pl.DataFrame, curve: str) -> None:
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
    if curve != "survival":
        # One band with little time at risk can have a vast upper bound, which would flatten the rest.
        tallest = max(fitted["fitted"].to_numpy().max(initial=0), seen["observed"].to_numpy().max(initial=0))
        axes.set_ylim(0, 1 if curve == "score" else 1.3 * tallest or 1)
        charts.compact_ticks(axes.yaxis)
    axes.set_xlim(left=0)
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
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


def _grid(run: StoredRun, panels: Sequence[tuple[str, str]], title: str, caption: str) -> Chart:
    per_km = set(
        run.query("SELECT asset_class FROM class_models WHERE per_km AND repair_shape > 0")["asset_class"]
    )
    across = min(_ACROSS, len(panels))
    down = -(-len(panels) // across)
    drawing = new_figure(4.5 * down if across == _ACROSS else 5.5)
    for index, (name, curve) in enumerate(panels, start=1):
        axes = drawing.add_subplot(down, across, index)
        points = run.query("SELECT * FROM fit_points WHERE asset_class = ? AND curve = ?", [name, curve])
        _panel(axes, points, curve)
        x_label, y_label = _AXES[curve]
        by_length = name in per_km and curve in ("repair_rate", "condition")
        axes.set(title=_heading(name), xlabel=x_label, ylabel=y_label + " per km" * by_length)
    return chart(drawing, title, caption)


def _undrawn(panels: Sequence[object], most: int) -> str:
    others = counted(len(panels) - most, "curve")
    return f" Not drawn: {others} of classes that matter less. The workbook has their parameters." * (
        len(panels) > most
    )


def _by_age(run: StoredRun, fits: pl.DataFrame, drawable: set[tuple[str, str]]) -> Iterator[Chart]:
    """A page of panels at a time."""
    fits = fits.filter(pl.Series([pair in drawable for pair in fits.select("asset_class", "curve").rows()]))
    panels = fits.select("asset_class", "curve").rows()
    for start in range(0, min(len(fits), _CLASSES), _PER_PAGE):
        page = fits.slice(start, _PER_PAGE)
        wearing = page.filter(pl.col("shape_low") > 1, status="ok").height
        title = f"The records clearly show failures rising with age in {wearing} of these {len(page)} curves"
        if len(page) == 1:
            title = f"The records {'clearly' if wearing else 'do not clearly'} show failures rising with age"
        if page.filter(status="ok").is_empty():
            title = "The records alone are too few to give a curve"
        caption = (
            "Blue line: the model. Red: the records alone (Kaplan–Meier for lives, observed rates for "
            "repairs), with 95% bounds in orange."
        )
        is_last = start + _PER_PAGE >= _CLASSES
        yield _grid(
            run, panels[start : start + _PER_PAGE], title, caption + _undrawn(panels, _CLASSES) * is_last
        )


def _by_condition(run: StoredRun, names: list[str], drawable: set[tuple[str, str]]) -> Iterator[Chart]:
    scored, linked = (
        [(n, curve) for n in names if (n, curve) in drawable] for curve in ("score", "condition")
    )
    if linked:
        tied = run.row(
            "SELECT count(*) FILTER (status = 'ok') AS ok, count(*) AS classes FROM condition_fits"
        )
        among = counted(tied["classes"], "inspected class", "inspected classes")
        yield _grid(
            run,
            linked[:_CONDITION_CLASSES],
            f"The records tie worse scores to more failures in {tied['ok']} of {among}",
            "Blue line: the model. Red: the observed rate after each score, with 95% bounds."
            + _undrawn(linked, _CONDITION_CLASSES),
        )
    if scored:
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


def _build(run: StoredRun) -> Context | None:
    fits = run.query(_FITS)
    if fits.is_empty():
        return None
    drawable = set(run.query("SELECT DISTINCT asset_class, curve FROM fit_points").iter_rows())
    names = fits["asset_class"].unique(maintain_order=True).to_list()
    return {
        "fits": fits.head(_CLASSES).to_dicts(),
        "has_register": run.has("class_models"),
        "left_out": max(0, len(fits) - _CLASSES),
        "charts": [*_by_age(run, fits, drawable), *_by_condition(run, names, drawable)],
    }


CHAPTER = Chapter(
    "failure_models",
    "Failure models",
    _build,
    (
        Sheet("Asset models", "asset_models"),
        Sheet("Class models", "class_models"),
        Sheet("Weibull fits", "weibull_fits"),
        Sheet("Repair fits", "repair_fits"),
        Sheet("Condition fits", "condition_fits"),
    ),
)
