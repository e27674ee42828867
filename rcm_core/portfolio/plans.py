"""From the assets' alternatives to a funded plan, and the simple rules that it is compared with."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray
from rcm_core.portfolio.budget import Allocation, allocate
from rcm_core.portfolio.options import Options, allowance
from rcm_core.replacement.rcmr import Alternatives, Assets


def yearly_cost(work: Alternatives, assets: Assets, years: int) -> csr_array:
    """The price of each alternative's work in each year."""
    replaced = np.flatnonzero(work.replace_year >= 0)
    rows, columns = [replaced], [work.replace_year[replaced]]
    amounts = [assets.replacement_cost[work.asset[replaced]]]
    for year in range(years):
        overhauled = np.flatnonzero(work.overhauled_in(year))
        rows.append(overhauled)
        columns.append(np.full(len(overhauled), year))
        amounts.append(assets.overhaul_cost[work.asset[overhauled]])
    places = tuple(np.concatenate(index).astype(np.int32) for index in (rows, columns))
    return csr_array((np.concatenate(amounts), places), shape=(len(work.asset), years))


def ideal_plan(offered: Alternatives) -> Alternatives:
    """Each asset's best alternative: the plan when money is no limit."""
    options = Options(offered.asset, offered.benefit, csr_array((len(offered.asset), 1)))
    return offered.take(options.best(offered.benefit))


@dataclass(frozen=True)
class Candidates:
    """The alternatives as options, with doing nothing for each asset that is not mandatory."""

    work: Alternatives
    options: Options

    @classmethod
    def of(cls, offered: Alternatives, assets: Assets, mandatory: BoolArray, years: int) -> "Candidates":
        free = np.unique(offered.asset[~mandatory[offered.asset]])
        at = np.searchsorted(offered.asset, free)
        work = Alternatives(
            np.insert(offered.asset, at, free),
            np.insert(offered.overhauls, at, 0),
            np.insert(offered.replace_year, at, -1),
            np.insert(offered.benefit, at, 0.0),
        )
        return cls(work, Options(work.asset, work.benefit, yearly_cost(work, assets, years)))

    def fund(self, budgets: FloatArray, *, thorough: bool = True) -> tuple[Alternatives, Allocation]:
        """The work that these budgets are best spent on."""
        allocation = allocate(self.options, budgets, thorough=thorough)
        chosen = self.work.take(allocation.choice)
        return chosen.take(chosen.first_year >= 0), allocation


def replace_in_order(
    queue: IntArray,
    assets: Assets,
    replacement_benefit: FloatArray,
    money: FloatArray,
    first: Alternatives,
    *,
    due: FloatArray | None = None,
    carry_over: bool = False,
) -> Alternatives:
    """After the work in `first`, replace each year the foremost assets that its money covers.

    `due` is the first year in which each asset may be taken.
    """
    left = money + allowance(money) - yearly_cost(first, assets, len(money)).sum(axis=0)
    replace_year, cash = np.full(len(assets), -1), 0.0
    queue = queue[~np.isin(queue, first.asset)]
    for year, fresh in enumerate(left):
        queue, cash = queue[replace_year[queue] < 0], fresh + cash * carry_over
        waiting = queue if due is None else queue[due[queue] <= year]
        while len(waiting := waiting[assets.replacement_cost[waiting] <= cash]):
            running = np.cumsum(assets.replacement_cost[waiting])
            count = np.searchsorted(running, cash, side="right")
            replace_year[waiting[:count]] = year
            waiting, cash = waiting[count:], cash - running[count - 1]
    rows = np.flatnonzero(replace_year >= 0)
    chosen = Alternatives(
        rows, np.zeros_like(rows), replace_year[rows], replacement_benefit[rows, replace_year[rows]]
    )
    return Alternatives.joined([first, chosen])
