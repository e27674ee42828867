"""Array types shared by the mathematics packages."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
Floats = float | FloatArray


def floats(values: ArrayLike) -> FloatArray:
    """The values as doubles, without a copy when they already are."""
    return np.asarray(values, dtype=np.float64)
