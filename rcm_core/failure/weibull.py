"""The Weibull curve, and the failure model of an asset."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from rcm_core.numerics.arrays import FloatArray, Floats, floats


@dataclass(frozen=True)
class Weibull:
    """Cumulative hazard (t / scale)^shape, for one asset or an array of them. A scale of inf never fails."""

    shape: Floats
    scale: Floats

    def cumulative_hazard(self, age: Floats) -> FloatArray:
        with np.errstate(over="ignore"):
            return floats((floats(age) / self.scale) ** self.shape)

    def hazard(self, age: Floats) -> FloatArray:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            rate = self.shape / floats(self.scale) * (floats(age) / self.scale) ** (self.shape - 1)
        return np.where(np.isinf(self.scale), 0.0, rate)

    def reliability(self, age: Floats) -> FloatArray:
        return floats(np.exp(-self.cumulative_hazard(age)))

    def hazard_between(self, start: Floats, end: Floats) -> FloatArray:
        return self.cumulative_hazard(end) - self.cumulative_hazard(start)

    @property
    def mean(self) -> FloatArray:
        return floats(self.scale * scipy.special.gamma(1 + 1 / floats(self.shape)))

    def times(self, factor: Floats) -> "Weibull":
        """The curve whose hazard is `factor` times this one's at every age."""
        return Weibull(self.shape, self.scale * floats(factor) ** (-1 / self.shape))

    def __getitem__(self, index: Any) -> "Weibull":
        shape, scale = np.broadcast_arrays(floats(self.shape), floats(self.scale))
        return Weibull(shape[index], scale[index])


NEVER = Weibull(1.0, np.inf)

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True)
class FailureModel:
    """Failures that end the life, and failures that are repaired without changing the age."""

    life: Weibull = NEVER
    repairs: Weibull = NEVER

    def failure_probability(self, age: Floats, years: Floats = 1.0) -> FloatArray:
        """Chance of a life-ending failure within `years`, for an asset that works at `age`."""
        return floats(-np.expm1(-self.life.hazard_between(age, age + years)))

    def expected_repairs(self, age: Floats, years: Floats = 1.0) -> FloatArray:
        """Repairs within `years`; they stop if the life ends first."""
        # By parts, ∫ R dN = R·N at the end + ∫ N dF, which has no singularity at age zero.
        total = (1 - self.failure_probability(age, years)) * self.repairs.hazard_between(age, age + years)
        if np.all(np.isinf(self.life.scale) | np.isinf(self.repairs.scale)):
            return total
        for node, weight in zip((_NODES + 1) / 2, _WEIGHTS / 2, strict=True):
            then = age + node * years
            density = self.life.hazard(then) * np.exp(-self.life.hazard_between(age, then))
            total = total + weight * years * density * self.repairs.hazard_between(age, then)
        return total

    def expected_failures(self, age: Floats, years: Floats = 1.0) -> FloatArray:
        """Failures of both kinds within `years`, not counting those of a replacement."""
        return self.failure_probability(age, years) + self.expected_repairs(age, years)

    def __getitem__(self, index: Any) -> "FailureModel":
        life_shape, life_scale, shape, scale = np.broadcast_arrays(
            self.life.shape, self.life.scale, self.repairs.shape, self.repairs.scale
        )
        return FailureModel(Weibull(life_shape, life_scale)[index], Weibull(shape, scale)[index])
