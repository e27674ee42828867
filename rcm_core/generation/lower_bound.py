"""Weekly costs that no set of units undercuts, for a bound when the sets are too many to list.

A state is the count out of each of the largest kinds, and the effective capacity out among the rest. With
W(w, y) the expected days of week w that are short once the rest lack y levels, and T(y) a tail that no set of the
rest undercuts, the week is short on at least Σ W(w, y) T(y) days. W is exact, and T is from `least_tails`.
"""

from collections.abc import Iterator
from math import ceil

import numpy as np

from rcm_core.generation.clock import Clock
from rcm_core.generation.effective_capacity import Curves
from rcm_core.generation.least_tails import LeastTails, Member, Tails, coarse, in_service, least_tails
from rcm_core.generation.outage_sets import supply
from rcm_core.generation.problem import SLACK
from rcm_core.generation.state_space import StateSpace
from rcm_core.generation.units import Kind
from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray

_MOST_LEVELS = 25_000
# The work at an effort of 1, each of which is a few seconds'.
_TAIL_CELLS = 1.5e9  # units × amounts × levels
_LARGE_CELLS = 3e6  # combinations of the large kinds × levels
_PRODUCT_CELLS = 3e8  # the same × amounts
_OVERHEAD_LEVELS = 200  # the calls into numpy for one combination cost as much
_MOST_STATES = 100_000
_LEAST_EFFORT, _MOST_EFFORT = 0.3, 4  # less saves little time, and more takes too much memory
_MOST_LARGE_KINDS = 12  # each adds a row a week to the linear programme
_FEW_UNITS = 100  # among more, no single unit is worth counting apart
_BLOCK_CELLS = 8e6  # of memory
_NEGLIGIBLE_SHARE = 1e-4  # of what maintenance adds to the cost
_OPENING_STATES = 300


def bounding_space(
    curves: Curves, estimate: StateSpace, most_cost: float, effort: float, clock: Clock
) -> StateSpace | None:
    """Covers every week of any schedule that costs at most `most_cost`. None if time runs out."""
    problem = curves.problem
    if problem.objective == "squared_reserve":
        return _reserve_only(curves)
    split = _Split(curves, estimate, most_cost, effort)
    tails = least_tails(
        [member for member, index in zip(split.members, split.order, strict=True) if index >= split.large],
        problem.needs_health,
        split.reach,
        split.length,
        split.negligible,
        min(_TAIL_CELLS * effort / max(len(split.members), _FEW_UNITS), _BLOCK_CELLS),
        clock,
    )
    states = None if tails is None else split.states(tails, clock)
    if states is None:
        return None
    cost, counts, amounts = states
    scale = max(int(split.own.max()), 1)
    job_contents = np.column_stack([split.own / scale, problem.kind_index[:, None] == np.arange(split.large)])
    return StateSpace(
        cost,
        np.zeros(cost.shape, dtype=np.float64),
        np.column_stack([amounts / scale, counts]),
        [np.tile(row, (length, 1)) for row, length in zip(job_contents, problem.lengths, strict=True)],
        np.arange(len(amounts)) % ceil(len(amounts) / _OPENING_STATES) == 0,
    )


def _reserve_only(curves: Curves) -> StateSpace:
    problem = curves.problem
    rounding = np.abs(problem.capacity_mw - curves.amounts * curves.stride * problem.system.step_mw)
    doubt_mw = np.sort(rounding)[::-1][: problem.limits.max_units_out].sum()
    reserve_mw = np.maximum(np.abs(curves.reserve_mw(np.arange(curves.amounts.sum() + 1))) - doubt_mw, 0.0)
    return curves.space(np.zeros_like(reserve_mw), np.zeros_like(reserve_mw), reserve_mw)


