"""A year of load, and its forecast uncertainty."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from rcm_core.numerics.arrays import FloatArray, IntArray

WEEKS_PER_YEAR = 52
_DEVIATIONS = np.arange(-3.0, 4.0)
_WEIGHTS = np.array([0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006])


@dataclass(frozen=True, eq=False)
class Load:
    """Daily peaks and, where known, every hour with the index of its day.

    Weeks count in sevens from the first day, and the days left over join the last week. `uncertainty` is the
    forecast's standard deviation as a fraction of the load.
    """

    daily_peak_mw: FloatArray
    hourly_mw: FloatArray | None = None
    day_of_hour: IntArray | None = None
    uncertainty: float = 0.0

    @classmethod
    def from_hours(cls, hourly_mw: FloatArray, day_of_hour: IntArray | None = None) -> Self:
        """Without `day_of_hour`, every day has 24 hours."""
        days = np.arange(len(hourly_mw)) // 24 if day_of_hour is None else day_of_hour
        peaks = np.maximum.reduceat(hourly_mw, np.flatnonzero(np.diff(days, prepend=-1)))
        return cls(peaks, hourly_mw, days)

    def scaled(self, factor: float) -> Self:
        hourly_mw = None if self.hourly_mw is None else self.hourly_mw * factor
        return replace(self, daily_peak_mw=self.daily_peak_mw * factor, hourly_mw=hourly_mw)

    @property
    def weeks(self) -> int:
        return min(max(len(self.daily_peak_mw) // 7, 1), WEEKS_PER_YEAR)

    @cached_property
    def week_of_day(self) -> IntArray:
        return np.minimum(np.arange(len(self.daily_peak_mw)) // 7, self.weeks - 1)

    @cached_property
    def days_in_week(self) -> IntArray:
        return np.bincount(self.week_of_day)

    @cached_property
    def weekly_peak_mw(self) -> FloatArray:
        return np.maximum.reduceat(self.daily_peak_mw, np.arange(self.weeks) * 7)

    @property
    def steps(self) -> tuple[FloatArray, FloatArray]:
        """Multipliers of the load and their probabilities: seven steps of one standard deviation."""
        if self.uncertainty == 0:
            return np.ones(1), np.ones(1)
        return 1 + self.uncertainty * _DEVIATIONS, _WEIGHTS
