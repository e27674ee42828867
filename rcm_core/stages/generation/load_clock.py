"""The day and hour that each row of the `load` table belongs to."""

from dataclasses import dataclass
from datetime import timedelta

import polars as pl

from rcm_core.errors import InputError
from rcm_core.study.reading.units import hours_in
from rcm_core.study.refusal import place, refuse

TIME, DAY = pl.col("time"), pl.col("day")
HOUR = timedelta(hours=1)

_STAMP = pl.col("stamp")
CLOCK_CHANGE_MONTHS = (3, 4, 9, 10, 11)  # spring and autumn, in either hemisphere
_DAY_MINUTES = 1440
_STEPS_MINUTES = (60, 30, 20, 15, 10, 5, 1)
# HE1, 02*, 2A, 02X, 02:00 DST and the start of 01:00 - 02:00 are all read as a number or a time of day.
_HOUR_MARKS = r"(?i)^(?:h[eb]?|hour(?: ending)?)\s*|\s*[-–]\s*\d\d?:\d\d.*$|\s*(?:\*|\(.*\)|dst|[abx])$"
_HALF_DAY = r"(?i)\s*([ap])\.?m\.?$"


@dataclass(frozen=True)
class Timed:
    """Rows in order of their `stamp`, each with the `time` at which its hour or day starts, and its `day`."""

    rows: pl.DataFrame
    blank: pl.DataFrame  # the rows without a load
    column: str  # that gives the time
    step: timedelta
    offset: timedelta  # the `time` at which a day starts
    shift: timedelta  # from `time` to the time as the file writes it
    notes: list[str]
    is_numbered: bool = False  # the file counts each day's intervals, and gives no time

    @property
    def is_hourly(self) -> bool:
        return self.step <= HOUR


def read_clock(table: pl.DataFrame) -> Timed:
    column = "timestamp" if table["timestamp"].is_not_null().any() else "date"
    refuse(table, pl.col(column).is_null(), column, "Blank, but other rows have one. Give it in every row.")
    if not table["load_mw"].max():
        raise InputError(
            f"{table['source_file'][0]}, column load_mw: Every load is 0 or blank. Give the load in MW."
        )
    # A spreadsheet's times can be a fraction of a second off.
    rows = table.with_columns(written=pl.col(column).cast(pl.Datetime("us")))
    rows = rows.with_columns(stamp=pl.col("written").dt.round("1m"), day=pl.col("written").dt.date())
    has_hours = rows.height > 1.5 * rows["day"].n_unique()
    is_dated = (rows["stamp"].dt.date().cast(pl.Datetime("us")) == rows["stamp"]).all()
    notes: list[str] = []
    is_numbered = False
    if has_hours and is_dated and rows["hour"].is_not_null().any():
        (rows, is_numbered), column = _with_hours(rows), "hour"
    elif not has_hours or column == "date":
        rows = rows.with_columns(time=DAY.cast(pl.Datetime("us"))).sort("time", maintain_order=True)
        return Timed(*_by_load(rows), column, timedelta(days=1), timedelta(0), timedelta(0), notes)
    rows = rows.sort("stamp", maintain_order=True)
    step = _step(rows, column)
    if step == HOUR:
        past_the_hour = _STAMP - _STAMP.dt.truncate("1h")
        message = (
            "{stamp} is not a whole number of hours after the first row. Give one mean load for each hour."
        )
        refuse(rows, past_the_hour != past_the_hour.first(), column, message)
        rows = rows.with_columns(_STAMP.dt.truncate("1h"))
    else:
        minutes = step // timedelta(minutes=1)
        how = "added up, as they are MWh" if rows["load_unit"].eq_missing("MWh").any() else "averaged"
        notes.append(f"The load is in intervals of {minutes} minutes. Those of each hour are {how}.")
    shift, offset = (timedelta(0),) * 2 if is_numbered else _day_start(rows["stamp"], step)
    if shift and step == HOUR:
        notes.append("The load starts at 01:00, so each time is taken as the end of its hour.")
    elif shift:
        notes.append(
            "The load starts one interval past the hour, so each time is taken as its interval's end."
        )
    if offset:
        notes.append(
            f"The load is whole days from {offset // HOUR % 24:02}:00, as local days are in UTC, so each day is "
            "taken to start then."
        )
    rows = rows.with_columns(time=(_STAMP - shift).dt.truncate("1h"))
    rows = rows.with_columns(day=(TIME - offset).dt.date())
    return Timed(
        *_by_load(rows), column, step, offset, shift if step == HOUR else timedelta(0), notes, is_numbered
    )


