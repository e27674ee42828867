"""The budgeted plan and the forecast: spend by year, the comparison, and risk against budget."""

import math
from dataclasses import replace
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from rcm_core.formatting.lists import year_span
from rcm_core.formatting.numbers import percent
from rcm_core.reporting import charts
from rcm_core.reporting.chapter import EXCEL_ROWS, Chapter, Context, Sheet
from rcm_core.reporting.charts import Chart, chart, compact_ticks, new_figure
from rcm_core.reporting.ranges import forecast_total
from rcm_core.reporting.rounding import Estimate
from rcm_core.reporting.spend import spend_caveats, spends, yearly_table
from rcm_core.reporting.totals import (
    fleet_totals,
    inspections_change_hazard,
    last_plan_year,
    major_event_totals,
    proposed_strategy,
)
from rcm_core.store.runs import StoredRun

_STRATEGIES = {
    "do_nothing": ("Doing nothing", charts.GREY, "-"),
    "inspections_only": ("New inspections only", charts.SKY, "--"),
    "age_limit": ("Age limit for each class", charts.ORANGE, "-."),
    "worst_in_class": ("Worst first in each class", charts.PURPLE, "--"),
    "oldest_first": ("Oldest first", charts.ORANGE, "-."),
    "worst_condition_first": ("Worst condition first", charts.PURPLE, "--"),
    "plan": ("This plan", charts.BLUE, "-"),
    "without_decisions": ("Without the decisions", charts.INK, ":"),
    "recommended": ("No limit on money", charts.GREEN, ":"),
}
_BY_CLASS, _FLEET_WIDE = {"age_limit", "worst_in_class"}, {"oldest_first", "worst_condition_first"}
_QUANTITIES, _YEARS_NAMED = ("failures", "failure_spend", "risk"), 5


def _shown(run: StoredRun) -> list[str]:
    """The fleet-wide rules are shown only for a run that has no rules by class."""
    stored = set(run.query("SELECT DISTINCT strategy FROM forecast")["strategy"])
    superseded = _FLEET_WIDE if stored & _BY_CLASS else set()
    return [name for name in _STRATEGIES if name in stored - superseded]


def _name(run: StoredRun, strategy: str) -> str:
    return _STRATEGIES["plan" if strategy == proposed_strategy(run) else strategy][0]


def _finish(axes: Axes, ylabel: str, *, years: bool = True) -> None:
    axes.set_ylabel(ylabel)
    axes.set_ylim(0, 1.05 * axes.dataLim.y1)
    axes.grid(axis="y")
    compact_ticks(axes.yaxis)
    if years:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        axes.margins(x=0.01)


def _by_budget(axes: Axes, run: StoredRun, unit: str, idle: float) -> str:
    curve = run.query("SELECT * FROM risk_by_budget ORDER BY budget_share")
    axes.plot(curve["budget_per_year"], curve["risk"], color=charts.INK, marker="o", ms=3)
    stated = curve.filter(budget_share=1.0)
    axes.plot(stated["budget_per_year"], stated["risk"], "o", color=charts.BLUE, ms=7)
    axes.set_xlabel(f"Budget, {unit} a year")
    compact_ticks(axes.xaxis)
    _finish(axes, f"Risk over all the years, {unit}", years=False)
    doubled = curve.filter(budget_share=2.0)["risk"].item()
    if doubled >= min(idle, stated["risk"].item()):
        return "; twice the budget would cut it no further"
    return f"; twice the budget would cut it by {percent(1 - doubled / idle)}"


def _outlook(run: StoredRun, strategy: str, unit: str) -> Chart | None:
    years = run.query(
        """SELECT strategy, year, sum(risk) AS risk, sum(failure_replacements + repairs) AS failures
           FROM forecast GROUP BY 1, 2 ORDER BY 2"""
    )
    measure = "risk" if years["risk"].sum() else "failures"
    idle, chosen = (float(years.filter(strategy=name)[measure].sum()) for name in ("do_nothing", strategy))
    if not idle:
        return None
    with_curve = measure == "risk" and run.has("risk_by_budget") and chosen > 0
    figure = new_figure(6.4)
    panels = figure.subplots(1, 1 + with_curve, squeeze=False)[0]
    for name in (name for name in _shown(run) if name != "without_decisions"):
        rows, words, (_, colour, style) = years.filter(strategy=name), _name(run, name), _STRATEGIES[name]
        marker = "o" if len(rows) == 1 else None
        panels[0].plot(rows["year"], rows[measure], ls=style, color=colour, marker=marker, label=words)
    _finish(panels[0], f"Risk, {unit} a year" if measure == "risk" else "Expected failures a year")
    figure.legend(loc="outside upper center", ncols=3)
    words = "risk" if measure == "risk" else "number of failures"
    if chosen == idle:
        first, last = years.filter(strategy="do_nothing")[measure].gather([0, -1])
        trend = (
            f"{'rises' if last > first else 'falls'} by {percent(abs(last / first - 1))}"
            if first
            else "rises"
        )
        title = f"With no planned work, the yearly {words} {trend} by {years['year'][-1]}"
    else:
        verb = "cuts" if chosen < idle else "raises"
        title = f"The plan {verb} the {words} by {percent(abs(1 - chosen / idle))}"
    if with_curve:
        return chart(
            figure,
            title + _by_budget(panels[1], run, unit, idle),
            "On the right, the large mark is this plan.",
        )
    return chart(figure, title)


