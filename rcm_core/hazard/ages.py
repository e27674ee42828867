"""The ages of assets whose install date is not known, from those of their class that are."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.optimize import brentq

from rcm_core.arrays import BoolArray, FloatArray, IntArray, floats
from rcm_core.hazard.history import History

GUESSES = 10  # equally likely ages that stand for each asset's
_FEWEST_DATED = 5
_MOST_TILT = 0.15  # a year of age
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class UnknownAges:
    """An undated asset is like the dated ones that met the same fate, and no younger than its first record.

    Where undated assets failed more often than dated ones, the odds of being undated are taken to rise with
    age, as e^(tilt·age), by as much as explains that.
    """

    history: History
    first_record: FloatArray  # by asset; its `end` if there is none
    oldest_years: float  # without dated assets, ages are even from 0 to this
    tilt: float

    @classmethod
    def of(cls, history: History, first_record: FloatArray, oldest_years: float) -> Self:
        return cls(history, first_record, oldest_years, _tilt(history))

    @property
    def undated(self) -> BoolArray:
        return np.isnan(self.history.born)

    @property
    def from_class(self) -> bool:
        """Whether the class has enough dated assets to tell ages by."""
        dated = np.count_nonzero(~self.undated)
        return bool(dated >= _FEWEST_DATED or dated > len(self.history) / 2)

    def _fates(self) -> IntArray:
        history = self.history
        failed = history.failures.totals(len(history)) * history.ending > 0
        return np.where(history.in_service, 0, 1 + failed)

    def _born(self, rows: IntArray, shares: FloatArray) -> FloatArray:
        """The install times at these quantiles of each asset's age."""
        history, fates, found = self.history, self._fates(), np.empty(len(rows))
        for fate in np.unique(fates[rows]):
            donors = ~self.undated & (fates == fate)
            donors = donors if donors.sum() >= _FEWEST_DATED else ~self.undated
            ages, weights = np.linspace(0.5, self.oldest_years, 100), np.ones(100)
            if self.from_class:
                ages, weights = (
                    (history.end - history.born)[donors],
                    np.exp(-self.tilt * history.born[donors]),
                )
            order, at = np.argsort(ages, kind="stable"), fates[rows] == fate
            ages, below = ages[order], np.concatenate([[0], np.cumsum(weights[order])])
            least = (history.end - self.first_record)[rows[at]]
            young = below[np.searchsorted(ages, least)]
            place = np.searchsorted(below, young + shares[at] * (below[-1] - young), "right") - 1
            found[at] = history.end[rows[at]] - np.maximum(ages[place.clip(max=len(ages) - 1)], least + 0.01)
        return found

    def filled(self) -> History:
        """Each undated asset with one age, spread over the likely ones: right for totals, not for the asset."""
        rows, born = np.flatnonzero(self.undated), self.history.born.copy()
        born[rows] = self._born(rows, (0.5 + _GOLDEN * np.arange(len(rows))) % 1)
        return replace(self.history, born=born)

    def guesses(self, rows: IntArray) -> History:
        """GUESSES copies of each of these undated assets, one after another, each with another age."""
        shares = np.tile((np.arange(GUESSES) + 0.5) / GUESSES, len(rows))
        return replace(self.history.take(rows.repeat(GUESSES)), born=self._born(rows.repeat(GUESSES), shares))


def _tilt(history: History) -> float:
    undated, counts = np.isnan(history.born), history.failures.totals(len(history))
    weights = history.size * history.in_service
    parts = [float(part[side].sum()) for part in (counts, weights) for side in (undated, ~undated)]
    if min(parts) <= 0:
        return 0.0
    surplus = np.log(parts[0] / parts[1] * parts[3] / parts[2])
    serving = [np.count_nonzero(history.in_service & side) for side in (undated, ~undated)]
    if surplus < 2 * np.sqrt((1 / np.array([*parts[:2], *serving], float)).sum()):
        return 0.0
    age, counts, weights = -history.born[~undated], counts[~undated], weights[~undated]

    def unexplained(tilt: float) -> float:
        odds = floats(np.exp(tilt * (age - age.max())))
        return float(surplus - np.log(counts @ odds / parts[1] * parts[3] / (weights @ odds)))

    tilts = np.linspace(0, _MOST_TILT, 16)
    left = floats([unexplained(tilt) for tilt in tilts])
    if left.min() > 0:
        return float(tilts[left.argmin()])
    return float(brentq(unexplained, 0, tilts[np.argmax(left <= 0)], xtol=1e-4))
