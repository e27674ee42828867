"""How far an asset's score moves its hazard from its class's curve."""

from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq

from rcm_core.arrays import FloatArray, floats
from rcm_core.failure.weibull import Weibull

_MAX_STRENGTH = 3.0
_MAX_STEEPENING = 1.0  # the shape at most doubles
_BAND_YEARS = 5.0
_SPELLS_FOR_HALF_WEIGHT = 10  # a band of age with few spells borrows the level of the whole class


@dataclass(frozen=True)
class ConditionEffect:
    """The hazard is multiplied by level(age)·ratio^strength, with ratio = λ(score)/λ(typical score at that age).

    The level makes that factor average 1 at every age. Scores then only share out, among the assets of an
    age, the failures that the class's curve expects at that age, and age counts once.
    """

    strength: float = 1.0
    ages: FloatArray = field(default_factory=lambda: np.zeros(1))
    levels: FloatArray = field(default_factory=lambda: np.ones(1))
    variances: FloatArray = field(default_factory=lambda: np.zeros(1))  # of the factor, at each of the ages

    def factor(self, ratio: FloatArray, age: FloatArray) -> FloatArray:
        return floats(np.interp(age, self.ages, self.levels) * ratio**self.strength)

    def steepening(self, life: Weibull, age: FloatArray) -> FloatArray:
        """How much to add to the shape of one inspected asset's life.

        A class's hazard climbs more slowly than any member's, because its worst members leave it first:
        by the variance of their factors times the hazard, each year (Vaupel, Manton and Stallard, 1979).
        """
        variance = np.interp(age, self.ages, self.variances)
        return floats(life.shape * np.minimum(variance * life.cumulative_hazard(age), _MAX_STEEPENING))


def fit_condition_effect(
    ratio: FloatArray, age: FloatArray, expected: FloatArray, failures: FloatArray, prior_failures: float
) -> ConditionEffect:
    """From spells between inspections: their ratios, middle ages, failures expected by age alone and those seen.

    Scores that are mostly noise get a strength near 0. Without failures the factor is the ratio itself.
    """
    watched = expected > 0
    log, age, expected, failures = np.log(ratio[watched]), age[watched], expected[watched], failures[watched]
    seen = failures.sum()
    if not seen:
        return ConditionEffect()
    band = (age // _BAND_YEARS).astype(np.int64)
    spells = np.bincount(band)
    band, spells = np.cumsum(spells > 0)[band] - 1, spells[spells > 0]
    band_expected, band_failures = np.bincount(band, expected), np.bincount(band, failures)
    own_weight = spells / (spells + _SPELLS_FOR_HALF_WEIGHT)

    def band_means(values: FloatArray) -> FloatArray:
        weighted = expected * values
        pooled = weighted.sum() / expected.sum()
        return floats(own_weight * np.bincount(band, weighted) / band_expected + (1 - own_weight) * pooled)

    def mean_log(strength: float) -> float:
        """The mean log ratio that failures at the ages of those seen would have."""
        factor = np.exp(strength * log)
        return float(band_failures @ (band_means(factor * log) / band_means(factor)) / seen)

    target = (failures @ log + prior_failures * mean_log(1.0)) / (seen + prior_failures)
    if np.ptp(log) < 1e-9:
        strength = 1.0
    elif target <= mean_log(0.0):
        strength = 0.0
    elif target >= mean_log(_MAX_STRENGTH):
        strength = _MAX_STRENGTH
    else:
        strength = brentq(lambda value: mean_log(value) - target, 0, _MAX_STRENGTH, xtol=1e-5)
    factor, records_weight = np.exp(strength * log), seen / (seen + prior_failures)
    mean = band_means(factor)
    return ConditionEffect(
        strength,
        floats(np.bincount(band, expected * age) / band_expected),
        mean**-records_weight,
        records_weight * np.maximum(band_means(factor**2) / mean**2 - 1, 0),
    )
