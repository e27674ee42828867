"""From an item's finding to its score, 0 (as new) to 1 (worst)."""

from dataclasses import dataclass

import numpy as np

from rcm_core.numerics.arrays import FloatArray, floats

_DECIMALS = 12  # so that 7 on a scale of 10 to 0 is exactly 0.3


@dataclass(frozen=True)
class ItemScale:
    """It needs its two ends, or at least two thresholds."""

    best: float | None = None
    worst: float | None = None
    thresholds: tuple[float, ...] = ()  # from best to worst

    def scores(self, values: FloatArray) -> FloatArray:
        """The share of the thresholds that each value is beyond, or without any (value − best)/(worst − best).

        A value equal to a threshold passes. One beyond either end gives nan.
        """
        if self.best is None or self.worst is None:
            share = np.where(np.isnan(values), np.nan, 0.0)
            direction = self.thresholds[-1] - self.thresholds[0]
        else:
            direction = self.worst - self.best
            share = ((values - self.best) / direction).round(_DECIMALS) + 0.0
            share = np.where((share >= 0) & (share <= 1), share, np.nan)
        if not self.thresholds:
            return floats(share)
        sign = np.sign(direction)
        passed = np.searchsorted(sign * floats(self.thresholds), sign * values)
        return floats(np.where(np.isnan(share), np.nan, passed / len(self.thresholds)))
