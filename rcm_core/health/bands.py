"""From forecast scores to the expected number of assets in each health band."""

import numpy as np

from rcm_core.numerics.arrays import FloatArray, floats


def assets_by_band(
    scores: FloatArray, assets: FloatArray, levels: FloatArray, lowest_indices: FloatArray
) -> FloatArray:
    """`assets` have each score, and the bands run from the best. `levels` are the scores that can be found.

    A score between two levels is shared between them, so that a class which is graded does not leave a band all
    at once for the least wear.
    """
    levels = np.union1d(levels, [0.0, 1.0])
    band = np.searchsorted(-lowest_indices, -(100 * (1 - levels)).round(8))
    below = (np.searchsorted(levels, scores, "right") - 1).clip(0, len(levels) - 2)
    worse = (scores - levels[below]) / np.diff(levels)[below]
    parts = ((below, 1 - worse), (below + 1, worse))
    return floats(
        np.sum([np.bincount(band[at], assets * share, len(lowest_indices)) for at, share in parts], axis=0)
    )
