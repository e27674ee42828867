"""What the records say without a model, and how well a curve agrees with them."""

import math
from dataclasses import dataclass

import numpy as np

from rcm_core.failure.estimate import Z95
from rcm_core.failure.lifetimes import Lifetimes
from rcm_core.failure.weibull import Weibull
from rcm_core.numerics.arrays import FloatArray, floats


@dataclass(frozen=True)
class SurvivalCurve:
    """Survival just after each age at which something failed, with Greenwood's 95% bounds."""

    age: FloatArray
    survival: FloatArray
    low: FloatArray
    high: FloatArray
    at_risk: FloatArray


@dataclass(frozen=True)
class AgeBands:
    """Failures and time at risk between consecutive `edges`."""

    edges: FloatArray
    observed: FloatArray
    expected: FloatArray
    exposure: FloatArray


def _count_below(values: FloatArray, count: FloatArray, ages: FloatArray) -> FloatArray:
    order = np.argsort(values)
    return np.concatenate([[0.0], np.cumsum(count[order])])[np.searchsorted(values[order], ages)]


def kaplan_meier(data: Lifetimes, from_age: float = 0.0) -> SurvivalCurve:
    """The product-limit estimate for assets that reach `from_age`; late entrants join when they enter."""
    data = data.at_midpoints()
    failed = data.event & (data.time > from_age)
    ages, index = np.unique(data.time[failed], return_inverse=True)
    failures = np.bincount(index, data.count[failed], len(ages))
    entry = np.where(data.event & (data.entry == data.time), np.nextafter(data.entry, 0), data.entry)
    at_risk = _count_below(entry, data.count, ages) - _count_below(data.time, data.count, ages)
    survivors = np.maximum(at_risk - failures, 0)
    survival = floats(np.cumprod(survivors / at_risk))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        error = np.sqrt(np.cumsum(failures / (at_risk * survivors))) / -np.log(survival)
        low, high = (np.nan_to_num(survival ** np.exp(sign * Z95 * error)) for sign in (1, -1))
    return SurvivalCurve(ages, survival, low, high, at_risk)


def age_bands(data: Lifetimes, curve: Weibull, bands: int) -> AgeBands:
    """Observed against expected failures, in bands of age that hold about equal numbers of failures."""
    data = data.at_midpoints()
    ages, count = data.time[data.event], data.count[data.event]
    inner = np.quantile(ages, np.arange(1, bands) / bands, weights=count, method="inverted_cdf")
    # An edge goes halfway to the next failure, so that ages rounded to whole years stay in their band.
    distinct = np.unique(ages)
    after = np.searchsorted(distinct, inner, side="right")
    after = after[after < len(distinct)]
    inner = (distinct[after - 1] + distinct[after]) / 2
    edges = np.unique(np.concatenate([[data.entry.min()], inner, [data.time.max()]]))
    expected, exposure = np.zeros((2, len(edges) - 1))
    for band in range(len(edges) - 1):
        start, end = (age.clip(edges[band], edges[band + 1]) for age in (data.entry, data.time))
        expected[band] = data.count @ curve.hazard_between(start, end)
        exposure[band] = data.count @ (end - start)
    return AgeBands(edges, np.histogram(ages, edges, weights=count)[0], expected, exposure)


def chi_square_tail(statistic: float, degrees: int) -> float:
    """P(χ² > statistic), by Q(a + 1, x) = Q(a, x) + x^a e^-x / Γ(a + 1) from a = 0 or 1/2, with x = statistic / 2.

    Importing scipy.special for it would take longer than all the rest of a small fit.
    """
    half = statistic / 2
    if half in (0, math.inf):
        return float(half == 0)
    powers = np.arange(degrees % 2 / 2, degrees / 2)
    terms = (math.exp(a * math.log(half) - half - math.lgamma(a + 1)) for a in powers)
    return math.fsum(terms) + math.erfc(math.sqrt(half)) * (degrees % 2)


def fit_p_value(data: Lifetimes, curve: Weibull) -> float:
    """Chi-square test of a fitted curve over age bands (after Akritas, 1988); small means a poor fit.

    It is nan with fewer than 20 failures, or with intervals.
    """
    if data.failures < 20 or data.has_intervals:
        return np.nan
    bands = age_bands(data, curve, int(min(10, data.failures // 5)))
    if len(bands.expected) < 3 or not bands.expected.all():
        return np.nan
    statistic = ((bands.observed - bands.expected) ** 2 / bands.expected).sum()
    return chi_square_tail(float(statistic), len(bands.expected) - 2)
