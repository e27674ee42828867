"""Weekly costs that no set of units undercuts, for a bound when the sets are too many to list.

A state is the count out of each of the few largest kinds, and the effective capacity out among the rest.
"""

import numpy as np

from rcm_core.generation.clock import Clock
from rcm_core.generation.effective_capacity import Curves
from rcm_core.generation.state_space import StateSpace
from rcm_core.generation.units import Kind
from rcm_core.numerics.arrays import FloatArray, IntArray

_FEWEST_BUDGETS, _MOST_BUDGETS = 48, 512
_CELLS = 1.5e9  # units × budgets × levels
_FEW_UNITS = 100  # among more, no single unit is worth counting apart
_MOST_STATES = 50_000
_MOST_COMBINATIONS = 32
_OPENING_AMOUNTS = 20

Tails = dict[tuple[int, ...], FloatArray]  # large kinds out → (risk, health) × budget × levels lost


def bounding_space(
    curves: Curves, estimate: StateSpace, most_cost: float, effort: float, clock: Clock
) -> StateSpace | None:
    """Covers every week of any schedule that costs at most `most_cost`. None if time runs out."""
    problem = curves.problem
    if problem.objective == "squared_reserve":
        return _reserve_only(curves)
    idle = problem.system.risk_and_health(curves.whole)
    idle_cost = problem.cost(*idle, problem.system.spare_mw)
    ceiling = idle_cost + most_cost * (1 + 1e-9) - idle_cost.sum()
    # Amounts are followed to somewhat past the point where the estimate rules them out.
    worthwhile = np.flatnonzero((estimate.usable & (estimate.cost <= ceiling[:, None])).any(axis=0)).max(
        initial=0
    )
    reach = int(max(min(1.2 * worthwhile + 2 * curves.amounts.max(), curves.amounts.sum()), 1))
    count = len(problem.system.units)
    large = _large_kinds(
        problem.kind_index, min(_MOST_STATES // reach, _MOST_COMBINATIONS) * (count <= _FEW_UNITS)
    )
    length = min(max(int(curves.margin.max()), 0), len(curves.whole.lost)) // curves.stride + 2
    affordable = (
        _CELLS * effort / (count * length * (1 + problem.needs_health) * (_MOST_COMBINATIONS if large else 1))
    )
    shape = 1 + problem.needs_health, int(np.clip(affordable, _FEWEST_BUDGETS, _MOST_BUDGETS)) + 1, length
    tails = _least_tails(curves, large, reach, shape, clock)
    if tails is None:
        return None
    is_large = problem.kind_index[:, None] == np.array(large, dtype=np.int64)
    own = np.where(is_large.any(axis=1), 0, curves.amounts)
    last, scale = min(reach, int(own.sum())), max(int(own.max()), 1)
    amounts = np.append(np.arange(last + 1), own.sum())
    budgets, first_short = amounts[:-1] * (shape[1] - 1) // reach, curves.margin // curves.stride + 1
    costs, contents = [], []
    for counts, least in sorted(tails.items()):
        if clock.expired():
            return None
        short = np.repeat(np.array(idle)[:, :, None], last + 1, axis=2)
        for index, table in enumerate(least):
            short[index] = np.maximum(
                short[index],
                curves.weekly(np.pad(table, ((0, 0), (0, 1))), budgets, first_short, amounts[:-1]),
            )
        cost = problem.cost(short[0], short[1], short[0])
        breaks = problem.total_excess(short[0].T, short[1].T).T > 0
        breaks[:, 0] &= any(counts)
        cost = np.where(breaks | (cost > ceiling[:, None]), np.inf, cost)
        # A set beyond reach holds one that is just within it, and costs no less. One last state, mixed with
        # those, stands for them all.
        beyond = cost[:, max(last - scale, 0) :].min(axis=1) if last < own.sum() else cost[:, -1]
        costs.append(np.column_stack([cost, beyond]))
        contents.append(np.column_stack([amounts / scale, np.tile(counts, (len(amounts), 1))]))
    job_contents = np.column_stack([own / scale, is_large])
    return StateSpace(
        np.hstack(costs),
        np.zeros((problem.weeks, len(costs) * len(amounts))),
        np.vstack(contents),
        [np.tile(row, (length, 1)) for row, length in zip(job_contents, problem.lengths, strict=True)],
        np.tile(amounts % (last // _OPENING_AMOUNTS + 1) == 0, len(costs)),
    )


def _large_kinds(kind_index: IntArray, most_combinations: int) -> list[int]:
    kinds, counts = np.unique(kind_index, return_counts=True)
    return [int(kind) for kind in kinds[np.cumprod(counts + 1.0) <= most_combinations]]


def _reserve_only(curves: Curves) -> StateSpace:
    problem = curves.problem
    rounding = np.abs(problem.capacity_mw - curves.amounts * curves.stride * problem.system.step_mw)
    doubt_mw = np.sort(rounding)[::-1][: problem.limits.max_units_out].sum()
    reserve_mw = np.maximum(np.abs(curves.reserve_mw(np.arange(curves.amounts.sum() + 1))) - doubt_mw, 0.0)
    return curves.space(np.zeros_like(reserve_mw), np.zeros_like(reserve_mw), reserve_mw)


def _least_tails(
    curves: Curves, large: list[int], reach: int, shape: tuple[int, int, int], clock: Clock
) -> Tails | None:
    """At [b, y]: no more than P(levels lost ≥ y) for any set whose amount is within b steps of the budget.

    A unit in the set counts as losing, for certain, its size less its amount. Taking the lesser of
    "in service" and "in the set" at every y, unit after unit, can only understate any one set's tail.
    """
    system, stride, budget = curves.problem.system, curves.stride, shape[1] - 1
    start = np.zeros(shape)
    start[..., 0] = 1
    tails: Tails = {(0,) * len(large): start}
    for unit in np.argsort(-system.kind_index, kind="stable"):
        if clock.expired():
            return None
        index = int(system.kind_index[unit])
        kind, amount = system.kinds[index], int(curves.kind_amounts[index])
        steps = amount * budget // reach
        after = {counts: _in_service(before, kind, stride) for counts, before in tails.items()}
        for counts, before in tails.items() if system.units[unit].maintenance_weeks else ():
            if index in large:
                more = tuple(count + (own == index) for count, own in zip(counts, large, strict=True))
                removed = _later(before, kind.size // stride)
                after[more] = np.minimum(after.get(more, removed), removed)
            elif steps <= budget:
                removed = _later(before[:, : budget + 1 - steps], kind.size // stride - amount)
                np.minimum(after[counts][:, steps:], removed, out=after[counts][:, steps:])
        tails = after
    return tails


def _in_service(before: FloatArray, kind: Kind, stride: int) -> FloatArray:
    """For health, the first unit found at full output, from the largest down, is lost as well."""
    after = np.empty_like(before)
    np.multiply(before[0], kind.p_full, out=after[0])
    if len(before) > 1:
        after[1] = kind.p_full * _later(before[0], kind.size // stride)
    for levels, probability in kind.losses:
        shift = min(levels // stride, before.shape[-1])
        after[..., :shift] += probability * before[..., :1]
        after[..., shift:] += probability * before[..., : before.shape[-1] - shift]
    return after


def _later(at_least: FloatArray, levels: int) -> FloatArray:
    """The tails after a certain loss of so many levels; a negative number is a gain."""
    shifted = np.empty_like(at_least)
    if levels < 0:
        shifted[..., levels:] = 0
        shifted[..., :levels] = at_least[..., -levels:]
    else:
        shifted[..., :levels] = at_least[..., :1]
        shifted[..., levels:] = at_least[..., : max(at_least.shape[-1] - levels, 0)]
    return shifted
