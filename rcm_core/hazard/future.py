"""The future hazard of assets: all that the analyses know of the failure models."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from rcm_core.failure import Weibull
from rcm_core.numerics.arrays import FloatArray, Floats, IntArray, floats

# The years ahead (0 is the coming one) for which a table holds the hazard. Between them it is a straight
# line, and after the last it is level.
YEARS = np.array([*range(12), 13, 15, 17, 19, 22, 25, 28, 31, 35, 39, 44, 49, 55, 62, 70, 80, 95, 115, 149])
_EVERY_YEAR = np.array([np.interp(np.arange(YEARS[-1] + 1), YEARS, unit) for unit in np.eye(len(YEARS))]).T
_CUMULATIVE = np.vstack([np.zeros(len(YEARS)), np.cumsum(_EVERY_YEAR, axis=0)])
_MATCHED_YEARS = 10
_SHAPES = (0.2, 30.0)

Table = NDArray[np.float32]
NO_TABLE: Table = np.empty((0, len(YEARS)), np.float32)


@dataclass(frozen=True)
class Hazard:
    """One kind of failure against effective age, for each of some assets.

    From `age` on it is `factor` times a row of `table`. An overhaul lowers the effective age, and below
    `age` the hazard is `chance` plus `wear`: so it undoes wear alone, and brings no early failures back.
    An asset without a row follows `wear` at every age. A successor is an asset whose `age` is 0.

    Overhauls that were already done are a `credit` in years, which is taken off every age that is asked for.
    """

    wear: Weibull
    chance: FloatArray
    age: FloatArray
    factor: FloatArray
    row: IntArray  # -1 for none
    table: Table
    credit: Floats = 0.0

    @classmethod
    def weibull(cls, shape: Floats, scale: Floats) -> Self:
        """An infinite scale never fails."""
        shapes, scales = np.broadcast_arrays(np.atleast_1d(floats(shape)), floats(scale))
        zeros = np.zeros(len(shapes))
        return cls(Weibull(shapes, scales), zeros, zeros, zeros + 1, np.full(len(shapes), -1), NO_TABLE)

    @classmethod
    def from_new(cls, rates: FloatArray) -> Self:
        """New assets, each with a row of a table."""
        return replace(
            cls.weibull(np.ones(len(rates)), np.inf),
            row=np.arange(len(rates)),
            table=rates.astype(np.float32),
        )

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, index: Any) -> "Hazard":
        parts = (self.chance, self.age, self.factor, self.row)
        chance, age, factor, row = (part[index] for part in parts)
        return Hazard(self.wear[index], chance, age, factor, row, self.table, self.credits[index])

    @property
    def credits(self) -> FloatArray:
        """`credit`, with an entry for each asset."""
        return np.broadcast_to(floats(self.credit), self.row.shape)

    def times(self, factor: Floats) -> "Hazard":
        return replace(
            self, wear=self.wear.times(factor), chance=self.chance * factor, factor=self.factor * factor
        )

    def between(self, ages: FloatArray) -> FloatArray:
        """The cumulative hazard between ages that follow one another on the first axis; assets are the last."""
        tabulated = self.row >= 0
        if np.any(self.credit):
            ages = np.maximum(ages - self.credit, 0.0)
        if tabulated.all() and (ages >= self.age).all():
            return np.diff(self._ahead(ages - self.age), axis=0)
        if not tabulated.any():
            if np.isinf(self.wear.scale).all():
                return np.zeros_like(ages[1:])
            return np.diff(np.minimum(self.wear.cumulative_hazard(ages), 1e100), axis=0)
        younger = np.minimum(ages, np.where(tabulated, self.age, np.inf))
        total = np.minimum(self.wear.cumulative_hazard(younger), 1e100) + self.chance * younger
        return np.diff(total + self._ahead(ages - younger), axis=0)

    def _ahead(self, years: FloatArray) -> FloatArray:
        whole = np.minimum(years.astype(np.int64), YEARS[-1])
        totals = (_CUMULATIVE[: whole.max(initial=0) + 2] @ floats(self.table[self.row]).T).ravel()
        at = whole * len(self) + np.arange(len(self))
        start = totals.take(at)
        return floats(self.factor * (start + (years - whole) * (totals.take(at + len(self)) - start)))

    def nearest_weibull(self) -> Weibull:
        """The Weibull with the same cumulative hazard over the coming year, and over the coming ten."""
        shape, scale = (floats(part).copy() for part in (self.wear.shape, self.wear.scale))
        credited = (self.credits > 0) & ((self.row >= 0) | np.isfinite(scale))
        rows = np.flatnonzero((self.row >= 0) | credited)
        rates, credited = np.empty((len(rows), _MATCHED_YEARS)), credited[rows]
        rates[~credited] = self.table[self.row[rows[~credited]], :_MATCHED_YEARS]
        if credited.any():
            younger = self[rows[credited]]
            ahead = younger.between(younger.age + np.arange(_MATCHED_YEARS + 1.0)[:, None])
            rates[credited] = (ahead / younger.factor).T
        rates = rates.clip(1e-30)
        age, target = self.age[rows], np.log(rates.sum(axis=1) / rates[:, 0])
        now, later = age / (age + 1), (age + _MATCHED_YEARS) / (age + 1)

        def excess(power: FloatArray) -> FloatArray:
            before = now**power
            return floats(np.log((later**power - before) / (1 - before)) - target)

        # The secant method: the log of the ratio is nearly straight in the shape.
        last, found = np.ones(len(rows)), np.full(len(rows), 4.0)
        last_excess = np.log(_MATCHED_YEARS) - target
        for _ in range(6):
            new_excess = excess(found)
            slope = np.divide(
                found - last, new_excess - last_excess, where=new_excess != last_excess, out=0 * found
            )
            last, last_excess, found = found, new_excess, (found - new_excess * slope).clip(*_SHAPES)
        shape[rows] = found
        scale[rows] = (age + 1) * ((1 - now**found) / (rates[:, 0] * self.factor[rows])) ** (1 / found)
        return Weibull(shape, scale)


def joined(parts: list[Hazard]) -> Hazard:
    """The assets of all the parts, in that order."""
    firsts = np.cumsum([0, *(len(part.table) for part in parts)])
    shape, scale, chance, age, factor = (
        np.concatenate(values)
        for values in zip(
            *((p.wear.shape, p.wear.scale, p.chance, p.age, p.factor) for p in parts), strict=True
        )
    )
    rows = [np.where(part.row < 0, -1, part.row + first) for part, first in zip(parts, firsts, strict=False)]
    table = np.concatenate([part.table for part in parts])
    credit = np.concatenate([part.credits for part in parts])
    return Hazard(Weibull(shape, scale), chance, age, factor, np.concatenate(rows), table, credit)


def expected_failures(
    life: Hazard, repairs: Hazard, age: FloatArray, years: Floats
) -> tuple[FloatArray, FloatArray]:
    """The chance of a life-ending failure within `years`, and the repairs expected until then."""
    steps = int(np.ceil(np.max(years, initial=1)))
    ages = age + np.minimum(np.arange(steps + 1.0)[:, None], years)
    _, ended, repaired = survive(life.between(ages), repairs.between(ages))
    return ended.sum(axis=0), repaired.sum(axis=0)


def survive(life: FloatArray, repairs: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """By step, for one unit: the chance of serving at its start, that of failing in it, and the repairs."""
    alive = np.exp(-(np.cumsum(life, axis=0) - life).clip(0.0))
    ends = -np.expm1(-life)
    served = np.divide(ends, life, out=np.ones_like(life), where=life > 0)
    return alive, alive * ends, alive * served * repairs


def mixture(rates: FloatArray, weights: FloatArray, ending: bool) -> FloatArray:
    """The table of assets that each follow one of several tables (second axis), with these chances.

    For life-ending failures the chances shift towards the tables that leave more survivors:
    the hazard of year t is −ln(Σ w·S(t + 1) / Σ w·S(t)).
    """
    if not ending:
        return floats(np.einsum("ij,ijk->ik", weights, rates))
    with np.errstate(divide="ignore"):
        log_alive = np.log(weights)[:, :, None] - rates @ _CUMULATIVE[YEARS].T
    alive = np.exp(log_alive - log_alive.max(axis=1, keepdims=True))
    # Measured from the lowest, so that hazards which leave no survivor stay finite.
    least = rates.min(axis=1)
    beyond = (alive * np.expm1(least[:, None] - rates)).sum(axis=1) / alive.sum(axis=1)
    return floats(least - np.log1p(beyond))
