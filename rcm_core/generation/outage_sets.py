"""Every set of units that can be out together, each evaluated exactly."""

import numpy as np

from rcm_core.generation.clock import Clock
from rcm_core.generation.outage_table import tables_of
from rcm_core.generation.problem import SLACK, Problem
from rcm_core.generation.state_space import SearchSpace, StateSpace
from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray

_OVERHEAD_LEVELS = 4000  # a call into numpy costs as much as this many levels
_OPENING_SETS = 250
_MOST_CREWED_SETS = 60_000


def space_of_sets(problem: Problem, allowed: BoolArray, work: float, clock: Clock) -> SearchSpace | None:
    """Sets as counts by kind. None when they take more than `work` level updates, or too much time."""
    system = problem.system
    levels = system.capacity_mw.sum() / system.step_mw + _OVERHEAD_LEVELS
    per_set = levels * (4 + len(system.units) / 5) * (2.5 if problem.needs_health else 1)
    kinds, own_item = np.unique(problem.kind_index, return_inverse=True)
    items = [np.full(length, item) for item, length in zip(own_item, problem.lengths, strict=True)]
    listed = _list_sets(problem, allowed, items, kinds, int(work / per_set))
    if listed is None:
        return None
    counts, possible = listed
    lole_days, unhealthy_days = np.zeros((2, len(counts), problem.weeks))
    serving = np.tile(np.bincount(system.kind_index), (len(counts), 1))
    serving[:, kinds] -= counts
    for row, table in enumerate(tables_of(system.kinds, serving, problem.needs_health)):
        if clock.expired():
            return None
        lole_days[row], unhealthy_days[row] = system.risk_and_health(table)
    kind_mw = np.bincount(own_item, problem.capacity_mw) / np.bincount(own_item)
    cost = problem.cost(lole_days, unhealthy_days, system.spare_mw - (counts @ kind_mw)[:, None])
    excess = problem.total_excess(lole_days, unhealthy_days)
    excess[0] = 0
    moves = _moves(counts)
    return SearchSpace(
        np.where(possible, cost, np.inf).T.copy(),
        excess.T.copy(),
        *_contents(counts, items),
        shift=lambda states, job, sign: moves[sign][own_item[job]].take(states),
        implied=("max_units_out",),
    )


def with_crews(problem: Problem, allowed: BoolArray, space: StateSpace) -> StateSpace:
    """The same sets, told apart by the crew that each unit needs that week, which tightens the bound."""
    crews = next((resource.use for resource in problem.resources if resource.name == "max_crew"), {})
    keys = [
        [(int(kind), crew) for crew in crews.get(job, np.zeros(length)).tolist()]
        for job, (kind, length) in enumerate(zip(problem.kind_index, problem.lengths, strict=True))
    ]
    numbers = {key: item for item, key in enumerate(sorted({key for own in keys for key in own}))}
    if len(numbers) == space.contents.shape[1]:
        return space
    items = [np.array([numbers[key] for key in own]) for own in keys]
    kinds = np.array([kind for kind, _ in numbers])
    listed = _list_sets(problem, allowed, items, kinds, _MOST_CREWED_SETS)
    if listed is None:
        return space
    counts, possible = listed
    place = {tuple(row): state for state, row in enumerate(space.contents.astype(np.int64).tolist())}
    by_kind = np.add.reduceat(counts, np.flatnonzero(np.diff(kinds, prepend=-1)), axis=1)
    states = np.array([place.get(tuple(row), -1) for row in by_kind.tolist()])
    cost = np.where(possible.T & (states >= 0), space.cost[:, states], np.inf)
    return StateSpace(cost, space.excess[:, states], *_contents(counts, items))


def _contents(counts: IntArray, items: list[IntArray]) -> tuple[FloatArray, list[FloatArray], BoolArray]:
    smallest = np.argsort(counts.sum(axis=1), kind="stable")[:_OPENING_SETS]
    one_of = np.eye(counts.shape[1])
    return (
        counts.astype(np.float64),
        [one_of[own] for own in items],
        np.isin(np.arange(len(counts)), smallest),
    )


def _list_sets(
    problem: Problem, allowed: BoolArray, items: list[IntArray], kinds: IntArray, most: int
) -> tuple[IntArray, BoolArray] | None:
    """Counts by item, in dictionary order, and the weeks in which windows and resources allow each set.

    `items` says what each job counts as in each week of its outage, and `kinds` gives each item's kind.
    """
    counts = np.zeros((1, 0), dtype=np.int16)
    used: FloatArray = np.zeros((1, len(problem.resources)))
    possible = np.ones((1, problem.weeks), dtype=bool)
    for item, kind in enumerate(kinds):
        own = np.flatnonzero(problem.kind_index == kind)
        available, cheapest = supply(problem, allowed, {int(job): items[job] == item for job in own})
        of_kind = counts[:, kinds[:item] == kind].sum(axis=1)
        parts = [(np.pad(counts, ((0, 0), (0, 1))), used, possible)]
        for count, extra in enumerate(cheapest, start=1):
            fits = possible & (available >= count) & (of_kind + count <= len(own))[:, None]
            for row in np.flatnonzero(extra):
                fits &= (used[:, row] + extra[row])[:, None] <= problem.room[row] + SLACK
            kept = fits.any(axis=1)
            grown = np.pad(counts[kept], ((0, 0), (0, 1)), constant_values=count)
            parts.append((grown, used[kept] + extra, fits[kept]))
            if sum(len(part[0]) for part in parts) > most:
                return None
        counts, used, possible = (np.concatenate(column) for column in zip(*parts, strict=True))
    order = np.lexsort(counts.T[::-1])
    return counts[order].astype(np.int64), possible[order]


def supply(problem: Problem, allowed: BoolArray, phases: dict[int, BoolArray]) -> tuple[IntArray, FloatArray]:
    """How many jobs can be in these phases each week, and the least resources that 1, 2, … of them use."""
    jobs = [job for job, own in phases.items() if own.any()]
    reach = [np.convolve(allowed[job], phases[job])[: problem.weeks] > 0 for job in jobs]
    least = np.zeros((len(jobs), len(problem.resources)))
    for place, job in enumerate(jobs):
        for row, use in problem.demands[job]:
            least[place, row] = use[phases[job]].min()
    return np.sum(reach, axis=0), np.cumsum(np.sort(least, axis=0), axis=0)


def _moves(counts: IntArray) -> dict[int, IntArray]:
    """For a unit joining (+1) and leaving (-1): kind × set → set."""
    nowhere = len(counts)
    rows = [tuple(row) for row in counts.tolist()]
    place = {row: index for index, row in enumerate(rows)}
    joined, left = np.full((2, counts.shape[1], nowhere + 1), nowhere, dtype=np.int64)
    for index, kind in np.argwhere(counts > 0).tolist():
        row = rows[index]
        smaller = place[(*row[:kind], row[kind] - 1, *row[kind + 1 :])]
        joined[kind, smaller], left[kind, index] = index, smaller
    return {1: joined, -1: left}
