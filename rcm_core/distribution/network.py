"""What a fault on any section does to every load point."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rcm_core.consequence import Damage
from rcm_core.distribution.restoration import TieEnd, waiting_steps
from rcm_core.distribution.topology import Sections, Ties, Tree, Zones, divide, trace
from rcm_core.distribution.zone_sets import ZoneSets
from rcm_core.numerics.arrays import FloatArray, IntArray, floats

KW_PER_MW = 1000.0


@dataclass(frozen=True)
class LoadPoints:
    """`transfer_mw` counts against a tie's capacity. `sector` indexes `damages`; None there is no price.

    An `average_mw` of NaN is unknown, and so are the energy and the cost of what reaches it.
    """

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
    tie_factor: FloatArray | float = 1.0  # multiplies the time that ties take after each fault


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
    waits for the switching, and for the ties on its quickest way if they take longer. The others wait for the
    repair, and nobody waits longer than that.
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
        ends = _tie_ends(ties, sections, self.tree, zones)
        self._waiting = [
            (dead[zones.of_section], until[zones.of_section])
            for dead, until in waiting_steps(zones.parent, zone_mw, ends, self._sets)
        ]

    def fault_effects(self, faults: Faults) -> FaultEffects:
        loads = self.loads
        sector_kw = np.eye(len(loads.damages))[loads.sector] * loads.average_mw[:, None] * KW_PER_MW
        totals = self._sets.total(
            self._load_zone, np.column_stack([loads.customers, loads.average_mw, sector_kw])
        )
        interrupted = totals[self._interrupted[faults.section]]
        hours, cost = np.zeros((len(interrupted), 2)), np.zeros(len(interrupted))
        for sets, harm in self._harm(faults):
            hours += harm[:, 1:2] * totals[sets, :2]
            cost += (harm[:, 2:] * totals[sets, 2:]).sum(axis=1)
        unpriced = interrupted[:, 2:][:, [damage is None for damage in loads.damages]].any(axis=1)
        return FaultEffects(interrupted[:, 0], hours[:, 0], hours[:, 1], np.where(unpriced, np.nan, cost))

    def load_point_effects(self, faults: Faults, failures_per_year: FloatArray) -> LoadPointEffects:
        loads = self.loads
        sets, harms = zip(*self._harm(faults), strict=True)
        yearly = np.concatenate([harm * failures_per_year[:, None] for harm in harms])
        suffered = self._sets.spread(np.concatenate(sets), yearly)[self._load_zone]
        cost = suffered[np.arange(len(suffered)), 2 + loads.sector] * loads.average_mw * KW_PER_MW
        unpriced = np.array([damage is None for damage in loads.damages])[loads.sector] & (
            loads.average_mw > 0
        )
        return LoadPointEffects(suffered[:, 0], suffered[:, 1], np.where(unpriced, np.nan, cost))

    def _harm(self, faults: Faults) -> Iterator[tuple[IntArray, FloatArray]]:
        """The set that is dead in each span of the outage, and the interruptions, hours and each sector's cost
        per kW that the span adds."""

        def lasting(hours: FloatArray) -> FloatArray:
            costs = [np.zeros_like(hours) if d is None else d.per_kw(hours) for d in self.loads.damages]
            return floats(np.column_stack([np.ones_like(hours), hours, *costs]))

        so_far = lasting(np.minimum(faults.switching_hours, faults.repair_hours))
        yield self._interrupted[faults.section], so_far
        for dead, until in self._waiting:
            tie_hours = until[faults.section] * faults.tie_factor
            hours = np.minimum(np.maximum(tie_hours, faults.switching_hours), faults.repair_hours)
            before, so_far = so_far, lasting(hours)
            yield dead[faults.section], so_far - before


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


def _tie_ends(ties: Ties, sections: Sections, tree: Tree, zones: Zones) -> list[TieEnd]:
    def zone_at(node: str, name: str) -> int:
        if node in sections.supply_nodes:
            return -1
        return int(zones.of_far_node[tree.sections_at([node], [name], "ends at an unknown node")[0]])

    hours = np.zeros(len(ties.names)) if ties.switching_hours is None else ties.switching_hours
    ends = []
    for name, a, b, *terms in zip(
        ties.names, ties.nodes_a, ties.nodes_b, ties.capacity_mw.tolist(), hours.tolist(), strict=True
    ):
        one, other = zone_at(a, name), zone_at(b, name)
        ends += [TieEnd(one, other, *terms), TieEnd(other, one, *terms)]
    return ends
