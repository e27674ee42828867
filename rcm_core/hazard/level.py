"""How the level of failures has moved over the years, and where it stands now.

The failures of year y are negative binomial with the mean m(y)·e^x(y), where m is what age and condition
explain and x is a random walk: the local level model for counts. The
walk's step sets the memory, and the negative binomial's spread is the weather. Both are weighed by their
likelihood, which is the product of each year's chance as predicted from the years before it.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import scipy

from rcm_core.numerics.arrays import FloatArray, floats

_MIN_FAILURES, _MIN_YEARS = 30, 4
# The walk's standard deviation a year, and the weather's as a multiple of it. So however rough the years, the
# level remembers no more than the last ten or so. The first pair is a level that never moves.
_PAIRS = [(1e-4, 10), *product((0.015, 0.03, 0.05, 0.08, 0.12, 0.2, 0.35), (0.1, 1, 2, 3))]
_DRIFT, _SWING = np.array([(drift, drift * multiple) for drift, multiple in _PAIRS]).T[:, :, None]
_USUAL_DRIFT = 0.1
_EXTREME = 2.5  # times the failures of the years round it
_STILL = 0.2  # the level is held still while that is at least this likely
_PRIOR = np.exp(-_DRIFT[:, 0] / _USUAL_DRIFT)
_PRIOR[0] = 3 * _PRIOR[1:].sum()  # three to one that it does not move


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
    extreme_year: int | None = None  # left out of the level; −1 is the latest

    @property
    def weights(self) -> FloatArray:
        """How far each year's failures count, in a fit of what tells assets apart.

        A wave of failures has one cause, and an early year other practices, so each says less than its number:
        by Kish's design effect, 1 + n·(swing² + drift²·years ago).
        """
        if not self.drifts:
            return np.ones(len(self.past))
        counts, ago = self.past * self.expected, np.arange(len(self.past))[::-1]
        weights = 1 / (1 + counts * (self.swing**2 + self.drift**2 * ago))
        return floats(weights * (weights @ counts) / (weights**2 @ counts))


def fit_level(failures: FloatArray, expected: FloatArray, coarse_dates: bool) -> Level:
    """From each year's failures and those expected at a level of 1. It stays 1 unless the records object."""
    if failures.sum() < _MIN_FAILURES or np.count_nonzero(expected) < _MIN_YEARS:
        return Level(failures, expected, *np.ones((2, len(failures))))
    extreme, usual = _extreme_year(failures, expected) if coarse_dates else (None, 0.0)
    if extreme is None:
        return _fit_level(failures, expected)
    ordinary = failures.copy()
    ordinary[extreme] = usual
    level = _fit_level(ordinary, expected)
    level.past[extreme] *= failures[extreme] / usual
    return replace(level, failures=failures, extreme_year=extreme - len(failures))


def _extreme_year(failures: FloatArray, expected: FloatArray) -> tuple[int | None, float]:
    """A lone year far above those round it, and the failures usual for it: a storm whose day is not on record."""
    years = np.flatnonzero(expected > 0)
    ratios = failures[years] / expected[years]
    near = [np.delete(ratios, at)[max(min(at - 3, len(years) - 7), 0) :][:6] for at in range(len(years))]
    usual = np.maximum(np.median(near, axis=1) * expected[years], 1)
    excess = np.where(
        scipy.special.pdtrc(np.maximum(failures[years] - 1, 0), usual) < 1e-4, failures[years] / usual, 0
    )
    if excess.max() < _EXTREME or np.count_nonzero(excess > 0.7 * _EXTREME) > 1:
        return None, 0.0
    return int(years[excess.argmax()]), float(usual[excess.argmax()])


def _fit_level(failures: FloatArray, expected: FloatArray) -> Level:
    size = _SWING**-2
    walk, variance, likelihood = _posterior(failures, np.maximum(expected, 1e-9), _DRIFT, size)
    chance = np.exp(likelihood - likelihood.max()) * _PRIOR
    chance /= chance.sum()
    drifts = bool(chance[0] < _STILL)
    used = chance if drifts else np.eye(len(chance))[0]
    level, latest = np.exp(walk), used @ walk[:, -1]
    weather = (size + failures) / (size + level * expected)
    past, now = (used @ (level * weather), np.exp(latest)) if drifts else (np.ones(len(failures)), 1.0)
    # The spreads weigh every pair, since a level that has kept still may yet move.
    error = chance @ (variance + (walk[:, -1] - latest) ** 2) - 1 / failures.sum()
    return Level(
        failures,
        expected,
        floats(past),
        floats(used @ level),
        float(now),
        drifts,
        error=float(np.sqrt(max(error, 0))),
        drift=float(np.sqrt(chance @ _DRIFT[:, 0] ** 2) if drifts else chance @ _DRIFT[:, 0]),
        swing=float(chance @ _SWING[:, 0]),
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
        scipy.special.gammaln(failures + size)
        - scipy.special.gammaln(size)
        + failures * np.log(share)
        - size * np.log1p(mean / size)
    )
    moves = (np.diff(walk, axis=1) / drift) ** 2 / 2 + np.log(drift)
    root = np.linalg.cholesky(information).diagonal(axis1=1, axis2=2)
    return walk, root[:, -1] ** -2, counts.sum(axis=1) - moves.sum(axis=1) - np.log(root).sum(axis=1)
