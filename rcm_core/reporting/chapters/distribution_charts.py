"""Charts of the feeders' indices and maintenance policies."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rcm_core.formatting.numbers import counted, figure, money, percent, whole
from rcm_core.reporting import charts
from rcm_core.reporting.labels import change, shortened
from rcm_core.reporting.totals import has_one_regime
from rcm_core.store.runs import StoredRun

_INDICES = {"saifi": "SAIFI, interruptions a year", "saidi_hours": "SAIDI, hours a year"}
_PANELS = 4


def _legend_below(drawing: Figure) -> None:
    entries: dict[str, Artist] = {}
    for axes in drawing.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    drawing.legend(handles=entries.values(), loc="outside lower center", ncols=4)


def _paired_bars(rows: pl.DataFrame, before: str, names: tuple[str, str]) -> Figure:
    """Both indices by feeder; the columns that start with `before` are drawn beside the plain ones."""
    drawing, at = charts.new_figure(5.2), np.arange(rows.height)
    for axes, (index, unit) in zip(drawing.subplots(1, 2), _INDICES.items(), strict=True):
        axes.barh(at - 0.2, rows[before + index], 0.4, color=charts.GREY, label=names[0])
        axes.barh(at + 0.2, rows[index], 0.4, color=charts.BLUE, label=names[1])
        axes.set_yticks(at, [shortened(name, 16) for name in rows["feeder"]])
        axes.invert_yaxis()
        axes.set_xlabel(unit)
        axes.grid(axis="x")
    _legend_below(drawing)
    return drawing


def plan_effect(run: StoredRun, feeders: list[str]) -> charts.Chart | None:
    """By year for a budgeted plan, and by feeder for a plan of one year."""
    outlook = run.table("feeder_outlook").drop_nulls("saifi")
    system = outlook.filter(feeder="system")
    if system.is_empty():
        return None
    names = ("Doing nothing", "With the plan")
    if system.height == 1:
        drawing = _paired_bars(outlook.filter(pl.col("feeder").is_in(feeders)), "no_plan_", names)
    else:
        drawing = charts.new_figure(5.2)
        for axes, (index, unit) in zip(drawing.subplots(1, 2), _INDICES.items(), strict=True):
            axes.plot(system["year"], system[f"no_plan_{index}"], "--", color=charts.GREY, label=names[0])
            axes.plot(system["year"], system[index], color=charts.BLUE, label=names[1])
            charts.compact_ticks(axes.yaxis)
            axes.set_title(unit, loc="left")
            axes.set_ylim(0, 1.1 * axes.dataLim.y1 or 1)
            axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
            axes.grid(axis="y")
        _legend_below(drawing)
    last = system.row(-1, named=True)
    saifi, saidi = (change(last[f"no_plan_{index}"], last[index], figure) for index in _INDICES)
    plan = "the planned replacements and overhauls of the assets on a section"
    if has_one_regime(run):
        plan = "the whole plan: its replacements, overhauls, inspection intervals and feeder policies"
    return charts.chart(
        drawing,
        f"With the plan, SAIFI in {last['year']} {saifi}, and SAIDI {saidi} hours",
        f"The same year without and with {plan}.",
    )


def policy_effect(exact: pl.DataFrame) -> charts.Chart | None:
    rows = exact.filter(pl.col("unmaintained_saifi") > 0)
    if rows.is_empty():
        return None
    most = rows.sort(pl.col("saifi") - pl.col("unmaintained_saifi"), maintain_order=True).row(0, named=True)
    effect = change(most["unmaintained_saifi"], most["saifi"], figure)
    return charts.chart(
        _paired_bars(rows, "unmaintained_", ("Without maintenance", "With the exact policy")),
        f"Of these feeders, {shortened(most['feeder'])} gains most from its policy: its SAIFI {effect}",
    )


def _panels(policies: pl.DataFrame, currency: str) -> tuple[Figure, Iterator[tuple[Axes, dict[str, Any]]]]:
    """A panel of yearly cost for each of the first few rows."""
    rows = policies.head(_PANELS).to_dicts()
    drawing = charts.new_figure(5.2)
    panels = drawing.subplots(1, len(rows), squeeze=False)[0]
    panels[0].set_ylabel(f"Cost, {currency} a year")
    for axes, row in zip(panels, rows, strict=True):
        axes.set_title(shortened(row["feeder"], 18), loc="left")
        axes.grid(axis="y")
        for axis in (axes.xaxis, axes.yaxis):
            charts.compact_ticks(axis)
    return drawing, zip(panels, rows, strict=True)


def interval_costs(run: StoredRun, policies: pl.DataFrame, currency: str) -> charts.Chart:
    exact = policies.filter(method="exact")
    drawing, panels = _panels(exact, currency)
    for axes, row in panels:
        curve = run.query("SELECT * FROM feeder_interval_costs WHERE feeder = ?", [row["feeder"]])
        costs, idle = curve["cost_per_year"].to_numpy(), row["unmaintained_cost_per_year"]
        axes.plot(curve["interval_weeks"], costs, label="Cheapest at each interval")
        axes.axhline(idle, linestyle="--", color=charts.GREY, label="Without maintenance")
        own = policies.filter(feeder=row["feeder"])
        for method, marker, colour in (("exact", "o", charts.INK), ("ordinal", "x", charts.RED)):
            if (found := own.filter(method=method)).height:
                axes.plot(
                    found["interval_weeks"],
                    found["cost_per_year"],
                    marker,
                    color=colour,
                    label=method.title(),
                )
        shown = [idle, costs.min(), costs[-1], *own["cost_per_year"]]
        margin = 0.3 * (max(shown) - min(shown)) or 0.05 * idle or 1.0
        axes.set(ylim=(max(0, min(shown) - margin), max(shown) + margin), xlabel="Interval, weeks")
    _legend_below(drawing)
    first = exact.row(0, named=True)
    weeks = counted(first["interval_weeks"], "week").removeprefix("1 ")
    cost = money(first["cost_per_year"], run.settings.study.currency)
    title = f"Inspected every {weeks}, {shortened(first['feeder'])} costs {cost} a year with interruptions"
    return charts.chart(
        drawing,
        title,
        "The curve ignores the limits, so a policy that a limit binds lies off its lowest point.",
    )


def ordered_performance(run: StoredRun, policies: pl.DataFrame, currency: str) -> charts.Chart | None:
    ordinal = policies.filter(method="ordinal")
    if ordinal.is_empty():
        return None
    exact = dict(policies.filter(method="exact").select("feeder", "cost_per_year").iter_rows())
    drawing, panels = _panels(ordinal, currency)
    for axes, row in panels:
        curve = run.query(
            "SELECT * FROM feeder_ordinal_curves WHERE feeder = ? ORDER BY rank", [row["feeder"]]
        )
        costs, best = curve["simulated_cost_per_year"].to_numpy(), exact[row["feeder"]]
        axes.plot(curve["rank"], costs, label="Random policies, simulated")
        axes.axhline(best, color=charts.INK, linewidth=0.8, label="The exact policy")
        low, high = min(costs[0], best), max(float(np.quantile(costs, 0.9)), best)
        margin = 0.15 * (high - low) or 0.05 * high or 1.0
        axes.set(ylim=(max(0, low - margin), high + margin), xlabel="Rank of the draw")
    _legend_below(drawing)
    found = run.row(
        """SELECT max(excess_over_exact) AS excess, min(top_percent_probability) AS chance,
                  count(*) FILTER (status = 'limit_not_met') AS missed
           FROM feeder_policies WHERE method = 'ordinal'"""
    )
    findings = []
    if found["excess"] is not None:
        findings.append(f"costs at most {percent(max(found['excess'], 0))} more than the exact one")
    if found["missed"]:
        findings.append(f"misses a limit on {counted(found['missed'], 'feeder')}")
    return charts.chart(
        drawing,
        f"The ordinal method {' and '.join(findings) or 'finds nothing to save'}",
        f"Ordered performance curves of {whole(run.settings.distribution.ordinal_draws)} random policies. "
        "The simulation is rough, so a draw can seem cheaper than the exact policy. The chance that the "
        f"draws hold one of the best 1% of the policies within the limits is {percent(found['chance'])}, "
        "on the feeder where it is lowest.",
    )
