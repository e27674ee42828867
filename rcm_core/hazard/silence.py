"""A silence at either end of a class's log that chance cannot explain is taken as time that was not recorded."""

from dataclasses import replace

import numpy as np

from rcm_core.hazard.history import History

_MISSING = 12  # failures that the silence would have held, at the rate of the years beside it
_BESIDE_YEARS = 3.0
_LONGER = 1.5  # than any gap nearby, so that seasons and dates by the year are no silence


def _is_silent(history: History, edge: float, limit: float) -> bool:
    """Between the failure at `edge` and the end of the records at `limit`."""
    inward = np.sign(edge - limit)
    distance = (history.failures.time - edge) * inward
    gaps = np.diff(np.unique(distance[distance <= 2 * _BESIDE_YEARS]))
    if not len(gaps) or abs(edge - limit) <= _LONGER * gaps.max():
        return False

    def exposure(reach: float) -> float:
        first, last = sorted((edge, edge + reach))
        return float(
            history.size @ (np.minimum(history.end, last) - np.maximum(history.start, first)).clip(0)
        )

    # A batch on one day counts once, and a long silence only for its nearest years.
    days = len(np.unique(distance[distance <= _BESIDE_YEARS]))
    failures = days if days > _BESIDE_YEARS + 1 else np.count_nonzero(distance <= _BESIDE_YEARS) * 3 / 4
    silent = exposure(-inward * min(abs(edge - limit), _BESIDE_YEARS))
    return bool(failures * silent >= _MISSING * exposure(inward * _BESIDE_YEARS) > 0)


def without_silence(history: History) -> History:
    if len(history.failures) < _MISSING:
        return history
    first, last, day = history.failures.time.min(), history.failures.time.max(), 1 / 365.25
    if _is_silent(history, first, history.start.min()):
        history = replace(history, recorded_from=np.maximum(history.recorded_from, first - day))
    return replace(history, recorded_until=float(last)) if _is_silent(history, last, 0.0) else history
