from dataclasses import replace
from heapq import heappop, heappush

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from rcm_core.consequence import DAMAGE_PER_KW, Damage
from rcm_core.distribution import Faults, LoadPoints, Network, Sections, Ties
from rcm_core.errors import InputError

DAMAGES = [Damage(DAMAGE_PER_KW["residential"]), Damage(DAMAGE_PER_KW["commercial"])]


def sections_of(*rows):
    """Rows are "from to devices", with P for protection and F and T for a disconnector at either end."""
    starts, ends, devices = zip(*(f"{row} -".split()[:3] for row in rows), strict=True)
    marks = [np.array([mark in text for text in devices]) for mark in "PFT"]
    return Sections([f"S{n + 1}" for n in range(len(rows))], starts, ends, *marks, np.zeros(len(rows)))


def loads_of(**megawatts):
    load = np.array(list(megawatts.values()), dtype=float)
    count = len(load)
    return LoadPoints(
        list(megawatts), list(megawatts), np.ones(count), load, load, np.arange(count) % 2, DAMAGES
    )


def ties_of(*rows):
    a, b, capacity = ([row[n] for row in rows] for n in range(3))
    return Ties([f"T{n + 1}" for n in range(len(rows))], a, b, np.array(capacity, dtype=float))


def hours_after(network, section, repair=10.0, switching=1.0):
    fault = Faults(np.array([section]), np.array([repair]), np.array([switching]))
    return network.load_point_effects(fault, np.ones(1)).outage_hours.tolist()


def random_network(seed, capacities=(np.inf,)):
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 22)
    nodes = ["SOURCE", *(f"N{n}" for n in range(count))]
    devices = ["-", "P", "F", "F", "T", "FT", "PT"]
    rows = [f"{nodes[rng.integers(max(0, n - 3), n + 1)]} N{n} {rng.choice(devices)}" for n in range(count)]
    sections = replace(sections_of(*rows), failure_to_open_probability=rng.choice([0, 0, 0.2, 1], count))
    ties = [(*rng.choice(nodes, 2), rng.choice(capacities)) for _ in range(rng.integers(6))]
    return sections, loads_of(**{node: rng.uniform(0.1, 1) for node in nodes[1:]}), ties_of(*ties)


def by_search(sections, ties, fault):
    """Each node's chance to lose supply and the hour when a way to it is first closed, from a plain graph."""
    count = len(sections.names)
    index = {node: count + n for n, node in enumerate([*sections.to_nodes, "SOURCE"])}
    joints = []
    for n, (start, end) in enumerate(zip(sections.from_nodes, sections.to_nodes, strict=True)):
        opens = sections.protected[n] or sections.disconnector_at_from[n] or start == "SOURCE"
        joints += [(n, index[start], opens), (n, index[end], sections.disconnector_at_to[n])]

    def joined_to(vertex, edges):
        graph = np.zeros((2 * count + 1,) * 2)
        for a, b, _ in edges:
            graph[a, b] = 1
        labels = connected_components(graph, directed=False)[1]
        return labels == labels[vertex]

    faulted = joined_to(fault, [joint for joint in joints if not joint[2]])
    links = zip(ties.nodes_a, ties.nodes_b, ties.switching_hours, strict=True)
    ways = [(a, b, 0.0) for a, b, _ in joints] + [(index[a], index[b], hours) for a, b, hours in links]
    ways = [
        way for a, b, hours in ways for way in ((a, b, hours), (b, a, hours)) if not faulted[[a, b]].any()
    ]
    fed, queue = np.full(2 * count + 1, np.inf), [(0.0, 2 * count)]
    while queue:  # Dijkstra's search, where a way is as slow as its slowest switch
        hour, vertex = heappop(queue)
        if hour < fed[vertex]:
            fed[vertex] = hour
            for a, b, hours in ways:
                if a == vertex:
                    heappush(queue, (max(hour, hours), b))
    chance, uncleared, at = np.zeros(2 * count + 1), 1.0, fault
    while at < count:
        above = index[sections.from_nodes[at]] - count
        if sections.protected[at] or above == count:
            stuck = sections.failure_to_open_probability[at] if above < count else 0
            chance += uncleared * (1 - stuck) * ~joined_to(-1, joints[: 2 * at] + joints[2 * at + 1 :])
            uncleared *= stuck
        at = above
    return chance[count:-1], fed[count:-1]


