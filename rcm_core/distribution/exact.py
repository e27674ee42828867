"""The best policy for a feeder.

At a given interval the components are independent and every measure is a sum over them. Without limits each
is decided alone. With limits each interval is a knapsack, and one interval's shadow prices bound all the
others, so few are ever solved.
"""

from dataclasses import dataclass

import numpy as np

from rcm_core.distribution.knapsack import RELATIVE_GAP, Knapsack
from rcm_core.distribution.policy import LIMIT_TOLERANCE, Feeder, Limits, Measure, Policy
from rcm_core.numerics.arrays import FloatArray, floats


@dataclass(frozen=True)
class Shortfall:
    """A limit that cannot be met: the best value on its own, and within the limits that rank before it."""

    measure: Measure
    best_alone: float
    best_within_others: float


@dataclass(frozen=True)
class ExactSolution:
    policy: Policy
    cost_bound: float  # no policy within the same limits costs less
    shortfalls: tuple[Shortfall, ...]
    curve: FloatArray  # the outcome of the cheapest policy without limits, by interval and measure

    def is_proven(self, cost: float) -> bool:
        return cost - self.cost_bound <= 2 * RELATIVE_GAP * cost


def exact_policy(feeder: Feeder, limits: Limits) -> ExactSolution:
    """The cheapest policy within the limits.

    Limits that cannot all be met rank as spend, SAIFI, SAIDI. Each is then eased to the best value that those
    before it allow, and the policy is the cheapest within the eased limits.
    """
    search = _Search(feeder)
    policy, bound = search.least(Measure.COST, limits.ceilings)
    shortfalls = []
    if policy is None:
        eased = Limits().ceilings
        for measure in map(Measure, np.flatnonzero(np.isfinite(limits.ceilings)).tolist()):
            policy, _ = search.least(measure, eased, policy)
            assert policy is not None  # the first has no ceilings, and each later one starts from the last
            reached = feeder.outcome(policy)
            eased[measure] = max(limits.ceilings[measure], reached[measure])
            if limits.exceeded_by(reached)[measure]:
                alone = float(search.lower_bounds[:, measure].min())
                shortfalls.append(Shortfall(measure, alone, float(reached[measure])))
        policy, bound = search.least(Measure.COST, eased, policy)
    assert policy is not None
    return ExactSolution(policy, bound, tuple(shortfalls), search.curve())


class _Search:
    def __init__(self, feeder: Feeder) -> None:
        self._feeder, self._options, self._base = feeder, feeder.options(), feeder.base
        self.lower_bounds = self._base + self._options.min(axis=1).sum(axis=1).T

    def curve(self) -> FloatArray:
        cheapest = self._options[Measure.COST].argmin(axis=0)
        return floats(self._base + np.choose(cheapest, self._options.swapaxes(0, 1)).sum(axis=1).T)

    def least(
        self, measure: Measure, ceilings: FloatArray, known: Policy | None = None
    ) -> tuple[Policy | None, float]:
        """The policy of least `measure` under the ceilings, and a bound. `known` is one to start from."""
        ceilings = ceilings * (1 + LIMIT_TOLERANCE / 2)
        bounds = np.where((self.lower_bounds <= ceilings).all(axis=1), self.lower_bounds[:, measure], np.inf)
        if np.isinf(bounds).all():
            return known, np.inf
        first = int(bounds.argmin())
        free = Policy(first, self._options[measure, :, :, first].argmin(axis=0))
        if (self._feeder.outcome(free) <= ceilings).all():
            return free, float(bounds[first])

        limited = np.isfinite(ceilings)
        unit, size = bounds[first] or 1.0, np.where(ceilings > 0, ceilings, 1.0)[limited]
        value, use = self._options[measure] / unit, self._options[limited] / size[:, None, None, None]
        base, room = self._base[:, measure] / unit, (ceilings - self._base)[:, limited] / size
        bounds /= unit
        # Nothing is dearer than every component's dearest action, so a bound above that proves infeasibility.
        dearest = base + value.max(axis=0).sum(axis=0) + RELATIVE_GAP
        best = np.inf if known is None else self._feeder.outcome(known)[measure] / unit
        prices: dict[int, FloatArray] = {}
        proven = np.inf
        while bounds.min() < best - RELATIVE_GAP:
            at = int(bounds.argmin())
            knapsack = Knapsack(value[..., at].T, use[..., at].T, room[at])
            if at not in prices:
                prices[at] = knapsack.prices()
                least = (value + np.tensordot(prices[at], use, axes=1)).min(axis=0)
                priced = base + least.sum(axis=0) - room @ prices[at]
                bounds = np.where(priced > dearest, np.inf, np.maximum(bounds, priced))
                continue
            choice, bound = knapsack.solve(prices[at], min(best, dearest[at]) - base[at])
            if choice is not None:
                known, best = Policy(at, choice), base[at] + knapsack.total(choice)
            if base[at] + bound < dearest[at] - RELATIVE_GAP / 2:
                proven = min(proven, base[at] + bound)
            bounds[at] = np.inf
        return known, float(min(best, proven, bounds.min()) * unit)
