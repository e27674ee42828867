"""Replacement every T years whatever the age: the block policy, and Lin and Miyauchi's single-failure form.

    cost per year = (Cp·e^(−rT) + Cf·∫₀ᵀ e^(−rt) dN) / ∫₀ᵀ e^(−rt)

N is the renewal function for `block`, and the chance of one failure for `single-failure`.
"""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize.elementwise import find_minimum
from scipy.special import exprel

from rcm_core.failure import Weibull
from rcm_core.numerics.arrays import FloatArray, floats
from rcm_core.replacement.renewal import renewal_function

# In units of the scale. By four lives the renewal rate is level, and no minimum lies beyond.
_TIMES = np.geomspace(1e-6, 4.0, 4000)
_COARSE = np.concatenate([_TIMES[:2800:40], _TIMES[2800::6]])


class CalendarPolicy:
    """For assets that share one life curve with a shape above 1."""

    def __init__(self, shape: float, scale: float, rate: float, renews: bool) -> None:
        self._scale, self._rate, self._renews = scale, rate, renews
        unit = Weibull(shape, 1.0)
        count = renewal_function(unit, _TIMES) if renews else -np.expm1(-unit.cumulative_hazard(_TIMES))
        middles = (_TIMES + np.concatenate([[0.0], _TIMES[:-1]])) / 2
        discounted = np.cumsum(np.diff(count, prepend=0.0) * np.exp(-rate * scale * middles))
        self._failures = CubicSpline(_TIMES * scale, discounted)

    def cost_per_year(self, years: FloatArray, preventive: FloatArray, failure: FloatArray) -> FloatArray:
        """Inf beyond the times that the policy covers."""
        spent = preventive * np.exp(-self._rate * years) + failure * self._failures(years)
        cost = spent / (years * exprel(-self._rate * years))
        return np.where(years > _TIMES[-1] * self._scale, np.inf, cost)

    def best_interval(self, preventive: FloatArray, failure: FloatArray) -> FloatArray:
        """The lowest local minimum for `block`, the first for `single-failure`; inf if there is none."""
        grid = _COARSE * self._scale
        costs = self.cost_per_year(grid, preventive[:, None], failure[:, None])
        dips = (costs[:, 1:-1] < costs[:, :-2]) & (costs[:, 1:-1] <= costs[:, 2:])
        at = np.where(dips, costs[:, 1:-1], np.inf).argmin(axis=1) if self._renews else dips.argmax(axis=1)
        found = np.asarray(dips.any(axis=1))
        best = np.full(len(found), np.inf)
        if found.any():
            bracket = tuple(grid[at[found] + offset] for offset in range(3))
            best[found] = find_minimum(
                self.cost_per_year, bracket, args=(preventive[found], failure[found])
            ).x
        return floats(best)
