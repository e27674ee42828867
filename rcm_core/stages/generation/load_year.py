"""From the `load` table to one unbroken year of daily peaks or hours."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import polars as pl

from rcm_core.errors import InputError
from rcm_core.formatting.lists import listed
from rcm_core.generation import WEEKS_PER_YEAR, Load
from rcm_core.study.refusal import place, refuse

_FEWEST_DAYS, _MOST_DAYS = 7 * WEEKS_PER_YEAR, 366
_TIME = pl.col("time")
# Clocks change in spring or autumn, in either hemisphere, and at night.
_CLOCK_CHANGE = _TIME.dt.month().is_in([3, 4, 9, 10, 11]) & _TIME.dt.hour().is_in([23, 0, 1, 2, 3])


@dataclass(frozen=True)
class LoadYear:
    load: Load
    first_day: date
    notes: list[str]

    def week_start(self, week: int) -> date:
        return self.first_day + timedelta(weeks=week - 1)

    def week_end(self, week: int) -> date:
        days = len(self.load.daily_peak_mw) if week == self.load.weeks else 7 * week
        return self.first_day + timedelta(days=days - 1)


def read_load(table: pl.DataFrame) -> LoadYear:
    column = "timestamp" if table["timestamp"].is_not_null().any() else "date"
    refuse(table, pl.col(column).is_null(), column, "Blank, but other rows have one. Give it in every row.")
    rows = table.with_columns(time=pl.col(column).cast(pl.Datetime("us"))).sort("time", maintain_order=True)
    if rows["load_mw"].max() == 0:
        raise InputError(f"{rows['source_file'][0]}, column load_mw: Every load is 0. Give the load in MW.")
    if column == "timestamp" and rows.height > 1.5 * rows["time"].dt.date().n_unique():
        return _hourly(rows)
    rows = rows.with_columns(_TIME.dt.truncate("1d"), day=_TIME.dt.date())
    message = "A second load for {day}. Give one peak a day, or hourly loads with their time in timestamp."
    refuse(rows, ~_TIME.is_first_distinct(), column, message)
    _require_a_year(rows, column)
    _refuse_gaps(rows, _missing(rows, "1d"), column, timedelta(days=1))
    return LoadYear(Load(rows["load_mw"].to_numpy()), rows["day"][0], [])


def _hourly(rows: pl.DataFrame) -> LoadYear:
    past_the_hour = _TIME - _TIME.dt.truncate("1h")
    message = "{time} is not a whole number of hours after the first row. Give one mean load for each hour."
    # A spreadsheet's times can be a fraction of a second off.
    rows = rows.with_columns(_TIME.dt.round("1m"))
    refuse(rows, past_the_hour != past_the_hour.first(), "timestamp", message)
    rows = rows.with_columns(_TIME.dt.truncate("1h"))
    notes = []
    # Whole days that start at another hour are local days, written as hour-ending times or in UTC.
    first_hour = rows["time"][0].hour if rows["time"][0].hour == (rows["time"][-1].hour + 1) % 24 else 0
    if first_hour == 1:
        notes.append("The load runs from 01:00 to midnight, so each time is taken as the end of its hour.")
    elif first_hour:
        notes.append(
            f"The load is whole days from {first_hour:02}:00, as local days are in UTC, so each day is taken "
            "to start then."
        )
    offset = timedelta(hours=first_hour - 24 * (first_hour > 11))
    dated = rows.with_columns(day=(_TIME - offset).dt.date())
    _require_a_year(dated, "timestamp")
    repeated = ~_TIME.is_first_distinct()
    doubled = repeated & _CLOCK_CHANGE & ((repeated & _CLOCK_CHANGE).cum_sum() == 1)
    message = "A second load for {time}, which is not the hour that daylight saving repeats. Remove one."
    refuse(rows, repeated & ~doubled, "timestamp", message)
    extra = rows.filter(doubled)["time"].to_list()
    missing = _missing(dated, "1h", offset)
    alone = (_TIME.diff() != timedelta(hours=1)).fill_null(True)
    alone &= alone.shift(-1, fill_value=True)
    # Some exports drop the repeated hour; the skipped one is then known only by its Sunday.
    skipped = missing.filter(alone, _CLOCK_CHANGE, (_TIME.dt.weekday() == 7) | bool(extra))["time"].to_list()[
        :1
    ]
    _refuse_gaps(
        rows, missing.filter(~_TIME.is_in(skipped)) if skipped else missing, "timestamp", timedelta(hours=1)
    )
    changes = [f"{time:%Y-%m-%d %H:%M} is missing" for time in skipped]
    changes += [f"{time:%Y-%m-%d %H:%M} comes twice" for time in extra]
    if changes:
        notes.append(
            f"In the load, {listed(changes)}. This is taken as daylight saving, and every row is used."
        )
    days = (dated["day"] - dated["day"][0]).dt.total_days().to_numpy().astype(np.int64)
    return LoadYear(Load.from_hours(rows["load_mw"].to_numpy(), days), dated["day"][0], notes)


def _require_a_year(rows: pl.DataFrame, column: str) -> None:
    first, last = rows["day"][0], rows["day"][-1]
    days = (last - first).days + 1
    if not _FEWEST_DAYS <= days <= _MOST_DAYS:
        raise InputError(
            f"{place(rows.row(-1, named=True), column)}: The load runs from {first} to {last}, which is "
            f"{days:,} days. Give the one year to be scheduled, of {_FEWEST_DAYS} to {_MOST_DAYS} days."
        )


def _missing(rows: pl.DataFrame, interval: str, offset: timedelta = timedelta(0)) -> pl.DataFrame:
    """The times that whole days would have, and the rows lack."""
    whole = pl.datetime_range(
        rows["day"][0],
        rows["day"][-1] + timedelta(days=1),
        interval,
        closed="left",
        time_unit="us",
        eager=True,
    )
    return pl.DataFrame({"time": whole + offset}).join(rows, on="time", how="anti", maintain_order="left")


def _refuse_gaps(rows: pl.DataFrame, missing: pl.DataFrame, column: str, interval: timedelta) -> None:
    if missing.is_empty():
        return
    form = "%Y-%m-%d" if interval.days else "%Y-%m-%d %H:%M"
    gaps = missing.group_by(
        gap=(_TIME.diff() != interval).fill_null(True).cum_sum(), maintain_order=True
    ).agg(first=_TIME.first(), last=_TIME.last())
    spans = [
        f"{a:{form}}" + f" to {b:{form}}" * (a != b) for a, b in gaps.select("first", "last").iter_rows()
    ]
    after = min(rows.filter(gaps["first"][0] > _TIME).height, rows.height - 1)
    raise InputError(
        f"{place(rows.row(after, named=True), column)}: There is no load for {listed(spans)}. Add the "
        "missing rows: a gap would understate the risk."
    )
