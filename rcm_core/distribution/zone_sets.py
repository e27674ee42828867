"""Sets of zones that are built from one another, so that sums over all of them take linear time."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.linalg import spsolve_triangular

from rcm_core.numerics.arrays import FloatArray, IntArray, floats


class ZoneSets:
    """Set z is zone z alone, and each later set is a weighted sum of earlier ones.

    That is a triangular system. Solving it totals any quantity over every set, and solving its transpose
    hands a quantity of each set to the zones in it. Add every set before asking for either.
    """

    def __init__(self, zones: int) -> None:
        self._zones = zones
        self._starts = [0] * (zones + 1)
        self._parts: list[int] = []
        self._weights: list[float] = []
        self.empty = self.union([])

    def union(self, parts: list[int]) -> int:
        """The number of the set made of these disjoint sets."""
        return parts[0] if len(parts) == 1 else self.mixture(parts, [1.0] * len(parts))

    def mixture(self, parts: Iterable[int], probabilities: Iterable[float]) -> int:
        """The number of the set that is each of these with its probability."""
        self._parts.extend(parts)
        self._weights.extend(probabilities)
        self._starts.append(len(self._parts))
        return len(self._starts) - 2

    def total(self, zones: IntArray, values: FloatArray) -> FloatArray:
        """For every set, the sum of the rows of `values` that lie in its zones."""
        return floats(spsolve_triangular(self._system, self._gather(zones, values), unit_diagonal=True))

    def spread(self, sets: IntArray, values: FloatArray) -> FloatArray:
        """For every zone, the sum of the rows of `values` whose set holds it."""
        given = self._gather(sets, values)
        return floats(spsolve_triangular(self._system.T, given, lower=False, unit_diagonal=True))[
            : self._zones
        ]

    @cached_property
    def _system(self) -> csr_array:
        size = len(self._starts) - 1
        indices = np.array(self._parts, dtype=np.int32), np.array(self._starts, dtype=np.int32)
        return eye_array(size, format="csr") - csr_array(
            (floats(self._weights), *indices), shape=(size, size)
        )

    def _gather(self, sets: IntArray, values: FloatArray) -> FloatArray:
        gathered = np.zeros((len(self._starts) - 1, values.shape[1]))
        np.add.at(gathered, sets, values)
        return gathered
