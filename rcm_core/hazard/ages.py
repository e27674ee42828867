"""The ages of assets whose install date is not known, from those of their class that are."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy

from rcm_core.hazard.curve import Curve
from rcm_core.hazard.history import History
from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray, floats

GUESSES = 10  # equally likely ages that stand for each asset's
_FEWEST_DATED = 5
_MOST_TILT = 0.08  # a year of age
_GOLDEN = (5**0.5 - 1) / 2
_IN_SERVICE, _RETIRED, _FAILED = range(3)
# Beyond these, it is likelier that retired assets lost their dates than that the undated ones are older still.
_OLDEST_CUT_OFF, _HIGHEST_RATE = 55.0, 0.2


@dataclass(frozen=True)
class UnknownAges:
    """An undated asset is like the dated ones that met the same fate, and no younger than its first record.

    Where undated assets failed more often than dated ones, the odds of being undated are taken to rise with age, as
    e^(tilt·age). Where no tilt explains it, dates were kept only from some year, and the undated are older than that.
    """

    history: History
    first_record: FloatArray  # by asset; its `end` if there is none
    span_years: float  # the ages are spread over so many years, where they do not come from dated assets
    tilt: float = 0.0
    older_than: float | None = None
    curve: Curve | None = None  # which of those older ages are likely to have lasted, or failed

    @classmethod
    def of(cls, history: History, first_record: FloatArray, span_years: float) -> Self:
        ages = cls(history, first_record, span_years)
        if not (ages.undated.any() and ages.from_class):
            return ages
        tilt, is_enough = _tilt(history)
        oldest, failures = float(np.nanquantile(-history.born, 0.98)), history.failures
        lately = np.count_nonzero(ages.undated[failures.asset] & (failures.time > -5)) / 5
        serving = np.count_nonzero(ages.undated & history.in_service)
        if is_enough or oldest > _OLDEST_CUT_OFF or history.ending * lately > _HIGHEST_RATE * serving:
            return replace(ages, tilt=tilt)
        return replace(ages, older_than=oldest)

    @property
    def undated(self) -> BoolArray:
        return np.isnan(self.history.born)

    @property
    def from_class(self) -> bool:
        """Whether the class has enough dated assets to tell ages by."""
        dated = np.count_nonzero(~self.undated)
        return bool(dated >= _FEWEST_DATED or dated > len(self.history) / 2)

    def _likely(self, fate: int, fates: IntArray, end: float) -> tuple[FloatArray, FloatArray]:
        """The ages at which an asset with this fate may have left at `end`, and their weights."""
        history, spread = self.history, np.linspace(0.5, self.span_years, 100)
        if self.older_than is not None:
            ages = np.maximum(end + self.older_than + spread, 0.5)
            if self.curve is None or not history.ending:
                return ages, np.ones(len(ages))
            lasting = np.exp(-self.curve.between(ages[0], ages))
            return ages, lasting * (self.curve.between(ages, ages + 1) if fate == _FAILED else 1) + 1e-300
        if not self.from_class:
            return spread, np.ones(len(spread))
        donors = ~self.undated & (fates == fate)
        donors = donors if donors.sum() >= _FEWEST_DATED else ~self.undated
        return (history.end - history.born)[donors], np.exp(-self.tilt * history.born[donors])

    def _born(self, rows: IntArray, shares: FloatArray) -> FloatArray:
        """The install times at these quantiles of each asset's age."""
        history, found = self.history, np.empty(len(rows))
        failed = history.failures.totals(len(history)) * history.ending > 0
        fates = np.where(history.in_service, _IN_SERVICE, np.where(failed, _FAILED, _RETIRED))
        kinds = fates[rows] + 1j * np.rint(history.end[rows]) * (self.older_than is not None)
        for kind in np.unique(kinds):
            (ages, weights), at = self._likely(int(kind.real), fates, kind.imag), kinds == kind
            order = np.argsort(ages, kind="stable")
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


def _tilt(history: History) -> tuple[float, bool]:
    """The tilt that best explains the undated assets' surplus of failures, and whether it does explain it."""
    undated, counts = np.isnan(history.born), history.failures.totals(len(history))
    weights = history.size * history.in_service
    failed, serving = (floats([part[undated].sum(), part[~undated].sum()]) for part in (counts, weights))
    if not (failed[0] and serving.all()):
        return 0.0, True
    assets = floats([np.count_nonzero(history.in_service & side) for side in (undated, ~undated)])
    surplus = np.log(failed[0] / max(failed[1], 0.5) * serving[1] / serving[0])
    error = np.sqrt((1 / failed.clip(1)).sum() + (1 / assets).sum())
    if surplus < 2 * error or not failed[1]:
        return 0.0, bool(surplus < 2 * error)
    age, counts, weights = -history.born[~undated], counts[~undated], weights[~undated]

    def unexplained(tilt: float) -> float:
        odds = floats(np.exp(tilt * (age - age.max())))
        return float(surplus - np.log(counts @ odds / failed[1] * serving[1] / (weights @ odds)))

    tilts = np.linspace(0, _MOST_TILT, 9)
    left = floats([unexplained(tilt) for tilt in tilts])
    if left.min() > 0:
        return float(tilts[left.argmin()]), bool(left.min() < error)
    return float(scipy.optimize.brentq(unexplained, 0, tilts[np.argmax(left <= 0)], xtol=1e-4)), True