def turned_at_random(sections, rng):
    turn = rng.random(len(sections.names)) < 0.5
    return replace(
        sections,
        from_nodes=np.where(turn, sections.to_nodes, sections.from_nodes).tolist(),
        to_nodes=np.where(turn, sections.from_nodes, sections.to_nodes).tolist(),
        disconnector_at_from=np.where(turn, sections.disconnector_at_to, sections.disconnector_at_from),
        disconnector_at_to=np.where(turn, sections.disconnector_at_from, sections.disconnector_at_to),
    )


@pytest.mark.parametrize("seed", range(100))
def test_effects_equal_a_search_of_the_graph_for_each_fault(seed):
    sections, loads, ties = random_network(seed)
    count, rng = len(sections.names), np.random.default_rng(seed)
    ties = replace(ties, switching_hours=rng.choice([0, 0.5, 2, 3.5, 5, 8, 20], len(ties.names)))
    faults = Faults(np.arange(count), rng.uniform(1, 12, count), rng.uniform(0, 3, count))
    rates = rng.uniform(0, 1, count)
    chance, fed = map(np.array, zip(*(by_search(sections, ties, n) for n in range(count)), strict=True))
    lasting = np.minimum(np.maximum(fed, faults.switching_hours[:, None]), faults.repair_hours[:, None])
    per_kw = np.column_stack([DAMAGES[n % 2].per_kw(lasting[:, n]) for n in range(count)])
    hours, cost = chance * lasting, chance * per_kw * loads.average_mw * 1000

    network = Network(turned_at_random(sections, rng), loads, ties)
    each, suffered = network.fault_effects(faults), network.load_point_effects(faults, rates)
    assert each.customers_interrupted == pytest.approx(chance.sum(axis=1))
    assert each.customer_hours == pytest.approx(hours.sum(axis=1))
    assert each.energy_mwh == pytest.approx(hours @ loads.average_mw)
    assert each.interruption_cost == pytest.approx(cost.sum(axis=1))
    assert suffered.interruptions == pytest.approx(rates @ chance)
    assert suffered.outage_hours == pytest.approx(rates @ hours)
    assert suffered.interruption_cost == pytest.approx(rates @ cost)


CHAIN = sections_of("SOURCE A P", "A B F", "B C F", "C D F")
CHAIN_LOADS = loads_of(A=0.1, B=0.1, C=0.1, D=0.2)


@pytest.mark.parametrize(
    ("capacity", "hours"),
    [(0, [10, 10, 10, 10]), (0.2, [10, 10, 10, 1]), (0.3, [10, 10, 1, 1]), (0.4, [10, 1, 1, 1])],
)
def test_a_tie_picks_up_zones_from_its_end_until_it_is_full(capacity, hours):
    assert hours_after(Network(CHAIN, CHAIN_LOADS, ties_of(("D", "SOURCE", capacity))), 0) == hours


def test_two_ties_share_a_load_that_neither_can_carry():
    ties = ties_of(("D", "SOURCE", 0.2), ("SOURCE", "C", 0.2))
    assert hours_after(Network(CHAIN, CHAIN_LOADS, ties), 0) == [10, 1, 1, 1]


def test_a_quick_tie_takes_what_it_can_carry_and_a_slow_one_the_rest():
    ties = ties_of(("D", "SOURCE", 0.2), ("B", "SOURCE", np.inf), ("C", "SOURCE", np.inf))
    ties = replace(ties, switching_hours=np.array([2.0, 6.0, 15.0]))
    network = Network(CHAIN, CHAIN_LOADS, ties)
    assert hours_after(network, 0) == [10, 6, 6, 2]
    assert hours_after(network, 1) == [1, 10, 10, 2]


