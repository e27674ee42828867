"""Charts of the generator outage schedule."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, PercentFormatter

from rcm_core.formatting.numbers import counted, figure, small, whole
from rcm_core.reporting import charts
from rcm_core.reporting.labels import shortened
from rcm_core.study.settings.generation import GenerationSettings

_MOST_BARS = 32


def health(probability: float | None) -> str:
    if probability is None:
        return figure(None)
    return "over 99.99%" if 0.9999 < probability < 1 else f"{probability:.2%}"


def week_axis(axes: Axes, weeks: pl.DataFrame) -> None:
    marked = weeks.gather_every(5)
    labels = [f"{week}\n{day.day} {day:%b}" for week, day in marked.select("week", "start_date").iter_rows()]
    axes.set_xticks(marked["week"].to_numpy(), labels)
    axes.set(xlim=(0.5, weeks.height + 0.5), xlabel="Week, and its first day")


def gantt(outages: pl.DataFrame, weeks: pl.DataFrame) -> charts.Chart | None:
    if outages.is_empty():
        return None
    largest = outages.sort("capacity_mw", descending=True, maintain_order=True).head(_MOST_BARS)
    shown = largest.sort("start_week", maintain_order=True)
    bars_cm = 0.6 + 0.36 * shown.height
    drawing = charts.new_figure(bars_cm + 5.5)
    bars, load = drawing.subplots(2, sharex=True, height_ratios=(bars_cm, 3.8))
    rows, first = np.arange(shown.height), shown["start_week"].to_numpy()
    colours = [charts.ORANGE if fixed else charts.BLUE for fixed in shown["fixed"]]
    bars.barh(rows, shown["end_week"].to_numpy() - first + 1, 0.7, first - 0.5, color=colours)
    names = [
        f"{shortened(unit, 22)} ({mw:,g} MW)"
        for unit, mw in shown.select("unit_id", "capacity_mw").iter_rows()
    ]
    bars.set_yticks(rows, names)
    bars.set_ylim(shown.height - 0.4, -0.6)
    bars.grid()
    if shown["fixed"].any():
        bars.legend(handles=[Patch(color=charts.ORANGE, label="Fixed by the planner")], loc="upper right")
    week, peak_mw, out_mw = (weeks[name].to_numpy() for name in ("week", "peak_mw", "capacity_out_mw"))
    peak = "Net peak load" if weeks["gross_peak_mw"].is_not_null().any() else "Peak load"
    peak += ", mean of the years" * weeks["highest_peak_mw"].is_not_null().any()
    load.bar(week, peak_mw, 0.85, color="#C5CAD0", label=peak)
    load.bar(week, out_mw, 0.85, peak_mw, color=charts.BLUE, label="Out for maintenance")
    load.axhline(
        peak_mw[0] + out_mw[0] + weeks["reserve_mw"][0], color=charts.INK, linewidth=1, label="Installed"
    )
    load.set_ylabel("MW")
    load.yaxis.set_major_formatter(FuncFormatter(lambda mw, _: whole(mw)))
    load.legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 0.98))
    week_axis(load, weeks)
    worked = weeks.filter(pl.col("units_out") > 0)
    busiest = weeks.row(int(out_mw.argmax()), named=True)
    title = (
        f"{counted(outages.height, 'outage')} in {counted(worked.height, 'week')}; the most "
        f"capacity out is {whole(busiest['capacity_out_mw'])} MW, in week {busiest['week']}"
    )
    left_out = f"The bars show the {_MOST_BARS} largest units; the workbook lists all."
    return charts.chart(drawing, title, left_out * (outages.height > _MOST_BARS))


def weekly_risk(weeks: pl.DataFrame, idle: pl.DataFrame, settings: GenerationSettings) -> charts.Chart:
    """`weeks` is `idle` itself when there is no schedule."""
    drawing = charts.new_figure(9)
    risk, well = drawing.subplots(2, sharex=True)
    worked = weeks.filter(pl.col("units_out") > 0)
    for axes, column, limit in (
        (risk, "lole_days", settings.max_weekly_lole_days),
        (well, "p_health", settings.min_health),
    ):
        for table, colour, name in (
            (idle, charts.GREY, "Without maintenance"),
            (weeks, charts.BLUE, "With the schedule"),
        ):
            if table is idle or worked.height:
                axes.stairs(
                    table[column],
                    np.arange(table.height + 1) + 0.5,
                    baseline=None,
                    color=colour,
                    label=name,
                    linewidth=1.2,
                )
        if limit is not None:
            axes.axhline(limit, color=charts.RED, linestyle="--", linewidth=1, label="Criterion")
        axes.grid()
    risk.set_ylabel("LOLE, days a week")
    risk.set_ylim(bottom=0)
    charts.compact_ticks(risk.yaxis)
    well.set_ylabel("Probability of health")
    well.ticklabel_format(axis="y", useOffset=False)
    well.yaxis.set_major_formatter(PercentFormatter(1))
    week_axis(well, weeks)
    entries = {
        name: line
        for axes in (risk, well)
        for line, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    drawing.legend(entries.values(), entries.keys(), ncols=3, loc="outside upper center")
    worst = weeks.sort("lole_days", descending=True, maintain_order=True).row(0, named=True)
    title = f"Risk is highest in week {worst['week']}, at {small(worst['lole_days'], 2)} days"
    if worst["lole_days"] == 0:
        title = "No week has a risk of lost load"
    elif worked.height and not worst["units_out"]:
        title += f"; in weeks with maintenance it is at most {small(worked['lole_days'].to_numpy().max(), 2)}"
    has_criterion = settings.max_weekly_lole_days is not None or settings.min_health is not None
    return charts.chart(drawing, title, "A criterion binds only the weeks with maintenance." * has_criterion)
