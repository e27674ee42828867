"""Linear and integer programmes over start weeks and the states of a space."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from rcm_core.generation.clock import Clock
from rcm_core.generation.problem import Problem
from rcm_core.generation.state_space import StateSpace
from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray

_ROUNDS = 40
_NEW_STATES_PER_WEEK = 25
_CLOSE_ENOUGH = 1e-5
_SCALED_COST = 1e4  # the solver's tolerances are absolute, so the known schedule is scaled to cost this
_MISMATCH_COST = 10 * _SCALED_COST
_MOST_COST = 1000 * _SCALED_COST  # capping a cost can only lower a bound
_LIMIT_REACHED, _INFEASIBLE = 1, 2


@dataclass(frozen=True, eq=False)
class Relaxation:
    """A lower bound, and the least that choosing each state or start adds to it."""

    bound: float
    state_premium: FloatArray
    start_premium: FloatArray


@dataclass(frozen=True, eq=False)
class Solved:
    starts: IntArray | None
    finished: bool
    bound: float = -np.inf


class Milp:
    """One variable for each group of interchangeable jobs and each week in which they may start."""

    def __init__(self, problem: Problem, allowed: BoolArray) -> None:
        self.problem = problem
        alike: dict[object, list[int]] = {}
        for job, demands in enumerate(problem.demands):
            uses = tuple((row, use.tobytes()) for row, use in demands)
            key = problem.kind_index[job], problem.lengths[job], allowed[job].tobytes(), uses
            alike.setdefault(key, []).append(job)
        self.groups = list(alike.values())
        self.sizes = np.array([len(group) for group in self.groups], dtype=np.float64)
        self.leaders = np.array([group[0] for group in self.groups])
        self.group, self.start = np.nonzero(allowed[self.leaders])
        self.assigned = _one_per_column(self.group, len(self.groups))
        self.used = self._weekly_rows(problem.demands, len(problem.resources))

    def place_most(self, clock: Clock) -> Solved:
        """As many jobs as the windows and resources hold; the others get the start -1."""
        left_out = sparse.eye_array(len(self.groups))
        matrix = sparse.block_array([[self.assigned, left_out], [self.used, None]])
        room = self.problem.room.ravel()
        lower, upper = np.append(self.sizes, np.full(len(room), -np.inf)), np.append(self.sizes, room)
        cost = np.append(np.zeros(len(self.group)), np.ones(len(self.groups)))
        found = _solve_integers(cost, LinearConstraint(matrix, lower, upper), np.inf, 20_000, clock)
        return Solved(
            None if found.x is None else self._starts(found.x), found.status == 0, found.mip_dual_bound or 0
        )

    def relax(
        self, space: StateSpace, known_starts: IntArray, known_cost: float, clock: Clock
    ) -> Relaxation | None:
        """Column generation. The bound is the Lagrangian, so it holds however inexact the prices."""
        weeks, usable = self.problem.weeks, space.usable
        cost, base, scale = _rescaled(space, known_cost)
        chosen = usable & space.opening & (cost < _MISMATCH_COST)
        chosen[:, 0] = True
        chosen[np.arange(weeks), space.states(known_starts)] = True
        chosen &= usable
        held = self._held(space)
        best: Relaxation | None = None
        for _ in range(_ROUNDS):
            solved = None if clock.expired() else self._solve_linear(space, held, cost, chosen, clock)
            if solved is None:
                break
            links = solved.eqlin.marginals[: held.shape[0]]
            rents = np.maximum(-solved.ineqlin.marginals, 0.0)
            state_price = cost + links.reshape(-1, weeks).T @ space.contents.T
            start_price = self.used.T @ rents - held.T @ links
            least_state = state_price.min(axis=1)
            least_start = np.minimum.reduceat(start_price, np.flatnonzero(np.diff(self.group, prepend=-1)))
            bound = least_state.sum() + self.sizes @ least_start - rents @ self.problem.room.ravel()
            if best is None or base + bound / scale > best.bound:
                premiums = state_price - least_state[:, None], start_price - least_start[self.group]
                best = Relaxation(float(base + bound / scale), premiums[0] / scale, premiums[1] / scale)
            gains = state_price < solved.eqlin.marginals[held.shape[0] : held.shape[0] + weeks, None] - 1e-9
            gains &= ~chosen
            if solved.fun - bound <= _CLOSE_ENOUGH * _SCALED_COST or not gains.any():
                break
            offers = np.where(gains, state_price, np.inf)
            last = min(_NEW_STATES_PER_WEEK, offers.shape[1]) - 1
            chosen |= gains & (offers <= np.partition(offers, last, axis=1)[:, last : last + 1])
        return best

    def branch(
        self,
        space: StateSpace,
        states: BoolArray,
        starts: BoolArray,
        known_cost: float,
        nodes: int,
        clock: Clock,
    ) -> Solved:
        """The best schedule that uses only these states and start variables."""
        state_cost, base, scale = _rescaled(space, known_cost)
        equal, totals = self._equalities(space, self._held(space), states)
        used = sparse.hstack([self.used, sparse.csr_array((self.used.shape[0], states.sum()))])
        room = self.problem.room.ravel()
        limits = LinearConstraint(
            sparse.vstack([equal, used]),
            np.append(totals, np.full(len(room), -np.inf)),
            np.append(totals, room),
        )
        cost = np.append(np.zeros(len(self.group)), state_cost[states])
        upper = np.append(self.sizes[self.group] * starts, np.ones(states.sum()))
        found = _solve_integers(cost, limits, upper, nodes, clock)
        if found.status == _INFEASIBLE:
            return Solved(None, True, np.inf)
        bound = -np.inf if found.mip_dual_bound is None else base + found.mip_dual_bound / scale
        return Solved(None if found.x is None else self._starts(found.x), found.status == 0, bound)

    def _weekly_rows(self, demands: list[list[tuple[int, FloatArray]]], count: int) -> Any:
        """(measure, week) × variable: what each start takes of each measure in each week."""
        rows, columns, values = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)], [np.zeros(0)]
        for group, job in enumerate(self.leaders):
            own = np.flatnonzero(self.group == group)
            for row, use in demands[job]:
                rows.append((row * self.problem.weeks + self.start[own, None] + np.arange(len(use))).ravel())
                columns.append(np.repeat(own, len(use)))
                values.append(np.tile(use, len(own)))
        cells = np.concatenate(rows), np.concatenate(columns)
        return sparse.csr_array(
            (np.concatenate(values), cells), (count * self.problem.weeks, len(self.group))
        )

    def _held(self, space: StateSpace) -> Any:
        demands = [
            [(int(row), contents[:, row]) for row in np.flatnonzero(contents.any(axis=0))]
            for contents in space.job_contents
        ]
        return self._weekly_rows(demands, space.contents.shape[1])

    def _equalities(self, space: StateSpace, held: Any, chosen: BoolArray) -> tuple[Any, FloatArray]:
        """Each week has one state, which holds what the starts put there; each job starts once."""
        weeks = self.problem.weeks
        week, state = np.nonzero(chosen)
        column, measure = np.nonzero(space.contents[state])
        cells = measure * weeks + week[column], column
        contents = sparse.csr_array(
            (space.contents[state[column], measure], cells), (held.shape[0], len(week))
        )
        matrix = sparse.block_array(
            [[held, -contents], [None, _one_per_column(week, weeks)], [self.assigned, None]]
        )
        return matrix, np.concatenate([np.zeros(held.shape[0]), np.ones(weeks), self.sizes])

    def _solve_linear(
        self, space: StateSpace, held: Any, cost: FloatArray, chosen: BoolArray, clock: Clock
    ) -> Any:
        equal, totals = self._equalities(space, held, chosen)
        # Contents that no chosen state holds yet are allowed at a high cost, so there are always prices.
        mismatch = -sparse.eye_array(equal.shape[0], held.shape[0])
        extra = sparse.csr_array((self.used.shape[0], chosen.sum() + held.shape[0]))
        solved = linprog(
            np.concatenate([np.zeros(len(self.group)), cost[chosen], np.full(held.shape[0], _MISMATCH_COST)]),
            sparse.hstack([self.used, extra]),
            self.problem.room.ravel(),
            sparse.hstack([equal, mismatch]),
            totals,
            method="highs-ipm",
            options={"time_limit": max(clock.left_s, 1e-3)},
        )
        if solved.status == _LIMIT_REACHED:
            clock.cut()
        return solved if solved.status == 0 else None

    def _starts(self, solution: FloatArray) -> IntArray:
        counts = np.rint(solution[: len(self.group)]).astype(np.int64)
        starts = np.full(len(self.problem.jobs), -1, dtype=np.int64)
        for group, jobs in enumerate(self.groups):
            weeks = np.repeat(self.start, counts * (self.group == group))
            starts[jobs[: len(weeks)]] = weeks
        return starts


def _rescaled(space: StateSpace, known_cost: float) -> tuple[FloatArray, float, float]:
    """Each state's cost above its week's least, in the solver's units; and the base and scale used."""
    cost = np.where(space.usable, space.cost, np.inf)
    least = cost.min(axis=1)
    scale = _SCALED_COST / max(known_cost - least.sum(), 1e-13 * known_cost, 1e-100)
    return (
        np.where(space.usable, np.minimum((cost - least[:, None]) * scale, _MOST_COST), np.inf),
        least.sum(),
        scale,
    )


def _one_per_column(rows: IntArray, count: int) -> Any:
    return sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))), (count, len(rows)))


def _solve_integers(
    cost: FloatArray, limits: Any, upper: FloatArray | float, nodes: int, clock: Clock
) -> Any:
    options = {"time_limit": max(clock.left_s, 1e-3), "node_limit": nodes, "mip_rel_gap": 1e-9}
    found = milp(
        cost, constraints=limits, integrality=np.ones(len(cost)), bounds=Bounds(0, upper), options=options
    )
    if found.status == _LIMIT_REACHED and "time limit" in found.message.lower():
        clock.cut()
    return found
