"""The budget problem: take one option from each group, for the most benefit within each year's money."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray, floats


@dataclass(frozen=True)
class Options:
    """Options in order of group. Doing nothing, where that is allowed, is an option without cost."""

    group: IntArray
    benefit: FloatArray
    cost: csr_array  # by option and year

    def __len__(self) -> int:
        return len(self.group)

    @cached_property
    def starts(self) -> IntArray:
        return np.flatnonzero(np.diff(self.group, prepend=-1))

    @cached_property
    def sizes(self) -> IntArray:
        return np.diff(self.starts, append=len(self))

    @cached_property
    def total_cost(self) -> FloatArray:
        return floats(self.cost @ np.ones(self.cost.shape[1]))

    @cached_property
    def owner(self) -> IntArray:
        """Each option's group, numbered from 0 without gaps."""
        return np.repeat(np.arange(len(self.starts)), self.sizes)

    def take(self, rows: IntArray) -> "Options":
        return Options(self.group[rows], self.benefit[rows], self.cost[rows])

    def of_groups(self, chosen: BoolArray) -> IntArray:
        return np.flatnonzero(chosen[self.owner])

    def highest(self, values: FloatArray) -> FloatArray:
        return np.maximum.reduceat(values, self.starts)

    def best(self, values: FloatArray) -> IntArray:
        """The first option of each group that has the group's highest value."""
        top = np.flatnonzero(values == self.highest(values)[self.owner])
        return top[np.diff(self.owner[top], prepend=-1) > 0]

    def at_prices(self, prices: FloatArray) -> FloatArray:
        return floats(self.benefit - self.cost @ prices)

    def spend(self, choice: IntArray) -> FloatArray:
        return floats(self.cost[choice].sum(axis=0))


def allowance(budgets: FloatArray) -> FloatArray:
    """How far a sum of costs may pass a budget through rounding alone."""
    return 1e-12 * np.abs(budgets) + 1e-9
