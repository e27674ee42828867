"""Synthetic units with real defects and real inspections, written apart from the model that forecasts them.

Trouble starts at a rate that rises with age. Some of it is a failure at once. The rest is a defect, which becomes a
failure after a random time unless an inspection comes first. Inspections are strictly periodic. Failures are repaired.
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Units:
    ages: np.ndarray  # today, which is time 0
    detectable: float = 0.7
    defect_to_failure_years: float = 2.0
    shape: float = 2.0
    scale: float = 22.0

    def events(self, rng, start, end, next_inspection):
        """Unit and time of the failures, and of the defects that were found, between two times."""
        oldest = self.ages + end
        unit = np.repeat(np.arange(len(oldest)), rng.poisson((oldest / self.scale) ** self.shape))
        begins = oldest[unit] * rng.random(len(unit)) ** (1 / self.shape) - self.ages[unit]
        is_defect = rng.random(len(unit)) < self.detectable
        fails = begins + is_defect * rng.exponential(self.defect_to_failure_years, len(unit))
        mended = next_inspection(unit, begins) + 7 / 365
        found = is_defect & (mended < fails)
        time = np.where(found, mended, fails)
        kept = (time > start) & (time <= end)
        return (unit[kept & ~found], time[kept & ~found]), (unit[kept & found], time[kept & found])


def schedule(phase, before, after):
    """Every `before` years until today and every `after` years from then on, each unit at its own phase."""

    def following(unit, time):
        old = (np.ceil(time / before - phase[unit]) + phase[unit]) * before
        new = (np.ceil(np.maximum(time, 0) / after - phase[unit]) + phase[unit]) * after
        return np.where(old <= 0, old, new)

    return following
