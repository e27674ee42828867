"""The new unit's equivalent uniform annual cost (EUAC)."""

from dataclasses import dataclass

import numpy as np

from rcm_core.numerics.arrays import FloatArray
from rcm_core.replacement.rcmr.assets import Assets, whole_years
from rcm_core.replacement.rcmr.costs import LONGEST_YEARS, Money, keep, market_value, time_grid


@dataclass(frozen=True)
class Challenger:
    euac: FloatArray
    economic_life_years: FloatArray  # inf when it is best run to failure


def challenger(assets: Assets, money: Money) -> Challenger:
    """The lowest EUAC of a new unit that is never overhauled, and the life that gives it.

    EUAC(m) = (price + present costs − present resale value) / annuity, over a life that ends at m years
    or at an earlier life-ending failure. Without such failures this is Aldhubaib's (2013) equation 5.6.
    """
    limit = np.maximum(whole_years(np.minimum(assets.physical_life_years, assets.max_life_years)), 1.0)
    ages = np.minimum(time_grid(LONGEST_YEARS, limit.max()), limit)
    path = keep(assets, assets.new, money, np.diff(ages, axis=0), assets.new.exposure(ages))
    resale = path.weight * market_value(assets, assets.new, ages)
    euac = (assets.replacement_cost + path.cost - resale)[1:] / path.annuity[1:]
    lowest = euac.min(axis=0)
    # Once hardly any unit survives the curve is flat, and rounding must not pick an age from it.
    life = np.where(euac <= lowest + 1e-12 * np.abs(lowest), ages[1:], 0.0).max(axis=0)
    return Challenger(lowest, np.where(life > LONGEST_YEARS, np.inf, life))
