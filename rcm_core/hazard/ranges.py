"""The 90% range of a total: chance, error in the parameters, and the movement of the level."""

from dataclasses import dataclass, replace

import numpy as np

from rcm_core.hazard.process import Process
from rcm_core.numerics.arrays import BoolArray, FloatArray, Floats, IntArray, floats

# Sums over a class's assets, where n is an asset's expected failures, v the variance of its own multiplier (1 for
# a life-ending failure), and r and s the whole and the utility's own cost of one failure.
MOMENTS = ("n", "n·n·v", "n·r", "n·r·r", "n·s", "n·s·s")
QUANTITIES = ("failures", "risk", "failure_spend")
DRAWS = 20_000
_SHARED = 0.5  # of the variance of the weather and the drift: classes meet the same winters and practices
_SAMPLE = 300
_STEP = 1e-5


def moments(
    group: IntArray, groups: int, expected: FloatArray, variance: Floats, risk: FloatArray, spend: FloatArray
) -> FloatArray:
    """By group."""
    factors = (1, expected * variance, risk, risk**2, spend, spend**2)
    return floats([np.bincount(group, expected * factor, groups) for factor in factors]).T


def log_variances(process: Process, years: float) -> tuple[float, float]:
    """Of the log of the class's expected failures over so many years: from its fit, and from the years to come.

    The first is by the delta method on the curve, plus the error of today's level. The second is that of the
    mean of a random walk, σ²(T + 1)(2T + 1)/6T, plus that of the mean of T years of weather.
    """
    filled, fitted = process.ages.filled(), process.fitted
    serving = np.flatnonzero(filled.in_service)
    assets = filled.take(serving[:: len(serving) // _SAMPLE + 1])

    def hazards(change: FloatArray) -> FloatArray:
        curve = replace(fitted.curve, parameters=fitted.curve.parameters + change)
        ratio = np.exp(replace(process, fitted=replace(fitted, curve=curve)).log_ratio(assets))
        return floats(assets.size * curve.between(-assets.born, years - assets.born, ratio))

    count = len(fitted.curve.parameters)
    expected = hazards(np.zeros(count))
    weight = np.exp(-np.minimum(expected, 30) * filled.ending)
    slopes = floats([weight @ (hazards(_STEP * unit) - expected) for unit in np.eye(count)])
    slopes /= _STEP * max(weight @ expected, 1e-300)
    # Never more than a factor of about ten either way: beyond that the normal approximation says nothing.
    variance, level = min(float(slopes @ fitted.curve.covariance @ slopes), 2.0), process.level
    if level is None:
        return variance, 0.0
    walk = level.drift**2 * (years + 1) * (2 * years + 1) / (6 * years)
    return variance + level.error**2, float(walk + np.log1p(level.swing**2 / years))


@dataclass(frozen=True)
class Outcomes:
    """One row for each class and kind of failure."""

    moments: FloatArray
    ending: BoolArray
    variances: FloatArray  # the two of `log_variances`

    def draws(self) -> FloatArray:
        """Simulated totals, by QUANTITIES. The same seed serves every plan, so that their ranges compare.

        Life-ending failures are binomial and repairs Poisson, each with the variance of its own assets; the cost
        of so many failures is gamma, with the mean and variance of theirs.
        """
        totals, shared = np.zeros((len(QUANTITIES), DRAWS)), np.random.default_rng(0).normal(size=DRAWS)
        rows = zip(self.moments, self.ending, self.variances, strict=True)
        for seed, ((mean, square, *costs), ending, (fit, future)) in enumerate(rows, start=1):
            if mean < 1e-9:
                continue
            rng = np.random.default_rng(seed)
            own = fit + (1 - _SHARED) * future + (0 if ending else np.log1p(square / mean**2))
            log = np.sqrt(own) * rng.normal(size=DRAWS) + np.sqrt(_SHARED * future) * shared
            factor = np.exp(log - (own + _SHARED * future) / 2)
            units = round(mean**2 / max(square, 1e-9 * mean**2))
            if ending and units > mean:
                count = rng.binomial(units, -np.expm1(factor * np.log1p(-mean / units)))
            else:
                count = rng.poisson(mean * factor)
            totals[0] += count
            for total, first, second in zip(totals[1:], costs[::2], costs[1::2], strict=True):
                if first > 0:
                    spread = max((second * mean / first**2 - 1) * (1 - ending * square / mean), 1e-12)
                    total += rng.gamma(count / spread, first / mean * spread)
        return totals


def ninety_per_cent(draws: FloatArray, mean: float) -> tuple[float, float]:
    """The ends that leave out as nearly a twentieth on each side as whole numbers allow, and never the mean."""
    values, counts = np.unique(draws, return_counts=True)
    above = 1 - np.cumsum(counts) / len(draws)
    low, high = (values[np.abs(tail - 0.05).argmin()] for tail in (1 - above - counts / len(draws), above))
    return float(min(low, np.floor(mean))), float(max(high, np.ceil(mean)))
