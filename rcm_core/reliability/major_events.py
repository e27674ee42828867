"""Major event days by the 2.5 beta method of IEEE 1366, as it is commonly quoted."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from rcm_core.numerics.arrays import BoolArray, FloatArray
from rcm_core.reliability.coverage import Coverage, Days, coverage, year_of

HISTORY_YEARS = 5
_BETAS = 2.5
_A_YEAR_OF_DAYS = 365
_ROUNDING = 1e-9


@dataclass(frozen=True)
class MajorEvents:
    """`thresholds` and `from_own_year` have an entry for each year of `coverage`, and `is_major` for each day."""

    coverage: Coverage
    thresholds: FloatArray
    from_own_year: BoolArray
    is_major: BoolArray


def major_event_threshold(daily_saidi: FloatArray) -> float:
    """exp(α + 2.5 β), for the mean α and the standard deviation β (divisor n - 1) of the logs of the days
    above zero. It is nan with fewer than two such days."""
    logs = np.log(daily_saidi[daily_saidi > 0])
    return float(np.exp(logs.mean() + _BETAS * logs.std(ddof=1))) if len(logs) > 1 else np.nan


def classify_days(days: Days, daily_saidi: FloatArray, until: date) -> MajorEvents:
    """Each year's threshold is from the five years before it, or from itself if they hold less than a year of log.

    `days` are as for `coverage`. The unit of SAIDI, and so the number of customers, changes no day's class.
    """
    covered, years = coverage(days, until), year_of(days)
    thresholds, from_own_year = [], []
    for year in covered.years:
        before = (covered.years < year) & (covered.years >= year - HISTORY_YEARS)
        from_own_year.append(covered.days[before].sum() < _A_YEAR_OF_DAYS)
        history = [year] if from_own_year[-1] else covered.years[before]
        thresholds.append(major_event_threshold(daily_saidi[np.isin(years, history)]))
    of_each_day = np.array(thresholds)[years - years[0]]
    is_major = daily_saidi > of_each_day * (1 + _ROUNDING)
    return MajorEvents(covered, np.array(thresholds), np.array(from_own_year), is_major)
