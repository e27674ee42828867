"""Making a tree of the circuit: banks become one link, meshes are opened, and islands are left out."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from scipy.cluster.hierarchy import DisjointSet

from rcm_core.errors import InputError
from rcm_core.formatting.numbers import counted
from rcm_core.study.opendss.links import SUPPLY, Link, Node, Wiring
from rcm_core.study.opendss.model import Load, Model, Terminal


@dataclass
class Radial:
    """Each link runs away from the supply, and follows the one that feeds it."""

    links: list[Link]
    ties: list[Link]
    loads: list[tuple[Load, Node]]
    sources: list[Node]
    feeders: dict[Node, str] = field(default_factory=dict)  # by a link's far node


class _Tracer:
    def __init__(self, model: Model) -> None:
        self.model, self.wiring = model, Wiring(model)
        self.same: dict[Node, Node] = {}  # nodes that count as another

    def node(self, terminal: Terminal) -> Node:
        return self.final(self.wiring.node(terminal))

    def final(self, node: Node) -> Node:
        while node in self.same:
            node = self.same[node]
        return node

    def trace(self) -> tuple[dict[Node, Link], list[Link]]:
        """The link that feeds each node, and the links that would close a loop."""
        while True:
            self.same |= {self.wiring.node(source): SUPPLY for source in self.model.sources}
            links, inner = self._merged()
            reached = _outwards(links)
            if self._join_buses([node[0] for link in links for node in (link.near, link.far)], reached):
                continue
            tree, closing = _spanning(links, reached)
            feeding = _outwards(tree)
            if not self._join_phases([_loop(link, feeding) for link in closing]):
                for link in inner:
                    if link.near in feeding:
                        feeding[link.near].elements += link.elements
                        feeding[link.near].devices += link.devices
                    elif link.near == SUPPLY:
                        self.model.remarks.leave_out(
                            "Between two sources", [each.full_name for each in link.elements]
                        )
                return feeding, closing

    def _merged(self) -> tuple[list[Link], list[Link]]:
        """One link for each pair of nodes; and those within a node."""
        between: dict[frozenset[Node], Link] = {}
        for link in self.wiring.links():
            link.near, link.far = self.final(link.near), self.final(link.far)
            first = between.setdefault(frozenset((link.near, link.far)), link)
            if first is not link:
                first.elements += link.elements
                first.devices += link.devices
        return [each for ends, each in between.items() if len(ends) > 1], [
            each for ends, each in between.items() if len(ends) == 1
        ]

    def _join_buses(self, buses: list[str], reached: dict[Node, Link]) -> bool:
        """A phase that nothing feeds, at a bus that has supply, is a slip in the model and no island."""
        changed = False
        for bus in dict.fromkeys([*buses, *(source.bus for source in self.model.sources)]):
            live = {node == SUPPLY or node in reached for node in map(self.final, self.wiring.nodes_of(bus))}
            if len(live) > 1 and self._join_bus(bus):
                self.model.remarks.assume(
                    "A phase has no supply of its own, and shares that of its bus, at", [bus]
                )
                changed = True
        return changed

    def _join_bus(self, bus: str) -> bool:
        self.same = {}  # its nodes are numbered afresh
        return self.wiring.join_bus(bus)

    def _join_phases(self, loops: list[tuple[Node, list[Link]]]) -> bool:
        """Phases that part and meet again form no mesh. Their buses are joined, or else all of it is one link."""
        banks = [(top, links) for top, links in loops if not _is_mesh(links)]
        inside = [
            sorted({node for link in links for node in (link.near, link.far)} - {top}) for top, links in banks
        ]
        if split := {bus for nodes in inside for bus, _ in nodes if len(self.wiring.nodes_of(bus)) > 1}:
            return sum(map(self._join_bus, sorted(split))) > 0
        for nodes in inside:
            first, *others = dict.fromkeys(map(self.final, nodes))
            self.same |= dict.fromkeys(others, first)
        return bool(banks)


def _outwards(links: list[Link]) -> dict[Node, Link]:
    """Breadth first from the supply: by node, the link that reaches it first, turned to run towards it."""
    touching: defaultdict[Node, list[Link]] = defaultdict(list)
    for link in links:
        touching[link.near].append(link)
        touching[link.far].append(link)
    feeding: dict[Node, Link] = {}
    queue = [SUPPLY]
    for node in queue:
        for link in touching[node]:
            far = link.far if link.near == node else link.near
            if far != SUPPLY and far not in feeding:
                link.near, link.far = node, far
                feeding[far] = link
                queue.append(far)
    return feeding


def _spanning(links: list[Link], reached: dict[Node, Link]) -> tuple[list[Link], list[Link]]:
    """Kruskal's tree, so that a loop opens at its switch farthest from the supply, or else at its farthest link."""
    rank = {SUPPLY: -1} | {node: number for number, node in enumerate(reached)}
    joined, closing = DisjointSet(rank), []
    live = [link for link in links if link.near in rank]

    def order(link: Link) -> tuple[bool, int, int]:
        low, high = sorted((rank[link.near], rank[link.far]))
        return link.is_switch and link.protection == "none" and low >= 0, high, low

    for link in sorted(live, key=order):
        if not joined.merge(link.near, link.far):
            closing.append(link)
    opened = set(map(id, closing))
    return [link for link in live if id(link) not in opened], closing


