"""Each class's curves, drawn over its records."""

from collections.abc import Sequence

import polars as pl
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from rcm_core.numbers import figure
from rcm_core.reporting import charts
from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.reporting.charts import Chart, chart, new_figure
from rcm_core.reporting.wording import shortened
from rcm_core.store.runs import StoredRun

_CLASSES, _CONDITION_CLASSES, _ACROSS = 12, 6, 3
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
    WHERE curve = 'repair_rate' OR life_shape IS NOT NULL OR asset_class NOT IN (SELECT asset_class FROM repair_fits)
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
    axes.set_xlim(left=0)
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))


def _grid(run: StoredRun, panels: Sequence[tuple[str, str]], title: str, caption: str) -> Chart | None:
    if not panels:
        return None
    per_km = set(
        run.query("SELECT asset_class FROM class_models WHERE per_km AND repair_shape > 0")["asset_class"]
    )
    across = min(_ACROSS, len(panels))
    down = -(-len(panels) // across)
    drawing = new_figure(4.3 * down if across == _ACROSS else 6)
    for index, (name, curve) in enumerate(panels, start=1):
        axes = drawing.add_subplot(down, across, index)
        _panel(
            axes,
            run.query("SELECT * FROM fit_points WHERE asset_class = ? AND curve = ?", [name, curve]),
            curve,
        )
        x_label, y_label = _AXES[curve]
        by_length = name in per_km and curve in ("repair_rate", "condition")
        axes.set(title=shortened(name, 26), xlabel=x_label, ylabel=y_label + " per km" * by_length)
    return chart(drawing, title, caption)


def _by_age(run: StoredRun, fits: pl.DataFrame, drawable: set[tuple[str, str]]) -> Chart | None:
    estimated = fits.filter(status="ok")
    wearing = estimated.filter(pl.col("shape_low") > 1)
    title = f"The records show failures rising with age in {len(wearing)} of {len(estimated)} fitted curves"
    caption = (
        "Blue: the curve that the plan uses. Red: the records alone (Kaplan–Meier for lives, observed rates for "
        "repairs), with 95% bounds in orange."
    )
    panels = [pair for pair in fits.select("asset_class", "curve").iter_rows() if pair in drawable]
    return _grid(
        run, panels[:_CLASSES], title if len(estimated) else "No curve is fitted from records alone", caption
    )


def _by_condition(run: StoredRun, names: list[str], drawable: set[tuple[str, str]]) -> list[Chart | None]:
    scored, linked = (
        [(n, curve) for n in names if (n, curve) in drawable][:_CONDITION_CLASSES]
        for curve in ("score", "condition")
    )
    rising = run.row("SELECT count(*) FILTER (status = 'ok') AS ok, count(*) AS classes FROM condition_fits")
    ends = run.row(
        "SELECT arg_min(fitted, position) AS new, max(fitted) AS old FROM fit_points WHERE curve = 'score' AND asset_class = ?",
        [scored[0][0] if scored else None],
    )
    trend = (
        f"goes from {ends['new']:.2f} when new to {figure(ends['old'], 2)} at the oldest" if scored else ""
    )
    return [
        _grid(
            run,
            linked,
            f"The records tie worse scores to more failures in {rising['ok']} of {rising['classes']} inspected classes",
            "Blue: the curve that the plan uses. Red: the observed rate after each score, with 95% bounds.",
        ),
        _grid(
            run,
            scored,
            f"The typical score of {shortened(scored[0][0]) if scored else ''} {trend}",
            "Blue: the typical score. Red: the mean of the inspections, with the range of the middle 80%.",
        ),
    ]


def _build(run: StoredRun) -> Context | None:
    fits = run.query(_FITS)
    if fits.is_empty():
        return None
    drawable = set(run.query("SELECT DISTINCT asset_class, curve FROM fit_points").iter_rows())
    names = fits["asset_class"].unique(maintain_order=True).to_list()
    drawn = [_by_age(run, fits, drawable), *_by_condition(run, names, drawable)]
    return {
        "fits": fits.head(_CLASSES).to_dicts(),
        "left_out": max(0, len(fits) - _CLASSES),
        "charts": list(filter(None, drawn)),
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
