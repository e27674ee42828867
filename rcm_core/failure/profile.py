"""The Weibull fit without intervals or covariates, for many classes at once.

Given the shape k, the best scale has a closed form: scale^k = S(k) / failures, where
S(k) = Σ count·(time^k − entry^k). S(k)/k is the integral of e^(k·v) over the time at risk, with
v = ln age, so the profile likelihood is concave. It peaks where the mean of v under that weight equals
the mean log age of the failures, and the variance of v is the slope of that equation.
"""

from dataclasses import dataclass

import numpy as np

from rcm_core.failure import estimate
from rcm_core.failure.estimate import MAX_SHAPE, MIN_SHAPE, WeibullFit
from rcm_core.failure.lifetimes import Lifetimes
from rcm_core.numerics.arrays import FloatArray, IntArray

_TOLERANCE = 1e-9
_MAX_STEPS = 80
_THINNED_ROWS = 20_000


@dataclass(frozen=True)
class _Ages:
    """The ages above zero, as logs of their ratio to the oldest in their group."""

    log: FloatArray
    weight: FloatArray | None
    sizes: IntArray

    @classmethod
    def of(cls, ages: FloatArray, weight: FloatArray | None, sizes: IntArray, oldest: FloatArray) -> "_Ages":
        keep = ages > 0
        if not keep.all():
            sizes = _sum_by_group(keep, sizes).astype(np.int64)
            ages, weight = ages[keep], None if weight is None else weight[keep]
        log = np.log(ages)
        log -= _spread(np.log(oldest), sizes)
        return cls(log, weight, sizes)

    def moments(self, shape: FloatArray) -> FloatArray:
        """Σ count·age^shape times (ln age)^0, ^1 and ^2, per group."""
        term = self.log * _spread(shape, self.sizes)
        np.exp(term, out=term)
        if self.weight is not None:
            term *= self.weight
        sums = [_sum_by_group(term, self.sizes)]
        for _ in range(2):
            term *= self.log
            sums.append(_sum_by_group(term, self.sizes))
        return np.array(sums)


def _spread(per_group: FloatArray, sizes: IntArray) -> FloatArray:
    return per_group if len(sizes) == 1 else np.repeat(per_group, sizes)


def _sum_by_group(values: np.ndarray, sizes: IntArray) -> FloatArray:
    if len(sizes) == 1:
        return np.array([values.sum()], dtype=np.float64)
    sums = np.zeros(len(sizes))
    sums[sizes > 0] = np.add.reduceat(values, (np.cumsum(sizes) - sizes)[sizes > 0], dtype=np.float64)
    return sums


def _first_guess(data: Lifetimes, sizes: IntArray) -> FloatArray:
    """A thinned copy of one large group brings the search within two steps of the answer."""
    if len(sizes) == 1 and len(data) > 5 * _THINNED_ROWS:
        thinned = data[:: len(data) // _THINNED_ROWS]
        (rough,) = fit_groups(thinned, np.array([len(thinned)]))
        if rough.ok:
            return np.array([rough.shape])
    return np.full(len(sizes), 2.0)


def fit_groups(data: Lifetimes, sizes: IntArray) -> list[WeibullFit]:
    """Fit consecutive groups of rows, of these sizes (none empty)."""
    oldest = np.maximum.reduceat(data.time, np.cumsum(sizes) - sizes)
    oldest[oldest == 0] = 1.0
    weight = None if (data.count == 1).all() else data.count
    exits, entries = (_Ages.of(ages, weight, sizes, oldest) for ages in (data.time, data.entry))
    failed = np.flatnonzero(data.event)
    failed_sizes = np.diff(np.searchsorted(failed, np.cumsum(sizes)), prepend=0)
    failures = _sum_by_group(data.count[failed], failed_sizes)
    log_sum = _sum_by_group(data.count[failed] * np.log(data.time[failed]), failed_sizes)
    exposed = _sum_by_group(data.time > data.entry, sizes) > 0

    with np.errstate(all="ignore"):  # groups without an estimate go along as nan, and get a status below
        target = log_sum / failures - np.log(oldest)
        low, high = np.full(len(sizes), MIN_SHAPE), np.full(len(sizes), MAX_SHAPE)
        shape = _first_guess(data, sizes)
        for _ in range(_MAX_STEPS):
            total, first, second = exits.moments(shape) - entries.moments(shape)
            mean = first / total
            variance = second / total - mean**2 + shape**-2
            score = target - mean + 1 / shape
            step = score / variance / shape
            solved = np.abs(step) < _TOLERANCE
            low, high = np.where(score > 0, shape, low), np.where(score > 0, high, shape)
            done = solved | (high - low < _TOLERANCE) | (failures <= 1) | ~exposed
            if done.all():
                break
            newton = shape / (1 - step)  # Newton's step in 1/shape, in which the equation is nearly straight
            inside = (newton > low) & (newton < high)
            shape = np.where(done, shape, np.where(inside, newton, np.sqrt(low * high)))

        relative_scale = np.log(total / failures) / shape
        scale = oldest * np.exp(relative_scale)
        log_likelihood = failures * (np.log(shape) - shape * np.log(scale) - 1) + (shape - 1) * log_sum
        shape_error = 1 / (shape * np.sqrt(failures * variance))
        through_shape = (mean - relative_scale) * shape_error
        scale_error = np.sqrt(through_shape**2 + 1 / (shape**2 * failures))
        numbers = np.array(
            [shape, scale, log_likelihood, shape_error, scale_error, through_shape / scale_error]
        )

    status = np.select(
        [
            ~exposed,
            ~solved & (shape > 1),
            ~solved,
            ~(np.maximum(shape_error, scale_error) < estimate.MAX_LOG_ERROR)
            | ~np.isfinite(numbers).all(axis=0),
        ],
        [estimate.NO_EXPOSURE, estimate.SHAPE_UNBOUNDED, estimate.SHAPE_VANISHES, estimate.UNDETERMINED],
        estimate.OK,
    )
    fits = []
    for found, count, row in zip(status.tolist(), failures.tolist(), numbers.T.tolist(), strict=True):
        reason = estimate.too_few(count) or found
        fits.append(WeibullFit(reason, count, *row) if reason == estimate.OK else WeibullFit(reason, count))
    return fits
