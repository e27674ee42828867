"""The outage log's times: local days, true durations, and the rows that have none."""

import re
from datetime import datetime

import polars as pl

from rcm_core.errors import InputError
from rcm_core.study.checks.repeated_outages import settle_repeats
from rcm_core.study.reading.distinct import distinct_of
from rcm_core.study.reading.moments import ENDS_WITHOUT_A_DATE, offset_of
from rcm_core.study.reading.rows import Rows

_START, _END, _HOURS = pl.col("start"), pl.col("end"), pl.col("duration_hours")
_OFFSET = re.compile(r"(?:z|utc|gmt)?\s*(?:([+-])(\d\d?):?(\d\d)?)?")
_SET_THE_ZONE = 'Set timezone under [reliability] in study.toml, as in "America/Vancouver".'
_AN_HOUR = pl.duration(hours=1)
_NOTABLE_SHARE = 0.02
_FEWEST_MIDNIGHTS = 5
_USUAL_MOST_HOURS = 24
_TOO_LOW = "They are in no index, so the indices are too low. Correct them: rejected_rows lists each."


def _named_offsets(zone: str, year: int) -> dict[str, int]:
    """The minutes of the zone's own abbreviations, such as PST and PDT."""
    days = pl.Series([datetime(year, month, 15) for month in (1, 7)]).dt.replace_time_zone(zone)
    minutes = (days.dt.base_utc_offset() + days.dt.dst_offset()).dt.total_minutes()
    return dict(zip(days.dt.to_string("%Z").str.to_lowercase(), minutes, strict=True))


def _offsets(rows: Rows, name: str, zone: str | None) -> pl.Expr:
    """In minutes east of UTC; null for a clock time."""
    if offset_of(name) not in rows.frame:
        return pl.lit(None, pl.Int64)
    written = pl.col(offset_of(name))
    minutes = _named_offsets(zone, rows.job.settings.study.as_of.year) if zone else {}
    for text in distinct_of(rows.frame[offset_of(name)]).sort():
        if found := _OFFSET.fullmatch(text):
            sign, hours, rest = found.groups()
            minutes[text] = (60 * int(hours or 0) + int(rest or 0)) * (-1 if sign == "-" else 1)
        elif zone and text not in minutes:
            raise InputError(
                f"{rows.first(name, written == text)} is not a time of {zone}. Correct reliability.timezone, "
                "or write the offset in figures, as in -08:00."
            )
    return written.replace_strict(minutes, default=None, return_dtype=pl.Int64)


def _in_utc(name: str, zone: str | None, *, is_second: bool = False) -> pl.Expr:
    """A clock time that comes twice is its first unless `is_second`. One that is skipped was read off a clock
    not yet put forward."""
    clock, offset = pl.col(name), pl.col(offset_of(name))
    stated = clock - pl.duration(minutes=offset)
    if zone is None:
        return pl.coalesce(stated, clock)

    def by_zone(times: pl.Expr) -> pl.Expr:
        which = pl.lit("latest" if is_second else "earliest")
        local = times.dt.replace_time_zone(zone, ambiguous=which, non_existent="null")
        return local.dt.convert_time_zone("UTC").dt.replace_time_zone(None)

    local = by_zone(pl.when(offset.is_null()).then(clock))
    skipped = by_zone(pl.when(offset.is_null(), local.is_null()).then(clock - _AN_HOUR)) + _AN_HOUR
    return pl.coalesce(stated, local, skipped)


def _localise(rows: Rows, zone: str | None) -> None:
    frame = rows.frame.with_columns(
        _offsets(rows, name, zone).alias(offset_of(name)) for name in ("start", "end")
    )
    first, last = offset_of("start"), offset_of("end")
    if zone is None:
        frame = frame.with_columns(pl.coalesce(first, last), pl.coalesce(last, first))
    if ENDS_WITHOUT_A_DATE in frame:
        next_day = pl.when(pl.col(ENDS_WITHOUT_A_DATE), _END < _START).then(_END + pl.duration(days=1))
        frame = frame.with_columns(end=pl.coalesce(next_day, _END))
    began, ended = pl.col("began"), pl.col("ended")
    frame = frame.with_columns(began=_in_utc("start", zone), ended=_in_utc("end", zone))
    if frame.select((ended < began).any()).item():
        frame = frame.with_columns(
            ended=pl.when(ended < began).then(_in_utc("end", zone, is_second=True)).otherwise(ended)
        )
    # Dates with no time of day say less than a stated duration does.
    is_stated = _HOURS.is_not_null() & (_END.is_null() | _lack_times())
    lasting = pl.duration(seconds=(_HOURS * 3600).round())
    frame = frame.with_columns(
        pl.when(is_stated).then(_HOURS), ended=pl.when(is_stated).then(began + lasting).otherwise(ended)
    )

    def local(instant: pl.Expr) -> pl.Expr:
        if zone is None:
            return instant + pl.duration(minutes=pl.col(first).fill_null(0))
        return instant.dt.replace_time_zone("UTC").dt.convert_time_zone(zone).dt.replace_time_zone(None)

    rows.frame = frame.with_columns(
        start=local(began),
        end=local(ended),
        duration_hours=_HOURS.fill_null((ended - began).dt.total_seconds() / 3600),
    )


