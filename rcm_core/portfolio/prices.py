"""Prices on each year's money (the Lagrangian dual), which split the problem into one for each asset."""

from itertools import pairwise

import numpy as np
from scipy.optimize import minimize

from rcm_core.numerics.arrays import FloatArray, IntArray, floats
from rcm_core.portfolio.options import Options

# Each round blurs every choice by this share of the group's benefit, which makes the dual smooth.
_BLURS = (1e-1, 2e-2, 4e-3, 8e-4)
_OUT_OF_REACH = 12.0  # blur widths behind the group's best option; its chance is then below 1e-5
_SAMPLE_GROUPS = 10_000


def upper_bound(options: Options, budgets: FloatArray, prices: FloatArray) -> float:
    """No choice within the budgets has more benefit than this, at any prices that are not negative."""
    return float(options.highest(options.at_prices(prices)).sum() + prices @ budgets)


def _stakes(options: Options) -> FloatArray:
    return floats(options.highest(np.abs(options.benefit) + 1e-4 * options.total_cost) + 1e-12)


def _descend(options: Options, budgets: FloatArray, widths: FloatArray, start: FloatArray) -> FloatArray:
    """Minimise the dual, with each group's maximum softened to a log-sum-exp of this width."""
    sharpness = 1 / widths[options.owner]
    size = max(float(np.abs(budgets).mean()), float(options.total_cost.max()), 1e-9)
    transposed = options.cost.T

    def dual(prices: FloatArray) -> tuple[float, FloatArray]:
        values = options.at_prices(prices) * sharpness
        top = options.highest(values)
        odds = np.exp(np.maximum(values - np.repeat(top, options.sizes), -50.0))
        totals = np.add.reduceat(odds, options.starts)
        spend = transposed @ (odds / np.repeat(totals, options.sizes))
        return float(widths @ (top + np.log(totals)) + prices @ budgets) / size, (budgets - spend) / size

    # Above this price nothing is worth buying; the cap holds a year whose money mandatory work uses up.
    costly = options.total_cost > 0
    cap = 1 + 100 * np.max(np.abs(options.benefit[costly]) / options.total_cost[costly], initial=0.0)
    result = minimize(
        dual,
        np.minimum(start, cap),
        jac=True,
        method="L-BFGS-B",
        bounds=[(0.0, cap)] * len(budgets),
        options={"maxfun": 120, "ftol": 1e-11, "gtol": 2e-4, "maxcor": 20},
    )
    return floats(result.x)


def find_prices(options: Options, budgets: FloatArray) -> FloatArray:
    """Prices close to those that give the lowest upper bound."""
    stakes, prices = _stakes(options), np.zeros(len(budgets))
    groups = len(stakes)
    if groups > 2 * _SAMPLE_GROUPS:
        drawn = np.random.default_rng(0).random(groups) < _SAMPLE_GROUPS / groups
        sample = options.take(options.of_groups(drawn))
        prices = _descend(sample, budgets * drawn.mean(), _BLURS[0] * stakes[drawn], prices)
    best = prices = _descend(options, budgets, _BLURS[0] * stakes, prices)
    for previous, blur in pairwise(_BLURS):
        values = options.at_prices(prices)
        near = (options.highest(values) - _OUT_OF_REACH * previous * stakes)[options.owner] <= values
        undecided = np.add.reduceat(near, options.starts) > 1
        if not undecided.any():
            break
        left = budgets - options.spend(np.flatnonzero(near & ~undecided[options.owner]))
        contest = options.take(np.flatnonzero(near & undecided[options.owner]))
        prices = _descend(contest, left, blur * stakes[undecided], prices)
        if upper_bound(options, budgets, prices) > upper_bound(options, budgets, best):
            # Leaving out the distant options misled the search.
            prices = _descend(options, budgets, blur * stakes, best)
        best = min(best, prices, key=lambda candidate: upper_bound(options, budgets, candidate))
    return best


def choose_at(options: Options, prices: FloatArray) -> IntArray:
    """Each group's best option at these prices. Seeded noise spreads identical assets over the years."""
    noise = np.random.default_rng(0).gumbel(size=len(options))
    return options.best(options.at_prices(prices) + _BLURS[-1] * _stakes(options)[options.owner] * noise)
