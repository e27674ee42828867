"""What replacing and failing cost."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rcm_core.numerics.arrays import Floats, floats


@dataclass(frozen=True)
class ReplacementCosts:
    preventive: Floats  # a planned replacement
    failure: Floats  # the whole cost of a replacement after failure
    repair: Floats = 0.0  # the whole cost of a repaired failure

    def __getitem__(self, index: Any) -> "ReplacementCosts":
        parts = np.broadcast_arrays(floats(self.preventive), floats(self.failure), floats(self.repair))
        return ReplacementCosts(*(part[index] for part in parts))
