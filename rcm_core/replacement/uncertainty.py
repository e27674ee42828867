"""How far the best age moves within the uncertainty of the fit."""

from dataclasses import replace

import numpy as np

from rcm_core.failure import FailureModel, Weibull, WeibullFit
from rcm_core.failure.estimate import MAX_SHAPE, MIN_SHAPE, Z95
from rcm_core.numerics.arrays import FloatArray
from rcm_core.replacement.costs import ReplacementCosts
from rcm_core.replacement.optimum import Policy, optimal_replacement

_DIRECTIONS = 8


def best_age_bounds(
    new: FailureModel,
    fit: WeibullFit,
    costs: ReplacementCosts,
    discount_rate: float = 0.0,
    policy: Policy = "age",
) -> tuple[FloatArray, FloatArray]:
    """Approximate 95% bounds: the extremes of the best age round the fit's ellipse of 1.96 standard errors.

    `fit` is that of the life, or of the repairs for assets without one. The upper bound is inf where
    running to failure is within the uncertainty.
    """
    kind = "life" if np.isfinite(new.life.scale).all() else "repairs"
    curve: Weibull = getattr(new, kind)
    ages = []
    for angle in np.linspace(0, 2 * np.pi, _DIRECTIONS, endpoint=False):
        along, across = Z95 * np.cos(angle), Z95 * np.sin(angle)
        shape = np.clip(curve.shape * np.exp(along * fit.log_shape_error), MIN_SHAPE, MAX_SHAPE)
        shift = fit.log_scale_error * (fit.correlation * along + np.sqrt(1 - fit.correlation**2) * across)
        # Each asset keeps its multiple of the class's hazard, such as its length.
        multiple = np.log(curve.scale / fit.scale) * curve.shape / shape
        moved = Weibull(shape, fit.scale * np.exp(np.clip(shift + multiple, -200, 200)))
        ages.append(
            optimal_replacement(replace(new, **{kind: moved}), costs, discount_rate, policy).age_years
        )
    return np.min(ages, axis=0), np.max(ages, axis=0)
