"""How well a ranking foretold the failures."""

import numpy as np

from rcm_core.arrays import FloatArray, Floats, floats


def capture(priority: FloatArray, failures: FloatArray, share: Floats = 0.1) -> FloatArray:
    """Share of the failures that fell on the top `share` of assets. Tied assets count in proportion."""
    _, group, sizes = np.unique(-priority, return_inverse=True, return_counts=True)
    assets = np.concatenate([[0], np.cumsum(sizes)]) / len(priority)
    caught = np.concatenate([[0], np.cumsum(np.bincount(group, failures))]) / failures.sum()
    return floats(np.interp(share, assets, caught))
