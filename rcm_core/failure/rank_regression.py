"""Median-rank regression: the straight line on Weibull probability paper."""

import numpy as np

from rcm_core.failure import estimate
from rcm_core.failure.estimate import WeibullFit
from rcm_core.failure.lifetimes import Lifetimes

_MAX_POINTS = 10_000_000


def fit_median_ranks(data: Lifetimes) -> WeibullFit:
    """Regress ln(−ln(1 − F)) on ln age, with F = (i − 0.3)/(n + 0.4) and Johnson's ranks for survivors.

    It gives no bounds and no likelihood.
    """
    failures = data.failures
    if reason := estimate.too_few(failures):
        return WeibullFit(reason, failures)
    if data.entry.any() or data.has_intervals or data.covariates.size:
        return WeibullFit("median ranks cannot allow for late entry, intervals or covariates", failures)
    if (data.count % 1).any() or failures > _MAX_POINTS:
        return WeibullFit(f"median ranks need whole counts, and at most {_MAX_POINTS:,} failures", failures)

    ordered = data[np.lexsort((~data.event, data.time))]
    total = ordered.count.sum()
    remaining = total - (np.cumsum(ordered.count) - ordered.count)
    repeats = ordered.count[ordered.event].astype(np.int64)
    within_row = np.arange(repeats.sum()) - np.repeat(np.cumsum(repeats) - repeats, repeats)
    reverse_rank = np.repeat(remaining[ordered.event], repeats) - within_row
    rank = (total + 1) * (1 - np.cumprod(reverse_rank / (reverse_rank + 1)))

    log_age = np.log(np.repeat(ordered.time[ordered.event], repeats))
    if np.ptp(log_age) < 1e-9:
        return WeibullFit("the failures are all at one age", failures)
    shape, intercept = np.polyfit(log_age, np.log(-np.log1p(-(rank - 0.3) / (total + 0.4))), 1)
    if not estimate.MIN_SHAPE < shape < estimate.MAX_SHAPE:
        return WeibullFit(estimate.UNDETERMINED, failures)
    return WeibullFit(estimate.OK, failures, float(shape), float(np.exp(-intercept / shape)))
