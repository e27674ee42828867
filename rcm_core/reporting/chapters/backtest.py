"""How the ranking would have fared some years ago."""

from typing import Any

from matplotlib.ticker import PercentFormatter

from rcm_core.formatting.numbers import percent
from rcm_core.reporting import charts
from rcm_core.reporting.answers.backtest import BASELINES, backtest_verdict, baselines_to_beat
from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.reporting.labels import capitalised
from rcm_core.reporting.rounding import tested_span
from rcm_core.store.runs import StoredRun

_CLASSES = 10
_NAMES = {"model": "The model"} | {ranking: capitalised(words) for ranking, words in BASELINES.items()}
_LINES = {
    "model": (charts.BLUE, "-"),
    "class_and_age": (charts.ORANGE, "--"),
    "latest_score": (charts.GREEN, "-."),
    "past_failures": (charts.PURPLE, (0, (5, 1, 1, 1, 1, 1))),
    "age": (charts.RED, (0, (2, 2))),
}
_SHARES = {
    "top_decile_capture": "Assets",
    "capture_by_length": "Length",
    "capture_by_cost": "Replacement cost",
}
_PERIODS = """
    SELECT m.*, r.top_decile_capture AS baseline_capture
    FROM backtest_periods m LEFT JOIN backtest_periods r ON r.cut_date = m.cut_date AND r.ranking = 'class_and_age'
    WHERE m.ranking = 'model' ORDER BY m.cut_date DESC"""


def _capture(run: StoredRun, caught: dict[str, float]) -> charts.Chart:
    curves = run.table("backtest_curve")
    figure = charts.new_figure(6)
    axes = figure.subplots()
    for ranking, share in caught.items():
        curve, (colour, style) = curves.filter(ranking=ranking), _LINES[ranking]
        look: dict[str, Any] = {"color": colour, "zorder": 3 if ranking == "model" else 2}
        axes.plot(
            curve["share_of_assets"], curve["share_of_failures"], ls=style, label=_NAMES[ranking], **look
        )
        axes.plot(0.1, share, "o", ms=4, **look)
    axes.plot([0, 1], [0, 1], ":", color=charts.GREY, label="Chance")
    axes.set(xlim=(0, 1), ylim=(0, 1.02), xlabel="Share of assets, from the top of the ranking")
    axes.set_ylabel("Share of later failures")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(PercentFormatter(1))
    axes.grid()
    figure.legend(loc="outside right center")
    baselines = "".join(
        f"; by {BASELINES[name]}, {percent(caught[name])}" for name in baselines_to_beat(caught)
    )
    return charts.chart(
        figure, f"The top tenth held {percent(caught['model'])} of the later failures{baselines}"
    )


def _build(run: StoredRun) -> Context | None:
    if not run.has("backtest_summary"):
        return None
    classes = run.query(
        "SELECT * FROM backtest_classes ORDER BY observed_failures DESC, assets DESC, asset_class"
    )
    summary = run.table("backtest_summary")
    rows = summary.rows_by_key("ranking", named=True, unique=True)
    rankings = [ranking for ranking in _NAMES if ranking in rows]
    known = [column for column in _SHARES if summary[column].is_not_null().any()]
    return {
        "verdict": backtest_verdict(run),
        "capture": _capture(run, {ranking: rows[ranking]["top_decile_capture"] for ranking in rankings}),
        "measures": [_SHARES[column] for column in known],
        "rankings": [(_NAMES[ranking], [rows[ranking][column] for column in known]) for ranking in rankings],
        "periods": [
            row | {"range": tested_span(row["expected_low"], row["expected_high"])}
            for row in run.query(_PERIODS).to_dicts()
        ],
        "classes": classes.head(_CLASSES).to_dicts(),
        "left_out": max(0, len(classes) - _CLASSES),
    }


CHAPTER = Chapter(
    "backtest",
    "Back-test",
    _build,
    (Sheet("Back-test", "backtest_classes"), Sheet("Back-test periods", "backtest_periods")),
)
