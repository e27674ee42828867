"""Lengths and failure rates that no feeder has, and the slip of units that would explain them.

The bounds are far outside what lines and cables do, so that a bad feeder is not mistaken for bad data.
"""

from typing import NamedTuple

import numpy as np

from rcm_core.distribution.topology import Tree
from rcm_core.formatting.lists import joined
from rcm_core.formatting.numbers import figure
from rcm_core.numerics.arrays import BoolArray, FloatArray

LONGEST_REACH_KM = 500.0
_USUAL_PER_KM = (0.005, 1.0)
_LEAST_PER_KM, _MOST_PER_KM = 0.0005, 2.0
_LEAST_SHARE = 0.1  # of the failures if the rates are too high, and of the length if they are too low
# How many times too high each slip makes a rate per km.
_SLIPS = {
    "a rate per 100 km or 100 miles": 100.0,
    "a rate per km or kft that was applied to each metre or foot": 1000.0,
    "a rate per km or mile that was applied to each foot": 4000.0,
    "a rate per metre": 1 / 1000,
    "a rate per foot": 1 / 3280.84,
}


class OddRates(NamedTuple):
    sections: BoolArray
    per_km: float

    @property
    def description(self) -> str:
        low, high = _USUAL_PER_KM
        causes = [cause for cause, times in _SLIPS.items() if low <= self.per_km / times <= high]
        return (
            f"{figure(self.per_km)} failures per km a year, where {low:g} to {high:g} is usual. That looks like "
            f"{joined(causes, 'or') if causes else 'a rate for another unit of length or time'}"
        )


def odd_rates(failures_per_year: FloatArray, length_km: FloatArray) -> list[OddRates]:
    """The sections whose rates are absurdly high, and those whose are absurdly low, if they weigh in the whole."""
    counts = (length_km > 0) & (failures_per_year > 0)
    return [
        OddRates(odd, float(failures_per_year[odd].sum() / length_km[odd].sum()))
        for odd, weight in (
            (counts & (failures_per_year > _MOST_PER_KM * length_km), failures_per_year),
            (counts & (failures_per_year < _LEAST_PER_KM * length_km), length_km),
        )
        if weight[odd].sum() > _LEAST_SHARE * weight.sum()
    ]


def reach_km(tree: Tree, length_km: FloatArray) -> FloatArray:
    """How far each section's far end is from the supply."""
    reach = [*length_km.tolist(), 0.0]
    for section in tree.order:
        reach[section] += reach[tree.parent[section]]
    return np.array(reach[:-1])
