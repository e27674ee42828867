"""Repairable assets: a power-law rate per class, and a gamma frailty for each asset's own history."""

from dataclasses import dataclass, replace

import numpy as np

from rcm_core.failure.estimate import WeibullFit
from rcm_core.failure.fitting import fit_weibull
from rcm_core.failure.lifetimes import Lifetimes
from rcm_core.failure.weibull import Weibull
from rcm_core.numerics.arrays import FloatArray, IntArray, floats

# A weak prior on the log of the frailty's variance, so that a handful of repairs cannot send it to a limit.
_TYPICAL_VARIANCE, _LOG_VARIANCE_SPREAD = 0.3, 1.5


@dataclass(frozen=True)
class RepairRecords:
    """Assets observed from age `entry` to age `exit`, and each repair's asset (an index) and age."""

    entry: FloatArray
    exit: FloatArray
    size: FloatArray  # km, or 1 for a unit
    asset: IntArray
    age: FloatArray

    @property
    def counts(self) -> FloatArray:
        return floats(np.bincount(self.asset, minlength=len(self.entry)))

    def as_lifetimes(self) -> Lifetimes:
        """Rows with the power law's likelihood: the time at risk, and each repair as an instant."""
        at_risk = Lifetimes.of(self.exit, False, self.entry, self.size)
        return at_risk.joined(Lifetimes.of(self.age, True, self.age))

    def expected(self, curve: Weibull) -> FloatArray:
        return self.size * curve.hazard_between(self.entry, self.exit)


def _log_age_moment(curve: Weibull, start: FloatArray, end: FloatArray) -> FloatArray:
    """∫ ln(age)·hazard between the two ages."""
    from scipy.special import xlogy

    first, last = curve.cumulative_hazard(start), curve.cumulative_hazard(end)
    return np.asarray(xlogy(last, end) - xlogy(first, start) - (last - first) / curve.shape)


def fit_power_law(records: RepairRecords) -> WeibullFit:
    """Expected repairs per unit of size to age t are (t/scale)^shape.

    Repairs cluster on bad assets, so the bounds come from the sandwich estimator over assets, unless
    the Poisson ones are wider.
    """
    fit = fit_weibull(records.as_lifetimes())
    if not fit.ok:
        return fit
    # Scores of ln shape and ln scale per asset, with ages in units of the scale.
    unit = Weibull(fit.shape, 1.0)
    surplus = records.counts - records.expected(fit.curve)
    seen = np.bincount(records.asset, np.log(records.age / fit.scale), len(surplus))
    due = records.size * _log_age_moment(unit, records.entry / fit.scale, records.exit / fit.scale)
    scores = np.array([surplus + fit.shape * (seen - due), -fit.shape * surplus])
    errors = np.array([fit.log_shape_error, fit.log_scale_error])
    poisson = np.outer(errors, errors) * np.array([[1, fit.correlation], [fit.correlation, 1]])
    robust = np.linalg.norm(poisson @ scores, axis=1)
    shape_error, scale_error = np.clip(robust, errors, 100).tolist()
    return replace(fit, log_shape_error=shape_error, log_scale_error=scale_error)


def fit_frailty_variance(counts: FloatArray, expected: FloatArray) -> float:
    """Variance of the assets' own multipliers, from the negative binomial likelihood of their counts."""
    from scipy.optimize import minimize_scalar
    from scipy.special import gammaln

    if not counts.any():
        return 0.0
    repaired = counts[counts > 0]

    def loss(log_variance: float) -> float:
        strength = np.exp(-log_variance)
        likelihood = (gammaln(repaired + strength) - gammaln(strength) + repaired * log_variance).sum()
        likelihood -= (counts + strength) @ np.log1p(expected / strength)
        return float(
            ((log_variance - np.log(_TYPICAL_VARIANCE)) / _LOG_VARIANCE_SPREAD) ** 2 / 2 - likelihood
        )

    return float(np.exp(minimize_scalar(loss, bounds=(-10, 5), method="bounded").x))


def history_factor(counts: FloatArray, expected: FloatArray, variance: float) -> FloatArray:
    """The mean of an asset's multiplier, given its repairs and the number expected of it."""
    return (1 + variance * counts) / (1 + variance * expected)
