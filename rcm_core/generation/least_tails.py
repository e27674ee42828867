"""Tails of the capacity lost that no set of units out for maintenance undercuts."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rcm_core.generation.clock import Clock
from rcm_core.generation.units import Kind
from rcm_core.numerics.arrays import FloatArray, IntArray

_FEWEST_ROWS = 48
# Single precision halves the work. A unit adds at most three products, none negative, and so this relative error.
_ROUNDING = 3 * float(np.finfo(np.float32).eps)
_SMALLEST = 1e-30

Tails = NDArray[np.floating[Any]]


class Member(NamedTuple):
    """A unit in coarse levels, with its effective capacity; that is None if it has no outage to place."""

    kind: Kind
    amount: int | None


class LeastTails(NamedTuple):
    """`table[i, b, y]` is at most P(levels lost ≥ y), for every set out whose amount is below (b + 1) × `step`.

    Index i = 1, if there is one, counts the largest available output as lost too. A unit in the set counts as
    losing, for certain, its size less its amount. The last column is 0.
    """

    table: FloatArray
    step: int

    def at(self, amounts: IntArray, levels: IntArray) -> FloatArray:
        """Index × level × amount: the least chance that so many levels are missing, the set's own included."""
        lost = np.clip(levels[:, None] - amounts, 0, self.table.shape[-1] - 1)
        return self.table[:, amounts // self.step, lost]


def coarse(kind: Kind, stride: int) -> Kind:
    """Rounded down, which can only understate what is lost."""
    return Kind(kind.size // stride, kind.p_full, tuple((levels // stride, p) for levels, p in kind.losses))


def least_tails(
    members: Sequence[Member],
    health: bool,
    reach: int,
    length: int,
    negligible: float,
    cells: float,
    clock: Clock,
) -> LeastTails | None:
    """For amounts up to `reach` and losses up to `length`, the members rising in size. None if time runs out.

    Taking the lesser of "in service" and "in the set" at every y, unit after unit, can only understate any one
    set's tail. So can cutting off what is `negligible`, and doubling the step to stay within so many `cells`.
    The tails are short while the units are small, which is when the step has to be fine.
    """
    table: Tails
    table, step = np.ones((1 + health, reach + 1, 1), dtype=np.float32), 1
    for kind, amount in members:
        if clock.expired():
            return None
        width = min(table.shape[-1] + kind.size, length)
        while table.shape[1] > _FEWEST_ROWS and table.shape[0] * table.shape[1] * width > cells:
            rows = table.shape[1]
            table, step = table[:, np.minimum(np.arange(1, rows + 1, 2), rows - 1)], 2 * step
        after = in_service(table, kind, width)
        if amount is not None and amount <= reach:
            first = amount // step
            _lower_to(after[:, first:], table[:, : table.shape[1] - first], kind.size - amount)
        table = after[..., : max(int(np.count_nonzero(after[-1, 0] > max(negligible, _SMALLEST))), 1)]
    safe = table.astype(np.float64) * (1 - _ROUNDING * len(members))
    return LeastTails(np.pad(safe, ((0, 0), (0, 0), (0, 1))), step)


def in_service(before: Tails, kind: Kind, width: int) -> Tails:
    """For health, the first unit found at full output, from the largest down, is lost as well."""
    after = np.zeros((*before.shape[:-1], width), dtype=before.dtype)
    np.multiply(before[0], kind.p_full, out=after[0, ..., : before.shape[-1]])
    if len(before) > 1:
        _add_later(after[1], before[0], kind.size, kind.p_full)
    for levels, probability in kind.losses:
        _add_later(after, before, levels, probability)
    return after


def _add_later(total: Tails, at_least: Tails, levels: int, probability: float) -> None:
    """Adds the tails after a loss of so many levels."""
    total[..., :levels] += probability * at_least[..., :1]
    moved = total[..., levels : levels + at_least.shape[-1]]
    moved += probability * at_least[..., : moved.shape[-1]]


def _lower_to(least: Tails, at_least: Tails, levels: int) -> None:
    """To the tails after a certain loss of so many levels, where they are lower. A negative loss is a gain."""
    if levels < 0:
        at_least, levels = at_least[..., -levels:], 0
    else:
        np.minimum(least[..., :levels], at_least[..., :1], out=least[..., :levels])
    moved = least[..., levels : levels + at_least.shape[-1]]
    np.minimum(moved, at_least[..., : moved.shape[-1]], out=moved)
    least[..., levels + at_least.shape[-1] :] = 0
