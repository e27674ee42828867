"""A Weibull from scores and a condition curve, for classes without failure records."""

import numpy as np

from rcm_core.failure.condition import ConditionCurve
from rcm_core.failure.estimate import WeibullFit
from rcm_core.failure.fitting import fit_weibull
from rcm_core.failure.lifetimes import Lifetimes
from rcm_core.failure.rank_regression import fit_median_ranks
from rcm_core.failure.score_trend import ScoreTrend
from rcm_core.failure.weibull import Weibull
from rcm_core.numerics.arrays import FloatArray

_STEPS = 400
_COHORT = 1e9  # any size gives the same curve; a large one is never "too few failures"


def weibull_from_scores(
    rates: ConditionCurve, trend: ScoreTrend, oldest_years: float, repairable: bool = False
) -> Weibull:
    """The Weibull nearest to the cumulative hazard ∫ λ(score(age)), up to `oldest_years`."""
    edges = np.linspace(0, oldest_years, _STEPS + 1)
    hazard = rates.rate(trend.at((edges[:-1] + edges[1:]) / 2)) * np.diff(edges)
    return nearest_weibull(edges, hazard, repairable)


def nearest_weibull(edges: FloatArray, hazard: FloatArray, repairable: bool) -> Weibull:
    """Nearest in likelihood to this cumulative hazard in each step of age: the fit to a cohort that follows it."""
    start, end, hazard = edges[:-1], edges[1:], hazard.clip(1e-30)
    alive = np.ones(len(hazard)) if repairable else np.exp((hazard / 2 - np.cumsum(hazard)).clip(-300))
    alive *= _COHORT / (alive @ hazard)
    # Failures are spread evenly over a step, which the fit sees only through their mean log age.
    mean_log = np.diff(edges * np.log(np.maximum(edges, 1e-300))) / (end - start) - 1
    failed = Lifetimes.of(np.exp(mean_log), True, np.exp(mean_log), alive * hazard)
    fit = fit_weibull(Lifetimes.of(end, False, start, alive).joined(failed))
    if not fit.ok:  # steeper or flatter than any Weibull
        return Weibull(1.0, float(alive @ (end - start) / _COHORT))
    return Weibull(round(fit.shape, 7), fit.curve.scale)  # so that a level rate shows no wear at all


def mttf_regression(rates: ConditionCurve, scores: FloatArray) -> WeibullFit:
    """Lin and Miyauchi's method: median-rank regression on 1/λ(score), as if those were lifetimes."""
    return fit_median_ranks(Lifetimes.of(1 / rates.rate(scores)))
