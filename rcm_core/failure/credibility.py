"""Leaning on stated or default parameters when failures are few.

The prior acts as extra records: a weighted copy of the class's own time at risk, failing exactly as the
prior says. The real records then carry the weight M/(M + prior_failures), where M is the number of
failures seen or the number that the prior expects, whichever is larger. Taking the larger lets the
records overrule a prior that is far out in either direction.

Where the records cover a narrow band of ages, as after a building boom, that copy says as little about the
shape as they do. The prior's shape is then given the rest of its weight directly.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import xlogy

from rcm_core.arrays import FloatArray
from rcm_core.failure.condition import ConditionCurve, maximise_poisson, pool_by_score
from rcm_core.failure.estimate import OK, WeibullFit
from rcm_core.failure.fitting import fit_weibull
from rcm_core.failure.lifetimes import Lifetimes
from rcm_core.failure.weibull import Weibull

_NEGLIGIBLE_SHIFT = 1e-3  # of the log of the shape


@dataclass(frozen=True)
class Blend:
    fit: WeibullFit
    records_weight: float
    shape_is_held: bool = False  # the records set the level, but allow no shape


def log_age_moment(curve: Weibull, start: FloatArray, end: FloatArray) -> FloatArray:
    """∫ ln(age)·hazard between the two ages."""
    first, last = curve.cumulative_hazard(start), curve.cumulative_hazard(end)
    return np.asarray(xlogy(last, end) - xlogy(first, start) - (last - first) / curve.shape)


def _with_shape_leaning(
    fit: WeibullFit, watched: Lifetimes, prior_shape: float, prior_failures: float, copied_failures: float
) -> WeibullFit:
    """Add a normal prior on the log of the shape, and keep the failures expected over the time watched.

    A failure among assets watched from new adds at least 1 to the precision of that log. The prior gets
    `prior_failures` of precision, less what its `copied_failures` at the watched ages have already given.
    """
    if prior_failures * abs(np.log(fit.shape / prior_shape)) * fit.log_shape_error**2 < _NEGLIGIBLE_SHIFT:
        return fit
    size, oldest = watched.count * np.exp(watched.covariates @ fit.coefficients), watched.time.max()

    def expected(curve: Weibull) -> float:
        return float(size @ curve.hazard_between(watched.entry, watched.time))

    def mean_log_age(shape: float) -> float:
        curve = Weibull(shape, oldest)
        return float(size @ log_age_moment(curve, watched.entry, watched.time)) / expected(curve)

    per_failure = prior_shape * (mean_log_age(1.001 * prior_shape) - mean_log_age(prior_shape)) / 0.001
    precision, seen = prior_failures - copied_failures * per_failure, mean_log_age(fit.shape)

    def slope(shape: float) -> float:
        pull = precision * np.log(prior_shape / shape)
        return float(fit.failures * shape * (seen - mean_log_age(shape)) + pull)

    if not (precision > 0 and slope(fit.shape) * slope(prior_shape) < 0):
        return fit
    curve = Weibull(brentq(slope, fit.shape, prior_shape, xtol=1e-6), oldest)
    curve = curve.times(expected(fit.curve) / expected(curve))
    return WeibullFit(OK, fit.failures, float(curve.shape), float(curve.scale), coefficients=fit.coefficients)


def blend_weibull(data: Lifetimes, prior: Weibull, prior_failures: float) -> Blend:
    watched = data.at_midpoints()
    expected = watched.count * prior.hazard_between(watched.entry, watched.time)
    if not 0 < expected.sum() < np.inf:
        return Blend(fit_weibull(data), 1.0)
    share = prior_failures / max(data.failures, expected.sum())
    # The likelihood sees the prior's failures only through their mean log age and mean covariates.
    age = np.exp(watched.count @ log_age_moment(prior, watched.entry, watched.time) / expected.sum())
    covariates = expected[None, :] @ watched.covariates / expected.sum()
    failures = Lifetimes.of(age, True, age, share * expected.sum(), covariates=covariates)
    exposure = replace(watched, event=np.zeros(len(watched), dtype=bool), count=share * watched.count)
    fit, weight = fit_weibull(data.joined(exposure, failures)), 1 / (1 + share)
    if fit.ok:
        copied = share * expected.sum()
        return Blend(_with_shape_leaning(fit, watched, float(prior.shape), prior_failures, copied), weight)
    held = prior.times(weight * data.failures / expected.sum() + 1 - weight)
    return Blend(
        WeibullFit(OK, data.failures, float(held.shape), float(held.scale)), weight, shape_is_held=True
    )


def steadied_weibull(data: Lifetimes, prior_failures: float) -> Blend:
    """With nothing stated, a pull towards the records' own constant rate, which fades as failures grow."""
    watched = data.at_midpoints()
    years = watched.count @ (watched.time - watched.entry)
    if not (years and data.failures):
        return Blend(fit_weibull(data), 1.0)
    fading = prior_failures**2 / (prior_failures + data.failures)
    return blend_weibull(data, Weibull(1.0, years / data.failures), fading)


def blend_condition_curve(
    score: FloatArray, years: FloatArray, failures: FloatArray, prior: ConditionCurve, prior_failures: float
) -> ConditionCurve:
    """The proportions of the condition curve, at the records' own level once there are failures."""
    score, years, failures = pool_by_score(score, years, failures)
    if not failures.sum():
        return prior
    prior = prior.times(failures.sum() / (years @ prior.rate(score)))
    share = prior_failures / failures.sum()
    # The prior's time is spread over every score, to hold the curve where the records do not reach.
    everywhere = np.linspace(0, 1, 11)
    prior_years = np.full(11, share * failures.sum() / prior.rate(everywhere).sum())
    fit = maximise_poisson(
        np.concatenate([score, everywhere]),
        np.concatenate([years, prior_years]),
        np.concatenate([failures, prior_years * prior.rate(everywhere)]),
    )
    return fit.curve or prior
