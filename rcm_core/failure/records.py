"""Everything on record about one class, as ages in years."""

from dataclasses import dataclass

import numpy as np

from rcm_core.arrays import BoolArray, FloatArray, IntArray, floats
from rcm_core.failure.lifetimes import Lifetimes
from rcm_core.failure.repairs import RepairRecords


@dataclass(frozen=True)
class Scores:
    """One row per inspection, ordered by asset (an index) and then by age."""

    asset: IntArray
    age: FloatArray
    score: FloatArray

    @property
    def is_latest(self) -> BoolArray:
        return np.asarray(np.diff(self.asset, append=-1) != 0)


@dataclass(frozen=True)
class ClassRecords:
    """The class's assets, retired ones too. `watched` holds the ages at which their failures were logged."""

    watched: RepairRecords
    ended: BoolArray  # a failure ended the life, at the exit age
    covariates: FloatArray  # nan where an asset's is not known
    scores: Scores
    per_km: bool = False
    lifetimes: Lifetimes | None = None  # given directly, in place of the register's

    def lives(self, with_covariates: bool = False) -> Lifetimes:
        if self.lifetimes is not None:
            return self.lifetimes if with_covariates else self.lifetimes.without_covariates()
        keep = (self.watched.exit > self.watched.entry) | self.ended
        if with_covariates:
            keep &= np.isfinite(self.covariates).all(axis=1)
        return Lifetimes.of(
            self.watched.exit[keep],
            self.ended[keep],
            self.watched.entry[keep],
            covariates=self.covariates[keep] if with_covariates else None,
        )

    def spells(self) -> tuple[FloatArray, FloatArray]:
        """The watched ages from each inspection to the asset's next."""
        scores = self.scores
        entry, leaving = self.watched.entry[scores.asset], self.watched.exit[scores.asset]
        following = np.where(scores.is_latest, np.inf, np.roll(scores.age, -1))
        return scores.age.clip(entry, leaving), following.clip(entry, leaving)

    def failures_by_spell(self, repaired: bool) -> FloatArray:
        """Each failure counts against the last inspection strictly before it, if there is one."""
        asset = self.watched.asset if repaired else np.flatnonzero(self.ended)
        age = self.watched.age if repaired else self.watched.exit[asset]
        scores = self.scores
        stride = 1 + max(scores.age.max(initial=0), age.max(initial=0))
        spell = np.searchsorted(scores.asset * stride + scores.age, asset * stride + age) - 1
        spell, asset = spell[spell >= 0], asset[spell >= 0]
        return floats(np.bincount(spell[scores.asset[spell] == asset], minlength=len(scores.asset)))
