"""From the rows of the `load` table to one row for each day or hour, with none missing."""

from datetime import date, datetime, timedelta

import polars as pl

from rcm_core.errors import InputError
from rcm_core.formatting.lists import from_to, listed
from rcm_core.stages.generation.load_clock import CLOCK_CHANGE_MONTHS, DAY, HOUR, TIME, Timed
from rcm_core.study.refusal import place, refuse
from rcm_core.study.tables.generation import POWERS

_STAMP, _PARTS = pl.col("stamp"), pl.col("parts")


def whole_year(timed: Timed, first: date, last: date) -> tuple[pl.DataFrame, list[str]]:
    """Those days' rows, an hour or a day to each, and the changes of the clock among them."""
    rows = timed.rows.filter(DAY.is_between(first, last))
    if not timed.is_hourly:
        message = (
            "A second load for {day}. Give one peak a day; or give each load's time in timestamp, or in hour "
            "beside the date, and name those headers under columns in [inputs.load] if they differ."
        )
        refuse(rows, ~TIME.is_first_distinct(), timed.column, message)
        _refuse_gaps(timed, _missing(rows, first, last, timedelta(days=1), timed.offset))
        return rows, []
    rows = _hours(rows, timed.column)
    repeated = ~TIME.is_first_distinct()
    # An hour may be known by its start or, as the file writes it, by its end.
    times = TIME, TIME + timed.shift
    may_change = pl.any_horizontal(
        time.dt.month().is_in(CLOCK_CHANGE_MONTHS) & time.dt.hour().is_in([23, 0, 1, 2, 3]) for time in times
    )
    doubled = _once_a_year(repeated & may_change)
    when = "hour {hour} of {day}" if timed.is_numbered else "{stamp}"
    message = f"A second load for {when}, which is not the hour that daylight saving repeats. Remove one."
    if rows.filter(repeated).height > rows.height / 3:
        message = (
            f"A second load for {when}, as for most hours. If each zone has its own rows, add them up; or choose "
            "one with include under [inputs.load]."
        )
    refuse(rows, repeated & ~doubled, timed.column, message)
    extra = rows.filter(doubled)["time"].to_list()
    missing = _missing(rows, first, last, HOUR, timed.offset)
    alone = (TIME.diff() != HOUR).fill_null(True)
    alone &= alone.shift(-1, fill_value=True)
    # Some exports drop the repeated hour; the skipped one is then known only by its Sunday.
    is_sunday = pl.any_horizontal(time.dt.weekday() == 7 for time in times)
    skipped = missing.filter(_once_a_year(alone & may_change & (is_sunday | bool(extra))))
    _refuse_gaps(timed, missing.join(skipped, on="time", how="anti", maintain_order="left"))
    if timed.is_numbered:
        return rows, [
            f"{t:%Y-%m-%d} has {n} hours" for n, each in ((23, skipped["time"]), (25, extra)) for t in each
        ]
    changes = [f"{time + timed.shift:%Y-%m-%d %H:%M} is missing" for time in skipped["time"]]
    return rows, changes + [f"{time + timed.shift:%Y-%m-%d %H:%M} comes twice" for time in extra]


def _once_a_year(where: pl.Expr) -> pl.Expr:
    """The first such row; and another 52 weeks later, since a year that starts near a change may hold it twice."""
    is_next = (TIME - TIME.filter(where).first()).dt.total_days() >= 363
    return where & ((where.cum_sum() == 1) | ((where & is_next).cum_sum() == 1) & is_next)


def _hours(rows: pl.DataFrame, column: str) -> pl.DataFrame:
    """The mean of each hour's intervals, or the sum of their energy. `turn` is 1 when the clock repeats an hour."""
    rows = rows.with_columns(turn=pl.int_range(pl.len()).over("stamp"))
    if (rows["stamp"] == rows["time"]).all():
        return rows
    is_energy = pl.col("load_unit").eq_missing("MWh").all()
    hours = rows.group_by("time", "turn", maintain_order=True).agg(
        pl.col("day", "hour", "stamp", "source_file", "source_row").first(),
        *(pl.when(is_energy).then(pl.col(p).sum()).otherwise(pl.col(p).mean()).alias(p) for p in POWERS),
        parts=pl.len(),
        is_even=(_STAMP.diff().dt.total_minutes() * pl.len() == 60).all(),
    )
    # A history may change from hours to quarter hours, but not for less than a day.
    is_brief = (pl.len().over(_PARTS.rle_id()) < 23) & (_PARTS.mode().max() != _PARTS)
    message = (
        "The hour from {time} has {parts} loads, which are not evenly spaced or not as many as in the hours "
        "around it. Give a load for every interval, once."
    )
    refuse(hours, is_brief | ~pl.col("is_even"), column, message)
    return hours


def _missing(rows: pl.DataFrame, first: date, last: date, step: timedelta, offset: timedelta) -> pl.DataFrame:
    """The times that whole days would have, and the rows lack."""
    start, end = (datetime.combine(day, datetime.min.time()) + offset for day in (first, last))
    whole = pl.datetime_range(start, end + timedelta(days=1), step, closed="left", time_unit="us", eager=True)
    return pl.DataFrame({"time": whole}).join(rows, on="time", how="anti", maintain_order="left")


def _refuse_gaps(timed: Timed, missing: pl.DataFrame) -> None:
    if missing.is_empty():
        return
    form, step = ("%Y-%m-%d %H:%M", HOUR) if timed.is_hourly else ("%Y-%m-%d", timedelta(days=1))
    gaps = missing.group_by(gap=(TIME.diff() != step).fill_null(True).cum_sum(), maintain_order=True).agg(
        first=TIME.first(), last=TIME.last()
    )
    spans = [
        from_to(f"{a + timed.shift:{form}}", f"{b + timed.shift:{form}}")
        for a, b in gaps.select("first", "last").iter_rows()
    ]
    if (blank := timed.blank.filter(time=gaps["first"][0])).height:
        where, remedy = place(blank.row(0, named=True), "load_mw"), "Fill in the blanks"
    else:
        after = min(timed.rows.filter(gaps["first"][0] > TIME).height, timed.rows.height - 1)
        where, remedy = place(timed.rows.row(after, named=True), timed.column), "Add the missing rows"
    hours = "the hours that start at " * timed.is_numbered
    raise InputError(
        f"{where}: There is no load for {hours}{listed(spans)}. {remedy}: a gap would understate the risk."
    )
