"""The load: one year or several weather years, the wind and solar output beside it, and its uncertainty."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from rcm_core.numerics.arrays import FloatArray, IntArray, floats

WEEKS_PER_YEAR = 52
_DEVIATIONS = np.arange(-3.0, 4.0)
_WEIGHTS = np.array([0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006])


@dataclass(frozen=True, eq=False)
class Load:
    """Daily peaks and, where known, every hour with the index of its day.

    `days_in_year` cuts the days into equally likely weather years. In each, weeks count in sevens from the first
    day, and the days left over join the last week. `uncertainty` is the forecast's standard deviation as a
    fraction of the load. `wind_solar_mw` is each hour's output, which neither that nor `scaled` changes.
    """

    daily_peak_mw: FloatArray
    hourly_mw: FloatArray | None = None
    day_of_hour: IntArray | None = None
    uncertainty: float = 0.0
    days_in_year: tuple[int, ...] = ()
    wind_solar_mw: FloatArray | None = None

    @classmethod
    def from_hours(cls, hourly_mw: FloatArray, day_of_hour: IntArray | None = None) -> Self:
        """Without `day_of_hour`, every day has 24 hours."""
        days = np.arange(len(hourly_mw)) // 24 if day_of_hour is None else day_of_hour
        return cls(_highest(hourly_mw, days), hourly_mw, days)

    def scaled(self, factor: float) -> Self:
        hourly_mw = None if self.hourly_mw is None else self.hourly_mw * factor
        return replace(self, daily_peak_mw=self.daily_peak_mw * factor, hourly_mw=hourly_mw)

    def net_hours_mw(self, factors: FloatArray, hours: IntArray | slice = slice(None)) -> FloatArray:
        """Hour × factor: max(factor × load − wind − solar, 0). A surplus is spilled."""
        assert self.hourly_mw is not None
        load_mw = np.outer(self.hourly_mw[hours], factors)
        if self.wind_solar_mw is None:
            return load_mw
        return np.maximum(load_mw - self.wind_solar_mw[hours, None], 0.0)

    def net_peaks_mw(self, factors: FloatArray) -> FloatArray:
        """Day × factor: the highest net load, whose hour need not be that of the highest load."""
        if self.wind_solar_mw is None or self.day_of_hour is None:
            return np.outer(self.daily_peak_mw, factors)
        return _highest(self.net_hours_mw(factors), self.day_of_hour)

    @property
    def years(self) -> int:
        return len(self._lengths)

    @property
    def _lengths(self) -> tuple[int, ...]:
        return self.days_in_year or (len(self.daily_peak_mw),)

    @property
    def weeks(self) -> int:
        return min(max(min(self._lengths) // 7, 1), WEEKS_PER_YEAR)

    @cached_property
    def year_of_day(self) -> IntArray:
        return np.repeat(np.arange(self.years), self._lengths)

    @cached_property
    def week_of_day(self) -> IntArray:
        return np.minimum(np.concatenate([np.arange(days) for days in self._lengths]) // 7, self.weeks - 1)

    @cached_property
    def days_in_week(self) -> IntArray | FloatArray:
        """The mean over the years, which a leap year makes a fraction."""
        days = np.bincount(self.week_of_day)
        return days if self.years == 1 else days / self.years

    def peaks_by_week(self, daily_mw: FloatArray) -> FloatArray:
        """Year × week: the highest of the days' values."""
        return _highest(daily_mw, self.year_of_day * self.weeks + self.week_of_day).reshape(self.years, -1)

    @cached_property
    def net_weekly_peaks_mw(self) -> FloatArray:
        """Year × week."""
        return self.peaks_by_week(self.net_peaks_mw(np.ones(1))[:, 0])

    @cached_property
    def weekly_peak_mw(self) -> FloatArray:
        """The net peak that reserve is measured against: its mean over the years."""
        return floats(self.net_weekly_peaks_mw.mean(axis=0))

    @property
    def annual_peak_mw(self) -> float:
        """Before wind and solar, and the mean over the years."""
        return float(self.peaks_by_week(self.daily_peak_mw).max(axis=1).mean())

    @property
    def steps(self) -> tuple[FloatArray, FloatArray]:
        """Multipliers of the load and their probabilities: seven steps of one standard deviation."""
        if self.uncertainty == 0:
            return np.ones(1), np.ones(1)
        return 1 + self.uncertainty * _DEVIATIONS, _WEIGHTS


def _highest(values: FloatArray, group: IntArray) -> FloatArray:
    """In each run of one group."""
    return np.maximum.reduceat(values, np.flatnonzero(np.diff(group, prepend=-1)))
