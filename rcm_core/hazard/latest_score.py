"""What an asset's latest score says beyond the hidden state.

Real scores are not wholly a chain's: a poor one can mark an asset for years after better ones have followed, or
itself bring on the end. So the hazard may be multiplied by e^(β·x), where x is the latest score's rank less the
usual one at that age, fading year by year. β is near 0 where the failures show that it adds nothing.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np
import scipy

from rcm_core.hazard.asset_years import AssetYears
from rcm_core.hazard.chain import RESOLUTION, STATES, Chain
from rcm_core.hazard.future import YEARS
from rcm_core.numerics.arrays import FloatArray, IntArray, floats

MARKS = np.linspace(-1, 1, 81)  # x is tabled at these
_FADING = 0.93  # a year, which halves it in ten
_COEFFICIENTS = np.linspace(0, 4, 201)
_PRIOR_MEAN = 2.0


@dataclass(frozen=True)
class LatestScore:
    ranks: FloatArray  # of the chain's levels, from 0 to 1
    usual: FloatArray  # by age
    coefficient: float = 0.0
    log_mean: float = 0.0  # of the multiplier, so that the class's total stays

    @classmethod
    def of(cls, rows: AssetYears, chain: Chain) -> Self:
        ranks = np.interp(chain.levels / RESOLUTION, chain.states, np.linspace(0, 1, STATES))
        read = rows.reading >= 0
        counts, sums = (
            np.bincount(rows.age[read], part, len(chain.wear)) for part in (None, ranks[rows.reading[read]])
        )
        ages = np.arange(len(counts))
        near = np.exp(-np.abs(ages[:, None] - ages) / 3)
        return cls(floats(ranks), floats(near @ sums / (near @ counts)))

    def marks(self, rows: AssetYears) -> FloatArray:
        """x at the end of each row's year, which an overhaul clears; then zeros, for `rows.previous` to point at."""
        found = np.zeros(len(rows.asset) + rows.ages)
        for age, (first, after) in enumerate(pairwise(rows.blocks)):
            reading, carried = rows.reading[first:after], _FADING * found[rows.previous[first:after]]
            weight = rows.weight[first:after] * (reading >= 0)
            found[first:after] = weight * (self.ranks[reading] - self.usual[age]) + (1 - weight) * carried
            found[first:after] *= ~rows.overhauled[first:after]
        return found

    def places(self, rows: AssetYears) -> IntArray:
        """The nearest of MARKS to each of `marks`."""
        return np.rint((self.marks(rows) + 1) * (len(MARKS) - 1) / 2).astype(np.int64)

    def multipliers(self, marks: FloatArray) -> FloatArray:
        """By asset and year ahead."""
        left = _FADING**YEARS
        return floats(np.exp(self.coefficient * marks[:, None] * left - self.log_mean * left**2))

    def fitted(
        self,
        failures: FloatArray,
        expected: FloatArray,
        weights: FloatArray,
        today: FloatArray,
        records_weight: float,
    ) -> tuple[Self, float]:
        """From tables by year and mark, comparing assets within each year. Also the gain in log-likelihood.

        β is its posterior mean, times the share of the hazard that rests on the records. `today` has the
        failures expected at each mark in the coming year, whose total the multiplier keeps.
        """
        years = failures.sum(axis=1) > 0
        failures, expected = (weights[:, None] * failures)[years], expected[years] + 1e-12
        totals = np.log(
            expected @ np.exp(np.outer(MARKS, _COEFFICIENTS)) / expected.sum(axis=1, keepdims=True)
        )
        gains = _COEFFICIENTS * (failures.sum(axis=0) @ MARKS) - failures.sum(axis=1) @ totals
        posterior = scipy.special.softmax(gains - _COEFFICIENTS / _PRIOR_MEAN)
        coefficient = records_weight * float(posterior @ _COEFFICIENTS)
        log_mean = float(np.log(today @ np.exp(coefficient * MARKS) / today.sum()))
        return replace(self, coefficient=coefficient, log_mean=log_mean), max(float(posterior @ gains), 0.0)
