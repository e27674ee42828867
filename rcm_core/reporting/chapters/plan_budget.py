"""The budgeted plan and the forecast: spend by year, the comparison, and risk against budget."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from rcm_core.numbers import money, percent
from rcm_core.reporting import charts
from rcm_core.reporting.chapter import EXCEL_ROWS, Chapter, Context, Sheet
from rcm_core.reporting.charts import Chart, chart, compact_ticks, new_figure
from rcm_core.reporting.ranges import ForecastRanges
from rcm_core.reporting.totals import forecast_by_year, proposed_strategy
from rcm_core.store.runs import StoredRun

_STRATEGIES = {
    "do_nothing": ("Do nothing", charts.GREY, "-"),
    "oldest_first": ("Oldest first", charts.ORANGE, "-."),
    "worst_condition_first": ("Worst condition first", charts.PURPLE, "--"),
    "plan": ("This plan", charts.BLUE, "-"),
    "recommended": ("No limit on money", charts.GREEN, ":"),
}
_YEARS_NAMED, _YEARS_LISTED, _CLASSES = 5, 15, 8

_JOBS = (
    "count(*) FILTER (action = 'replace') AS replacements, count(*) FILTER (action = 'overhaul') AS overhauls"
)
_BY_YEAR = f"""
    SELECT year, budget, cost, coalesce(replacements, 0) AS replacements, coalesce(overhauls, 0) AS overhauls,
           failure_spend, risk
    FROM capital_plan_years LEFT JOIN (SELECT year, {_JOBS} FROM capital_plan GROUP BY 1) USING (year)
    LEFT JOIN (SELECT year, sum(failure_spend) AS failure_spend, sum(risk) AS risk FROM forecast
               WHERE strategy = 'plan' GROUP BY 1) USING (year)
    ORDER BY year LIMIT {_YEARS_LISTED}"""
_BY_CLASS = f"""
    SELECT asset_class, {_JOBS}, sum(cost) AS cost, sum(benefit) AS benefit,
           coalesce(sum(cost) FILTER (year = ?), 0) AS first_cost, count(*) OVER () - {_CLASSES} AS others
    FROM capital_plan GROUP BY 1 ORDER BY cost DESC, 1 LIMIT {_CLASSES}"""


def _finish(axes: Axes, ylabel: str, *, years: bool = True) -> None:
    axes.set_ylabel(ylabel)
    axes.set_ylim(0, 1.05 * axes.dataLim.y1)
    axes.grid(axis="y")
    compact_ticks(axes.yaxis)
    if years:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        axes.margins(x=0.01)


def _spend(run: StoredRun, strategy: str, unit: str) -> Chart | None:
    """Planned work at its full price where there is a budget, and failures at their expected cost."""
    years = forecast_by_year(run, strategy)
    bars = [("Recommended work, expected", years["planned_spend"], charts.BLUE)]
    budget = run.query("SELECT *, cost - mandatory_cost AS chosen FROM capital_plan_years ORDER BY year")
    if len(budget):
        bars = [
            ("Mandatory work", budget["mandatory_cost"], charts.INK),
            ("Other planned work", budget["chosen"], charts.BLUE),
        ]
    planned, failures = (
        sum(float(amounts.sum()) for _, amounts, _ in bars),
        float(years["failure_spend"].sum()),
    )
    if not planned + failures:
        return None
    figure, top = new_figure(5.4), np.zeros(len(years))
    axes = figure.subplots()
    for name, amounts, colour in bars:
        if amounts.sum():
            axes.bar(years["year"] - 0.2, amounts, 0.38, top, color=colour, label=name)
            top = top + amounts.to_numpy()
    if failures:
        axes.bar(
            years["year"] + 0.2, years["failure_spend"], 0.38, color=charts.ORANGE, label="Failures, expected"
        )
    top = np.maximum(top, years["failure_spend"].to_numpy())
    # A budget far above the spend would flatten the bars.
    if len(budget) and budget["budget"].to_numpy().max() <= 3 * top.max():
        edges = np.append(years["year"], years["year"][-1] + 1) - 0.5
        axes.stairs(budget["budget"], edges, baseline=None, color=charts.RED, lw=1.4, label="Budget")
    _finish(axes, f"Spend, {unit} a year")
    figure.legend(loc="outside upper center", ncols=4)
    currency = run.settings.study.currency
    work = f"{money(planned, currency)} of planned work"
    mending = f"Expect {money(failures, currency)} for mending failures" + f", on top of {work}" * bool(
        planned
    )
    caption = (
        "Later work is expected to cost less than its full price, as some assets fail before their turn."
    )
    return chart(
        figure, mending if failures else f"Expect {work}", caption * bool(planned and not len(budget))
    )


def _by_budget(axes: Axes, run: StoredRun, unit: str) -> str:
    curve = run.query("SELECT * FROM risk_by_budget ORDER BY budget_share")
    axes.plot(curve["budget_per_year"], curve["risk"], color=charts.INK, marker="o", ms=3)
    stated = curve.filter(budget_share=1.0)
    axes.plot(stated["budget_per_year"], stated["risk"], "o", color=charts.BLUE, ms=7)
    axes.set_xlabel(f"Budget, {unit} a year")
    compact_ticks(axes.xaxis)
    _finish(axes, f"Risk over all the years, {unit}", years=False)
    further = 1 - curve.filter(budget_share=2.0)["risk"].item() / stated["risk"].item()
    return (
        f"; twice the budget would take off {f'a further {percent(further)}' if further > 0 else 'no more'}"
    )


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
    figure = new_figure(6.0)
    panels = figure.subplots(1, 1 + with_curve, squeeze=False)[0]
    for name, (words, colour, style) in _STRATEGIES.items():
        if len(rows := years.filter(strategy=name)):
            marker = "o" if len(rows) == 1 else None
            panels[0].plot(rows["year"], rows[measure], ls=style, color=colour, marker=marker, label=words)
    _finish(panels[0], f"Risk, {unit} a year" if measure == "risk" else "Expected failures a year")
    figure.legend(loc="outside upper center", ncols=5)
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
        subject = "The plan" if strategy == "plan" else "The recommended work"
        verb = "cuts" if chosen < idle else "raises"
        title = f"{subject} {verb} the {words} by {percent(abs(1 - chosen / idle))}"
    if with_curve:
        return chart(
            figure, title + _by_budget(panels[1], run, unit), "On the right, the large mark is this plan."
        )
    return chart(figure, title)


def _budget(run: StoredRun) -> dict[str, Any]:
    summary = run.row("SELECT * FROM capital_plan_summary")
    if not summary:
        return {}
    over = run.query("SELECT year, overspend FROM capital_plan_years WHERE overspend > 0 ORDER BY year")
    return summary | {
        "by_year": run.query(_BY_YEAR).to_dicts(),
        "by_class": run.query(_BY_CLASS, [run.settings.study.first_plan_year]).to_dicts(),
        "overspent_years": over.head(_YEARS_NAMED).to_dicts(),
        "more_overspent_years": max(len(over) - _YEARS_NAMED, 0),
        "moved": run.row(
            """SELECT count(*) AS n FROM (SELECT 1 FROM capital_plan GROUP BY asset_id
               HAVING min(year) > min(recommended_year))"""
        )["n"],
    }


def _ranges(run: StoredRun, strategy: str) -> list[dict[str, Any]]:
    """A row for each strategy and span of years, with each quantity's expected value and range."""
    ranges, first = ForecastRanges(run), run.settings.study.first_plan_year
    strategies = ["do_nothing", *[strategy] * bool(forecast_by_year(run, strategy)["planned_spend"].sum())]
    return [
        {
            "name": _STRATEGIES[name][0],
            "years": f"{first}–{last}" if last > first else str(first),
            "totals": [
                (ranges.expected(name, quantity, last), ranges.span(name, quantity, last))
                for quantity in ("failures", "failure_spend", "risk")
            ],
        }
        for last in sorted({first, first + run.settings.budget.years - 1})
        for name in strategies
        if ranges.expected(name, "failures", last)
    ]


