"""For fleets with too many sets of units to list: a week's cost as a curve in one number.

The number is the effective capacity out (Garver 1966): each unit's size less the certain loss that is as bad
as its forced outages. The curve is an estimate: it guides the search, and no reported figure comes from it.
"""

from itertools import repeat
from math import ceil

import numpy as np
from scipy.special import logsumexp

from rcm_core.generation.outage_table import tail
from rcm_core.generation.problem import Problem
from rcm_core.generation.state_space import SearchSpace
from rcm_core.numerics.arrays import FloatArray, IntArray, floats

_MOST_LEVELS = 25_000
_OPENING_AMOUNTS = 40


class Curves:
    """Amounts are in coarse levels, each `stride` levels of the system's grid."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        system = problem.system
        self.whole = system.table(health=problem.needs_health)
        # More levels lost than this, and the day is short.
        self.margin = self.whole.installed - system.needed
        span = max(min(self.margin.max(), self.whole.installed), len(self.whole.lost))
        self.stride = ceil(span / _MOST_LEVELS)
        sizes = np.array([kind.size for kind in system.kinds])
        losses = 0.0 if problem.objective == "squared_reserve" else self._certain_losses(sizes)
        self.kind_amounts: IntArray = np.rint((sizes - losses) / self.stride).astype(np.int64)
        self.amounts = self.kind_amounts[problem.kind_index]

    def _certain_losses(self, sizes: IntArray) -> FloatArray:
        """log E[exp(θ × loss)] / θ, θ being the slope of the log tail at the levelled reserve."""
        problem, system = self.problem, self.problem.system
        spare = system.spare_mw / system.step_mw
        work = sizes[problem.kind_index] @ problem.lengths
        waterlines = (np.cumsum(np.sort(spare)[::-1]) - work) / np.arange(1, problem.weeks + 1)
        firm = self.whole.firm_lost
        lost = firm if firm is not None and problem.objective == "health" else self.whole.lost
        at_least = np.maximum(tail(lost), 1e-40)
        reach = max(int(sizes.max()) // 2, 1)
        centre = int(np.clip(waterlines.max(), 0, np.count_nonzero(at_least > 1e-20) - reach))
        ratio = at_least.take(centre - reach, mode="clip") / at_least.take(centre + reach, mode="clip")
        slope = max(float(np.log(ratio)) / (2 * reach), 1e-9)
        states = [np.array([(0, kind.p_full), *kind.losses]).T for kind in system.kinds]
        return np.array([logsumexp(slope * levels, b=p) / slope for levels, p in states])

    def estimate(self, reach: int) -> SearchSpace:
        """The whole fleet against a load raised by the amount out, for amounts up to `reach`."""
        amounts = np.arange(reach + 1)
        lole_days, unhealthy_days = [
            np.zeros((self.problem.weeks, reach + 1)) if lost is None else self._weekly(tail(lost), amounts)
            for lost in (self.whole.lost, self.whole.firm_lost)
        ]
        return self.space(lole_days, unhealthy_days, self.reserve_mw(amounts))

    def _weekly(self, at_least: FloatArray, amounts: IntArray) -> FloatArray:
        """Week × amount: the days short with that much less margin."""
        system, load = self.problem.system, self.problem.system.load
        parts = zip(load.week_of_day, system.needed, repeat(load.steps[1]), strict=False)
        if load.years > 1:
            levels, days = system.demand
            cuts = days.indptr[1:-1]
            parts = zip(
                np.arange(load.weeks),
                np.split(levels[days.indices], cuts),
                np.split(days.data, cuts),
                strict=True,
            )
        weekly = np.zeros((load.weeks, len(amounts)))
        for week, needed, weights in parts:
            first_short = self.whole.installed + 1 - needed[:, None] - amounts * self.stride
            weekly[week] += weights @ at_least.take(first_short, mode="clip")
        return weekly

    def reserve_mw(self, amounts: IntArray) -> FloatArray:
        system = self.problem.system
        return floats(system.spare_mw[:, None] - amounts * self.stride * system.step_mw)

    def space(self, lole_days: FloatArray, unhealthy_days: FloatArray, reserve_mw: FloatArray) -> SearchSpace:
        """The space of amounts 0, 1, 2, … with these weekly figures."""
        excess = self.problem.total_excess(lole_days.T, unhealthy_days.T).T.copy()
        excess[:, 0] = 0
        states = np.arange(lole_days.shape[1])
        nowhere = len(states)
        scale = max(float(self.amounts.max()), 1.0)
        return SearchSpace(
            self.problem.cost(lole_days, unhealthy_days, reserve_mw).copy(),
            excess,
            states[:, None] / scale,
            [
                np.full((n, 1), amount / scale)
                for n, amount in zip(self.problem.lengths, self.amounts, strict=True)
            ],
            states % ceil(nowhere / _OPENING_AMOUNTS) == 0,
            lambda before, job, sign: np.minimum(before + sign * self.amounts[job], nowhere),
        )
