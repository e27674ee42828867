"""Capacity outage probability tables: the distribution of the capacity lost to forced outages."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from math import ceil, log
from typing import NamedTuple

import numpy as np

from rcm_core.generation.units import Kind
from rcm_core.numerics.arrays import FloatArray, IntArray

_NEGLIGIBLE = 1e-40  # the far tail below this is cut off
_NEVER_LARGEST = 1e-18
_SERIES_ERROR = 1e-24
_REBUILD_UP_TO_UNITS = 40  # so few are rebuilt as fast as one is removed
_MIN_P_FULL = 0.75  # removal amplifies rounding by 1 / (2 p - 1)


def add_unit(lost: FloatArray, kind: Kind) -> FloatArray:
    """P'(x) = Σ pᵢ P(x − cᵢ), over the unit's states (Abdulwhab 2000, section 2.2)."""
    length = len(lost)
    grown = np.zeros(length + kind.size)
    np.multiply(lost, kind.p_full, out=grown[:length])
    for levels, probability in kind.losses:
        grown[levels : levels + length] += probability * lost
    if grown[-1] > _NEGLIGIBLE:
        return grown
    kept = np.flatnonzero(grown[length - 1 :] > _NEGLIGIBLE)
    return grown[: length + (kept[-1] if len(kept) else 0)]


def _remove_unit(lost: FloatArray, kind: Kind) -> FloatArray:
    """The inverse of `add_unit`, as a geometric series in the odds of an outage."""
    odds = (1 - kind.p_full) / kind.p_full
    first = lost / kind.p_full
    before = first
    for _ in range(ceil(log(_SERIES_ERROR) / log(odds)) if odds > 0 else 0):
        latest = first.copy()
        for levels, probability in kind.losses:
            latest[levels:] -= probability / kind.p_full * before[: max(len(lost) - levels, 0)]
        before = latest
    return np.maximum(before, 0.0)


def _merge(total: FloatArray | None, part: FloatArray, shift: int) -> FloatArray:
    merged = np.zeros(max(len(part) + shift, 0 if total is None else len(total)))
    merged[shift : shift + len(part)] = part
    if total is not None:
        merged[: len(total)] += total
    return merged


class _Fold(NamedTuple):
    """The tables while units are added from the largest down.

    States in which no later unit can be the largest available are in `firm`, with that largest output
    counted as lost. The others wait in `open`, under their largest output so far.
    """

    lost: FloatArray
    firm: FloatArray
    open: dict[int, FloatArray]
    ceiling: int  # a smaller unit is never the largest available

    def add(self, kind: Kind, health: bool) -> "_Fold":
        lost = add_unit(self.lost, kind)
        if not health:
            return self._replace(lost=lost)
        firm = self.firm
        waiting: dict[int, FloatArray] = {}
        for largest, part in self.open.items():
            if largest >= kind.size:
                firm = _merge(firm, part, largest)
            elif part.sum() > _NEVER_LARGEST:
                for levels, probability in ((0, kind.p_full), *kind.losses):
                    output = max(largest, kind.size - levels)
                    waiting[output] = _merge(waiting.get(output), probability * part, levels)
        ceiling = kind.size if self.open and not waiting else self.ceiling
        return _Fold(lost, add_unit(firm, kind), waiting, ceiling)

    def table(self, kinds: tuple[Kind, ...], health: bool) -> "OutageTable":
        firm = self.firm
        for largest, part in self.open.items() if health else ():
            firm = _merge(firm, part, largest)
        return OutageTable(kinds, self.lost, firm if health else None, self.ceiling)


_EMPTY = _Fold(np.ones(1), np.zeros(1), {0: np.ones(1)}, 0)


@dataclass(frozen=True, eq=False)
class OutageTable:
    """`lost[x]` is the probability that x levels are on forced outage.

    `firm_lost` is the same with the largest available output counted as lost too; health is read from it.
    """

    kinds: tuple[Kind, ...]
    lost: FloatArray
    firm_lost: FloatArray | None
    ceiling: int = field(repr=False)

    @staticmethod
    def of(kinds: Iterable[Kind], health: bool = True) -> "OutageTable":
        ordered = tuple(sorted(kinds, reverse=True))
        fold = _EMPTY
        for kind in ordered:
            fold = fold.add(kind, health)
        return fold.table(ordered, health)

    @property
    def installed(self) -> int:
        return sum(kind.size for kind in self.kinds)

    def with_unit(self, kind: Kind) -> "OutageTable":
        kinds = (*self.kinds, kind)
        if not self._separable(kind):
            return self.of(kinds, self.firm_lost is not None)
        firm = None if self.firm_lost is None else add_unit(self.firm_lost, kind)
        return OutageTable(kinds, add_unit(self.lost, kind), firm, self.ceiling)

    def without_unit(self, kind: Kind) -> "OutageTable":
        """By the reverse recursion where that is both accurate and quicker, and otherwise by a rebuild."""
        place = self.kinds.index(kind)
        kinds = self.kinds[:place] + self.kinds[place + 1 :]
        if len(kinds) < _REBUILD_UP_TO_UNITS or kind.p_full < _MIN_P_FULL or not self._separable(kind):
            return self.of(kinds, self.firm_lost is not None)
        levels = self.installed - kind.size + 1
        firm = None if self.firm_lost is None else _remove_unit(self.firm_lost[:levels], kind)
        return OutageTable(kinds, _remove_unit(self.lost[:levels], kind), firm, self.ceiling)

    def _separable(self, kind: Kind) -> bool:
        return self.firm_lost is None or kind.size < self.ceiling


def tables_of(kinds: Sequence[Kind], counts: IntArray, health: bool) -> Iterator[OutageTable]:
    """A table for each row of counts in service. Kinds fall in size; like beginnings share work."""
    folds = [_EMPTY]
    members: list[tuple[Kind, ...]] = [()]
    shared = np.concatenate([[0], (counts[1:] != counts[:-1]).argmax(axis=1)])
    for row, first in zip(counts.tolist(), shared.tolist(), strict=True):
        del folds[first + 1 :], members[first + 1 :]
        for kind, count in zip(kinds[first:], row[first:], strict=True):
            fold = folds[-1]
            for _ in range(count):
                fold = fold.add(kind, health)
            folds.append(fold)
            members.append(members[-1] + (kind,) * count)
        yield folds[-1].table(members[-1], health)


def tail(lost: FloatArray) -> FloatArray:
    """P(at least x levels are lost), ending in a zero. Summed from the far end, to keep small values."""
    summed = np.zeros(len(lost) + 1)
    np.cumsum(lost[::-1], out=summed[-2::-1])
    summed[0] = 1.0
    return np.minimum(summed, 1.0, out=summed)
