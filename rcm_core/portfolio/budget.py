"""The most benefit within each year's budget, with mandatory work first and a bound on what is missed."""

from dataclasses import dataclass

import numpy as np

from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray
from rcm_core.portfolio.branching import WHOLE_OPTIONS, Trade, branch, repack, search
from rcm_core.portfolio.greedy import cut, fill
from rcm_core.portfolio.options import Options, allowance
from rcm_core.portfolio.prices import choose_at, find_prices, upper_bound

_GOOD_GAP = 0.003  # within this share of the bound, a large plan is not searched further
_SEARCH_SIZES = (3_000, 15_000)  # divisible options in the first search, and in a second if that falls short


@dataclass(frozen=True)
class Allocation:
    choice: IntArray  # the option taken from each group
    benefit: float
    benefit_bound: float
    overspend: FloatArray  # by year: what mandatory work alone needs beyond the budget


def _within(options: Options, budgets: FloatArray, choice: IntArray) -> bool:
    return bool((options.spend(choice) <= budgets + allowance(budgets)).all())


def _least_overspend(forced: Options, budgets: FloatArray) -> IntArray:
    """Mandatory work alone: as cheap and late as allowed, and earlier where a year would be overspent."""
    years = len(budgets)
    # Where overspending cannot be avoided, it falls in the year that the work is due.
    lateness = 1 + 1e-2 * np.arange(years)[::-1] / years
    latest = forced.best(-(forced.cost @ lateness))
    # Money comes before benefit here, and benefit decides which work is brought forward.
    thrift = 1e3 * (1 + np.max(np.abs(forced.benefit) / forced.total_cost))
    cheapest = forced.total_cost[latest][forced.owner]
    thrifty = Options(forced.group, forced.benefit - thrift * (forced.total_cost - cheapest), forced.cost)
    # The dearest work moves first, while there is still room for it.
    size = np.floor(np.log(cheapest) / np.log(3))
    choice = latest
    for smallest in np.unique(size)[::-1]:
        movable = size >= smallest
        movable[choice] = True
        rows = np.flatnonzero(movable)
        choice = rows[cut(thrifty.take(rows), budgets, np.zeros(years), np.searchsorted(rows, choice))]
    if _within(forced, budgets, choice) or len(forced) > 2 * WHOLE_OPTIONS:
        return choice

    def over(taken: IntArray) -> float:
        return float(np.maximum(forced.spend(taken) - budgets, 0.0) @ lateness)

    free = Options(forced.group, np.zeros(len(forced)), forced.cost)
    tolerance = 1e-7 * float(forced.total_cost.max())
    found = branch(free, budgets, np.ones(len(free), dtype=bool), tolerance, Trade(lateness, np.zeros(years)))
    return found[0] if found and over(found[0]) < 0.99 * over(choice) else choice


