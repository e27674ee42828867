"""The best schedule under every limit, with a bound on how much better any schedule could be."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from rcm_core.generation.adequacy import Schedule
from rcm_core.generation.annealing import anneal
from rcm_core.generation.clock import Clock
from rcm_core.generation.descent import ExactYear, descend
from rcm_core.generation.effective_capacity import Curves
from rcm_core.generation.lower_bound import bounding_space
from rcm_core.generation.milp import Milp, Relaxation
from rcm_core.generation.outage_sets import space_of_sets, with_crews
from rcm_core.generation.problem import SLACK, Outcome, Problem
from rcm_core.generation.state_space import SearchSpace, StateSpace
from rcm_core.numerics.arrays import BoolArray, IntArray

# The work of each step at an effort of 1. Work, not time, ends a search, so that it can be repeated.
_SET_WORK = 3e9  # updates of a level of an outage table, to price every set of units
_STEPS_PER_PAIR = 20  # of annealing, for each pair of outages that can move
_MOST_STEPS = 20_000
_DESCENT_WORK = 6e8  # the same updates, to try moves of one outage
_BRANCH_STATES = 2500
_BRANCH_NODES = 200
_PROVEN = 1e-7


class _NoScheduleError(Exception):
    """Carries the status of a problem that has no schedule, or for which none was found."""


def optimise(
    problem: Problem,
    seeds: Iterable[Schedule] = (),
    time_limit_s: float = 30.0,
    effort: float = 1.0,
    seed: int = 0,
    with_bound: bool = True,
) -> Outcome:
    """Never worse than a seed schedule that keeps every limit."""
    clock = Clock(time_limit_s)
    if not problem.jobs:
        return Outcome({}, bound=problem.objective_value(problem.system.evaluate()), proven_optimal=True)
    try:
        search = _Search(problem, seeds, effort, seed, clock)
        search.run(with_bound)
        search.require_criteria()
    except _NoScheduleError as reason:
        return Outcome(None, str(reason), time_limit_reached=clock.cut_in)
    bound = problem.as_objective(float(min(search.bound, search.best.score.cost))) if with_bound else None
    return Outcome(problem.schedule(search.best.starts), "ok", bound, search.proven, clock.cut_in)


def _possible_starts(problem: Problem, clock: Clock) -> BoolArray:
    """The starts at which each job would keep every limit if it were the only one."""
    system, allowed = problem.system, problem.allowed.copy()
    whole = system.table(health=problem.needs_health)
    excess = {}
    if problem.excess(*system.risk_and_health(whole)):
        for kind in np.unique(problem.kind_index).tolist():
            if not clock.expired():
                excess[kind] = problem.excess(*system.risk_and_health(whole.without_unit(system.kinds[kind])))
    for job, length in enumerate(problem.lengths):
        reasons: list[str] = []
        criteria = excess.get(problem.kind_index[job], {})
        for start in np.flatnonzero(allowed[job]).tolist():
            broken = [label for label, weekly in criteria.items() if weekly[start : start + length].any()]
            broken += problem.lacking(problem.room, job, start)
            allowed[job, start] = not broken
            reasons += broken
        if not allowed[job].any():
            raise _NoScheduleError(f"infeasible: {problem.no_place(job, reasons)}")
    return allowed


class _Search:
    def __init__(
        self, problem: Problem, seeds: Iterable[Schedule], effort: float, seed: int, clock: Clock
    ) -> None:
        self.problem, self.effort, self.seed, self.clock = problem, effort, seed, clock
        self.allowed = _possible_starts(problem, clock.share(0.3))
        self.milp = Milp(problem, self.allowed)
        given = {
            starts.tobytes(): starts for starts in map(problem.starts, seeds) if self._keeps_resources(starts)
        }
        years = (ExactYear(problem, starts) for starts in given.values() or [self._first_schedule()])
        self.best = min(years, key=lambda year: year.score)
        self.bound = self.plain_bound = self._plain_bound()
        movable = int((self.allowed.sum(axis=1) > 1).sum())
        self.steps = max(int(effort * min(_STEPS_PER_PAIR * movable**2, _MOST_STEPS)), 50)

    @property
    def proven(self) -> bool:
        """Judged on the part of the cost that a schedule can change, which may be tiny."""
        excess, cost = self.best.score
        return bool(excess == 0 and cost - self.bound <= _PROVEN * (cost - self.plain_bound) + 1e-13 * cost)

    def run(self, with_bound: bool) -> None:
        if (self.allowed.sum(axis=1) == 1).all():
            self.bound = self.best.score.cost if self.best.score.excess == 0 else np.inf
        elif space := space_of_sets(
            self.problem, self.allowed, _SET_WORK * self.effort, self.clock.share(0.5)
        ):
            self._search_sets(space, with_bound)
        else:
            self._search_curves(with_bound)

    def require_criteria(self) -> None:
        if self.best.score.excess == 0:
            return
        problem, week = self.problem, int(self.best.values[:, 0].argmax())
        excess = problem.excess(*problem.system.risk_and_health(self.best.tables[week]))
        limits = " and ".join(label for label, weekly in excess.items() if weekly[week] > 0)
        out = [problem.jobs[job].unit_id for job in np.flatnonzero(problem.jobs_out(self.best.starts)[week])]
        units = f"unit{'s' * (len(out) > 1)} {', '.join(out[:6])}{' and others' * (len(out) > 6)}"
        verdict = "infeasible" if self.bound == np.inf else "no schedule found"
        raise _NoScheduleError(
            f"{verdict}: the nearest schedule breaks {limits} in week {week + 1}, with {units} out"
        )

    def _keeps_resources(self, starts: IntArray) -> bool:
        in_windows = self.allowed[np.arange(len(starts)), starts].all()
        return bool(in_windows and (self.problem.free_after(starts) >= -SLACK).all())

    def _first_schedule(self) -> IntArray:
        problem = self.problem
        placed = self.milp.place_most(self.clock.share(0.7))
        starts = np.full(len(problem.jobs), -1) if placed.starts is None else placed.starts
        free = problem.free_after(starts)
        for job in np.flatnonzero(starts < 0).tolist():
            lacking = {int(s): problem.lacking(free, job, int(s)) for s in np.flatnonzero(self.allowed[job])}
            starts[job] = min(lacking, key=lambda start: len(lacking[start]))
            if lacking[starts[job]]:
                verdict = "infeasible" if placed.bound > 1e-6 else "no schedule found"
                reasons = [label for labels in lacking.values() for label in labels]
                raise _NoScheduleError(
                    f"{verdict}: beside the other outages, {problem.no_place(job, reasons)}"
                )
            problem.book(free, job, starts[job])
        return starts

    def _plain_bound(self) -> float:
        """Maintenance never lowers risk; and squared reserve is least when the reserve is level."""
        problem, system = self.problem, self.problem.system
        if problem.objective == "squared_reserve":
            return float(system.spare_mw.sum() - problem.capacity_mw @ problem.lengths) ** 2 / problem.weeks
        idle = system.risk_and_health(system.table(health=problem.needs_health))
        return float(problem.cost(*idle, system.spare_mw).sum())

    def _offer(self, starts: IntArray | None) -> None:
        if starts is not None and (starts >= 0).all() and self._keeps_resources(starts):
            self.best = min(self.best, ExactYear(self.problem, starts), key=lambda year: year.score)

    def _anneal(self, space: SearchSpace, clock: Clock) -> IntArray:
        return anneal(self.problem, space, self.allowed, self.best.starts, self.steps, self.seed, clock)

    def _relax(self, space: StateSpace, clock: Clock) -> Relaxation | None:
        relaxation = self.milp.relax(space, self.best.starts, self.best.score.cost, clock)
        if relaxation is not None:
            self.bound = max(self.bound, relaxation.bound)
        return relaxation

    def _search_sets(self, space: SearchSpace, with_bound: bool) -> None:
        self._offer(self._anneal(space, self.clock.share(0.8)))
        if with_bound or self.best.score.excess > 0:
            crewed = with_crews(self.problem, self.allowed, space)
            relaxation = self._relax(crewed, self.clock.share(0.9))
            if relaxation is not None:
                self._branch(crewed, relaxation)

    def _branch(self, space: StateSpace, relaxation: Relaxation) -> None:
        """Solves exactly among the states whose premium leaves room to beat the best schedule."""
        excess, cost = self.best.score
        usable = space.usable
        if relaxation.bound > np.where(usable, space.cost, 0).max(axis=1).sum() * (1 + _PROVEN):
            self.bound = np.inf
        if self.proven or self.bound == np.inf:
            return
        gap = cost * (1 + _PROVEN) - relaxation.bound if excess == 0 else np.inf
        premiums = np.sort(relaxation.state_premium[usable])
        most = int(_BRANCH_STATES * self.effort)
        if len(premiums) > most and premiums[most] < gap:
            if excess == 0:
                return
            gap = premiums[most]
        if self.clock.expired():
            return
        states, starts = usable & (relaxation.state_premium <= gap), relaxation.start_premium <= gap
        nodes = max(int(_BRANCH_NODES * self.effort), 1)
        solved = self.milp.branch(space, states, starts, cost, nodes, self.clock.share(0.8))
        self._offer(solved.starts)
        self.bound = max(self.bound, min(solved.bound, relaxation.bound + gap))

    def _search_curves(self, with_bound: bool) -> None:
        problem = self.problem
        curves = Curves(problem)
        busiest = int((problem.jobs_out(self.best.starts) @ curves.amounts).max())
        estimate = curves.estimate(
            max(busiest, min(curves.margin.max() // curves.stride, curves.amounts.sum()))
        )
        rough = ExactYear(problem, self._anneal(estimate, self.clock.share(0.5)))
        self.best = min(self.best, rough, key=lambda year: year.score)
        refined = self._refine_on_sets(rough.starts)
        units = np.clip(len(problem.system.units), 30, 90) * (2.5 if problem.needs_health else 1)
        trials = int(_DESCENT_WORK * self.effort / (len(curves.whole.lost) + 4000) / units)
        # The estimate's schedule may trail only because it misjudged a criterion, which the descent can correct.
        for year in [self.best] if refined or self.best is rough else [rough, self.best]:
            descend(year, estimate, curves.amounts, self.allowed, trials, self.clock.share(0.8))
        self.best = min(self.best, rough, key=lambda year: year.score)
        if with_bound:
            most_cost = self.best.score.cost if self.best.score.excess == 0 else np.inf
            clock = self.clock.share(0.7)
            if bounding := bounding_space(curves, estimate, most_cost, self.effort, clock):
                self._relax(bounding, self.clock)

    def _refine_on_sets(self, starts: IntArray) -> bool:
        """Sets no larger than this schedule's largest may be few enough to search exactly."""
        problem = self.problem
        most = int(problem.jobs_out(starts).sum(axis=1).max())
        narrower = Problem(problem.system, replace(problem.limits, max_units_out=most), problem.objective)
        space = space_of_sets(narrower, self.allowed, _SET_WORK * self.effort / 2, self.clock.share(0.3))
        if space is not None:
            clock = self.clock.share(0.5)
            self._offer(anneal(narrower, space, self.allowed, starts, self.steps // 2, self.seed, clock))
        return space is not None
