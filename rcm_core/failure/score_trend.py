"""The typical condition score at each age."""

from dataclasses import dataclass

import numpy as np
import scipy

from rcm_core.numerics.arrays import FloatArray, Floats, floats

OLDEST_YEARS = 200.0

_POINTS_FOR_A_LINE = 5
_POINTS_FOR_A_CURVE = 30


@dataclass(frozen=True)
class ScoreTrend:
    """Straight lines between the points, and level beyond them."""

    ages: FloatArray
    scores: FloatArray

    def at(self, age: Floats) -> FloatArray:
        return floats(np.interp(age, self.ages, self.scores))

    def forecast(self, score: Floats, scored_age: Floats, age: Floats) -> FloatArray:
        """A score carried forward: the asset keeps its distance from the typical one."""
        return floats(np.clip(score + self.at(age) - self.at(scored_age), 0, 1))


def shows_a_trend(age: FloatArray) -> bool:
    """Whether there are enough inspections, over enough ages, to fit a slope."""
    return len(age) >= _POINTS_FOR_A_LINE and bool(np.ptp(age) >= 5)


def fit_score_trend(age: FloatArray, score: FloatArray) -> ScoreTrend:
    """Least squares of min(1, a + b·age^p), which never falls.

    Few inspections fix p at 1, and very few give the mean alone, so that the trend cannot explain away
    the differences between assets.
    """
    if not shows_a_trend(age):
        return ScoreTrend(floats([0.0]), floats([score.mean()]))
    index = (age * 2).astype(np.int64)
    count = np.bincount(index)
    seen = count > 0
    mean_age, mean_score = (np.bincount(index, part)[seen] / count[seen] for part in (age, score))
    weight, oldest = np.sqrt(count[seen]), age.max()
    free = 3 if len(age) >= _POINTS_FOR_A_CURVE and seen.sum() > 3 else 2

    def curve(point: FloatArray, at: FloatArray) -> FloatArray:
        power = point[2] if free == 3 else 1.0
        return floats(np.minimum(1, point[0] + point[1] * (at / oldest) ** power))

    found = scipy.optimize.least_squares(
        lambda point: weight * (curve(point, mean_age) - mean_score),
        [0.05, 0.5, 1.0][:free],
        bounds=([0, 0, 0.3][:free], [1, 50, 5][:free]),
    )
    ages = np.arange(0, OLDEST_YEARS, 0.25)
    return ScoreTrend(ages, curve(found.x, ages))