def _by_load(rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    return rows.drop_nulls("load_mw"), rows.filter(pl.col("load_mw").is_null())


def _step(rows: pl.DataFrame, column: str) -> timedelta:
    """The shortest interval that holds for a day or more on end; a history may change from hours to shorter ones."""
    gaps = (
        rows["stamp"].unique(maintain_order=True).diff().drop_nulls().dt.total_minutes().rle().struct.unnest()
    )
    lasting = gaps.filter(pl.col("len") * pl.col("value") >= _DAY_MINUTES)["value"]
    minutes = min(lasting.to_list(), default=60)
    if minutes < 60 and minutes not in _STEPS_MINUTES:
        raise InputError(
            f"{place(rows.row(1, named=True), column)}: Intervals of {minutes} minutes do not make up an hour. "
            "Give one mean load for each hour."
        )
    return timedelta(minutes=min(minutes, 60))


def _day_start(stamps: pl.Series, step: timedelta) -> tuple[timedelta, timedelta]:
    """How far a stamp is past the start of its interval, and the hour at which a day starts.

    Whole days that start at another time than midnight are local days, stamped by their ends or written in UTC.
    """
    first, second, last = stamps[0], stamps.filter(stamps > stamps[0]).head(1), stamps[-1]
    first_step = min(second[0] - first, HOUR) if len(second) else step
    past_midnight = timedelta(hours=first.hour, minutes=first.minute)
    is_ending = past_midnight == first_step or (timedelta(minutes=first.minute) == step and last.minute == 0)
    shift = step if is_ending else timedelta(0)
    start, end = first - (first_step if is_ending else timedelta(0)), last - shift + step
    hour = start.hour if start.time() == end.time() else 0
    return shift, timedelta(hours=hour - 24 * (hour > 11))


def _with_hours(rows: pl.DataFrame) -> tuple[pl.DataFrame, bool]:
    """Stamps each row from the time of day, or the number, beside its date; and says whether it was a number."""
    text = rows["hour"].str.replace_all(_HOUR_MARKS, "")
    half, hours = text.str.extract(_HALF_DAY).str.to_lowercase(), hours_in(text.str.replace(_HALF_DAY, ""))
    hours = hours.zip_with(half.is_null(), hours % 12 + 12 * (half == "p").cast(pl.Float64))
    number = text.str.replace(",", ".").cast(pl.Float64, strict=False)
    if number.is_between(0, 1).all() and number.n_unique() > 2:  # a spreadsheet's share of a day
        hours = hours.fill_null(24 * number)
    is_numbered, given = number.count() > hours.count(), pl.col("given")
    rows = rows.with_columns(given=number if is_numbered else hours)
    is_hour = (given % 1 == 0) & (given >= 0) if is_numbered else given <= 24
    message = "Not an hour of the day. Write it as 1 to 24, 0 to 23, or 01:00 to 24:00, alike in every row."
    refuse(rows, ~is_hour.fill_null(False), "hour", message)
    minutes = (_start_minutes(rows) if is_numbered else 60 * given).round().cast(pl.Int64)
    return rows.with_columns(stamp=_STAMP + pl.duration(minutes=minutes, time_unit="us")), is_numbered


def _start_minutes(rows: pl.DataFrame) -> pl.Expr:
    """Most days show how many intervals a day has, and whether they count from 0 or 1."""
    given = pl.col("given")
    count, first = (
        rows.group_by("day").agg(count=given.n_unique(), first=given.min()).drop("day").median().row(0)
    )
    step = min(_STEPS_MINUTES, key=lambda minutes: abs(_DAY_MINUTES / minutes - count))
    start: pl.Expr = (given - (first > 0)) * step
    is_late = start >= _DAY_MINUTES
    may_be_late = DAY.dt.month().is_in(CLOCK_CHANGE_MONTHS) | pl.col("load_mw").is_null()
    message = (
        "'{hour}' is outside the day, going by the other rows. Only the day on which clocks go back has 25 "
        "hours. Correct it."
    )
    refuse(rows, ~start.is_between(0, _DAY_MINUTES + 59) | (is_late & ~may_be_late), "hour", message)
    # Only its day matters to an hour, so a 25th is taken as the last one over again.
    return start - 60 * is_late
