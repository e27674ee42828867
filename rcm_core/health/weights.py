"""Which items predict failures, and whether fitted weights predict them better than stated ones."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray, floats

_PRIOR_DEVIATION = 3.0  # of a log hazard ratio: wide, but it keeps an item that no failure had finite
_FOLDS = 5
_Z_95, _Z_ONE_SIDED = 1.96, 1.645


@dataclass(frozen=True)
class Spells:
    """The time that followed each visit."""

    asset: IntArray
    scores: FloatArray  # by spell and item; nan without a finding
    log_age: FloatArray
    exposure: FloatArray
    failures: FloatArray
    sampled: FloatArray  # the spells that each stands for


@dataclass(frozen=True)
class FittedWeights:
    weights: FloatArray
    hazard_ratios: FloatArray  # the estimate and its 95% bounds, by item
    gain: float
    gain_error: float

    @property
    def verdict(self) -> str:
        if abs(self.gain) <= max(_Z_ONE_SIDED * self.gain_error, 1.0):
            return "no better"
        return "better" if self.gain > 0 else "worse"


def _mean(scores: FloatArray, weights: FloatArray) -> FloatArray:
    """Where no item that has a weight was found, the plain mean."""
    weights = weights + 1e-9 * weights.max()
    return floats(np.nan_to_num(scores) @ weights / (~np.isnan(scores) @ weights))


def _index(scores: FloatArray, weights: FloatArray, governs: BoolArray) -> FloatArray:
    return floats(
        np.maximum(_mean(scores, weights), np.nan_to_num(scores[:, governs]).max(axis=1, initial=0))
    )


def _fit(
    spells: Spells, scores: FloatArray, weight: FloatArray, lowest: float
) -> tuple[FloatArray, FloatArray]:
    """Poisson regression of log rate = a + b·log age + Σ βᵢ·sᵢ, with each β at least `lowest`.

    Gives the design and the coefficients.
    """
    design = np.asfortranarray(
        np.column_stack([np.ones(len(scores)), spells.log_age - spells.log_age.mean(), scores])
    )
    precision = np.r_[0.0, np.full(design.shape[1] - 1, _PRIOR_DEVIATION**-2)]
    exposure, failures = weight * spells.exposure, weight * spells.failures

    def loss(point: FloatArray) -> tuple[float, FloatArray]:
        log_rate = (design @ point).clip(max=20)
        expected = exposure * np.exp(log_rate)
        value = expected.sum() - failures @ log_rate + precision @ point**2 / 2
        return float(value), floats((expected - failures) @ design + precision * point)

    start = np.zeros(design.shape[1])
    start[0] = np.log((failures.sum() + 0.5) / (exposure.sum() + 1e-9))
    bounds = [(None, None)] * 2 + [(lowest, None)] * (len(start) - 2)
    found = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-12})
    return design, floats(found.x)


def _hazard_ratios(spells: Spells, filled: FloatArray, asset: IntArray) -> FloatArray:
    """e^β, with the larger of the model's variance and the sandwich variance by asset, whose repairs cluster."""
    design, point = _fit(spells, filled, spells.sampled, -np.inf)
    expected = spells.sampled * spells.exposure * np.exp(design @ point)
    inverse = np.linalg.inv((design.T * expected) @ design + np.eye(len(point)) * _PRIOR_DEVIATION**-2)
    slopes = floats([np.bincount(asset, (spells.sampled * spells.failures - expected) * x) for x in design.T])
    variance = np.maximum(np.diag(inverse), ((inverse @ slopes) ** 2).sum(axis=1))
    return floats(np.exp(point + np.outer([0, -_Z_95, _Z_95], np.sqrt(variance)))[:, 2:])


def fit_weights(spells: Spells, stated: FloatArray, governs: BoolArray) -> FittedWeights:
    """The weights are the βᵢ ≥ 0, scaled to the stated total. A missing finding takes the mean of the others.

    The gain is from five-fold cross-validation by asset, of the rate as a function of age and the health index.
    """
    asset = np.unique(spells.asset, return_inverse=True)[1]
    filled = np.where(np.isnan(spells.scores), _mean(spells.scores, stated)[:, None], spells.scores)

    def fitted(weight: FloatArray) -> FloatArray:
        slopes = _fit(spells, filled, weight, 0.0)[1][2:]
        return floats(slopes * stated.sum() / slopes.sum()) if slopes.sum() > 1e-6 else stated

    def log_likelihood(weights: FloatArray, weight: FloatArray) -> FloatArray:
        design, point = _fit(spells, _index(spells.scores, weights, governs), weight, 0.0)
        log_rate = design @ point
        return floats(spells.sampled * (spells.failures * log_rate - spells.exposure * np.exp(log_rate)))

    gains = np.zeros(len(asset))
    for fold in range(_FOLDS):
        held = asset % _FOLDS == fold
        weight = spells.sampled * ~held
        gains[held] = (log_likelihood(fitted(weight), weight) - log_likelihood(stated, weight))[held]
    by_asset = np.bincount(asset, gains)
    error = float(np.sqrt(len(by_asset)) * by_asset.std())
    return FittedWeights(
        fitted(spells.sampled), _hazard_ratios(spells, filled, asset), float(gains.sum()), error
    )
