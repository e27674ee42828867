"""Ordinal optimisation (Moon and Ji, 2012): rank many random policies roughly, then look closely at a few."""

from dataclasses import dataclass

import numpy as np

from rcm_core.distribution.deterioration import Action
from rcm_core.distribution.policy import Feeder, Limits, Measure, Policy
from rcm_core.distribution.simulation import simulate
from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray

_ROUGH_LIVES = 50
_CLOSE_LIVES, _CLOSE_RUNS = 100, 20
_GOOD_ENOUGH = 0.01


@dataclass(frozen=True)
class OrdinalSolution:
    policy: Policy
    simulated_cost: float
    standard_error: float
    ordered_costs: FloatArray  # the ordered performance curve: every draw's rough cost, cheapest first
    ordered_within_limits: BoolArray
    top_percent_probability: float  # that the draws hold one of the best 1% of the policies within the limits


def ordinal_policy(
    feeder: Feeder, limits: Limits, draws: int, shortlist: int, rng: np.random.Generator
) -> OrdinalSolution:
    """The best of the shortlist by simulation, preferring any whose exact outcome is within the limits."""
    intervals = rng.integers(len(feeder.catalogue.interval_weeks), size=draws)
    actions = rng.integers(len(Action), size=(draws, len(feeder.model)))
    rough = simulate(feeder, intervals, actions, _ROUGH_LIVES, 1, rng).mean
    few = _best_first(rough[:, Measure.COST], rough, limits)[:shortlist]
    close = simulate(feeder, intervals[few], actions[few], _CLOSE_LIVES, _CLOSE_RUNS, rng)
    policies = [Policy(int(intervals[draw]), actions[draw]) for draw in few]
    exact = np.array([feeder.outcome(policy) for policy in policies])
    chosen = _best_first(close.mean[:, Measure.COST], exact, limits)[0]
    order = np.argsort(rough[:, Measure.COST], kind="stable")
    within = np.asarray(~limits.exceeded_by(rough[order]).any(axis=1))
    return OrdinalSolution(
        policies[chosen],
        float(close.mean[chosen, Measure.COST]),
        float(close.standard_error[chosen, Measure.COST]),
        rough[order, Measure.COST],
        within,
        1 - (1 - _GOOD_ENOUGH) ** int(within.sum()),
    )


def _best_first(costs: FloatArray, outcomes: FloatArray, limits: Limits) -> IntArray:
    """Policies within the limits by cost, then the others by how far they overrun, in the limits' rank."""
    overrun = np.where(limits.exceeded_by(outcomes), outcomes, 0.0)
    return np.lexsort([costs, *overrun.T[::-1]])
