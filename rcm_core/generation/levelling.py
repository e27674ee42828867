"""The five methods of Abdulwhab (2000): units by falling size, each into the best week that holds it."""

from dataclasses import replace
from typing import Literal

import numpy as np

from rcm_core.generation.adequacy import System
from rcm_core.generation.outage_table import OutageTable
from rcm_core.generation.problem import SLACK, Limits, Outcome, Problem
from rcm_core.numerics.arrays import FloatArray, floats

Levelling = Literal["reserve", "largest_unit", "risk", "health", "dual"]
Order = Literal["risk", "health"]

_CRITERIA: dict[Levelling, tuple[str, ...]] = {
    "reserve": ("min_reserve_mw",),
    "largest_unit": (),
    "risk": ("max_weekly_lole_days",),
    "health": ("min_health",),
    "dual": ("max_weekly_lole_days", "min_health"),
}
LEVELLING_METHODS = tuple(_CRITERIA)


def level(system: System, limits: Limits, method: Levelling, dual_order: Order = "risk") -> Outcome:
    """Each method keeps its own criterion only, and every window, crew, plant and units-out limit."""
    others = {name for names in _CRITERIA.values() for name in names} - set(_CRITERIA[method])
    problem = Problem(system, replace(limits, **dict.fromkeys(others)))
    year = _Year(problem, method, dual_order if method == "dual" else method)
    jobs = problem.jobs
    starts = np.zeros(len(jobs), dtype=np.int64)
    queue = sorted(
        range(len(jobs)), key=lambda j: (jobs[j].fixed_start_week is None, -jobs[j].capacity_mw, -j)
    )
    for job in queue:
        reasons: list[str] = []
        for start in np.argsort(year.badness(), kind="stable").tolist():
            if problem.allowed[job, start]:
                blocked = year.place(job, start)
                if not blocked:
                    starts[job] = start
                    break
                reasons += blocked
        else:
            return Outcome(None, f"no schedule found: {problem.no_place(job, reasons)}")
    return Outcome(problem.schedule(starts))


class _Year:
    """The weeks as they fill up."""

    def __init__(self, problem: Problem, method: Levelling, order: str) -> None:
        self.problem, self.method, self.order = problem, method, order
        system = problem.system
        self.free = problem.room.copy()
        self.out = np.zeros((problem.weeks, len(system.units)), dtype=bool)
        self.tables: list[OutageTable] = []
        if order in ("risk", "health"):
            whole = system.table(health=order == "health" or problem.needs_health)
            self.tables = [whole] * problem.weeks
            self.lole_days, self.unhealthy_days = system.risk_and_health(whole)
        self._job = -1
        self._tried: dict[OutageTable, tuple[OutageTable, FloatArray, FloatArray]] = {}

    def badness(self) -> FloatArray:
        system = self.problem.system
        if not self.tables:
            return floats(self.out @ system.capacity_mw - system.spare_mw).round(6)
        index = self.lole_days if self.order == "risk" else self.unhealthy_days / system.load.days_in_week
        # Weeks that differ by rounding alone are ties, and go to the earlier.
        fraction, exponent = np.frexp(index)
        return np.ldexp(np.round(fraction, 11), exponent)

    def place(self, job: int, start: int) -> list[str]:
        """Put the job here, or leave the year as it is and return the limits in the way."""
        problem = self.problem
        weeks = range(start, start + problem.lengths[job])
        if blocked := problem.lacking(self.free, job, start):
            return blocked
        for week in weeks:
            if blocked := self._broken(job, week):
                return blocked
        problem.book(self.free, job, start)
        self.out[start : weeks.stop, problem.unit_index[job]] = True
        for week in weeks if self.tables else ():
            self.tables[week], lole_days, unhealthy_days = self._without(job, week)
            self.lole_days[week], self.unhealthy_days[week] = lole_days[week], unhealthy_days[week]
        return []

    def _broken(self, job: int, week: int) -> list[str]:
        system = self.problem.system
        if self.tables:
            excess = self.problem.excess(*self._without(job, week)[1:])
            return [label for label, weekly in excess.items() if weekly[week] > 0]
        if self.method == "largest_unit":
            out = self.out[week].copy()
            out[self.problem.unit_index[job]] = True
            reserve_mw = system.spare_mw[week] - system.capacity_mw[out].sum()
            if reserve_mw < system.capacity_mw[~out].max(initial=0.0) - SLACK:
                return ["the reserve for the largest unit in service"]
        return []

    def _without(self, job: int, week: int) -> tuple[OutageTable, FloatArray, FloatArray]:
        if job != self._job:
            self._job, self._tried = job, {}
        before, system = self.tables[week], self.problem.system
        if before not in self._tried:
            after = before.without_unit(system.kinds[self.problem.kind_index[job]])
            self._tried[before] = after, *system.risk_and_health(after)
        return self._tried[before]
