"""What a fault on any section does to every load point."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rcm_core.consequence import Damage
from rcm_core.distribution.restoration import TieEnd, waiting_sets
from rcm_core.distribution.topology import SOURCE, Sections, Ties, Tree, Zones, divide, trace
from rcm_core.distribution.zone_sets import ZoneSets
from rcm_core.numerics.arrays import FloatArray, IntArray, floats

KW_PER_MW = 1000.0


@dataclass(frozen=True)
class LoadPoints:
    """`transfer_mw` counts against a tie's capacity. `sector` indexes `damages`; None there is no price."""

    names: Sequence[str]
    nodes: Sequence[str]
    customers: FloatArray
    average_mw: FloatArray
    transfer_mw: FloatArray
    sector: IntArray
    damages: Sequence[Damage | None]


@dataclass(frozen=True)
class Faults:
    """Ways to fail: the section that each takes out, and how long repair and switching then take."""

    section: IntArray
    repair_hours: FloatArray
    switching_hours: FloatArray


@dataclass(frozen=True)
class FaultEffects:
    """What one occurrence of each fault does. The cost is NaN where it reaches a load without a price."""

    customers_interrupted: FloatArray
    customer_hours: FloatArray
    energy_mwh: FloatArray
    interruption_cost: FloatArray


@dataclass(frozen=True)
class LoadPointEffects:
    """What each load point suffers in a year."""

    interruptions: FloatArray
    outage_hours: FloatArray
    interruption_cost: FloatArray


class Network:
    """Single faults on a radial network.

    The nearest breaker or fuse upstream opens. A load point that can be fed once the faulted zone is cut out
    waits for the switching, or for the repair if that is quicker. The others wait for the repair.
    """

    def __init__(self, sections: Sections, loads: LoadPoints, ties: Ties) -> None:
        self.tree = trace(sections)
        self.loads = loads
        self.load_section = self.tree.sections_at(loads.nodes, loads.names, "has no supply")
        zones = divide(sections, self.tree)
        self._load_zone = zones.of_far_node[self.load_section]
        self._sets = ZoneSets(len(zones.parent))
        self._interrupted = _interrupted_sets(sections, self.tree, zones, self._sets)
        zone_mw = np.bincount(self._load_zone, loads.transfer_mw, len(zones.parent)).tolist()
        waiting = waiting_sets(zones.parent, zone_mw, _tie_ends(ties, self.tree, zones), self._sets)
        self._waiting = np.array(waiting, dtype=np.int64)[zones.of_section]

    def fault_effects(self, faults: Faults) -> FaultEffects:
        loads = self.loads
        sector_kw = np.eye(len(loads.damages))[loads.sector] * loads.average_mw[:, None] * KW_PER_MW
        totals = self._sets.total(
            self._load_zone, np.column_stack([loads.customers, loads.average_mw, sector_kw])
        )
        interrupted, waiting = (
            totals[self._interrupted[faults.section]],
            totals[self._waiting[faults.section]],
        )
        first, further = self._harm(faults)
        hours = first[:, 1:2] * interrupted[:, :2] + further[:, 1:2] * waiting[:, :2]
        cost = (first[:, 2:] * interrupted[:, 2:] + further[:, 2:] * waiting[:, 2:]).sum(axis=1)
        unpriced = interrupted[:, 2:][:, [damage is None for damage in loads.damages]].any(axis=1)
        return FaultEffects(interrupted[:, 0], hours[:, 0], hours[:, 1], np.where(unpriced, np.nan, cost))

    def load_point_effects(self, faults: Faults, failures_per_year: FloatArray) -> LoadPointEffects:
        loads = self.loads
        sets = np.concatenate([self._interrupted[faults.section], self._waiting[faults.section]])
        yearly = np.concatenate([harm * failures_per_year[:, None] for harm in self._harm(faults)])
        suffered = self._sets.spread(sets, yearly)[self._load_zone]
        cost = suffered[np.arange(len(suffered)), 2 + loads.sector] * loads.average_mw * KW_PER_MW
        unpriced = np.array([damage is None for damage in loads.damages])[loads.sector] & (
            loads.average_mw > 0
        )
        return LoadPointEffects(suffered[:, 0], suffered[:, 1], np.where(unpriced, np.nan, cost))

    def _harm(self, faults: Faults) -> tuple[FloatArray, FloatArray]:
        """Interruptions, hours and each sector's cost per kW: for all cut off, and more for who waits."""

        def lasting(hours: FloatArray) -> FloatArray:
            costs = [np.zeros_like(hours) if d is None else d.per_kw(hours) for d in self.loads.damages]
            return floats(np.column_stack([np.ones_like(hours), hours, *costs]))

        first = lasting(np.minimum(faults.switching_hours, faults.repair_hours))
        return first, lasting(faults.repair_hours) - first


def _interrupted_sets(sections: Sections, tree: Tree, zones: Zones, sets: ZoneSets) -> IntArray:
    """For a fault on each section, who loses supply. The device at a feeder's head always opens."""
    members = [[zone] for zone in range(len(zones.parent))]
    below = [0] * len(members)
    for zone in reversed(range(len(members))):
        below[zone] = sets.union(members[zone])
        if zones.parent[zone] >= 0:
            members[zones.parent[zone]].append(below[zone])
    interrupted = [0] * len(tree.parent)
    for section in tree.order:
        above, own = tree.parent[section], below[zones.of_section[section]]
        stuck = sections.failure_to_open_probability[section] if sections.protected[section] else 1.0
        if above < 0 or stuck == 0:
            interrupted[section] = own
        elif stuck == 1:
            interrupted[section] = interrupted[above]
        else:
            interrupted[section] = sets.mixture([own, interrupted[above]], [1 - stuck, stuck])
    return np.array(interrupted, dtype=np.int64)


def _tie_ends(ties: Ties, tree: Tree, zones: Zones) -> list[TieEnd]:
    def zone_at(node: str, name: str) -> int:
        if node == SOURCE:
            return -1
        return int(zones.of_far_node[tree.sections_at([node], [name], "ends at an unknown node")[0]])

    ends = []
    for name, a, b, capacity_mw in zip(ties.names, ties.nodes_a, ties.nodes_b, ties.capacity_mw, strict=True):
        one, other = zone_at(a, name), zone_at(b, name)
        ends += [TieEnd(one, other, float(capacity_mw)), TieEnd(other, one, float(capacity_mw))]
    return ends
