"""Customer damage as a function of an outage's duration."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from rcm_core.numerics.arrays import FloatArray, Floats, floats

DURATIONS_HOURS = (1 / 60, 20 / 60, 1.0, 4.0, 8.0)

# Canadian sector customer damage functions, in dollars of the 1990s per kW, as tabulated by Aldhubaib (2013).
DAMAGE_PER_KW: dict[str, tuple[float, ...]] = {
    "large_user": (1.005, 1.508, 2.225, 3.968, 8.240),
    "industrial": (1.625, 3.868, 9.085, 25.163, 55.808),
    "small_user": (1.625, 3.868, 9.085, 25.163, 55.808),
    "commercial": (0.381, 2.969, 8.552, 31.32, 83.01),
    "agricultural": (0.060, 0.343, 0.649, 2.064, 4.120),
    "residential": (0.001, 0.093, 0.482, 4.914, 15.69),
    "government_institution": (0.044, 0.369, 1.492, 6.558, 26.04),
    "office": (4.778, 9.878, 21.06, 68.83, 119.2),
}


@dataclass(frozen=True)
class Damage:
    """Cost per kW interrupted at each of `DURATIONS_HOURS`."""

    points: tuple[float, ...]

    @classmethod
    def from_lost_load(cls, value_per_kwh: float) -> Self:
        return cls(tuple(value_per_kwh * hours for hours in DURATIONS_HOURS))

    @classmethod
    def mix(cls, sectors: Sequence["Damage"], shares: Sequence[float]) -> Self:
        """The damage of a load that the sectors share in these proportions."""
        return cls(tuple(np.average([sector.points for sector in sectors], axis=0, weights=shares).tolist()))

    def per_kw(self, hours: Floats) -> FloatArray:
        """Straight lines between the points, from zero before the first, and onward past the last."""
        within = np.interp(hours, (0.0, *DURATIONS_HOURS), (0.0, *self.points))
        slope = (self.points[-1] - self.points[-2]) / (DURATIONS_HOURS[-1] - DURATIONS_HOURS[-2])
        return floats(within + slope * np.maximum(floats(hours) - DURATIONS_HOURS[-1], 0.0))


def interruption_cost(
    damage: Damage,
    load_kw: Floats,
    hours: Floats,
    backup_fraction: Floats = 0.0,
    switching_hours: Floats = 0.0,
) -> FloatArray:
    """Cost of one outage. The backed-up share of the load waits only until it is switched over."""
    switched = damage.per_kw(np.minimum(switching_hours, hours))
    return floats(load_kw * ((1 - backup_fraction) * damage.per_kw(hours) + backup_fraction * switched))
