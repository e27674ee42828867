"""How the ranking would have fared some years ago."""

from matplotlib.ticker import PercentFormatter

from rcm_core.numbers import percent
from rcm_core.reporting import charts
from rcm_core.reporting.answers.trust import backtest_verdict
from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.store.runs import StoredRun

_CLASSES = 10


def _capture(run: StoredRun) -> charts.Chart:
    curves = run.table("backtest_curve")
    caught = dict(run.query("SELECT ranking, top_decile_capture FROM backtest_summary").iter_rows())
    figure = charts.new_figure(6)
    axes = figure.subplots()
    for ranking, name, style in (("model", "The model", "-"), ("age", "Age alone", "--")):
        curve = curves.filter(ranking=ranking)
        (line,) = axes.plot(curve["share_of_assets"], curve["share_of_failures"], style, label=name)
        axes.plot(0.1, caught[ranking], "o", color=line.get_color())
    axes.plot([0, 1], [0, 1], ":", color=charts.GREY, label="Chance")
    axes.set(xlim=(0, 1), ylim=(0, 1.02), xlabel="Share of assets, from the top of the ranking")
    axes.set_ylabel("Share of later failures")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(PercentFormatter(1))
    axes.grid()
    axes.legend(loc="lower right")
    model, age = percent(caught["model"]), percent(caught["age"])
    return charts.chart(figure, f"The top tenth held {model} of the later failures; by age alone, {age}")


def _build(run: StoredRun) -> Context | None:
    if not run.has("backtest_summary"):
        return None
    classes = run.query(
        "SELECT * FROM backtest_classes ORDER BY observed_failures DESC, assets DESC, asset_class"
    )
    return {
        "verdict": backtest_verdict(run),
        "capture": _capture(run),
        "classes": classes.head(_CLASSES).to_dicts(),
        "left_out": max(0, len(classes) - _CLASSES),
    }


CHAPTER = Chapter("backtest", "Back-test", _build, (Sheet("Back-test", "backtest_classes"),))
