"""A gap at either end of a class's log that chance cannot explain is taken as time that was not recorded."""

from dataclasses import replace

import numpy as np

from rcm_core.hazard.history import History

_MISSING = 12  # failures that the gap would have held, at the rate of the years beside it
_BESIDE_YEARS = 3.0
_LONGER = 1.5  # than any interval nearby, so that seasons and dates by the year are no gap


def _is_gap(history: History, edge: float, limit: float) -> bool:
    """Between the failure at `edge` and the end of the records at `limit`."""
    inward = np.sign(edge - limit)
    distance = (history.failures.time - edge) * inward
    intervals = np.diff(np.unique(distance[distance <= 2 * _BESIDE_YEARS]))
    if not len(intervals) or abs(edge - limit) <= _LONGER * intervals.max():
        return False

    def exposure(reach: float) -> float:
        first, last = sorted((edge, edge + reach))
        return float(
            history.size @ (np.minimum(history.end, last) - np.maximum(history.start, first)).clip(0)
        )

    # A batch on one day counts once, and a long gap only for its nearest years.
    days = len(np.unique(distance[distance <= _BESIDE_YEARS]))
    failures = days if days > _BESIDE_YEARS + 1 else np.count_nonzero(distance <= _BESIDE_YEARS) * 3 / 4
    unrecorded = exposure(-inward * min(abs(edge - limit), _BESIDE_YEARS))
    return bool(failures * unrecorded >= _MISSING * exposure(inward * _BESIDE_YEARS) > 0)


def without_gaps(history: History) -> History:
    if len(history.failures) < _MISSING:
        return history
    first, last, day = history.failures.time.min(), history.failures.time.max(), 1 / 365.25
    if _is_gap(history, first, history.start.min()):
        history = replace(history, recorded_from=np.maximum(history.recorded_from, first - day))
    return replace(history, recorded_until=float(last)) if _is_gap(history, last, 0.0) else history
