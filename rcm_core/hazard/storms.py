"""Major event days: those with far more failures than the rest of the log allows."""

import numpy as np
import scipy
from numpy.typing import NDArray

from rcm_core.numerics.arrays import BoolArray, FloatArray

_FEWEST, _FEWEST_IN_A_SHORT_LOG, _LARGE_SHARE = 10, 5, 0.05
_CROWDED = 5  # times the failures of an average day
_FALSE_ALARM = 0.001  # the chance that a whole log without storms is given one
_NEARBY_DAYS = 182
_LARGEST = 5  # days that are kept out of the measure of an ordinary bad day


def major_event_days(days: NDArray[np.datetime64], counts: FloatArray) -> BoolArray:
    """Which of these distinct days, in order, had a major event.

    A day must be beyond Poisson chance at the rate of the year round it. It must also stand out among the
    days that had any failure, much as in the 2.5 beta method of IEEE 1366: on the log scale, twice as far
    above their median as their 95th percentile is. So a log that is written up in batches has none. Nor has a
    date that recurs, such as 1 January.
    """
    if not len(days):
        return np.zeros(0, dtype=bool)
    number, logs = days.astype(np.int64), np.log(counts)
    ordinary = np.sort(logs)[: max(len(logs) - _LARGEST, (len(logs) + 1) // 2)]
    middle, upper = np.quantile(ordinary, [0.5, 0.95])
    fewest = np.clip(_LARGE_SHARE * counts.sum(), _FEWEST_IN_A_SHORT_LOG, _FEWEST)
    unusual = (counts >= fewest) & (logs > middle + 2 * (upper - middle))
    span = int(np.ptp(number)) + 1
    first, after = (np.searchsorted(number, number + side) for side in (-_NEARBY_DAYS, _NEARBY_DAYS + 1))
    covered = np.minimum(number + _NEARBY_DAYS, number[-1]) - np.maximum(number - _NEARBY_DAYS, number[0]) + 1
    running = np.concatenate([[0], np.cumsum(counts * ~unusual)])
    rate = np.maximum((running[after] - running[first]) / covered, running[-1] / span)
    found = unusual & (scipy.special.pdtrc(counts - 1, rate) < _FALSE_ALARM / span)

    months = days.astype("datetime64[M]")
    day_of_month = (days - months).astype(np.int64)
    date = months.astype(np.int64) % 12 * 31 + day_of_month
    crowded = counts >= max(fewest, _CROWDED * counts.sum() / span)
    recurs = np.bincount(date[crowded], minlength=12 * 31)[date] >= 3
    firsts = (day_of_month == 0) & (np.count_nonzero(crowded & (day_of_month == 0)) >= 3)
    return np.asarray(found & ~recurs & ~firsts & (date > 0))
