"""Failure rate as a function of the condition score (Lin and Miyauchi, 2017, after Brown)."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from rcm_core.errors import InputError
from rcm_core.numerics.arrays import FloatArray, Floats, floats

MIN_FAILURES = 10


def _rise(score: Floats, exponent: float) -> FloatArray:
    """(e^(Bx) − 1)/(e^B − 1), in a form that is the straight line at B = 0."""
    return floats(score * scipy.special.exprel(exponent * floats(score)) / scipy.special.exprel(exponent))


@dataclass(frozen=True)
class ConditionCurve:
    """λ(x) = A·e^(Bx) + C, through the yearly rates at scores 0, ½ and 1."""

    best: float
    average: float
    worst: float

    def __post_init__(self) -> None:
        if not 0 < self.best < self.average < self.worst < math.inf:
            raise InputError(
                "The failure rates must be above zero and rise from best to average to worst condition; "
                f"they are {self.best:g}, {self.average:g} and {self.worst:g}."
            )

    @property
    def exponent(self) -> float:
        """B."""
        return 2 * math.log((self.worst - self.average) / (self.average - self.best))

    def rate(self, score: Floats) -> FloatArray:
        return self.best + (self.worst - self.best) * _rise(score, self.exponent)

    def times(self, factor: float) -> "ConditionCurve":
        return ConditionCurve(self.best * factor, self.average * factor, self.worst * factor)


@dataclass(frozen=True)
class ConditionFit:
    status: str
    failures: float
    curve: ConditionCurve | None = None


def pool_by_score(
    score: FloatArray, years: FloatArray, failures: FloatArray, bins: int = 200
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Mean score, time and failures in equal bins of the score, leaving out bins where no time was spent."""
    index = np.minimum((score * bins).astype(np.int64), bins - 1)
    time, weighted, counts = (np.bincount(index, part, bins) for part in (years, years * score, failures))
    seen = time > 0
    return weighted[seen] / time[seen], floats(time[seen]), floats(counts[seen])


def fit_condition_curve(score: FloatArray, years: FloatArray, failures: FloatArray) -> ConditionFit:
    """Poisson maximum likelihood, from the years spent at each score and the failures during them."""
    total = float(failures.sum())
    if total < MIN_FAILURES:
        return ConditionFit(f"fewer than {MIN_FAILURES} failures follow an inspection", total)
    return maximise_poisson(*pool_by_score(score, years, failures))


def maximise_poisson(score: FloatArray, years: FloatArray, failures: FloatArray) -> ConditionFit:
    total = float(failures.sum())
    if len(score) < 3:
        return ConditionFit("fewer than three different scores", total)

    # The level has a closed form, which leaves ln(worst/best − 1) and B to search for.
    def relative(point: FloatArray, at: Floats) -> FloatArray:
        return floats(1 + np.exp(point[0]) * _rise(at, point[1]))

    def loss(point: FloatArray) -> float:
        rates = relative(point, score)
        return float(np.log(years @ rates / years.sum()) - failures @ np.log(rates) / total)

    searches = (
        scipy.optimize.minimize(
            loss, start, method="L-BFGS-B", bounds=[(-8, 9), (-8, 12)], options={"ftol": 1e-14, "gtol": 1e-9}
        )
        for start in ([1.0, 0.0], [3.0, 4.0])
    )
    found = min(searches, key=lambda search: search.fun)
    if found.x[0] < -4 or found.fun * total > -1e-3:
        return ConditionFit("the failure rate does not rise with the score", total)
    level = total / (years @ relative(found.x, score))
    return ConditionFit(
        "ok", total, ConditionCurve(*(level * relative(found.x, floats([0, 0.5, 1]))).tolist())
    )
