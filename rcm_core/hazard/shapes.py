"""The shapes that wear-out may have, as cumulative hazards.

Each takes the age in units of a reference age, a parameter that raises the hazard, and the log of one that
steepens it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rcm_core.numerics.arrays import FloatArray, floats


@dataclass(frozen=True)
class Shape:
    name: str
    cumulative: Callable[[FloatArray, float, float], FloatArray]
    near_weibull: Callable[[float, float], tuple[float, float]]  # where to start a search, from a Weibull's


def _weibull(age: FloatArray, height: float, steepness: float) -> FloatArray:
    """e^height · age^k."""
    return floats(np.exp(height) * age ** np.exp(steepness))


def _lognormal(age: FloatArray, height: float, steepness: float) -> FloatArray:
    """−ln Φ(−height − k·ln age)."""
    from scipy.special import log_ndtr

    return floats(-log_ndtr(-height - np.exp(steepness) * np.log(np.maximum(age, 1e-300))))


def _lognormal_start(height: float, steepness: float) -> tuple[float, float]:
    from scipy.special import ndtri_exp

    return -float(ndtri_exp(-np.exp(height))), steepness - 0.5


def _gamma(age: FloatArray, height: float, steepness: float) -> FloatArray:
    """−ln Q(k, k·e^height·age), with Q the regularised upper incomplete gamma function."""
    from scipy.special import gammaincc, gammainccinv

    shape = np.exp(steepness)
    scaled = shape * np.exp(height) * age
    # Where Q underflows, its logarithm is as good as straight.
    limit = gammainccinv(shape, 1e-250)
    return floats(-np.log(gammaincc(shape, np.minimum(scaled, limit))) + np.maximum(scaled - limit, 0))


def _gompertz(age: FloatArray, height: float, steepness: float) -> FloatArray:
    """e^height · (e^(k·age) − 1)/(e^k − 1), going on straight once the exponent reaches 200."""
    rate = np.exp(steepness)
    exponent = np.minimum(rate * age, 200)
    return floats(np.exp(height) * np.expm1(exponent) * (1 + rate * age - exponent) / np.expm1(rate))


def _gamma_start(height: float, steepness: float) -> tuple[float, float]:
    from scipy.special import gammainccinv

    shape = np.exp(1.5 * max(steepness, -1))
    return float(np.log(gammainccinv(shape, np.exp(-np.exp(np.clip(height, -12, 3)))) / shape)), float(
        np.log(shape)
    )


WEIBULL = Shape("Weibull", _weibull, lambda height, steepness: (height, steepness))
SHAPES = (
    WEIBULL,
    Shape("lognormal", _lognormal, _lognormal_start),
    Shape("gamma", _gamma, _gamma_start),
    Shape("Gompertz", _gompertz, lambda height, steepness: (height, steepness)),
)
