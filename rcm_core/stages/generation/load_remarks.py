"""What the user is told of the load: how it was read, and what in it could change the schedule."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from rcm_core.formatting.lists import from_to, listed
from rcm_core.formatting.numbers import counted
from rcm_core.stages.generation.load_clock import DAY, TIME, Timed
from rcm_core.study.refusal import place, refuse
from rcm_core.study.settings import Settings

_OWN_USE = 0.05  # of its highest output: an idle plant draws far less
_NOTABLE_GROWTH = 0.01
_OUTPUT_SPREAD = 0.8  # weather moves a year's highest hour of output by less
_FEW_DAYS = 7


class Remark(NamedTuple):
    """With a remedy, it is a warning."""

    fact: str
    remedy: str = ""


def of_rows(timed: Timed, used: pl.Expr) -> Iterator[Remark]:
    rows = timed.rows.filter(used)
    if timed.blank.height:
        yield Remark(
            f"The load is blank in {counted(timed.blank.height, 'row')}, which the years used do not need. The "
            f"first is {place(timed.blank.row(0, named=True), 'load_mw')}."
        )
    given = [name for name in ("wind_mw", "solar_mw") if rows[name].is_not_null().any()]
    if not timed.is_hourly:
        if given:
            fact = f"The load is daily, so {listed(given)} cannot be netted from it hour by hour, and is not used."
            yield Remark(fact, "Give hourly rows, or each day's highest net load in load_mw.")
        if rows["load_unit"].eq_missing("MWh").any():
            fact = "The load is headed as energy, but a row for each day is taken as the day's peak in MW."
            yield Remark(fact, "Give daily peaks, or hourly loads.")
        return
    if given:
        yield Remark(
            f"{listed(given)} {'are' if given[1:] else 'is'} taken off the load hour by hour, and a surplus is "
            "spilled. That output must not be among the generators too, or already off the load."
        )
    for name in given:
        yield from _of_output(rows, name)


def _of_output(rows: pl.DataFrame, name: str) -> Iterator[Remark]:
    output = pl.col(name)
    message = (
        f"{{{name}:g}} is too far below 0 for a plant's own use. If it is a code for a missing reading, blank it; "
        "if output is written as a negative load, change its sign."
    )
    refuse(
        rows,
        output < -_OWN_USE * pl.max_horizontal(output.max(), 0.1 * pl.col("load_mw").max()),
        name,
        message,
    )
    if drawing := rows.filter(output < 0).height:
        yield Remark(
            f"{name} is just below 0 in {counted(drawing, 'row')}. That is the plants' own use, and adds to the load."
        )
    if rows.select(output.sum() > pl.col("load_mw").sum()).item():
        fact = f"{name} adds up to more than the load itself, which leaves little risk."
        yield Remark(fact, "Check that it is in MW, and of this system alone.")
    blank = output.is_null()
    if name == "solar_mw":  # many files leave the night blank
        is_dark = (output.fill_null(0) <= _OWN_USE * output.max()).all().over(TIME.dt.month(), TIME.dt.hour())
        blank &= ~is_dark | output.is_null().all().over("day")
    if (lacking := rows.filter(blank)).height:
        yield Remark(
            f"{name} is blank in {lacking.height:,} of {rows.height:,} rows, first in "
            f"{place(lacking.row(0, named=True), name)}. It is taken as 0, which overstates the risk of those weeks.",
            "Fill in the blanks, with 0 where there was no output.",
        )


def of_history(
    rows: pl.DataFrame,
    left_out: pl.DataFrame,
    spans: list[tuple[date, date]],
    start: date,
    settings: Settings,
) -> Iterator[Remark]:
    """`rows` are those of the weather years, each with the `year` in which its weather year starts."""
    own = settings.generation
    years = rows.group_by("year", maintain_order=True).agg(
        pl.col("load_mw").mean(), pl.col("wind_mw", "solar_mw").max()
    )
    absent = sorted(set(range(spans[0][0].year, spans[-1][0].year)) - set(years["year"]))
    yield Remark(
        f"The year scheduled starts on {start}. Its load is {counted(len(spans), 'weather year')}, from "
        f"{spans[0][0]} to {spans[-1][1]}{', each equally likely' * (len(spans) > 1)}."
    )
    if absent:
        fact = f"The load has no rows for the weather year{'s' * (len(absent) > 1)} from {listed(map(str, absent))}."
        yield Remark(fact, "If a file is missing, add it: one severe year can hold most of the risk.")
    if left_out.height:
        ends = left_out.group_by(is_early=spans[0][0] > DAY, maintain_order=True).agg(
            a=DAY.min(), b=DAY.max()
        )
        parts = [from_to(a, b) for a, b in ends.select("a", "b").iter_rows()]
        fact = f"The load of {listed(parts)} ({counted(left_out.height, 'row')}) is in no whole year, "
        fact += "so no index has it."
        is_notable = left_out["day"].n_unique() > _FEW_DAYS
        yield Remark(fact, "Complete those years, or move year_start under [generation]." * is_notable)
    if len(spans) > 1 and spans[-1][0] > settings.study.as_of:
        yield Remark(
            "The load has several years, some after as_of, and all are taken as weather years for one schedule.",
            "If they are a forecast, keep only the year to be scheduled.",
        )
    yield from _of_growth(years, start, own.load_growth)
    for name in ("wind_mw", "solar_mw"):
        least, most = years.select(a=pl.col(name).min(), b=pl.col(name).max()).fill_null(0).row(0)
        if least < _OUTPUT_SPREAD * most:
            yield Remark(
                f"The highest {name} of a weather year ranges from {least:,.0f} to {most:,.0f} MW, so the "
                "capacity installed seems to differ between the years.",
                "Rescale each year's output to the capacity of the year scheduled.",
            )
    if own.load_uncertainty and len(spans) > 1:
        yield Remark(
            "load_uncertainty is applied on top of the weather years, which may count the weather twice.",
            "Keep in it only the error of the economic forecast.",
        )


def _of_growth(years: pl.DataFrame, start: date, stated: float | None) -> Iterator[Remark]:
    """The trend is the least-squares slope of the logarithm of each year's mean load."""
    years = years.filter(pl.col("load_mw") > 0)
    ages = start.year - years["year"].to_numpy()
    remedy = (
        "Set load_growth under [generation] to {}, or to 0 if the years are already at the level expected."
    )
    if len(ages) < 2:
        if stated is None and ages.any():
            yield Remark("The load of another year is used with no growth.", remedy.format("the yearly rate"))
        return
    trend = float(np.expm1(-np.polyfit(ages, np.log(years["load_mw"].to_numpy()), 1)[0]))
    found = (
        f"The mean load {'rises' if trend > 0 else 'falls'} by {abs(trend):.1%} a year over the weather years"
    )
    change = float(np.mean((1 + trend) ** ages)) - 1
    if stated is not None:
        yield Remark(f"{found}. Each is brought to the year scheduled at {stated:.2%} a year.")
    elif np.abs((1 + trend) ** ages - 1).max() > _NOTABLE_GROWTH:
        yield Remark(
            f"{found}, which are used as they are. If that is a trend and not the weather, the year "
            f"scheduled has {abs(change):.1%} {'more' if change > 0 else 'less'} load than they have, so the risk is "
            f"{'understated' if change > 0 else 'overstated'}.",
            remedy.format(f"the yearly rate ({trend:.4f} on this trend)"),
        )