class _Split:
    """The fleet in coarse levels: its first `large` kinds, and the rest."""

    def __init__(self, curves: Curves, estimate: StateSpace, most_cost: float, effort: float) -> None:
        self.problem = problem = curves.problem
        system = problem.system
        self.idle = np.array(system.risk_and_health(curves.whole))
        idle_cost = problem.cost(self.idle[0], self.idle[1], system.spare_mw)
        added = most_cost * (1 + 1e-9) - idle_cost.sum()
        self.ceiling = idle_cost + added
        self.negligible = (
            _NEGLIGIBLE_SHARE * min(added, idle_cost.sum()) / (7 * problem.weeks * len(system.units))
        )
        stride = ceil(max(int(curves.margin.max()), 1) / _MOST_LEVELS)
        levels, days = system.demand
        first_short = np.maximum((curves.whole.installed - levels) // stride + 1, 0)
        self.length = int(first_short.max()) + 1
        self.demand = np.zeros((problem.weeks, self.length))
        np.add.at(self.demand.T, first_short, days.T.toarray())
        self.kinds = [coarse(kind, stride) for kind in system.kinds]
        kind_amounts = curves.kind_amounts * curves.stride // stride
        self.order = np.sort(system.kind_index)[::-1]
        self.members = [
            Member(
                self.kinds[index], int(kind_amounts[index]) if system.units[unit].maintenance_weeks else None
            )
            for unit, index in zip(np.argsort(-system.kind_index, kind="stable"), self.order, strict=True)
        ]
        # The levels that matter once the kinds before each are counted: no more can be missing than is installed.
        installed = np.bincount(system.kind_index) * [kind.size for kind in self.kinds]
        self.widths = np.minimum(np.append(np.cumsum(installed[::-1])[::-1], 0) + 1, self.length).tolist()
        amounts = kind_amounts[problem.kind_index]
        # Amounts are followed to somewhat past the point where the estimate rules them out.
        fits = (estimate.usable & (estimate.cost <= self.ceiling[:, None])).any(axis=0)
        worthwhile = int(np.flatnonzero(fits).max(initial=0)) * curves.stride // stride
        self.large = self._large_kinds(amounts, worthwhile, effort) if len(system.units) <= _FEW_UNITS else 0
        self.own: IntArray = np.where(problem.kind_index < self.large, 0, amounts)
        self.reach = int(min(1.2 * worthwhile + 2 * self.own.max(), self.own.sum()))

    def _large_kinds(self, amounts: IntArray, worthwhile: int, effort: float) -> int:
        """As many as the work allows, going by the states that the estimate does not rule out."""
        kind_index, large, effort = self.problem.kind_index, 0, min(max(effort, _LEAST_EFFORT), _MOST_EFFORT)
        combinations = np.eye(1, worthwhile + 1)[0]
        for index in range(min(len(self.kinds), _MOST_LARGE_KINDS)):
            before = combinations.copy()
            for amount in np.cumsum(amounts[kind_index == index]).tolist():
                combinations[amount:] += before[: max(worthwhile + 1 - amount, 0)]
            rest = np.cumsum(_attainable(amounts[kind_index > index], worthwhile))
            rows = combinations.sum() * (1 + 2 * self.problem.needs_health)
            if (
                combinations @ rest[::-1] <= _MOST_STATES * effort
                and rows * (self.widths[index] + _OVERHEAD_LEVELS) <= _LARGE_CELLS * effort
                and rows * self.widths[index + 1] * rest[-1] <= _PRODUCT_CELLS * effort
            ):
                large = index + 1
        return large

    def states(self, tails: LeastTails, clock: Clock) -> tuple[FloatArray, IntArray, IntArray] | None:
        """Week × state costs, and each state's counts and amount."""
        amounts = np.flatnonzero(_attainable(self.own, self.reach))
        levels = np.arange(min(self.widths[self.large], self.reach + tails.table.shape[-1]))
        if not self.large:
            levels = levels[self.demand[:, levels].any(axis=0)]
        blocks: dict[tuple[int, ...], list[FloatArray]] = {}
        for block in np.array_split(amounts, ceil((len(amounts) * len(levels) + 1) / _BLOCK_CELLS)):
            least = tails.at(block, levels)
            for counts, weights, possible in self._combinations():
                if clock.expired():
                    return None
                cost = self._cost(weights[..., levels], least, (block > 0) | any(counts))
                blocks.setdefault(counts, []).append(np.where(possible[:, None], cost, np.inf))
        found = []
        for counts, parts in blocks.items():
            cost, held = np.hstack(parts), amounts
            if self.reach < self.own.sum():
                # A set beyond reach holds one that is just within it, and costs no less. One last state, mixed
                # with those, stands for them all.
                beyond = cost[:, amounts >= self.reach - self.own.max()].min(axis=1)
                cost, held = np.column_stack([cost, beyond]), np.append(amounts, self.own.sum())
            kept = np.isfinite(cost).any(axis=0)
            found.append((cost[:, kept].T, np.tile(np.array(counts, np.int64), (kept.sum(), 1)), held[kept]))
        cost, count, amount = (np.concatenate(column) for column in zip(*found, strict=True))
        return cost.T.copy(), count, amount

    def _cost(self, weights: FloatArray, tails: Tails, is_worked: BoolArray) -> FloatArray:
        """Week × column of `tails`; inf where a criterion is broken, or no better schedule could afford it."""
        lole_days = np.maximum(weights[0] @ tails[0], self.idle[0, :, None])
        unhealthy_days = lole_days
        if self.problem.needs_health:
            unhealthy_days = np.maximum(weights[1] @ tails[0] + weights[2] @ tails[1], self.idle[1, :, None])
        cost = self.problem.cost(lole_days, unhealthy_days, lole_days)
        breaks = (self.problem.total_excess(lole_days.T, unhealthy_days.T).T > 0) & is_worked
        return np.where(breaks | (cost > self.ceiling[:, None]), np.inf, cost)

    def _combinations(self) -> Iterator[tuple[tuple[int, ...], FloatArray, BoolArray]]:
        """The counts out of the large kinds that some week can hold, with their weights and those weeks."""
        problem, health = self.problem, self.problem.needs_health
        rest: dict[int, Tails] = {}  # the tails of the smaller kinds, all in service
        whole: Tails = np.ones((1 + health, 1))
        for member, index in zip(self.members, self.order.tolist(), strict=True) if self.large else ():
            rest.setdefault(index, np.pad(whole, ((0, 0), (0, self.length - whole.shape[1])))[..., None])
            whole = in_service(whole, member.kind, self.length)
        supplies = []
        for index in range(self.large):
            jobs = np.flatnonzero(problem.kind_index == index).tolist()
            phases = {job: np.ones(problem.lengths[job], dtype=bool) for job in jobs}
            supplies.append(supply(problem, problem.allowed, phases))

        def below(
            counts: tuple[int, ...], weights: FloatArray, possible: BoolArray, free: FloatArray
        ) -> Iterator[tuple[tuple[int, ...], FloatArray, BoolArray]]:
            index = len(counts)
            weights = weights[..., : self.widths[index]]
            if index == self.large:
                yield counts, weights, possible
                return
            kind, (available, cheapest) = self.kinds[index], supplies[index]
            serving = [weights]
            for _ in range(np.count_nonzero(self.order == index)):
                serving.append(_with_unit(serving[-1], kind))
            yield from below((*counts, 0), serving[-1], possible, free)
            for count, used in enumerate(cheapest, start=1):
                after, left = _sooner(serving[-1 - count], count * kind.size), free - used[:, None]
                fits = possible & (available >= count) & (left >= -SLACK).all(axis=0)
                # More maintenance never lowers risk, so what this rules out stays ruled out.
                fits &= np.isfinite(
                    self._cost(after, rest[index][:, : after.shape[-1]], np.ones(1, dtype=bool))[:, 0]
                )
                if not fits.any():
                    return
                yield from below((*counts, count), after, fits, left)

        start = np.array([self.demand, 0 * self.demand, self.demand] if health else [self.demand])
        yield from below((), start, np.ones(problem.weeks, dtype=bool), problem.room)


def _attainable(amounts: IntArray, most: int) -> BoolArray:
    """Which of 0 to `most` are a sum of some of the amounts."""
    sums: BoolArray = np.arange(most + 1) == 0
    for amount in amounts[amounts <= most].tolist():
        sums[amount:] |= sums[: most + 1 - amount].copy()
    return sums


def _with_unit(weights: FloatArray, kind: Kind) -> FloatArray:
    """The transpose of `in_service`. Row 0 is risk; for health, row 2 has met no unit at full output, and row 1 has."""
    after = kind.p_full * weights
    if len(weights) > 1:
        after[1] += _sooner(after[2], kind.size)
        after[2] = 0
    for levels, probability in kind.losses:
        after += _sooner(probability * weights, levels)
    return after


def _sooner(weights: FloatArray, levels: int) -> FloatArray:
    """The weights after a certain loss of so many levels. Those at 0 are of days that are short already."""
    shifted = np.zeros_like(weights)
    shifted[..., 0] = weights[..., : levels + 1].sum(axis=-1)
    moved = weights[..., levels + 1 :]
    shifted[..., 1 : 1 + moved.shape[-1]] = moved
    return shifted
