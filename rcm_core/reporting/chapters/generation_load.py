"""Charts of the load behind the generator outage schedule: its netting, and its weather years."""

from math import ceil

import numpy as np
import polars as pl

from rcm_core.formatting.lists import from_to
from rcm_core.formatting.numbers import percent, small, whole
from rcm_core.reporting import charts
from rcm_core.reporting.chapters.generation_charts import week_axis

_MOST_LABELS = 16


def weekly_load(weeks: pl.DataFrame) -> charts.Chart | None:
    """None for one year without wind or solar, whose peaks the schedule's chart has already."""
    is_netted, has_years = (weeks[name].is_not_null().any() for name in ("gross_peak_mw", "highest_peak_mw"))
    if not (is_netted or has_years):
        return None
    drawing = charts.new_figure(6)
    axes = drawing.subplots()
    net = " less wind and solar" * is_netted
    for column, colour, label in (
        ("gross_peak_mw", charts.GREY, "Load"),
        ("peak_mw", charts.BLUE, f"Load{net}"),
        ("highest_peak_mw", charts.ORANGE, "The same, in that week's worst year"),
    ):
        if weeks[column].is_not_null().any():
            edges = np.arange(weeks.height + 1) + 0.5
            axes.stairs(weeks[column], edges, baseline=None, color=colour, label=label, linewidth=1.2)
    axes.set_ylabel("Weekly peak, MW")
    axes.set_ylim(0, 1.08 * max(weeks.select(pl.max_horizontal("^.*peak_mw$").max()).item(), 1))
    axes.grid()
    charts.compact_ticks(axes.yaxis)
    week_axis(axes, weeks)
    drawing.legend(ncols=3, loc="outside upper center")
    if is_netted:
        lowered = (weeks["gross_peak_mw"] - weeks["peak_mw"]).to_numpy()
        span = from_to(whole(lowered.min()), whole(lowered.max()))
        title = f"Wind and solar lower the weekly peak by {span} MW"
    else:
        above = (weeks["highest_peak_mw"] - weeks["peak_mw"]).to_numpy().max()
        title = f"In its worst weather year, a week peaks up to {whole(above)} MW above its mean"
    captions = ["Output is taken off hour by hour, before each day's peak is found."] * is_netted
    captions += [
        "Peaks are the means over the weather years, and reserve is measured against that."
    ] * has_years
    return charts.chart(drawing, title, " ".join(captions))


def risk_by_year(years: pl.DataFrame, method: str) -> charts.Chart | None:
    idle, shown = (years.filter(method=name).sort("start_date") for name in ("none", method))
    if shown.height < 2:
        return None
    names = [
        f"{first.year}" + f"/{last:%y}" * (first.year != last.year)
        for first, last in shown.select("start_date", "end_date").iter_rows()
    ]
    drawing = charts.new_figure(5.5)
    axes = drawing.subplots()
    places, lole_days = np.arange(shown.height), shown["lole_days"].to_numpy()
    if method != "none":
        axes.bar(places, lole_days, 0.7, color=charts.BLUE, label="With the schedule")
    axes.bar(places, idle["lole_days"], 0.4, color="#C5CAD0", label="Without maintenance")
    axes.axhline(lole_days.mean(), color=charts.INK, linewidth=1, label="Mean")
    every = ceil(len(names) / _MOST_LABELS)
    axes.set_xticks(places[::every], names[::every])
    axes.set(xlabel="Weather year", ylabel="LOLE, days a year")
    axes.set_ylim(bottom=0)
    charts.compact_ticks(axes.yaxis)
    drawing.legend(ncols=3, loc="outside upper center")
    worst = int(lole_days.argmax())
    if lole_days[worst] == 0:
        return charts.chart(drawing, "No weather year has a risk of lost load")
    title = (
        f"A year like {names[worst]} would have {small(lole_days[worst])} days short; it holds "
        f"{percent(lole_days[worst] / lole_days.sum())} of the risk of the {shown.height} weather years"
    )
    return charts.chart(
        drawing, title, "Each weather year is equally likely, and one schedule serves them all."
    )
