"""How the level of failures has moved over the years, and where it stands now.

The failures of year y are negative binomial with the mean m(y)·e^x(y), where m is what age and condition
explain and x is a random walk: the local level model for counts (Durbin and Koopman, 2012, chapter 10). The
walk's step sets the memory, and the negative binomial's spread is the weather. Both are weighed by their
likelihood, which is the product of each year's chance as predicted from the years before it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from rcm_core.arrays import BoolArray, FloatArray, floats

_MIN_FAILURES, _MIN_YEARS = 30, 4
# Standard deviations a year, of the walk and of the weather. The first of each stands for none.
_DRIFTS = np.array([1e-4, 0.015, 0.03, 0.05, 0.08, 0.12, 0.2, 0.3, 0.5])
_SWINGS = np.array([1e-3, 0.05, 0.1, 0.2, 0.35, 0.6, 1.0])
_PRIOR_OF_NONE = 0.85


@dataclass(frozen=True)
class Level:
    failures: FloatArray  # by year
    expected: FloatArray  # at a level of 1
    past: FloatArray  # each year's multiplier of that, its weather included
    trend: FloatArray  # the same without the weather
    now: float = 1.0  # the multiplier for every year to come
    drifts: bool = False
    error: float = 0.0  # of ln(now), beyond that of a level that never moved
    drift: float = 0.0  # standard deviation of its step each year
    swing: float = 0.0  # that of one year's departure from it
    change: float = 1.0  # `now` over the mean level on record


def _prior(values: FloatArray) -> FloatArray:
    return floats([_PRIOR_OF_NONE, *[(1 - _PRIOR_OF_NONE) / (len(values) - 1)] * (len(values) - 1)])


def fit_level(failures: FloatArray, expected: FloatArray) -> Level:
    """From each year's failures and those expected at a level of 1. It stays 1 unless the records object."""
    if failures.sum() < _MIN_FAILURES or np.count_nonzero(expected) < _MIN_YEARS:
        return Level(failures, expected, *np.ones((2, len(failures))))
    drift, swing = (grid.reshape(-1, 1) for grid in np.meshgrid(_DRIFTS, _SWINGS, indexing="ij"))
    walk, variance, likelihood = _posterior(failures, np.maximum(expected, 1e-9), drift, swing**-2)
    chance = np.exp(likelihood - likelihood.max()) * np.outer(_prior(_DRIFTS), _prior(_SWINGS)).ravel()
    chance /= chance.sum()

    def supported(values: FloatArray) -> tuple[bool, BoolArray]:
        some = values[:, 0] > values.min()
        found = bool(chance[some].sum() > 0.5)
        return found, np.asarray(some == found)

    (drifts, by_drift), (swings, by_swing) = supported(drift), supported(swing)
    used = chance * (by_drift & by_swing) + 1e-300
    used /= used.sum()
    level, latest = np.exp(walk), used @ walk[:, -1]
    weather = (swing**-2 + failures) / (swing**-2 + level * expected)
    past, now = (
        (used @ (level * weather), np.exp(latest)) if drifts or swings else (np.ones(len(failures)), 1)
    )
    error = chance @ (variance + (walk[:, -1] - latest) ** 2) - 1 / failures.sum()
    return Level(
        failures,
        expected,
        floats(past),
        floats(used @ level),
        float(now),
        drifts,
        error=float(np.sqrt(max(error, 0))),
        drift=float(np.sqrt(chance @ drift[:, 0] ** 2)),
        swing=float(np.sqrt(chance @ swing[:, 0] ** 2)),
        change=float(now * expected.sum() / (past @ expected)),
    )


def _posterior(
    failures: FloatArray, expected: FloatArray, drift: FloatArray, size: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """For each row of `drift` and `size`: the likeliest walk, the variance of its end, and Laplace's likelihood."""
    years = len(failures)
    steps = np.diff(np.eye(years), axis=0)
    precision = (steps.T @ steps) / drift[:, :, None] ** 2
    walk = np.full((len(drift), years), np.log(failures.sum() / expected.sum()))
    for _ in range(40):
        mean = expected * np.exp(walk)
        share = mean / (size + mean)
        slope = failures - (failures + size) * share - np.diff(walk, axis=1) @ steps / drift**2
        information = precision + ((failures + size) * share * (1 - share))[:, :, None] * np.eye(years)
        step = np.linalg.solve(information, slope[:, :, None])[:, :, 0]
        if np.abs(step).max() < 1e-5:
            break
        walk += step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)
    counts = (
        gammaln(failures + size) - gammaln(size) + failures * np.log(share) - size * np.log1p(mean / size)
    )
    moves = (np.diff(walk, axis=1) / drift) ** 2 / 2 + np.log(drift)
    root = np.linalg.cholesky(information).diagonal(axis1=1, axis2=2)
    return walk, root[:, -1] ** -2, counts.sum(axis=1) - moves.sum(axis=1) - np.log(root).sum(axis=1)
