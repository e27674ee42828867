"""The ways in which a covariate can enter the hazard, and the hazard ratios that result."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from rcm_core.failure.estimate import Z95
from rcm_core.hazard.history import Covariate
from rcm_core.numerics.arrays import FloatArray, IntArray, floats

_MOST_LEVELS = 40  # rarer ones are taken as average
_MOST_CODES = 12  # a numeric column with no more values than this may be codes
_USUAL_VALUES = (0.025, 0.975)
_MOST_GROUPS = 3000
_LEVEL_SPREADS = (0.25, 1.0)  # the priors on a level's log hazard ratio that are tried
_SLOPE_SPREAD = 1.0  # the prior on the log hazard ratio of one standard deviation


@dataclass(frozen=True)
class Term:
    """Columns of the design, centred so that the average asset, and one with a blank, has zeros."""

    name: str
    columns: Callable[[FloatArray], FloatArray]
    by_group: FloatArray
    spread: float  # of the normal prior on each coefficient
    contrasts: dict[str, FloatArray]  # what to report, as weights of the coefficients

    @property
    def width(self) -> int:
        return int(self.by_group.shape[1])

    @property
    def precision(self) -> FloatArray:
        return np.full(self.width, self.spread**-2)


@dataclass(frozen=True)
class HazardRatio:
    covariate: str
    comparison: str
    hazard_ratio: float
    low: float
    high: float
    used: bool


def hazard_ratios(
    term: Term, coefficients: FloatArray, covariance: FloatArray, used: bool
) -> list[HazardRatio]:
    """With 95% bounds."""
    found = []
    for comparison, weights in term.contrasts.items():
        log, margin = weights @ coefficients, Z95 * np.sqrt(weights @ covariance @ weights)
        ratio, low, high = np.exp([log, log - margin, log + margin]).tolist()
        found.append(HazardRatio(term.name, comparison, ratio, low, high, used))
    return found


def grouped(covariates: tuple[Covariate, ...], assets: int) -> tuple[IntArray, list[FloatArray]]:
    """Each asset's group of like assets, and each covariate's value in each group.

    Numbers are cut at quantiles, the more coarsely the more groups that would give.
    """
    for bins in (24, 12, 6, 3):
        group, rounded = np.zeros(assets, dtype=np.int64), [_rounded(c, bins) for c in covariates]
        for values in rounded:
            codes = np.unique(values, return_inverse=True)[1]
            group = np.unique(group * (codes.max(initial=0) + 1) + codes, return_inverse=True)[1]
        if group.max(initial=0) < _MOST_GROUPS:
            break
    first = np.unique(group, return_index=True)[1]
    return group, [values[first] for values in rounded]


def _rounded(covariate: Covariate, bins: int) -> FloatArray:
    values, known = covariate.values.copy(), ~np.isnan(covariate.values)
    distinct, code, counts = np.unique(values[known], return_inverse=True, return_counts=True)
    if covariate.levels:
        common = np.argsort(-counts, kind="stable")[:_MOST_LEVELS]
        values[known] = np.where(np.isin(code, common), values[known], np.nan)
    elif len(distinct) > bins:
        # A mistyped value must not bend the slope, so the extremes count as the values next to them.
        values = values.clip(*np.quantile(values[known], _USUAL_VALUES))
        band = ((np.cumsum(counts) - counts / 2) * bins // counts.sum()).astype(np.int64)[code]
        values[known] = (np.bincount(band, values[known]) / np.maximum(np.bincount(band), 1))[band]
    return values


def candidates(covariate: Covariate, values: FloatArray, weights: FloatArray) -> Iterator[Term]:
    """`values` and `weights` are by group. A number may act in a straight line, by its log, or as a code."""
    known = ~np.isnan(values) & (weights > 0)
    distinct, code = np.unique(values[known], return_inverse=True)
    if len(distinct) < 2:
        return
    shares = np.bincount(code, weights[known]) / weights[known].sum()
    given = covariate.values[~np.isnan(covariate.values)]
    if not covariate.levels:
        low, high = np.quantile(given, [0.1, 0.9], method="nearest")
        low, high = (low, high) if low < high else distinct[[0, -1]]
        limits = float(distinct[0]), float(distinct[-1])
        for scale in (np.positive, np.log)[: 1 + (limits[0] > 0 and len(distinct) > 2)]:
            mean = shares @ scale(distinct)
            slope = partial(_slope, scale, limits, mean, np.sqrt(shares @ (scale(distinct) - mean) ** 2))
            contrast = {f"{high:.4g} against {low:.4g}": np.diff(slope(floats([low, high])), axis=0)[0]}
            yield Term(covariate.name, slope, slope(values), _SLOPE_SPREAD, contrast)
    if covariate.levels or 2 < len(distinct) == len(np.unique(given)) <= _MOST_CODES:
        names = [covariate.levels[int(value)] if covariate.levels else f"{value:.6g}" for value in distinct]
        contrasts = {
            f"{name} against the rest": (unit - shares) / (1 - share)
            for name, unit, share in zip(names, np.eye(len(names)), shares, strict=True)
        }
        levels = partial(_levels, distinct, shares)
        yield from (
            Term(covariate.name, levels, levels(values), spread, contrasts) for spread in _LEVEL_SPREADS
        )


def _slope(
    scale: np.ufunc, limits: tuple[float, float], mean: float, deviation: float, values: FloatArray
) -> FloatArray:
    """A value beyond those of the groups counts as the nearest of them."""
    return floats(np.nan_to_num((scale(values.clip(*limits)) - mean) / deviation)[:, None])


def _levels(distinct: FloatArray, shares: FloatArray, values: FloatArray) -> FloatArray:
    marks = values[:, None] == distinct
    return floats(marks - shares * marks.any(axis=1, keepdims=True))
