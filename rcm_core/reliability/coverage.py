"""How much of each calendar year a log covers, judged by its silences."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from rcm_core.numerics.arrays import BoolArray, IntArray

Days = NDArray[np.datetime64]

# In mean gaps between days with a record. A Poisson process is silent for k of them with probability exp(-k).
_SILENCE_AT_AN_END, _SILENCE_WITHIN = 5.0, 7.0
# A log with a record on every day may still pause for a holiday.
_DAYS_AT_AN_END, _DAYS_WITHIN = 7, 21
_LONGEST_SHARE = 0.02  # of the gaps, left out of their mean since they are the ones on trial


@dataclass(frozen=True)
class Coverage:
    """For each year from the first record's to the last's."""

    years: IntArray
    days: IntArray
    is_whole: BoolArray


def year_of(days: Days) -> IntArray:
    return days.astype("datetime64[Y]").astype(np.int64) + 1970


def coverage(days: Days, until: date) -> Coverage:
    """`days` are the distinct days with a record, in order and none after `until`.

    A silence that chance would seldom leave is taken as time that the log does not cover. Among n gaps the
    longest is about ln n times their mean, so a silence within the log must be that much longer than one at
    either end. Files are often of whole years, so the log may also stop or resume at any New Year.
    """
    years = np.arange(year_of(days)[0], year_of(days)[-1] + 1)
    new_years = (np.append(years, years[-1] + 1) - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    bounds, marks = new_years.astype(np.int64), days.astype(np.int64)
    gaps = np.sort(np.diff(marks))
    usual = gaps[: max(len(gaps) - int(np.ceil(_LONGEST_SHARE * len(gaps))), 1)]
    mean = usual.mean() if len(usual) else 1.0
    within = max(_DAYS_WITHIN, (np.log(len(days)) + _SILENCE_WITHIN) * mean)
    at_an_end = max(_DAYS_AT_AN_END, _SILENCE_AT_AN_END * mean)

    after = min(bounds[-1], np.datetime64(until).astype(np.int64) + 1)
    calendar, padded = np.arange(bounds[0], after), np.concatenate([[-np.inf], marks, [np.inf]])
    last = padded[np.searchsorted(padded, calendar, "right") - 1]
    following = padded[np.searchsorted(padded, calendar)]
    year = np.searchsorted(bounds, calendar, "right") - 1
    opens, closes = bounds[year], np.minimum(bounds[year + 1], after)
    is_covered = following - last <= within
    is_covered |= (last < opens) & (following < closes) & (following - opens < at_an_end)
    is_covered |= (following >= closes) & (last >= opens) & (closes - last <= at_an_end)
    covered = np.bincount(year[is_covered], minlength=len(years))
    return Coverage(years, covered, covered == np.diff(bounds))