def _loop(closing: Link, feeding: dict[Node, Link]) -> tuple[Node, list[Link]]:
    """Its node nearest the supply, and its links."""
    paths = [[closing.near], [closing.far]]
    for path in paths:
        while path[-1] != SUPPLY:
            path.append(feeding[path[-1]].near)
    shared = set(paths[0]) & set(paths[1])
    top = next(node for node in paths[0] if node in shared)
    return top, [closing, *(feeding[node] for path in paths for node in path if node not in shared)]


def _is_mesh(links: list[Link]) -> bool:
    """Whether current can flow around them. It cannot where the two ways to a node carry different phases."""
    arriving: defaultdict[Node, list[set[int]]] = defaultdict(list)
    for link in links:
        for node in (link.near, link.far):
            ends = [end for each in link.elements for end in each.terminals if end.bus == node[0]]
            phases = {conductor for end in ends for conductor in end.conductors if conductor <= 3}
            arriving[node].append(phases or {1, 2, 3})
    return all(set.intersection(*ways) for ways in arriving.values())


def radial(model: Model) -> Radial:
    tracer, remarks = _Tracer(model), model.remarks
    feeding, closing = tracer.trace()
    supplied = {SUPPLY, *feeding}
    loads = [(load, tracer.node(load.terminal)) for load in model.loads]
    dead = [load for load, node in loads if node not in supplied]
    if len(dead) == len(loads) or not feeding:
        buses = ", ".join(f"'{source.bus}'" for source in model.sources) or "none"
        raise InputError(
            f"No line leads from the model's source to a load. The source's bus is {buses}. Check that the "
            "model has loads, and that no open switch or misspelt bus cuts them off."
        )
    customers = counted(sum(load.customers for load in dead), "customer")
    remarks.warn(
        f"Loads with no path to a source are left out, with {customers}", (load.name for load in dead)
    )
    remarks.leave_out(
        "With no path to a source",
        (each.full_name for each in tracer.wiring.closed if tracer.node(each.terminals[0]) not in supplied),
    )
    remarks.warn(
        "The circuit has closed loops, but the indices are for radial feeders. These were opened and made ties; "
        "open the right ones in the model if they are not",
        (link.name for link in closing),
    )
    found = Radial(
        list(feeding.values()),
        [],
        [(load, node) for load, node in loads if node in supplied],
        [tracer.wiring.node(source) for source in model.sources],
    )
    for link in closing:
        _add_tie(found, link, supplied, model)
    for element in tracer.wiring.open:
        link = tracer.wiring.link(element)
        ends = [tracer.final(link.near), tracer.final(link.far)]
        link.near, link.far = ends[::-1] if element.open_terminal == 0 else ends
        _add_tie(found, link, supplied, model)
    return found


def _add_tie(found: Radial, link: Link, supplied: set[Node], model: Model) -> None:
    """A line that is open at its far end is still live, and can fail."""
    is_live_line = link.near in supplied and any(
        each.kind == "line" and each.is_enabled and not each.is_switch for each in link.elements
    )
    if is_live_line:
        end = (f"{link.elements[0].name} open end", 0)
        found.links.append(
            replace(link, far=end, devices=[each for each in link.devices if not each.is_open])
        )
        link = replace(link, near=end)
    if link.far in supplied and (is_live_line or link.near in supplied):
        found.ties.append(link)
    else:
        model.remarks.leave_out(
            "Open, with supply on one side at most. If one leads to another feeder, add it to ties with "
            "SOURCE as its node_b",
            [link.name],
        )
