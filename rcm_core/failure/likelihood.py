"""The Weibull fit with interval censoring and proportional-hazards covariates.

The log cumulative hazard is linear in θ = (shape, intercept, coefficients), given the centred log age
and standardised covariates. That keeps the search well scaled whatever the user's units.
"""

import numpy as np
import scipy

from rcm_core.failure import estimate
from rcm_core.failure.estimate import WeibullFit
from rcm_core.failure.lifetimes import Lifetimes
from rcm_core.numerics.arrays import BoolArray, FloatArray, floats

COVARIATES_REDUNDANT = "a covariate is constant, or follows from the others"

_MAX_EXPONENT = 200.0


class _Likelihood:
    def __init__(self, data: Lifetimes, covariates: FloatArray, centre: float) -> None:
        def design(ages: FloatArray, rows: BoolArray) -> FloatArray:
            """Rows of (ln age, 1, covariates); all zero at age 0, where there is no hazard yet."""
            alive = ages[rows] > 0
            log = np.log(np.where(alive, ages[rows], 1.0)) - centre
            return floats(np.column_stack([log, np.ones(len(log)), covariates[rows]]) * alive[:, None])

        between = ~np.isnan(data.time_upper)
        exact = data.event & ~between
        observed = data.time > data.entry
        self.exits, self.entries = design(data.time, observed), design(data.entry, observed)
        self.lower, self.upper = design(data.time, between), design(data.time_upper, between)
        self.observed_count, self.between_count = data.count[observed], data.count[between]
        self.exact_failures = data.count[exact].sum()
        self.exact_sum = data.count[exact] @ design(data.time, exact)
        self.constant = -data.count[exact] @ np.log(data.time[exact])

    def __call__(self, theta: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        """The log-likelihood, its gradient and its Hessian."""

        def hazard(rows: FloatArray) -> FloatArray:
            return np.asarray(rows[:, 1] * np.exp(np.clip(rows @ theta, -_MAX_EXPONENT, _MAX_EXPONENT)))

        value = self.constant + self.exact_failures * np.log(theta[0]) + self.exact_sum @ theta
        gradient, hessian = self.exact_sum.copy(), np.zeros((len(theta), len(theta)))
        gradient[0] += self.exact_failures / theta[0]
        hessian[0, 0] -= self.exact_failures / theta[0] ** 2

        lower, upper = hazard(self.lower), hazard(self.upper)
        within = np.maximum(upper - lower, 1e-100)
        chance = -np.expm1(-within)
        slope = np.exp(-within) / chance
        change = upper[:, None] * self.upper - lower[:, None] * self.lower
        value += self.between_count @ np.log(chance)
        hessian -= change.T @ ((self.between_count * slope / chance)[:, None] * change)

        leaving, entering = (
            self.observed_count * hazard(self.exits),
            self.observed_count * hazard(self.entries),
        )
        value -= (leaving - entering).sum()
        for rows, weight in (
            (self.exits, -leaving),
            (self.entries, entering),
            (self.upper, self.between_count * slope * upper),
            (self.lower, -self.between_count * slope * lower),
        ):
            gradient += weight @ rows
            hessian += rows.T @ (weight[:, None] * rows)
        return float(value), gradient, hessian


def _maximise(likelihood: _Likelihood, start: FloatArray, failures: float) -> FloatArray:
    """Search over the log of the shape, which keeps the shape positive."""

    def natural(point: FloatArray) -> FloatArray:
        return np.concatenate([np.exp(point[:1].clip(-20, 20)), point[1:]])

    def objective(point: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        theta = natural(point)
        value, gradient, hessian = likelihood(theta)
        chain = np.concatenate([theta[:1], np.ones(len(theta) - 1)])
        hessian = hessian * np.outer(chain, chain)
        hessian[0, 0] += gradient[0] * theta[0]
        return -value / failures, -gradient * chain / failures, -hessian / failures

    found = scipy.optimize.minimize(
        lambda point: objective(point)[:2],
        start,
        jac=True,
        hess=lambda point: objective(point)[2],
        method="trust-exact",
        options={"gtol": 1e-10, "maxiter": 200, "max_trust_radius": 3.0},
    )
    return natural(found.x)


def fit_general(data: Lifetimes) -> WeibullFit:
    failures = data.failures
    if reason := estimate.too_few(failures):
        return WeibullFit(reason, failures)
    mean, spread = data.covariates.mean(axis=0), data.covariates.std(axis=0)
    if (spread <= 1e-12 * np.abs(mean)).any():
        return WeibullFit(COVARIATES_REDUNDANT, failures)
    standard = (data.covariates - mean) / spread
    if len(mean) > 1 and np.linalg.matrix_rank(standard, rtol=1e-8) < len(mean):
        return WeibullFit(COVARIATES_REDUNDANT, failures)
    rough = data.at_midpoints()
    exposure = rough.count @ (rough.time - rough.entry)
    if exposure == 0:
        return WeibullFit(estimate.NO_EXPOSURE, failures)

    centre = float(np.average(np.log(rough.time[data.event]), weights=data.count[data.event]))
    likelihood = _Likelihood(data, standard, centre)
    constant_rate = np.concatenate([[0.0, np.log(failures / exposure) + centre], np.zeros(len(mean))])
    theta = _maximise(likelihood, constant_rate, failures)
    shape = float(theta[0])
    if not estimate.MIN_SHAPE < shape < estimate.MAX_SHAPE:
        return WeibullFit(estimate.SHAPE_UNBOUNDED if shape > 1 else estimate.SHAPE_VANISHES, failures)
    value, gradient, hessian = likelihood(theta)
    if np.linalg.eigvalsh(-hessian)[0] < 1e-6:
        return WeibullFit(estimate.UNDETERMINED, failures)
    covariance = np.linalg.inv(-hessian)
    errors = np.sqrt(np.diag(covariance))
    # On a likelihood that rises for ever, the gradient fades but Newton's step does not.
    if np.abs(covariance @ gradient).max() > 1e-4 or (errors[0] / shape > estimate.MAX_LOG_ERROR):
        return WeibullFit(estimate.UNDETERMINED, failures)

    intercept = theta[1] - theta[2:] @ (mean / spread)
    jacobian = np.zeros((2, len(theta)))
    jacobian[0, 0] = 1 / shape
    jacobian[1] = np.concatenate([[intercept / shape, -1.0], mean / spread]) / shape
    logs = jacobian @ covariance @ jacobian.T
    shape_error, scale_error = np.sqrt(np.diag(logs)).tolist()
    log_scale = centre - intercept / shape
    at_mean = np.array([theta[1] / shape, -1.0]) / shape
    if np.sqrt(at_mean @ covariance[:2, :2] @ at_mean) > estimate.MAX_LOG_ERROR:
        return WeibullFit(estimate.UNDETERMINED, failures)
    if abs(log_scale) + estimate.Z95 * scale_error > 700:
        return WeibullFit("a covariate lies too far from zero: subtract a typical value from it", failures)
    return WeibullFit(
        estimate.OK,
        failures,
        shape,
        float(np.exp(log_scale)),
        value,
        shape_error,
        scale_error,
        float(logs[0, 1]) / (shape_error * scale_error),
        tuple((theta[2:] / spread).tolist()),
        tuple((errors[2:] / spread).tolist()),
    )
