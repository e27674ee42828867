"""Exact adequacy of a generating system, week by week, under any outage schedule."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from rcm_core.generation.load import Load
from rcm_core.generation.outage_table import OutageTable, tail
from rcm_core.generation.units import WATTS_PER_MW, Unit, grid_step_mw, kind_of
from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray, floats

Schedule = Mapping[str, int]
"""The start week of each unit's outage."""


@dataclass(frozen=True, eq=False)
class Adequacy:
    """One value per week, the mean over the weather years.

    Health, margin and risk are shares of the week's daily peaks, and add up to one. `by_year` has the totals of
    each weather year (columns): LOLE, days not healthy, hours short and MWh not served.
    """

    days: IntArray | FloatArray
    units_out: IntArray
    capacity_out_mw: FloatArray
    reserve_mw: FloatArray
    lole_days: FloatArray
    unhealthy_days: FloatArray
    lole_hours: FloatArray | None
    eens_mwh: FloatArray | None
    by_year: FloatArray | None = None

    @property
    def p_risk(self) -> FloatArray:
        return self.lole_days / self.days

    @property
    def p_health(self) -> FloatArray:
        return 1 - self.unhealthy_days / self.days

    @property
    def p_margin(self) -> FloatArray:
        return np.maximum(self.unhealthy_days - self.lole_days, 0.0) / self.days

    def yearly(self, weekly_probability: FloatArray) -> float:
        """The mean over the year's days."""
        return float(np.average(weekly_probability, weights=self.days))


