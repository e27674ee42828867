"""One option for each item, for the least total within a few ceilings: a multiple-choice knapsack."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csr_array

from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray, floats

RELATIVE_GAP = 1e-6
_OVERRUN_PRICE = 1e4
_MOST_PARTIAL_CHOICES = 20_000
_MOST_NODES = 2_000  # a count, not a time, so that the result does not depend on the machine
_ROW_SCALE = 1e5  # brings the solver's absolute tolerance well under that of the limits
_INFEASIBLE = 2


@dataclass(frozen=True)
class Knapsack:
    """`value` is by item and option, `use` also by resource. Totals and `room` are of the order of one."""

    value: FloatArray
    use: FloatArray
    room: FloatArray

    def prices(self) -> FloatArray:
        """The shadow price of each resource when options may be mixed; very high where it cannot suffice."""
        resources = len(self.room)
        if resources == 1:
            return floats([self._single_price()])
        everything = np.ones(self.value.shape, dtype=bool)
        result = linprog(
            np.append(self.value, np.full(resources, _OVERRUN_PRICE)),
            A_ub=np.hstack([self.use[everything].T, -np.eye(resources)]),
            b_ub=self.room,
            A_eq=_one_each(everything, resources),
            b_eq=np.ones(len(self.value)),
            options={"presolve": False},
        )
        # Any prices give a true bound, so a failure here costs only time.
        return floats(np.maximum(-result.ineqlin.marginals, 0.0)) if result.success else np.zeros(resources)

    def solve(self, prices: FloatArray, to_beat: float) -> tuple[IntArray | None, float]:
        """The best choice, or None if none comes under `to_beat`, and a total that no choice comes under.

        At any prices, a choice's total is at least the priced bound plus the regrets of its options. So only
        choices of little regret matter. They are listed, and HiGHS takes over if they are too many.
        """
        priced = self.value + self.use @ prices
        regret = priced - priced.min(axis=1, keepdims=True)
        bound = float(priced.min(axis=1).sum() - prices @ self.room)
        best = None
        for width in (_MOST_PARTIAL_CHOICES // 100, _MOST_PARTIAL_CHOICES):
            choice, unseen_regret = self._list(regret, to_beat - bound, width)
            if choice is not None and self.total(choice) < to_beat:
                best, to_beat = choice, self.total(choice)
            if bound + unseen_regret >= to_beat - RELATIVE_GAP:
                return best, min(to_beat, bound + unseen_regret)
        choice, proven = self._branch(regret <= to_beat - bound)
        if choice is not None and self.total(choice) < to_beat:
            best, to_beat = choice, self.total(choice)
        return best, min(to_beat, max(proven, bound))

    def total(self, choice: IntArray) -> float:
        return float(self.value[np.arange(len(choice)), choice].sum())

    def _single_price(self) -> float:
        """Use falls as the price rises, in steps at the prices where an item changes its option."""
        use, items = self.use[..., 0], np.arange(len(self.value))
        saved, extra = use[:, :, None] - use[:, None], self.value[:, None] - self.value[:, :, None]
        trades = (saved > 0) & (extra > 0)
        steps = np.unique(np.append(extra[trades] / saved[trades], 0.0))
        just_above = np.append((steps[:-1] + steps[1:]) / 2, 2 * steps[-1] + 1)

        def suffices(price: float) -> bool:
            return bool(use[items, (self.value + price * use).argmin(axis=1)].sum() <= self.room[0])

        return float(steps[min(bisect_left(just_above, True, key=suffices), len(steps) - 1)])

    def _list(self, regret: FloatArray, most_regret: float, width: int) -> tuple[IntArray | None, float]:
        """The best of the `width` choices of least regret, and the least regret of any that was left out."""
        allowed = regret <= most_regret
        choice = regret.argmin(axis=1)
        figures = np.concatenate([regret[..., None], self.value[..., None], self.use], axis=2)
        open_items = np.flatnonzero(allowed.sum(axis=1) > 1)
        open_items = open_items[np.argsort(-np.sort(regret[open_items], axis=1)[:, 1], kind="stable")]
        partial = np.delete(figures[np.arange(len(choice)), choice], open_items, axis=0).sum(axis=0)[None]
        least_use = np.where(allowed[open_items, :, None], self.use[open_items], np.inf).min(axis=1)
        room = self.room - least_use.sum(axis=0)
        steps, unseen = [], np.inf
        for item, least in zip(open_items, least_use, strict=True):
            room = room + least
            grown = (partial[:, None] + figures[item]).reshape(-1, partial.shape[1])
            kept = np.flatnonzero((grown[:, 0] <= most_regret) & (grown[:, 2:] <= room).all(axis=1))
            if len(kept) > width:
                kept = kept[np.argsort(grown[kept, 0], kind="stable")]
                kept, unseen = kept[:width], min(unseen, grown[kept[width], 0])
            partial = grown[kept]
            steps.append(kept)
        fits = np.flatnonzero((partial[:, 2:] <= room).all(axis=1))
        if not len(fits):
            return None, unseen
        at = fits[partial[fits, 1].argmin()]
        for item, kept in zip(open_items[::-1], steps[::-1], strict=True):
            at, choice[item] = divmod(kept[at], regret.shape[1])
        return choice, unseen

    def _branch(self, allowed: BoolArray) -> tuple[IntArray | None, float]:
        result = milp(
            self.value[allowed] * _ROW_SCALE,
            integrality=np.ones(allowed.sum()),
            bounds=Bounds(0, 1),
            constraints=[
                LinearConstraint(_one_each(allowed), 1, 1),
                LinearConstraint(self.use[allowed].T * _ROW_SCALE, ub=self.room * _ROW_SCALE),
            ],
            options={"mip_rel_gap": RELATIVE_GAP / 2, "node_limit": _MOST_NODES},
        )
        if result.status == _INFEASIBLE:
            return None, np.inf
        if result.x is None:
            return None, -np.inf
        taken = np.zeros(allowed.shape)
        taken[allowed] = result.x
        choice = taken.argmax(axis=1)
        fits = (self.use[np.arange(len(choice)), choice].sum(axis=0) <= self.room).all()
        return choice if fits else None, result.mip_dual_bound / _ROW_SCALE


def _one_each(allowed: BoolArray, spare_columns: int = 0) -> csr_array:
    item = np.nonzero(allowed)[0]
    shape = len(allowed), len(item) + spare_columns
    return csr_array((np.ones(len(item)), (item, np.arange(len(item)))), shape=shape)