def _lack_times() -> pl.Expr:
    """Whether the ends are dates alone. A few may well fall at midnight."""
    starts, ends = ((time.dt.truncate("1d") == time).all() for time in (_START, _END))
    return ends & (starts | (_END.count() >= _FEWEST_MIDNIGHTS))


def _note_clocks(rows: Rows, zone: str | None) -> None:
    offset = pl.col(offset_of("start"))
    if zone is None:
        is_utc = (offset == 0) & (offset == 0).all()
        action = (
            f"Days and years are those of UTC, which can split a storm or change its day. {_SET_THE_ZONE}"
        )
        rows.note(is_utc, "no_timezone", "start", "is in UTC, and no time zone is set.", action, warn=True)
        action = f"An outage across a change of the clocks is an hour out. {_SET_THE_ZONE}"
        rows.note(offset.is_null(), "no_timezone", "start", "has no offset, and no time zone is set.", action)
    if ENDS_WITHOUT_A_DATE in rows.frame:
        action = "Taken as within a day of the start, which cuts longer outages short. Give the end's date."
        where = pl.col(ENDS_WITHOUT_A_DATE).fill_null(False)
        rows.note(where, "end_without_date", "end_time", "is an end with no date.", action, warn=True)


def check_interruptions(rows: Rows) -> None:
    study, zone = rows.job.settings.study, rows.job.settings.reliability.timezone
    rows.set_aside(
        _START.is_null(), "missing_value", "start", "Blank, but the date and time are required. Fill them in."
    )
    if rows.frame.select(_lack_times() & _HOURS.is_null().all() & _END.is_not_null().any()).item():
        raise InputError(
            f"{rows.first('end', _END.is_not_null())} has no time of day, nor has any other end. If the "
            "times or the durations have columns of their own, name them as columns.start_time and columns.end_time, "
            "or columns.duration_hours, under [inputs.interruptions] in study.toml."
        )
    _note_unread(rows)
    _note_minutes(rows)
    _localise(rows, zone)
    late = _START.dt.date() > study.as_of
    rows.set_aside(late, "after_as_of", "start", f"After as_of ({study.as_of}).", "out_of_period")
    settle_repeats(rows)
    customers = rows.frame["customers"].sum()
    reason = "Blank, so the outage has no duration. Fill it in once supply is back."
    rows.set_aside(_HOURS.is_null(), "missing_value", "end", reason)
    rows.set_aside(_HOURS < 0, "inconsistent_row", "end", "Before start. Correct one of them.")
    _note_loss(rows, int(customers))
    _note_clocks(rows, zone)


def _note_unread(rows: Rows) -> None:
    lost = rows.aside.filter(kind="invalid").height
    if lost > _NOTABLE_SHARE * (lost + rows.frame.height):
        description = f"Of the outage log's {lost + rows.frame.height:,} rows, {lost:,} cannot be read."
        rows.job.note("outages_unread", lost, description, _TOO_LOW, warn=True)


def _note_minutes(rows: Rows) -> None:
    hours = rows.frame.filter(_END.is_null())["duration_hours"].drop_nulls()
    if (hours > _USUAL_MOST_HOURS).sum() > len(hours) / 2 and "duration_hours" not in rows.job.options.units:
        description = (
            f"Most outages last over {_USUAL_MOST_HOURS} hours, so their duration looks like minutes, and SAIDI may "
            "be sixty times too high."
        )
        action = f"Read as hours. If it is minutes, {rows.job.conversion('duration_hours', 'minutes')}."
        rows.job.note("unit_differs", len(hours), description, action, warn=True)


def _note_loss(rows: Rows, before: int) -> None:
    """One row can hold much of a year's SAIFI, so the count of rows set aside does not show what is lost."""
    lost = before - int(rows.frame["customers"].sum())
    if lost > _NOTABLE_SHARE * before:
        rows.job.note(
            "outages_without_end",
            rows.aside.filter(column_name="end").height,
            f"Outages with no end, or an end before their start, hold {lost / before:.0%} of the customers "
            "interrupted.",
            _TOO_LOW,
            warn=True,
        )
