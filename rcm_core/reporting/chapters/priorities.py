"""The assets at the top of the ranking, every asset's action, and where the risk lies by class."""

import polars as pl

from rcm_core.numbers import percent
from rcm_core.reporting.chapter import EXCEL_ROWS, Chapter, Context, Sheet
from rcm_core.reporting.charts import Chart, chart, compact_ticks, new_figure
from rcm_core.reporting.totals import ACTIONS, action_totals, fleet_totals, ranking_measure
from rcm_core.reporting.wording import capitalised, label, shortened
from rcm_core.store.runs import StoredRun

_TOP, _CLASSES, _BROWSABLE = 20, 10, 10_000

# Texts are cut far past any real length, so that the page's size has a bound.
_LISTED = """
    SELECT rank, asset_id[:200] AS asset_id, asset_class[:200] AS asset_class, site[:200] AS site,
           expected_failures_per_year, risk_per_year, action, action_year, action_cost, reason[:1000] AS reason
    FROM maintenance_priorities WHERE rank <= ? ORDER BY rank"""


def _by_class(run: StoredRun) -> Chart | None:
    column, words = ranking_measure(run)
    classes = run.query(
        f"""SELECT asset_class, sum({column}) AS total FROM maintenance_priorities
            GROUP BY 1 HAVING total > 0 ORDER BY total DESC, 1"""
    )
    if len(classes) < 2:
        return None
    shown = classes.head(_CLASSES)
    names = [shortened(name) for name in shown["asset_class"]]
    figure = new_figure(1.5 + 0.45 * len(shown))
    axes = figure.subplots()
    axes.barh(range(len(shown)), shown["total"], height=0.65, tick_label=names)
    axes.invert_yaxis()
    unit = f", {run.settings.study.currency or 'currency units'}" * (words == "risk")
    axes.set_xlabel(f"{capitalised(words)}{unit} a year")
    axes.grid(axis="x")
    compact_ticks(axes.xaxis)
    share = percent(shown["total"][0] / classes["total"].sum())
    caption = f"The highest {_CLASSES} of {len(classes):,} classes." * (len(classes) > _CLASSES)
    return chart(figure, f"The leading class, {names[0]}, carries {share} of the {words}", caption)


def _build(run: StoredRun) -> Context | None:
    if not run.has("maintenance_priorities"):
        return None
    fleet, (column, words) = fleet_totals(run), ranking_measure(run)
    listed = run.query(_LISTED, [_BROWSABLE]).with_columns(
        pl.col("action").replace({name: label(name) for name in ACTIONS})
    )
    top, total = listed.head(_TOP), fleet["risk" if fleet["priced"] else "failures"]
    return {
        "fleet": fleet,
        "top": top.to_dicts(),
        "scored": run.has("inspections"),
        "measure": words,
        "top_share": top[column].sum() / total if total else None,
        "actions": action_totals(run),
        "by_class": _by_class(run),
        "listed": listed.with_columns(pl.col(pl.Float64).round_sig_figs(6)).to_dict(as_series=False),
    }


CHAPTER = Chapter(
    "priorities", "Priorities", _build, (Sheet("Priorities", "maintenance_priorities", EXCEL_ROWS),)
)