def _budget(run: StoredRun) -> dict[str, Any]:
    summary = run.row("SELECT * FROM capital_plan_summary")
    if not summary:
        return {}
    over = run.query("SELECT year, overspend FROM capital_plan_years WHERE overspend > 0 ORDER BY year")
    return summary | {
        "carries_over": run.settings.budget.carry_over,
        "pays_for_failures": run.settings.budget.pays_for_failures,
        "has_other_limits": bool(run.settings.budget.limits),
        "overspent_years": over.head(_YEARS_NAMED).to_dicts(),
        "more_overspent_years": max(len(over) - _YEARS_NAMED, 0),
        "moved": run.row(
            """SELECT count(*) AS n FROM (SELECT 1 FROM capital_plan GROUP BY asset_id
               HAVING min(year) > min(recommended_year))"""
        )["n"],
    }


def _ranges(run: StoredRun, strategy: str) -> list[dict[str, Any]]:
    """A row for each strategy and span of years, with each quantity's expected value and range."""
    first, differs = run.settings.study.first_plan_year, len(spends(run)) > 1
    quantities = _QUANTITIES if fleet_totals(run)["priced"] else _QUANTITIES[:1]
    rows = [
        {
            "name": _name(run, name),
            "years": year_span(first, last),
            "totals": [_cell(forecast_total(run, name, quantity, last)) for quantity in quantities],
        }
        for last in sorted({first, last_plan_year(run)})
        for name in ["do_nothing", *[strategy] * differs]
    ]
    return rows * run.has("forecast_ranges")


def _cell(total: Estimate) -> tuple[str | None, str]:
    """The value, without its currency, and the range."""
    bare = replace(total, currency=None if total.currency is None else "")
    return bare.value if total.expected else None, bare.span


def _compared(run: StoredRun) -> list[dict[str, Any]]:
    rows = run.table("plan_comparison").rows_by_key("strategy", named=True, unique=True, include_key=True)
    return [rows[name] | {"name": _name(run, name)} for name in _shown(run) if name in rows]


def _build(run: StoredRun) -> Context | None:
    currency, strategy, spend = (
        run.settings.study.currency,
        proposed_strategy(run) or "do_nothing",
        spends(run),
    )
    if not (spend or run.row("SELECT count(repairs) AS n FROM forecast")["n"]):
        return None
    shown, compared = _shown(run), _compared(run)
    cost = {row["strategy"]: row["cost"] for row in compared}
    feeder_parts = run.row(
        "SELECT sum(feeder_parts) AS total FROM spend_by_year WHERE strategy = ?", [strategy]
    )
    return {
        "years": run.settings.budget.years,
        "last_year": last_plan_year(run),
        "budget": _budget(run),
        "spend": yearly_table(run, spend) if spend else None,
        "caveats": spend_caveats(run),
        "feeder_parts": feeder_parts["total"],
        "compared": compared,
        "is_cheaper_unlimited": cost.get("recommended", math.inf) < 0.99 * cost.get("plan", 0),
        "rules": {name: name in shown for name in _BY_CLASS | _FLEET_WIDE},
        "has_new_inspections": inspections_change_hazard(run),
        "ranges": _ranges(run, strategy),
        "has_major_events": bool(major_event_totals(run)["days"]),
        "outlook": _outlook(run, strategy, currency or "currency units"),
    }


CHAPTER = Chapter(
    "plan_budget",
    "The plan and the forecast",
    _build,
    (
        Sheet("Capital plan", "capital_plan", EXCEL_ROWS),
        Sheet("Spend by year", "spend_by_year"),
        Sheet("Risk removed", "plan_savings"),
        Sheet("Risk removed if effects vary", "plan_sensitivity"),
        Sheet("Plan by year", "capital_plan_years"),
        Sheet("Plan summary", "capital_plan_summary"),
        Sheet("Plan compared", "plan_comparison"),
        Sheet("Risk by budget", "risk_by_budget"),
        Sheet("Forecast", "forecast"),
        Sheet("Forecast ranges", "forecast_ranges"),
    ),
)
