"""A component that goes normal → D1 → D2 → failed, inspected at a fixed interval (Moon and Ji, 2012)."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from scipy.linalg import expm

from rcm_core.numerics.arrays import FloatArray, IntArray, floats

YEARS_PER_WEEK = 7 / 365
HOURS_PER_YEAR = 8760.0
_NORMAL, _D1, _D2, _FAILED = range(4)


class Action(IntEnum):
    """The states in which an inspection leads to maintenance, which restores the component to normal."""

    NONE = 0
    D2_ONLY = 1
    D1_AND_D2 = 2


@dataclass(frozen=True)
class Deterioration:
    """The steps of one km or one unit."""

    to_d1_per_year: float
    to_d2_per_year: float
    to_failure_per_year: float
    repair_hours: float

    @property
    def mean_stays_years(self) -> FloatArray:
        """In normal, D1, D2 and failed, when nothing intervenes."""
        rates = (self.to_d1_per_year, self.to_d2_per_year, self.to_failure_per_year)
        return floats([*(1 / rate for rate in rates), self.repair_hours / HOURS_PER_YEAR])

    @property
    def unmaintained_failures_per_year(self) -> float:
        return float(1 / self.mean_stays_years.sum())


def event_rates(model: Deterioration, interval_weeks: IntArray) -> FloatArray:
    """Long-run failures, minor jobs and major jobs per year, by interval, `Action` and event.

    With generator Q, the state moves by exp(Qτ) between inspections, and then by the maintenance. The
    stationary state of the two together starts every interval. An extra column of Q counts the failures.
    """
    leaving = 1 / model.mean_stays_years
    generator = np.zeros((5, 5))
    generator[:4, :4] = np.roll(np.diag(leaving), 1, axis=1) - np.diag(leaving)
    generator[_D2, 4] = model.to_failure_per_year
    years = interval_weeks * YEARS_PER_WEEK
    over_interval = expm(generator * years[:, None, None])
    moves, failures = over_interval[:, :4, :4], over_interval[:, :4, 4]

    rates = np.zeros((len(years), len(Action), 3))
    for action in Action:
        minor, major = action == Action.D1_AND_D2, action != Action.NONE
        maintenance = np.eye(4)[[_NORMAL, _NORMAL if minor else _D1, _NORMAL if major else _D2, _FAILED]]
        balance = (moves @ maintenance - np.eye(4)).transpose(0, 2, 1)
        balance[:, _NORMAL] = 1.0
        start = np.linalg.solve(balance, np.eye(4)[_NORMAL])
        found = np.einsum("ts,tsf->tf", start, moves)
        rates[:, action] = np.column_stack(
            [(start * failures).sum(axis=1), minor * found[:, _D1], major * found[:, _D2]]
        )
    return floats(rates / years[:, None, None])
