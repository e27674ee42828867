"""Limits for dissolved gases, after IEEE C57.104-2019 as public implementations give it. See docs/methods/health.md."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from rcm_core.health import GASES
from rcm_core.numerics.arrays import FloatArray, floats

RATIOS = ("low", "high")
AGES = ("age_unknown", "age_1_to_9", "age_10_to_30", "age_over_30")
BANDS = {"level_90": AGES, "level_95": AGES, "rise": ("",), "rate": ("months_4_to_9", "months_10_to_24")}

# By test: for low and then for high O₂/N₂, a row for each band, with the gases in the order of GASES.
_BUILT_IN = {
    "level_90": (
        (
            (80, 90, 90, 50, 1, 900, 9000),
            (75, 45, 30, 20, 1, 900, 5000),
            (75, 90, 90, 50, 1, 900, 10000),
            (100, 110, 150, 90, 1, 900, 10000),
        ),
        (
            (40, 20, 15, 50, 2, 500, 5000),
            (40, 20, 15, 25, 2, 500, 3500),
            (40, 20, 15, 60, 2, 500, 5500),
            (40, 20, 15, 60, 2, 500, 5500),
        ),
    ),
    "level_95": (
        (
            (200, 150, 175, 100, 2, 1100, 12500),
            (200, 100, 70, 40, 2, 1100, 7000),
            (200, 150, 175, 95, 2, 1100, 14000),
            (200, 200, 250, 175, 4, 1100, 14000),
        ),
        (
            (90, 50, 40, 100, 7, 600, 7000),
            (90, 60, 30, 80, 7, 600, 5000),
            (90, 60, 40, 125, 7, 600, 8000),
            (90, 30, 40, 125, 7, 600, 8000),
        ),
    ),
    "rise": (
        ((40, 30, 25, 20, 0, 250, 2500),),
        ((25, 10, 7, 20, 0, 175, 1750),),
    ),
    "rate": (
        (
            (50, 15, 15, 10, 0, 200, 1750),
            (20, 10, 9, 7, 0, 100, 1000),
        ),
        (
            (25, 4, 3, 7, 0, 100, 1000),
            (10, 3, 2, 5, 0, 80, 800),
        ),
    ),
}


def gas_limits(own: Iterable[dict[str, Any]] = ()) -> dict[str, FloatArray]:
    """By test, an array by O₂/N₂, band and gas. `own` are rows of `gas_limits`, where None matches all."""
    limits = {test: floats(np.array(values)) for test, values in _BUILT_IN.items()}
    for row in own:
        ratio, band = (
            slice(None) if name is None else names.index(name)
            for name, names in ((row["o2_n2"], RATIOS), (row["band"], BANDS[row["test"]]))
        )
        limits[row["test"]][ratio, band, GASES.index(row["gas"])] = row["limit"]
    return limits
