"""How well a ranking foretold the failures."""

import numpy as np

from rcm_core.numerics.arrays import FloatArray, Floats, floats


def capture(
    priority: FloatArray, failures: FloatArray, share: Floats = 0.1, size: FloatArray | None = None
) -> FloatArray:
    """Share of the failures that fell on the top `share` of the assets, or of their `size`.

    Tied assets count in proportion.
    """
    group = np.unique(-priority, return_inverse=True)[1]
    taken, caught = (np.concatenate([[0], np.cumsum(np.bincount(group, part))]) for part in (size, failures))
    return floats(np.interp(share, taken / taken[-1], caught / caught[-1]))
