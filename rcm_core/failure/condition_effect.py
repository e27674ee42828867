"""How far an asset's score moves its hazard from its class's curve."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from rcm_core.arrays import FloatArray, floats

_MAX_STRENGTH = 3.0


@dataclass(frozen=True)
class ConditionEffect:
    """The hazard is multiplied by level·ratio^strength, where ratio = λ(score)/λ(typical score at that age).

    Age is in the class's curve and divided out of the ratio, so it counts once.
    """

    strength: float = 1.0
    level: float = 1.0

    def factor(self, ratio: FloatArray) -> FloatArray:
        return floats(self.level * ratio**self.strength)


def fit_condition_effect(
    ratio: FloatArray, expected: FloatArray, failures: FloatArray, prior_failures: float
) -> ConditionEffect:
    """From spells between inspections: their ratios, the failures expected by age alone, and those seen.

    Scores that are mostly noise get a strength near 0. The level keeps the class's total as its curve
    has it. Without failures both are 1.
    """
    seen = failures.sum()
    if not (seen and expected.sum()):
        return ConditionEffect()
    log = np.log(ratio)

    def mean_log(strength: float) -> float:
        return float(np.average(log, weights=expected * np.exp(strength * log)))

    target = (failures @ log + prior_failures * mean_log(1.0)) / (seen + prior_failures)
    if np.ptp(log) < 1e-9:
        strength = 1.0
    elif target <= mean_log(0.0):
        strength = 0.0
    elif target >= mean_log(_MAX_STRENGTH):
        strength = _MAX_STRENGTH
    else:
        strength = brentq(lambda value: mean_log(value) - target, 0, _MAX_STRENGTH, xtol=1e-6)
    mean_factor = np.average(ratio**strength, weights=expected)
    return ConditionEffect(strength, float(mean_factor ** (-seen / (seen + prior_failures))))
