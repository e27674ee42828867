"""Seeded annealing of many schedules at once: lift out a few outages, and put each back at least cost."""

import numpy as np

from rcm_core.generation.clock import Clock
from rcm_core.generation.problem import SLACK, Problem
from rcm_core.generation.state_space import SearchSpace
from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray

_CHAINS = 48
_RULED_OUT = 1e100
_SELECTIONS = 60
_HOT, _COLD = 1.0, 0.01  # as shares of what an average outage adds to the cost


def anneal(
    problem: Problem,
    space: SearchSpace,
    allowed: BoolArray,
    starts: IntArray,
    steps: int,
    seed: int,
    clock: Clock,
) -> IntArray:
    """The best schedule seen. `starts` must keep every limit but the weekly criteria."""
    movable = np.flatnonzero(allowed.sum(axis=1) > 1)
    if not len(movable):
        return starts
    random = np.random.default_rng(seed)
    chains = _Chains(problem, space, allowed, starts)
    best, best_cost = starts, chains.costs[0]
    for step in range(steps):
        # Past half its time, a search that is behind cools by the clock, so that it still ends cold.
        hurried = 2 * clock.used - 1
        if hurried > step / steps:
            clock.cut()
        if hurried >= 1:
            break
        if step % max(steps // _SELECTIONS, 1) == 0:
            chains.select()
            scale = chains.added_cost() / len(problem.jobs)
        temperature = scale * _HOT * (_COLD / _HOT) ** max(step / steps, hurried)
        chains.rebuild(_pick(problem, chains.starts, movable, random), temperature, random)
        leader = chains.costs.argmin()
        if chains.costs[leader] < best_cost:
            best, best_cost = chains.starts[:, leader].copy(), chains.costs[leader]
    return best


def _pick(problem: Problem, starts: IntArray, movable: IntArray, random: np.random.Generator) -> list[int]:
    """Two to five jobs; half the time, ones that are near each other in one of the schedules."""
    size, near, chain, week = random.random(4)
    keys = random.random(len(movable))
    if near < 0.5:
        middles = starts[movable, int(chain * _CHAINS)] + problem.lengths[movable] / 2
        keys *= 1 + np.abs(middles - middles[int(week * len(movable))]) ** 2
    jobs = movable[np.argsort(keys)[: 2 + int(4 * size**2)]]
    if random.random() < 0.5:
        return [int(job) for job in random.permutation(jobs)]
    return sorted(jobs.tolist(), key=lambda job: problem.kind_index[job])


class _Chains:
    """The last axis of every array is the chain."""

    def __init__(self, problem: Problem, space: SearchSpace, allowed: BoolArray, starts: IntArray) -> None:
        self.problem, self.space = problem, space
        states = space.states(starts)
        weeks = np.arange(problem.weeks)
        penalty = 10 * max(space.cost[weeks, states].sum(), 1e-30)
        priced = np.minimum(
            space.cost + penalty * np.where(space.excess > 0, 0.1 + space.excess, 0), _RULED_OUT
        )
        self.price = np.column_stack([priced, np.full(problem.weeks, _RULED_OUT)]).ravel()
        self.row = weeks[:, None] * (priced.shape[1] + 1)
        self.barred = np.where(allowed, 0.0, _RULED_OUT)[:, :, None]
        self.demands = [
            [(row, use) for row, use in demands if problem.resources[row].name not in space.implied]
            for demands in problem.demands
        ]
        self.starts = np.repeat(starts[:, None], _CHAINS, axis=1)
        self.states = np.repeat(states[:, None], _CHAINS, axis=1)
        self.free = np.repeat(problem.free_after(starts)[:, :, None], _CHAINS, axis=2)
        self.costs: FloatArray = self.price.take(self.row + self.states).sum(axis=0)
        self.cells = [np.arange(length)[:, None] * _CHAINS + np.arange(_CHAINS) for length in problem.lengths]

    def added_cost(self) -> float:
        """What maintenance adds to the cost of the best chain; for squared reserve, what unevenness adds."""
        cost = self.space.cost[np.arange(self.problem.weeks), self.states[:, self.costs.argmin()]]
        if self.problem.objective == "squared_reserve":
            return float(self.problem.capacity_mw**2 @ self.problem.lengths) / 2
        return float(np.abs(cost - self.space.cost[:, 0]).sum())

    def select(self) -> None:
        """The worst eighth of the chains start again from the best eighth."""
        order = np.argsort(self.costs, kind="stable")
        for values in (self.starts, self.states, self.free, self.costs):
            values[..., order[-_CHAINS // 8 :]] = values[..., order[: _CHAINS // 8]]

    def rebuild(self, jobs: list[int], temperature: float, random: np.random.Generator) -> None:
        rows = {row for job in jobs for row, _ in self.demands[job]}
        touched = [self.states, *(self.starts[job] for job in jobs), *(self.free[row] for row in rows)]
        before = [values.copy() for values in touched]
        for job in jobs:
            self._book(job, -1)
        worst = np.zeros(_CHAINS)
        for job in jobs:
            prices = self._prices(job)
            worst = np.maximum(worst, prices.min(axis=0))
            prices -= 2 * temperature * random.random(prices.shape)
            self.starts[job] = prices.argmin(axis=0)
            self._book(job, 1)
        costs = self.price.take(self.row + self.states).sum(axis=0)
        refused = (worst > _RULED_OUT / 2) | (
            costs > self.costs + temperature * random.exponential(size=_CHAINS)
        )
        for values, old in zip(touched, before, strict=True):
            np.copyto(values, old, where=refused)
        self.costs = np.where(refused, self.costs, costs)

    def _book(self, job: int, sign: int) -> None:
        cells = self.cells[job] + self.starts[job] * _CHAINS
        self.states.put(cells, self.space.shift(self.states.take(cells), job, sign))
        for row, use in self.demands[job]:
            self.free[row].reshape(-1)[cells] -= sign * use[:, None]

    def _prices(self, job: int) -> FloatArray:
        """What the job adds at each start (rows) in each chain."""
        length = self.problem.lengths[job]
        count = self.problem.weeks - length + 1
        weekly = self.price.take(self.row + self.space.shift(self.states, job, 1))
        weekly -= self.price.take(self.row + self.states)
        prices: FloatArray = self.barred[job, :count] + weekly[:count]
        for offset in range(1, length):
            prices += weekly[offset : offset + count]
        for row, use in self.demands[job]:
            for offset, amount in enumerate(use.tolist()):
                prices[self.free[row, offset : offset + count] < amount - SLACK] = _RULED_OUT
        return prices
