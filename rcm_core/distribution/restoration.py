"""Who stays without supply once a faulted zone is cut out and the ties are closed.

Each part that hangs below the faulted zone is picked up from its far ends inwards. A tie takes a zone, with
all that is still dead beyond it, when its spare capacity allows, and goes on towards the fault with the rest.
That does not depend on where the fault is, so one pass from the leaves serves every fault. Only a tie with
both ends on one feeder needs its loop settled again, at the zone where the loop's two sides meet.

Ties close one after another, each at its own time. A further tie never takes supply away, so the set that waits
shrinks at each of those times, and the pass is made once for each.
"""

from collections import defaultdict
from collections.abc import Iterable
from math import inf
from typing import NamedTuple

import numpy as np

from rcm_core.distribution.zone_sets import ZoneSets
from rcm_core.numerics.arrays import FloatArray, IntArray

_ROUNDING_MW = 1e-9


class TieEnd(NamedTuple):
    """The zone that a tie can feed, and the zone that it draws on: -1 for the supply itself."""

    zone: int
    far_zone: int
    capacity_mw: float
    hours: float = 0.0


class _Part(NamedTuple):
    """A zone and all below it, cut off from the supply."""

    dead: int
    dead_mw: float
    spare_mw: float  # of the tie that reaches its top; -inf when none does


def waiting_steps(
    parent: list[int], load_mw: list[float], ends: list[TieEnd], sets: ZoneSets
) -> list[tuple[IntArray, FloatArray]]:
    """For a fault in each zone, each set that is still dead in turn, and the hour at which the next tie closes.

    Each tree has its own sequence of times, so the steps are as many as one tree has times.
    """
    top = list(range(len(parent)))
    for zone, above in enumerate(parent):
        top[zone] = zone if above < 0 else top[above]
    ends = [end for end in ends if end.zone >= 0]
    times: defaultdict[int, list[float]] = defaultdict(list)
    for tree, hours in sorted({(top[end.zone], end.hours) for end in ends if end.hours > 0}):
        times[tree].append(hours)
    closing = np.full((len(parent), 2 + max(map(len, times.values()), default=0)), inf)
    closing[:, 0] = 0.0
    for tree, own in times.items():
        closing[tree, 1 : 1 + len(own)] = own
    steps = []
    for step in range(closing.shape[1] - 1):
        closed = [end for end in ends if end.hours <= closing[top[end.zone], step]]
        waiting = np.array(waiting_sets(parent, load_mw, closed, sets), dtype=np.int64)
        steps.append((waiting, closing[top, step + 1]))
    return steps


def waiting_sets(
    parent: list[int], load_mw: list[float], ends: Iterable[TieEnd], sets: ZoneSets
) -> list[int]:
    """For a fault in each zone, the set of the zones that wait for the repair."""
    pick_up = _PickUp(parent, load_mw, sets)
    for end in ends:
        pick_up.connect(end)
    return [pick_up.cut_out(zone) for zone in reversed(range(len(parent)))][::-1]


class _PickUp:
    def __init__(self, parent: list[int], load_mw: list[float], sets: ZoneSets) -> None:
        self._parent, self._load_mw, self._sets = parent, load_mw, sets
        self._children: list[list[int]] = [[] for _ in range(len(parent) + 1)]  # the last is the supply's
        for zone, above in enumerate(parent):
            self._children[above].append(zone)
        self._parts: dict[int, _Part] = {}
        self._usable: defaultdict[int, set[TieEnd]] = defaultdict(set)
        self._loops: defaultdict[int, list[TieEnd]] = defaultdict(list)

    def connect(self, end: TieEnd) -> None:
        one, other = end.zone, end.far_zone
        while one != other:
            one, other = self._parent[max(one, other)], min(one, other)
        if one != end.zone:
            self._usable[end.zone].add(end)
            self._loops[one].append(end)

    def cut_out(self, zone: int) -> int:
        """The set that waits when this zone is faulted. Every zone below it must have had its turn."""
        loops = self._loops.pop(zone, [])
        self._switch(loops, zone, usable=False)
        relays = self._relay([end for end in loops if end.far_zone != zone], zone)
        waiting = self._dead_with(zone)
        self._switch(relays, zone, usable=False)
        self._settle(zone)
        return waiting

    def _relay(self, ends: list[TieEnd], fault: int) -> list[TieEnd]:
        """Feed cut-off parts from their neighbours that a tie without a limit has picked up."""
        drawn_on = {end: self._path(end.far_zone, fault)[-1] for end in ends}
        relays: list[TieEnd] = []
        while live := [end for end, top in drawn_on.items() if self._parts[top].spare_mw == inf]:
            self._switch(live, fault, usable=True)
            relays += live
            for end in live:
                del drawn_on[end]
        return relays

    def _switch(self, ends: list[TieEnd], fault: int, *, usable: bool) -> None:
        for end in ends:
            (self._usable[end.zone].add if usable else self._usable[end.zone].discard)(end)
            for zone in self._path(end.zone, fault):
                self._settle(zone)

    def _path(self, zone: int, fault: int) -> list[int]:
        path = [zone]
        while self._parent[path[-1]] != fault:
            path.append(self._parent[path[-1]])
        return path

    def _dead_with(self, zone: int) -> int:
        return self._sets.union([zone, *(self._parts[child].dead for child in self._children[zone])])

    def _settle(self, zone: int) -> None:
        below = [self._parts[child] for child in self._children[zone]]
        need_mw = self._load_mw[zone] + sum(part.dead_mw for part in below)
        offers = [end.capacity_mw for end in self._usable.get(zone, ())] + [part.spare_mw for part in below]
        spare_mw = max(offers, default=-inf) - need_mw
        self._parts[zone] = (
            _Part(self._sets.empty, 0.0, spare_mw)
            if spare_mw >= -_ROUNDING_MW
            else _Part(self._dead_with(zone), need_mw, -inf)
        )
