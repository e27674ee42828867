"""The assets at the top of the ranking, and where the risk lies by class."""

from rcm_core.numbers import percent
from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.reporting.charts import Chart, chart, compact_ticks, new_figure
from rcm_core.reporting.headlines import fleet_totals
from rcm_core.reporting.wording import shortened
from rcm_core.store.runs import StoredRun

_TOP, _CLASSES = 20, 10


def _by_class(run: StoredRun, measure: str, words: str, unit: str) -> Chart | None:
    classes = run.query(
        f"""SELECT asset_class, sum({measure}) AS total FROM maintenance_priorities
            GROUP BY 1 HAVING total > 0 ORDER BY total DESC, 1"""
    )
    if len(classes) < 2:
        return None
    shown = classes.head(_CLASSES)
    figure = new_figure(1.5 + 0.45 * len(shown))
    axes = figure.subplots()
    axes.barh(
        range(len(shown)),
        shown["total"],
        height=0.65,
        tick_label=[shortened(n) for n in shown["asset_class"]],
    )
    axes.invert_yaxis()
    axes.set_xlabel(unit)
    axes.grid(axis="x")
    compact_ticks(axes.xaxis)
    share = percent(shown["total"][0] / classes["total"].sum())
    caption = f"The highest {_CLASSES} of {len(classes):,} classes." * (len(classes) > _CLASSES)
    return chart(
        figure, f"One class, {shortened(shown['asset_class'][0])}, carries {share} of the {words}", caption
    )


def _build(run: StoredRun) -> Context | None:
    if not run.has("maintenance_priorities"):
        return None
    fleet, currency = fleet_totals(run), run.settings.study.currency
    top = run.query("SELECT * FROM maintenance_priorities ORDER BY rank LIMIT ?", [_TOP])
    if fleet["priced"]:
        by_class = _by_class(run, "risk_per_year", "risk", f"Risk, {currency or 'cost'} a year")
    else:
        by_class = _by_class(
            run, "expected_failures_per_year", "expected failures", "Expected failures a year"
        )
    return {
        "fleet": fleet,
        "top": top.to_dicts(),
        "top_share": top["risk_per_year"].sum() / fleet["risk"] if fleet["risk"] else None,
        "by_class": by_class,
    }


CHAPTER = Chapter("priorities", "Priorities", _build, (Sheet("Priorities", "maintenance_priorities"),))
