"""From the `load` table to the year to be scheduled: its own load, or whole years of history as weather years."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import polars as pl

from rcm_core.errors import InputError
from rcm_core.formatting.lists import listed
from rcm_core.generation import WEEKS_PER_YEAR, Load
from rcm_core.stages.generation import load_remarks
from rcm_core.stages.generation.load_clock import DAY, HOUR, TIME, Timed, read_clock
from rcm_core.stages.generation.load_doubts import doubts
from rcm_core.stages.generation.load_hours import whole_year
from rcm_core.stages.generation.load_remarks import Remark
from rcm_core.study.refusal import place
from rcm_core.study.settings import Settings

_FEWEST_DAYS, _MOST_DAYS = 7 * WEEKS_PER_YEAR, 366
_ONE_DAY = timedelta(days=1)

Span = tuple[date, date]  # the first day and the last


@dataclass(frozen=True)
class LoadYear:
    """`first_day` and `days` are of the year to be scheduled. Each span's load has been multiplied by its factor."""

    load: Load
    first_day: date
    days: int
    spans: list[Span]
    factors: list[float]
    averaged_per_hour: int  # rows that were taken as power, where no header or setting says that they are
    remarks: list[Remark]

    def week_start(self, week: int) -> date:
        return self.first_day + timedelta(weeks=week - 1)

    def week_end(self, week: int) -> date:
        return self.first_day + timedelta(days=(self.days if week == self.load.weeks else 7 * week) - 1)


def read_load(table: pl.DataFrame, settings: Settings) -> LoadYear:
    own, timed = settings.generation, read_clock(table)
    first, last = pl.concat([timed.rows["day"], timed.blank["day"]]).sort().gather([0, -1])
    is_history = own.year_start is not None or (last - first).days >= _MOST_DAYS
    if is_history:
        year_start = own.year_start or _usual_start(first, last, settings.study.as_of)
        days, spans = (_in_year(year_start, year_start.year + 1) - year_start).days, _spans(timed, year_start)
    else:
        year_start, days = first, (last - first).days + 1
        spans = [(first, last)] * (days >= _FEWEST_DAYS)
    if not spans:
        needed = f"a whole year from {year_start.day} {year_start:%B}, or set year_start under [generation]"
        needed += " to another day" * bool(own.year_start)
        raise InputError(
            f"{place(timed.rows.row(-1, named=True), timed.column)}: The load runs from {first} to {last}, which "
            f"is {(last - first).days + 1:,} days. Give "
            + (
                f"{needed}."
                if is_history
                else f"the year to be scheduled, of {_FEWEST_DAYS} to {_MOST_DAYS} days."
            )
        )
    filled = replace(timed, rows=timed.rows.with_columns(pl.col("wind_mw", "solar_mw").fill_null(0)))
    years, changes = zip(*(whole_year(filled, *span) for span in spans), strict=True)
    remarks = [Remark(note) for note in timed.notes]
    if changed := [change for each in changes for change in each]:
        remarks.append(Remark(f"In the load, {listed(changed)}. This is taken as daylight saving."))
    factors = [
        own.load_scale * (1 + (own.load_growth or 0)) ** (year_start.year - span[0].year) for span in spans
    ]
    rows = pl.concat(
        year.with_columns(year=pl.lit(span[0].year), factor=pl.lit(factor, pl.Float64))
        for year, span, factor in zip(years, spans, factors, strict=True)
    )
    used = pl.any_horizontal(DAY.is_between(*span) for span in spans)
    remarks += [*doubts(rows), *load_remarks.of_rows(timed, used)]
    if is_history:
        remarks += load_remarks.of_history(rows, timed.rows.filter(~used), spans, year_start, settings)
    elif last <= settings.study.as_of:
        fact = f"The load ends on {last}, so the outages are dated in the past, and no growth is applied."
        remarks.append(
            Remark(fact, "To schedule a later year, set year_start and load_growth under [generation].")
        )
    elif own.load_growth:
        remarks.append(Remark("load_growth has no effect, since the load is that of the year scheduled."))
    load = replace(
        _load(rows, timed),
        uncertainty=own.load_uncertainty,
        days_in_year=tuple((end - start).days + 1 for start, end in spans),
    )
    averaged = HOUR // timed.step if table["load_unit"].is_null().all() else 0
    return LoadYear(load, year_start, days, spans, factors, averaged, remarks)


def _load(rows: pl.DataFrame, timed: Timed) -> Load:
    load_mw = (rows["load_mw"] * rows["factor"]).to_numpy()
    if not timed.is_hourly:
        return Load(load_mw)
    output_mw = (rows["wind_mw"] + rows["solar_mw"]).to_numpy()
    load = Load.from_hours(load_mw, rows["day"].rle_id().to_numpy().astype(np.int64))
    return replace(load, wind_solar_mw=output_mw if output_mw.any() else None)


def _usual_start(first: date, last: date, as_of: date) -> date:
    """The next 1 January; or, for whole years from the first of another month, the next such day."""
    is_whole = first.day == 1 and last + _ONE_DAY == _in_year(first, (last + _ONE_DAY).year)
    start = _in_year(first if is_whole else date.min, as_of.year)
    return start if start >= as_of else _in_year(start, as_of.year + 1)


def _in_year(day: date, year: int) -> date:
    """The anniversary, which for 29 February may be 1 March."""
    return date(year, day.month, 1) + timedelta(days=day.day - 1)


def _spans(timed: Timed, year_start: date) -> list[Span]:
    """The years between anniversaries that lie wholly within the load. One with no row at all is passed over."""
    rows = timed.rows
    first, last = rows["day"][0], rows["day"][-1]
    if timed.is_hourly:
        opening, closing = rows.select((TIME - timed.offset).dt.hour().gather([0, -1])).to_series()
        is_cut = rows.filter(time=rows["time"][-1]).height < rows.filter(time=rows["time"][-1] - HOUR).height
        first, last = first + _ONE_DAY * (opening > 0), last - _ONE_DAY * (closing < 23 or is_cut)
    cuts = [_in_year(year_start, year) for year in range(first.year, last.year + 2)]
    spans = [
        (start, end - _ONE_DAY) for start, end in pairwise(cuts) if first <= start and end - _ONE_DAY <= last
    ]
    return [span for span in spans if rows["day"].is_between(*span).any()]
