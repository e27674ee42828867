"""The renewal function: expected failures by each time when every failure brings a new asset."""

import numpy as np
from scipy.interpolate import CubicSpline

from rcm_core.failure import Weibull
from rcm_core.numerics.arrays import FloatArray, floats

_STEPS = 4000


def renewal_function(life: Weibull, times: FloatArray) -> FloatArray:
    """Solves M = F + M∗F by Xie's Riemann–Stieltjes rule (1989), which is a linear recurrence."""
    grid = np.linspace(0, times.max(), _STEPS + 1)
    failed = -np.expm1(-life.cumulative_hazard(grid))
    surviving_midway = life.reliability(grid[1:] - grid[1] / 2)
    from scipy.signal import lfilter  # slow to import, and only block replacement needs it

    renewals = np.concatenate([[0.0], np.cumsum(lfilter([1.0], surviving_midway, failed[1:]))])
    # Only the failures of replacements are interpolated: near zero they vanish faster than the first.
    later = CubicSpline(grid, renewals - failed)(times)
    return floats(-np.expm1(-life.cumulative_hazard(times)) + np.where(times > grid[2], later, 0.0))