class System:
    """Units and their load on one capacity grid."""

    def __init__(self, units: Sequence[Unit], load: Load, step_mw: float | None = None) -> None:
        self.units = tuple(units)
        self.load = load
        self.step_mw = grid_step_mw(units, step_mw)
        own = [kind_of(unit, self.step_mw) for unit in units]
        self.kinds = tuple(sorted(set(own), reverse=True))
        place = {kind: index for index, kind in enumerate(self.kinds)}
        self.kind_index = np.array([place[kind] for kind in own], dtype=np.int64)
        self.capacity_mw = np.array([unit.capacity_mw for unit in units], dtype=np.float64)
        self.spare_mw = np.round(self.capacity_mw.sum() - load.weekly_peak_mw, 6)

    @cached_property
    def needed(self) -> IntArray:
        """Levels that meet each day's peak (rows) at each step of the forecast (columns)."""
        return self._levels_for(self.load.net_peaks_mw(self.load.steps[0]))

    @cached_property
    def demand(self) -> tuple[IntArray, Any]:
        """The distinct levels needed, and a sparse week × level matrix of the expected days that need each."""
        load = self.load
        levels, column = np.unique(self.needed.ravel(), return_inverse=True)
        days = np.tile(load.steps[1] / load.years, len(self.needed))
        weeks = np.repeat(load.week_of_day, self.needed.shape[1])
        return levels, sparse.csr_array((days, (weeks, column)), (load.weeks, len(levels)))

    def table(self, out: BoolArray | None = None, health: bool = True) -> OutageTable:
        """The table of the units that are not out for maintenance."""
        serving = self.kind_index if out is None else self.kind_index[~out]
        return OutageTable.of((self.kinds[index] for index in serving), health)

    def short_days(self, lost: FloatArray, installed: int) -> FloatArray:
        """Expected days in each week on which the installed levels, less those lost, are below the peak."""
        if self.load.years > 1:  # many days need the same level, so the work hardly grows with the years
            levels, days = self.demand
            return floats(days @ tail(lost).take(installed + 1 - levels, mode="clip"))
        daily = tail(lost).take(installed + 1 - self.needed, mode="clip") @ self.load.steps[1]
        return np.bincount(self.load.week_of_day, daily).astype(np.float64, copy=False)

    def risk_and_health(self, table: OutageTable) -> tuple[FloatArray, FloatArray]:
        """Each week's LOLE and days not healthy; the latter are zero if the table leaves health out."""
        installed = table.installed
        lole_days = self.short_days(table.lost, installed)
        if table.firm_lost is None:
            return lole_days, np.zeros_like(lole_days)
        return lole_days, self.short_days(table.firm_lost, installed)

    def weeks_out(self, schedule: Schedule) -> BoolArray:
        """Whether each unit (columns) is out in each week (rows)."""
        first = np.array([schedule.get(unit.unit_id, 0) for unit in self.units])
        lengths = np.array([unit.maintenance_weeks for unit in self.units]) * (first > 0)
        weeks = np.arange(1, self.load.weeks + 1)[:, None]
        out: BoolArray = (weeks >= first) & (weeks < first + lengths)
        return out

    def evaluate(self, schedule: Schedule | None = None) -> Adequacy:
        """Risk is capacity below load. Health is meeting the load without the largest available output."""
        out = self.weeks_out(schedule or {})
        alike: dict[bytes, list[int]] = {}
        for week, row in enumerate(out):
            alike.setdefault(np.sort(self.kind_index[row]).tobytes(), []).append(week)
        cells = np.zeros((4, self.load.years, self.load.weeks))
        for weeks in alike.values():
            table = self.table(out[weeks[0]])
            cells += np.concatenate([self._daily(table, weeks), self._hourly(table, weeks)])
        lole_days, unhealthy_days, lole_hours, eens_mwh = cells.mean(axis=1)
        out_mw = np.round(out @ self.capacity_mw, 6)
        is_hourly = self.load.hourly_mw is not None
        return Adequacy(
            self.load.days_in_week,
            out.sum(axis=1),
            out_mw,
            np.round(self.spare_mw - out_mw, 6),
            lole_days,
            unhealthy_days,
            lole_hours if is_hourly else None,
            eens_mwh if is_hourly else None,
            cells.sum(axis=2),
        )

    def _levels_for(self, load_mw: FloatArray) -> IntArray:
        # In whole watts, so that a load equal to a capacity is met whatever its binary fraction.
        watts: IntArray = np.rint(np.minimum(load_mw, 1e12) * WATTS_PER_MW).astype(np.int64)
        return -(-watts // round(self.step_mw * WATTS_PER_MW))

    def _summed(self, days: IntArray, *values: FloatArray) -> FloatArray:
        """Index × year × week, from values on these days (rows) at each step of the forecast (columns)."""
        load = self.load
        cell = load.year_of_day[days] * load.weeks + load.week_of_day[days]
        sums = [np.bincount(cell, each @ load.steps[1], load.years * load.weeks) for each in values]
        return floats(np.reshape(sums, (-1, load.years, load.weeks)))

    def _daily(self, table: OutageTable, weeks: list[int]) -> FloatArray:
        """Expected days short and days not healthy; zero outside `weeks`."""
        assert table.firm_lost is not None
        days = np.flatnonzero(np.isin(self.load.week_of_day, weeks))
        first = table.installed + 1 - self.needed[days]
        return self._summed(days, *(tail(x).take(first, mode="clip") for x in (table.lost, table.firm_lost)))

    def _hourly(self, table: OutageTable, weeks: list[int]) -> FloatArray:
        """Expected hours short and MWh not served; zero outside `weeks`."""
        load = self.load
        if load.hourly_mw is None or load.day_of_hour is None:
            return np.zeros((2, load.years, load.weeks))
        hours = np.flatnonzero(np.isin(load.week_of_day, weeks)[load.day_of_hour])
        load_mw = load.net_hours_mw(load.steps[0], hours)
        at_least = tail(table.lost)
        beyond = np.append(np.cumsum(at_least[:0:-1])[::-1], 0.0)
        first = np.clip(table.installed + 1 - self._levels_for(load_mw), 0, len(table.lost))
        first_shortfall_mw = load_mw - (table.installed - first) * self.step_mw
        energy = at_least[first] * first_shortfall_mw + beyond[first] * self.step_mw
        return self._summed(load.day_of_hour[hours], at_least[first], energy)
