"""Branch and bound (HiGHS), for the few decisions that prices cannot settle."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array, eye_array, hstack

from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray, floats
from rcm_core.portfolio.options import Options

WHOLE_OPTIONS = 800  # how many options, of the dearest groups, are treated as indivisible
_REPACKED_OPTIONS = 400
_NODE_WORK = 1_000_000  # nodes times options: unlike a time limit, it gives the same plan on every machine


@dataclass(frozen=True)
class Trade:
    """Prices, by year, at which the model may buy more money and sell what it leaves."""

    buy: FloatArray
    sell: FloatArray


def branch(
    options: Options, budgets: FloatArray, whole: BoolArray, tolerance: float, trade: Trade | None = None
) -> tuple[IntArray, float] | None:
    """A choice and a bound on the benefit; None when no solution was found.

    Options not marked `whole` may be taken in part, and the choice has each group's largest part. The
    search stops within `tolerance` of the bound, in money.
    """
    count, years = len(options), len(budgets)
    unit = max(float(options.total_cost.max()), 1e-9) / 1e3
    spend = hstack([options.cost.T / unit, -eye_array(years), eye_array(years)])
    one_each = csr_array(
        (np.ones(count), (options.owner, np.arange(count))), shape=(len(options.starts), count + 2 * years)
    )
    trading = np.concatenate([trade.buy, -trade.sell]) if trade else np.zeros(2 * years)
    scale = max(float(options.highest(np.abs(options.benefit)).sum()), unit)
    result = milp(
        np.concatenate([-options.benefit / unit, trading]),
        integrality=np.concatenate([whole, np.zeros(2 * years)]),
        bounds=Bounds(0, np.concatenate([np.ones(count), np.full(2 * years, np.inf if trade else 0.0)])),
        constraints=[LinearConstraint(spend, ub=budgets / unit), LinearConstraint(one_each, 1, 1)],
        options={"mip_rel_gap": tolerance / scale, "node_limit": max(_NODE_WORK // count, 20)},
    )
    if result.x is None:
        return None
    bound = result.mip_dual_bound if whole.any() and result.mip_dual_bound is not None else result.fun
    return options.best(floats(result.x[:count])), -float(bound) * unit


def search(
    options: Options, budgets: FloatArray, prices: FloatArray, gap: float, tolerance: float, divisible: int
) -> tuple[IntArray, BoolArray, float] | None:
    """Branch on the dearest groups. Returns a choice, which groups it took whole, and a bound.

    The bound holds for every plan that comes within `gap` of the Lagrangian bound, because an option
    further than that behind its group's best can be in none of them.
    """
    values = options.at_prices(prices)
    choice = options.best(values)
    regret = values[choice][options.owner] - values
    alive = regret <= gap
    rivals = np.add.reduceat(alive, options.starts)
    dearest = np.argsort(-options.highest(options.total_cost * alive), kind="stable")
    whole = np.zeros(len(choice), dtype=bool)
    whole[dearest[np.cumsum(np.where(rivals > 1, rivals, 0)[dearest]) <= WHOLE_OPTIONS]] = True

    trade, small = None, np.flatnonzero(alive & ~whole[options.owner] & (regret > 0))
    if len(small) > divisible:
        # Keep the small options that the least change of prices would bring in. The others are stood in for
        # by trade at that change of prices, which is at least as good as any of them, so the bound holds.
        level = np.maximum(prices, max(prices.mean(), 1e-9))
        moved = abs(options.cost[small] - options.cost[choice[options.owner[small]]]) @ level
        change = regret[small] / np.maximum(moved, 1e-12)
        spread = np.partition(change, divisible)[divisible]
        alive[small[change >= spread]] = False
        trade = Trade(prices + spread * level, np.maximum(prices - spread * level, 0.0))

    undecided = np.add.reduceat(alive, options.starts) > 1
    rows = np.flatnonzero(alive & undecided[options.owner])
    if not len(rows):
        return None
    settled = choice[~undecided]
    left = budgets - options.spend(settled)
    found = branch(options.take(rows), left, whole[options.owner[rows]], tolerance, trade)
    if found is None:
        return None
    choice[undecided] = rows[found[0]]
    return choice, whole, found[1] + float(options.benefit[settled].sum())


def repack(
    options: Options, budgets: FloatArray, prices: FloatArray, choice: IntArray, tolerance: float
) -> IntArray:
    """Decide the closest calls again, all of them whole, to use the ends of the budgets that greed leaves."""
    values = options.at_prices(prices)
    weighed = np.zeros(len(options), dtype=bool)
    regret = values[choice][options.owner] - values
    regret[choice] = np.inf
    weighed[np.argsort(regret, kind="stable")[:_REPACKED_OPTIONS]] = True
    reopened = np.logical_or.reduceat(weighed, options.starts)
    weighed[choice[reopened]] = True
    rows = np.flatnonzero(weighed)
    left = budgets - options.spend(choice[~reopened])
    choice = choice.copy()
    if found := branch(options.take(rows), left, np.ones(len(rows), dtype=bool), tolerance):
        choice[reopened] = rows[found[0]]
    return choice
