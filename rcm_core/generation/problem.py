"""The scheduling problem: the outages to place, the limits on them, and what a method returns."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from rcm_core.generation.adequacy import Adequacy, Schedule, System
from rcm_core.generation.units import Unit
from rcm_core.numerics.arrays import BoolArray, FloatArray, Floats, IntArray, floats

Objective = Literal["lole", "health", "squared_reserve"]
SLACK = 1e-9  # a limit met to rounding is met


@dataclass(frozen=True)
class Limits:
    """None does not apply. The three criteria bind only in weeks with maintenance."""

    max_units_out: int | None = None
    max_crew: float | None = None
    max_units_out_per_plant: int | None = 1
    min_reserve_mw: float | None = None
    max_weekly_lole_days: float | None = None
    min_health: float | None = None

    def describe(self, name: str) -> str:
        return f"{name} = {getattr(self, name):g}"


@dataclass(frozen=True)
class Outcome:
    """A schedule, or in `status` the reason why there is none."""

    schedule: Schedule | None
    status: str = "ok"
    bound: float | None = None
    proven_optimal: bool = False
    time_limit_reached: bool = False


@dataclass(frozen=True, eq=False)
class Resource:
    """A limit on a weekly sum: the room in each week, and what a job takes in each week of its outage."""

    name: str
    label: str
    room: FloatArray
    use: dict[int, FloatArray]


class Problem:
    """A job is a unit that needs an outage. `starts` hold each job's first week, counted from 0."""

    def __init__(self, system: System, limits: Limits, objective: Objective = "lole") -> None:
        self.system = system
        self.limits = limits
        self.objective = objective
        self.weeks = system.load.weeks
        self.unit_index = np.flatnonzero([unit.maintenance_weeks > 0 for unit in system.units])
        self.jobs = [system.units[index] for index in self.unit_index]
        self.kind_index = system.kind_index[self.unit_index]
        self.capacity_mw = system.capacity_mw[self.unit_index]
        self.lengths = np.array([job.maintenance_weeks for job in self.jobs], dtype=np.int64)
        self.allowed = np.array([self._window(job) for job in self.jobs], dtype=bool).reshape(-1, self.weeks)
        self.resources = list(self._resources())
        self.room = np.array([resource.room for resource in self.resources]).reshape(-1, self.weeks)
        self.demands = [
            [(row, resource.use[job]) for row, resource in enumerate(self.resources) if job in resource.use]
            for job in range(len(self.jobs))
        ]
        self.needs_health = objective == "health" or limits.min_health is not None

    def _window(self, job: Unit) -> BoolArray:
        first = np.arange(1, self.weeks + 1)
        last_week = min(job.latest_week or self.weeks, self.weeks)
        fits = (first >= job.earliest_week) & (first + job.maintenance_weeks - 1 <= last_week)
        return fits if job.fixed_start_week is None else fits & (first == job.fixed_start_week)

    def _resources(self) -> Iterable[Resource]:
        limits, every_week = self.limits, np.ones(self.weeks)
        ones = {job: np.ones(length) for job, length in enumerate(self.lengths)}

        def resource(name: str, room: FloatArray, use: dict[int, FloatArray], where: str = "") -> Resource:
            return Resource(name, limits.describe(name) + where, room, use)

        if limits.max_units_out is not None:
            yield resource("max_units_out", limits.max_units_out * every_week, ones)
        if limits.min_reserve_mw is not None:
            room = np.maximum(self.system.spare_mw - limits.min_reserve_mw, 0.0)
            yield resource("min_reserve_mw", room, {job: ones[job] * self.capacity_mw[job] for job in ones})
        if limits.max_crew is not None:
            crews = {
                job: np.array(u.crew_by_week, float) for job, u in enumerate(self.jobs) if u.crew_by_week
            }
            yield resource("max_crew", limits.max_crew * every_week, crews)
        if (most := limits.max_units_out_per_plant) is not None:
            for plant, count in Counter(job.plant for job in self.jobs if job.plant).items():
                if count > most:
                    own = {job: ones[job] for job, unit in enumerate(self.jobs) if unit.plant == plant}
                    yield resource("max_units_out_per_plant", most * every_week, own, f" at {plant}")

    def schedule(self, starts: IntArray) -> Schedule:
        return {job.unit_id: int(start) + 1 for job, start in zip(self.jobs, starts, strict=True)}

    def starts(self, schedule: Schedule) -> IntArray:
        return np.array([schedule[job.unit_id] - 1 for job in self.jobs], dtype=np.int64)

    def jobs_out(self, starts: IntArray) -> BoolArray:
        """Whether each job (columns) is under way in each week (rows)."""
        weeks = np.arange(self.weeks)[:, None]
        return (weeks >= starts) & (weeks < starts + self.lengths)

    def book(self, free: FloatArray, job: int, start: int, sign: int = 1) -> None:
        """Take the job's use of every resource out of `free`; with sign -1, give it back."""
        for row, use in self.demands[job]:
            free[row, start : start + len(use)] -= sign * use

    def free_after(self, starts: IntArray) -> FloatArray:
        """What is left of each resource in each week. A negative start is a job not placed."""
        free = self.room.copy()
        for job in np.flatnonzero(starts >= 0):
            self.book(free, int(job), starts[job])
        return free

    def lacking(self, free: FloatArray, job: int, start: int) -> list[str]:
        """The limits that leave no room for the job at this start."""
        return [
            self.resources[row].label
            for row, use in self.demands[job]
            if (free[row, start : start + len(use)] < use - SLACK).any()
        ]

    def excess(self, lole_days: FloatArray, unhealthy_days: FloatArray) -> dict[str, FloatArray]:
        """How far each week is past each probabilistic criterion that is set, from 0 (within it) to 1."""
        most: dict[str, tuple[FloatArray, Floats]] = {}
        if self.limits.max_weekly_lole_days is not None:
            most["max_weekly_lole_days"] = lole_days, self.limits.max_weekly_lole_days
        if self.limits.min_health is not None:
            most["min_health"] = (
                unhealthy_days,
                floats(1 - self.limits.min_health) * self.system.load.days_in_week,
            )
        return {
            self.limits.describe(name): np.maximum(1 - limit * (1 + SLACK) / np.maximum(value, 1e-300), 0.0)
            * (value > 0)
            for name, (value, limit) in most.items()
        }

    def total_excess(self, lole_days: FloatArray, unhealthy_days: FloatArray) -> FloatArray:
        return sum(self.excess(lole_days, unhealthy_days).values(), np.zeros_like(lole_days))

    def breaches(self, schedule: Schedule | None, adequacy: Adequacy) -> list[list[str]]:
        """The limits that each week breaks, whether or not it has maintenance."""
        free = self.room if schedule is None else self.free_after(self.starts(schedule))
        broken = {resource.label: row < -SLACK for resource, row in zip(self.resources, free, strict=True)}
        if (reserve_mw := self.limits.min_reserve_mw) is not None:
            broken[self.limits.describe("min_reserve_mw")] = adequacy.reserve_mw < reserve_mw - SLACK
        broken |= {k: v > 0 for k, v in self.excess(adequacy.lole_days, adequacy.unhealthy_days).items()}
        return [[label for label, weeks in broken.items() if weeks[week]] for week in range(self.weeks)]

    def cost(self, lole_days: FloatArray, unhealthy_days: FloatArray, reserve_mw: FloatArray) -> FloatArray:
        """The weekly quantity whose sum is minimised."""
        if self.objective == "squared_reserve":
            return reserve_mw**2
        return lole_days if self.objective == "lole" else unhealthy_days

    def as_objective(self, total_cost: float) -> float:
        """A summed cost in the objective's own terms: days, probability of health, or MW²."""
        days = float(self.system.load.days_in_week.sum())
        return 1 - total_cost / days if self.objective == "health" else total_cost

    def objective_value(self, adequacy: Adequacy) -> float:
        weekly = self.cost(adequacy.lole_days, adequacy.unhealthy_days, adequacy.reserve_mw)
        return self.as_objective(float(weekly.sum()))

    def no_place(self, job: int, reasons: Iterable[str]) -> str:
        """Says which limits rule out the job's starts, the most frequent first."""
        unit = self.jobs[job]
        limits = " or ".join(label for label, _ in Counter(reasons).most_common())
        if not self.allowed[job].any():
            return f"the {unit.maintenance_weeks}-week outage of unit {unit.unit_id} does not fit its window"
        if unit.fixed_start_week is not None:
            return (
                f"the outage of unit {unit.unit_id}, fixed at week {unit.fixed_start_week}, breaks {limits}"
            )
        narrowed = unit.earliest_week > 1 or (unit.latest_week or self.weeks) < self.weeks
        window = f" in weeks {unit.earliest_week} to {unit.latest_week or self.weeks}" if narrowed else ""
        return f"every start for unit {unit.unit_id}{window} breaks {limits}"