def _build(run: StoredRun) -> Context | None:
    if not run.row("SELECT count(repairs) AS n FROM forecast")["n"] and not run.has("capital_plan"):
        return None
    unit, budget = run.settings.study.currency or "currency units", _budget(run)
    compared = {row["strategy"]: row for row in run.table("plan_comparison").to_dicts()}
    strategy = proposed_strategy(run) or "do_nothing"
    return {
        "years": run.settings.budget.years,
        "last_year": run.settings.study.first_plan_year + run.settings.budget.years - 1,
        "budget": budget,
        "compared": [
            compared[name] | {"name": words} for name, (words, *_) in _STRATEGIES.items() if name in compared
        ],
        "ranges": _ranges(run, strategy),
        "has_major_events": run.has("major_events"),
        "spend": _spend(run, strategy, unit),
        "outlook": _outlook(run, strategy, unit),
    }


CHAPTER = Chapter(
    "plan_budget",
    "The plan and the forecast",
    _build,
    (
        Sheet("Capital plan", "capital_plan", EXCEL_ROWS),
        Sheet("Plan by year", "capital_plan_years"),
        Sheet("Plan summary", "capital_plan_summary"),
        Sheet("Plan compared", "plan_comparison"),
        Sheet("Risk by budget", "risk_by_budget"),
        Sheet("Forecast", "forecast"),
        Sheet("Forecast ranges", "forecast_ranges"),
    ),
)
