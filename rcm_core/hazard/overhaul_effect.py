"""The share of the years of wear that an overhaul undoes: what is assumed, weighed against the records."""

from dataclasses import dataclass
from typing import Self

import numpy as np


@dataclass(frozen=True)
class OverhaulEffect:
    prior: float
    is_stated: bool
    mean: float
    low: float = np.nan  # 95% bounds
    high: float = np.nan
    records_weight: float = 0.0
    evidence: str | None = None

    @classmethod
    def assumed(cls, effect: float, *, is_stated: bool) -> Self:
        return cls(effect, is_stated, effect)
