"""The age policy for hazards of any shape, to the nearest year.

With w(t) = e^(−rt)·R(t), the level yearly cost of a chain of assets replaced at age T or on failure is

    g(T) = (Cp + (Cf − Cp)·∫₀ᵀ w·hazard + Cr·∫₀ᵀ w·repair rate) / ∫₀ᵀ w − r·Cp

as in `age.py`, with the cost of inspections and what they find beside that of repairs.
Here the hazards are level within each year, and the integrals are exact for that.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from rcm_core.hazard import Hazard
from rcm_core.inspection.regime import Regime, under
from rcm_core.numerics.arrays import FloatArray, Floats, floats
from rcm_core.replacement.costs import ReplacementCosts
from rcm_core.replacement.optimum import NEAR_BEST, Replacement

# Whole years, and then a few long steps that stand for running to failure.
_EDGES = np.concatenate([np.arange(121.0), [130, 145, 170, 250, 500, 2000]])[:, None]
_LAST_AGE = 120
_WORTHWHILE = 1e-9
_MOST_HAZARD = 1e3


@dataclass(frozen=True)
class Steps:
    """The life-ending hazard and the repairs in each step ahead (rows), for each asset (columns)."""

    ending: FloatArray
    repaired: FloatArray
    upkeep: Floats = 0.0

    @classmethod
    def of(cls, life: Hazard, repairs: Hazard, age: FloatArray, regime: Regime | None = None) -> Self:
        steps = under(
            regime, life.between(age + _EDGES), repairs.between(age + _EDGES), np.diff(_EDGES, axis=0)
        )
        # Where a step leaves no survivor its hazard is capped, and what goes with the hazard must be too.
        correcting = steps.maintenance_spend / np.maximum(steps.life / _MOST_HAZARD, 1) if regime else 0.0
        return cls(steps.life, steps.repairs, steps.inspection_spend + correcting)

    def times(self, factor: float) -> "Steps":
        return Steps(self.ending * factor, self.repaired * factor, self.upkeep)

    def totals(self, costs: ReplacementCosts, rate: float) -> tuple[FloatArray, FloatArray]:
        """To the end of each step: ∫ w, and the present cost of failures beyond the price of the new asset."""
        span = np.diff(_EDGES, axis=0)
        decay = (self.ending + np.log1p(rate) * span).clip(1e-12, _MOST_HAZARD)
        weight = np.exp((decay - _running(decay)).clip(-300)) * np.expm1(-decay) / -decay
        spent = (
            self.ending.clip(max=_MOST_HAZARD) * (costs.failure - costs.preventive)
            + self.repaired * costs.repair
        )
        return _running(weight * span), _running(weight * (spent + self.upkeep))


def _running(steps: FloatArray) -> FloatArray:
    """A product with a triangle of ones is several times faster than numpy's sums down the columns."""
    return floats(np.tri(len(steps)) @ steps)


def _lowest(costs: FloatArray, margin: FloatArray) -> FloatArray:
    """The row at which each column is lowest, or inf where that is no better than its last row."""
    best = costs[:_LAST_AGE].argmin(axis=0)
    pays = costs[best, np.arange(len(best))] < costs[-1] - _WORTHWHILE * margin
    return np.where(pays & (best < _LAST_AGE - 1), best, np.inf)


def _level_costs(new: Steps, costs: ReplacementCosts, rate: float) -> FloatArray:
    years, spent = new.totals(costs, rate)
    return floats((costs.preventive + spent) / years - np.log1p(rate) * costs.preventive)


def best_age(new: Steps, costs: ReplacementCosts, rate: float) -> FloatArray:
    """It is inf where running to failure is best."""
    return _lowest(_level_costs(new, costs, rate), floats(costs.preventive)) + 1


def optimal_replacement(new: Steps, costs: ReplacementCosts, rate: float) -> Replacement:
    level = _level_costs(new, costs, rate)
    age = _lowest(level, floats(costs.preventive)) + 1
    pays = np.isfinite(age)
    at = np.where(pays, age, len(level)).astype(np.int64) - 1, np.arange(len(age))
    near = level <= level[at] + NEAR_BEST * np.abs(level[at])
    earliest, latest = near.argmax(axis=0) + 1.0, len(near) - near[::-1].argmax(axis=0)
    survival = np.exp(-_running(np.where(new.ending.any(axis=0), new.ending, new.repaired))[at])
    reliability, earliest, latest = (
        np.where(pays, part, np.nan)
        for part in (survival, earliest, np.where(latest > _LAST_AGE, np.inf, latest))
    )
    return Replacement(age, level[at], level[-1], reliability, earliest, latest)


def years_left(own: Steps, cost_per_year: FloatArray, costs: ReplacementCosts, rate: float) -> FloatArray:
    """How long an asset is best kept, when its successors will cost so much a year; inf for as long as it lasts."""
    years, spent = own.totals(costs, rate)
    excess = spent - years * (cost_per_year + np.log1p(rate) * costs.preventive)
    return _lowest(np.vstack([np.zeros(excess.shape[1]), excess]), floats(costs.preventive))