@dataclass(frozen=True)
class _Problem:
    options: Options
    budgets: FloatArray
    safe: IntArray  # a choice within the budgets that has mandatory work alone

    def benefit(self, choice: IntArray) -> float:
        return float(self.options.benefit[choice].sum())

    def restricted(self, rows: IntArray) -> "_Problem":
        return _Problem(self.options.take(rows), self.budgets, np.searchsorted(rows, self.safe))

    def settle(self, prices: FloatArray, wish: IntArray) -> IntArray:
        """A choice within the budgets that is close to `wish`. Mandatory work finds its place first."""
        options, wish = self.options, wish.copy()
        mandatory = options.total_cost[self.safe] > 0
        if mandatory.any():
            rows = options.of_groups(mandatory)
            placed = rows[
                cut(options.take(rows), self.budgets, prices, np.searchsorted(rows, wish[mandatory]))
            ]
            wish[mandatory] = placed if _within(options, self.budgets, placed) else self.safe[mandatory]
        return fill(options, self.budgets, prices, cut(options, self.budgets, prices, wish))

    def around(self, held: BoolArray, choice: IntArray) -> IntArray:
        """Keep the held groups' and the mandatory work of a feasible choice, and price the rest afresh."""
        held = held | (self.options.total_cost[self.safe] > 0)
        if held.all():
            return choice
        rows = self.options.of_groups(~held)
        left = np.maximum(self.budgets - self.options.spend(choice[held]), 0.0)
        rest = _Problem(self.options.take(rows), left, np.searchsorted(rows, self.safe[~held]))
        prices = find_prices(rest.options, left)
        choice = choice.copy()
        choice[~held] = rows[rest.settle(prices, choose_at(rest.options, prices))]
        return choice

    def solve(self, thorough: bool) -> tuple[IntArray, float]:
        options, budgets = self.options, self.budgets
        prices = find_prices(options, budgets)
        choice = self.settle(prices, choose_at(options, prices))
        bound = upper_bound(options, budgets, prices)
        target = abs(bound) * (1e-6 if len(options) <= WHOLE_OPTIONS else _GOOD_GAP)
        if bound - self.benefit(choice) > target:
            lumps = options.total_cost[choice] > 0.05 * budgets.mean()
            choice = max(choice, self.around(lumps, choice), key=self.benefit)
        lagrangian = bound
        for divisible in _SEARCH_SIZES if thorough else ():
            if bound - self.benefit(choice) <= target:
                break
            gap = (lagrangian - self.benefit(choice)) * (1 + 1e-6)
            if (found := search(options, budgets, prices, gap, target / 2, divisible)) is None:
                break
            wish, whole, tighter = found
            # Small work gives way to the lumps that the search has placed, and is then fitted round them.
            lumps_alone = np.where(whole | (options.total_cost[self.safe] > 0), wish, self.safe)
            tries = [choice, self.settle(prices, wish)]
            if _within(options, budgets, lumps_alone):
                tries.append(self.around(whole, lumps_alone))
            choice, bound = max(tries, key=self.benefit), min(bound, tighter)
            if bound - self.benefit(choice) > target:
                repacked = self.settle(prices, repack(options, budgets, prices, choice, target / 4))
                choice = max(choice, repacked, key=self.benefit)
            if len(options) <= divisible:
                break
        return choice, max(bound, self.benefit(choice))


def allocate(options: Options, budgets: FloatArray, *, thorough: bool = True) -> Allocation:
    """Choose one option from each group. A group without a free option is mandatory work.

    Where mandatory work cannot fit, the work in the years that it overspends is fixed, those years get
    nothing else, and the bound is for the other years. Without `thorough` there is no branch and bound.
    """
    if not len(options):
        return Allocation(np.arange(0), 0.0, 0.0, np.zeros(len(budgets)))
    ideal = options.best(options.benefit)
    if _within(options, budgets, ideal):
        benefit = float(options.benefit[ideal].sum())
        return Allocation(ideal, benefit, benefit, np.zeros(len(budgets)))

    safe = options.best(-options.total_cost)
    mandatory = options.total_cost[safe] > 0
    if mandatory.any():
        rows = options.of_groups(mandatory)
        safe[mandatory] = rows[_least_overspend(options.take(rows), budgets)]
    overspend = options.spend(safe) - budgets
    overspend[overspend <= allowance(budgets)] = 0.0

    in_overspent_year = options.cost @ overspend > 0
    usable = ~in_overspent_year & ~in_overspent_year[safe][options.owner]
    # An option dearer than a year's whole budget would only loosen the bound.
    cost = options.cost.tocoo()
    usable[cost.row[cost.data > (budgets + allowance(budgets))[cost.col]]] = False
    usable[safe] = True
    rows = np.flatnonzero(usable)
    problem = _Problem(options, np.maximum(budgets, options.spend(safe)), safe).restricted(rows)
    # When mandatory work takes nearly all the money, a large search only shuffles it, and slowly.
    crowded = options.spend(safe).sum() > 0.95 * problem.budgets.sum() and len(rows) > WHOLE_OPTIONS
    choice, bound = problem.solve(thorough and not crowded)
    return Allocation(rows[choice], problem.benefit(choice), bound, overspend)