def test_a_tie_within_a_feeder_helps_only_while_its_other_end_has_supply():
    network = Network(CHAIN, CHAIN_LOADS, ties_of(("A", "D", 0.2)))
    assert hours_after(network, 1) == [1, 10, 10, 1]
    assert hours_after(network, 0) == [10, 10, 10, 10]


@pytest.mark.parametrize("seed", range(30))
def test_more_capacity_never_lengthens_an_outage_and_no_more_is_moved_than_the_ties_carry(seed):
    sections, loads, ties = random_network(seed, capacities=(0.5, 1, 2, 4))
    networks = [
        Network(sections, loads, replace(ties, capacity_mw=ties.capacity_mw * n)) for n in (0, 1, 2, np.inf)
    ]
    hours = np.array(
        [[hours_after(net, n, 1.0, 0.0) for n in range(0, len(loads.names), 4)] for net in networks]
    )
    assert (np.diff(hours, axis=0) <= 1e-12).all()
    assert ((hours[0] - hours[1]) @ loads.average_mw <= ties.capacity_mw.sum() + 1e-9).all()


def test_a_section_may_be_written_towards_the_supply():
    ties = ties_of(("D", "SOURCE", np.inf))
    turned = Network(sections_of("SOURCE A P", "B A T", "B C F", "D C T"), CHAIN_LOADS, ties)
    straight = Network(CHAIN, CHAIN_LOADS, ties)
    assert [hours_after(turned, n) for n in range(4)] == [hours_after(straight, n) for n in range(4)]


def test_a_fault_has_no_cost_when_it_reaches_a_load_without_a_price():
    loads = replace(loads_of(A=1, B=1), damages=[DAMAGES[0], None])
    network = Network(sections_of("SOURCE A P", "SOURCE B P"), loads, ties_of())
    costs = network.fault_effects(Faults(np.arange(2), np.full(2, 4.0), np.ones(2))).interruption_cost
    assert costs == pytest.approx([4914, np.nan], nan_ok=True)


def test_a_chain_of_5000_sections_matches_its_closed_form():
    count = 5000
    sections = sections_of("SOURCE N0 P", *(f"N{n} N{n + 1} F" for n in range(count - 1)))
    network = Network(sections, loads_of(**{f"N{n}": 1 for n in range(count)}), ties_of())
    faults = Faults(np.arange(count), np.full(count, 5.0), np.ones(count))
    hours = network.load_point_effects(faults, np.ones(count)).outage_hours
    assert hours == pytest.approx(count + 4 * np.arange(1, count + 1))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["SOURCE A P", "A B", "B C", "C D", "D B"], "form a loop: S5, S4 and S3\\."),
        (["SOURCE A P", "SOURCE B P", "A B"], "form a loop: S3, S2 and S1\\."),
        (["SOURCE A P", "A A"], "form a loop: S2\\."),
        (["SOURCE A P", "A B", "A B"], "form a loop: S3 and S2\\."),
        (["SOURCE A P", "C D", "B C"], "island.*: S2 and S3\\. Nothing supplies from_node 'B' of S3"),
        (["SOURCE A P", "B C", "C B"], "island.*: S2 and S3\\."),
        (["SOURCES A P"], "No section touches the supply.*Did you mean 'SOURCE'"),
        (["B A", "A SUB P", "C B"], "supply_nodes.*The likeliest are 'SUB', 'C' and"),
        (["SOURCE B P"], "A has no supply: no section leads to node 'A'"),
    ],
)
def test_a_network_that_is_not_one_tree_is_refused_by_name(rows, message):
    with pytest.raises(InputError, match=message):
        Network(sections_of(*rows), loads_of(A=1), ties_of())


def test_a_tie_to_an_unknown_node_is_refused():
    with pytest.raises(InputError, match=r"T1 ends at an unknown node.*'X'"):
        Network(CHAIN, CHAIN_LOADS, ties_of(("D", "X", 1)))
