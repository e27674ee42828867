"""Improves a schedule on exact values, trying first the moves that an estimate favours."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rcm_core.generation.clock import Clock
from rcm_core.generation.outage_table import OutageTable
from rcm_core.generation.problem import Problem
from rcm_core.generation.state_space import StateSpace
from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray

Move = dict[int, int]  # job → new start


class Score(NamedTuple):
    """Lower is better: first how far the weekly criteria are broken, then the cost."""

    excess: float
    cost: float


class ExactYear:
    """A schedule with the exact table, cost and excess of each week."""

    def __init__(self, problem: Problem, starts: IntArray) -> None:
        self.problem, self.starts = problem, starts.copy()
        self.free = problem.free_after(starts)
        out = problem.system.weeks_out(problem.schedule(starts))
        idle = problem.system.table(health=problem.needs_health)
        self.tables = [problem.system.table(row, problem.needs_health) if row.any() else idle for row in out]
        self.out_mw = out @ problem.system.capacity_mw
        self.values = np.array([self._value(w, self.tables[w], self.out_mw[w]) for w in range(problem.weeks)])

    @property
    def score(self) -> Score:
        return Score(*self.values.sum(axis=0).tolist())

    def _value(self, week: int, table: OutageTable, out_mw: float) -> Score:
        problem, system = self.problem, self.problem.system
        shortage = system.risk_and_health(table)
        excess = problem.total_excess(*shortage)[week] if len(table.kinds) < len(system.units) else 0.0
        return Score(excess, problem.cost(*shortage, system.spare_mw - out_mw)[week])

    def fits(self, move: Move) -> FloatArray | None:
        """The resources left after the move, if it keeps their limits."""
        free = self.free.copy()
        for job in move:
            self.problem.book(free, job, self.starts[job], -1)
        for job, start in move.items():
            if self.problem.lacking(free, job, start):
                return None
            self.problem.book(free, job, start)
        return free

    def improve(self, move: Move, free: FloatArray) -> bool:
        """Make the move if it lowers the score."""
        problem = self.problem
        changed: dict[int, tuple[OutageTable, float]] = {}
        for job, start in move.items():
            kind, mw = problem.system.kinds[problem.kind_index[job]], problem.capacity_mw[job]
            old, new = (
                set(range(first, first + problem.lengths[job])) for first in (self.starts[job], start)
            )
            for week in old ^ new:
                table, out_mw = changed.get(week, (self.tables[week], self.out_mw[week]))
                back = week in old
                changed[week] = (
                    (table.with_unit(kind), out_mw - mw) if back else (table.without_unit(kind), out_mw + mw)
                )
        values = self.values.copy()
        for week, (table, out_mw) in changed.items():
            values[week] = self._value(week, table, out_mw)
        excess, cost = (values - self.values).sum(axis=0)
        if not (excess < -1e-12 or (excess <= 0 and cost < -1e-10 * self.score.cost)):
            return False
        for week, (table, out_mw) in changed.items():
            self.tables[week], self.out_mw[week] = table, out_mw
        self.values, self.free = values, free
        self.starts[list(move)] = list(move.values())
        return True


def descend(
    year: ExactYear, estimate: StateSpace, amounts: IntArray, allowed: BoolArray, trials: int, clock: Clock
) -> None:
    """Sweeps over the jobs, trying more moves each time, until none is left or `trials` are spent."""
    problem = year.problem
    breadth = 1
    while breadth < 2 * (problem.weeks + len(problem.jobs)):
        gained = False
        in_breach: BoolArray = (year.values[:, 0] > 0) @ problem.jobs_out(year.starts)
        for job in np.lexsort((problem.kind_index, ~in_breach)).tolist():
            tries = 8 * breadth if in_breach[job] and year.score.excess > 0 else breadth
            for move in _moves(year, estimate, amounts, allowed, job):
                if trials <= 0 or clock.expired():
                    return
                if (free := year.fits(move)) is None:
                    continue
                trials, tries = trials - 1, tries - 1
                if year.improve(move, free):
                    gained = True
                    break
                if tries == 0:
                    break
        breadth *= 1 if gained and breadth > 2 else 2


def _moves(
    year: ExactYear, estimate: StateSpace, amounts: IntArray, allowed: BoolArray, job: int
) -> Iterator[Move]:
    """The job's other starts, and its swaps with other jobs, in order of their estimated cost."""
    problem, starts = year.problem, year.starts
    own = int(starts[job])
    shifts = np.flatnonzero(allowed[job] & (np.arange(problem.weeks) != own))
    differs = (problem.kind_index != problem.kind_index[job]) | (problem.lengths != problem.lengths[job])
    partners = np.flatnonzero(allowed[job, starts] & allowed[:, own] & differs & (starts != own))
    weeks = np.arange(problem.weeks)[:, None]
    out = problem.jobs_out(starts)
    targets = np.concatenate([shifts, starts[partners]])
    moved = (weeks >= targets) & (weeks < targets + problem.lengths[job])
    states = (out @ amounts - out[:, job] * amounts[job])[:, None] + moved * amounts[job]
    swapped = (weeks >= own) & (weeks < own + problem.lengths[partners])
    states[:, len(shifts) :] += (swapped.astype(np.int64) - out[:, partners]) * amounts[partners]
    states = np.minimum(states, estimate.cost.shape[1] - 1)
    costs, excess = estimate.cost[weeks, states].sum(axis=0), estimate.excess[weeks, states].sum(axis=0)
    for index in np.lexsort((costs, excess)).tolist():
        swap = {int(partners[index - len(shifts)]): own} if index >= len(shifts) else {}
        yield {job: int(targets[index])} | swap
