"""A bathtub hazard for one asset, as a `Hazard` and, with arithmetic of its own, as a function of age."""

from dataclasses import dataclass, replace

import numpy as np

from rcm_core.failure import Weibull
from rcm_core.hazard import Hazard
from rcm_core.hazard.future import YEARS


@dataclass(frozen=True)
class Bathtub:
    """Early failures that fade within a few years, chance failures and Weibull wear, tabulated from `age` on."""

    early: float = 0.0
    chance: float = 0.0
    shape: float = 1.0
    scale: float = np.inf
    age: float = 0.0

    def aged(self, age):
        return replace(self, age=age)

    def _without_early(self, age):
        return self.chance * age + (age / self.scale) ** self.shape

    def row(self):
        start, end = self.age + YEARS, self.age + YEARS + 1
        early = self.early * (np.exp(-start / 2) - np.exp(-end / 2))
        return early + self._without_early(end) - self._without_early(start)

    def hazard(self):
        shape, scale, chance, age, factor = np.array([[self.shape, self.scale, self.chance, self.age, 1.0]]).T
        return Hazard(Weibull(shape, scale), chance, age, factor, np.array([0]), np.float32([self.row()]))

    def rate(self, age):
        """The hazard at an effective age: level within each year of the table, and no early failures below it."""
        below = self.chance + self.shape / self.scale * (age / self.scale) ** (self.shape - 1)
        return np.where(age < self.age, below, np.interp(np.floor(age - self.age), YEARS, self.row()))


def kept(life, repairs, start, years, discount_rate, steps=50):
    """By the midpoint rule, for a unit kept from the effective age `start`, to the end of each year (columns).

    The rows are the discounted chance that it still serves, and its discounted life-ending failures and repairs.
    """
    ages = start + (np.arange(years * steps) + 0.5) / steps
    ending, repaired = life.rate(ages) / steps, repairs.rate(ages) / steps
    decay = ending + np.log1p(discount_rate) / steps
    weight = np.exp(decay / 2 - np.cumsum(decay))
    totals = [np.exp(-np.cumsum(decay)), np.cumsum(weight * ending), np.cumsum(weight * repaired)]
    return np.array(totals)[:, steps - 1 :: steps]


def chain_costs(life, repairs, costs, discount_rate, years):
    """The present cost of new units for ever, the first included, when each is kept 1, 2, ... years at most."""
    serving, ended, repaired = kept(life, repairs, 0.0, years, discount_rate)
    cycle = costs.preventive + (costs.failure - costs.preventive) * ended + costs.repair * repaired
    return cycle / (1 - serving - ended)
