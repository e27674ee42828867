"""The circuit's elements as links between nodes.

A node is those conductors of a bus that something joins, so single-phase lines that only pass through the same
buses stay apart. Elements between the same two nodes, such as a bank of regulators, are one link.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from scipy.cluster.hierarchy import DisjointSet

from rcm_core.study.opendss.model import Device, Element, Model, Terminal

Node = tuple[str, int]  # a bus, and the lowest of its conductors that are joined
SUPPLY: Node = ("", -1)
PROTECTION = {"relay": "breaker", "recloser": "breaker", "fuse": "fuse"}


@dataclass
class Link:
    near: Node
    far: Node
    elements: list[Element] = field(default_factory=list)
    devices: list[Device] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.elements[0].full_name

    @property
    def is_switch(self) -> bool:
        return any(each.is_switch for each in self.elements) or self.has("swtcontrol")

    @property
    def disconnector(self) -> str:
        """The ends at which it opens. Only a switch control says which."""
        buses = {
            each.terminals[device.terminal].bus
            for each in self.elements
            for device in self.devices
            if (device.kind, device.element) == ("swtcontrol", each.full_name)
            and 0 <= device.terminal < len(each.terminals)
        }
        if self.far[0] in buses:
            return "both" if len(buses) > 1 else "to"
        return "from" if self.is_switch else "none"

    @property
    def protection(self) -> str:
        return next((word for kind, word in PROTECTION.items() if self.has(kind)), "none")

    def has(self, kind: str) -> bool:
        return any(device.kind == kind for device in self.devices)


class Wiring:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.devices: defaultdict[str, list[Device]] = defaultdict(list)
        for device in model.devices:
            self.devices[device.element].append(device)
        self.closed: list[Element] = []
        self.open: list[Element] = []
        self._joined = DisjointSet()
        self._conductors: defaultdict[str, set[int]] = defaultdict(set)
        for element in model.elements:
            self._sort(element)
        for terminal in (*model.sources, *(load.terminal for load in model.loads)):
            self._join(terminal.bus, terminal.conductors)

    def _sort(self, element: Element) -> None:
        remarks, devices = self._model.remarks, self.devices[element.full_name]
        if (opening := next((device for device in devices if device.is_open), None)) is not None:
            element = replace(element, open_terminal=opening.terminal)
        by_bus: defaultdict[str, list[int]] = defaultdict(list)
        for terminal in element.terminals:
            by_bus[terminal.bus] += terminal.conductors
        ends = tuple(Terminal(bus, tuple(conductors)) for bus, conductors in by_bus.items() if conductors)
        is_operable = element.is_switch or any(
            device.kind not in ("energymeter", "fuse") for device in devices
        )
        if len(ends) < 2:
            remarks.leave_out("Shunts, and others that lead to no second bus", [element.full_name])
            if element.kind == "line" and ends:
                self._join(ends[0].bus, ends[0].conductors)
        elif not element.is_enabled and not is_operable:
            remarks.leave_out("Disabled, and no switch, so not taken as a tie", [element.full_name])
        elif len(ends) > 2:
            self._add_star(element, ends)
        else:
            self._add(replace(element, terminals=ends))

    def _add(self, element: Element) -> None:
        is_closed = element.is_enabled and element.open_terminal is None
        (self.closed if is_closed else self.open).append(element)
        for terminal in element.terminals if is_closed else ():
            self._join(terminal.bus, terminal.conductors)

    def _add_star(self, element: Element, ends: tuple[Terminal, ...]) -> None:
        """A transformer with three buses is a link from its first to a star point, and one to each of the others."""
        star = Terminal(f"{element.full_name} star", ends[0].conductors)
        for number, end in enumerate(ends):
            leg = replace(
                element, terminals=(end, star), open_terminal=0 if element.open_terminal == number else None
            )
            if number:
                nothing = dict.fromkeys(element.defaults, 0.0)
                leg = replace(
                    leg, kind="winding", name=f"{element.name} {number + 1}", stated={}, defaults=nothing
                )
            self._add(leg)

    def _join(self, bus: str, conductors: tuple[int, ...]) -> None:
        self._conductors[bus].update(conductors)
        for conductor in conductors:
            self._joined.add((bus, conductor))
        for one, other in pairwise(conductors):
            self._joined.merge((bus, one), (bus, other))

    def join_bus(self, bus: str) -> bool:
        """Make one node of a bus. Returns whether it had several."""
        had_several = len(self.nodes_of(bus)) > 1
        self._join(bus, tuple(self._conductors[bus]))
        return had_several

    def nodes_of(self, bus: str) -> list[Node]:
        return sorted({self.node(Terminal(bus, (each,))) for each in self._conductors[bus]})

    def node(self, terminal: Terminal) -> Node:
        known = self._conductors[terminal.bus]
        conductor = next((each for each in terminal.conductors if each in known), min(known, default=None))
        if conductor is None:
            return terminal.bus, 0
        lowest: Node = min(self._joined.subset((terminal.bus, conductor)))
        return lowest

    def link(self, element: Element) -> Link:
        one, other = map(self.node, element.terminals)
        return Link(one, other, [element], list(self.devices[element.full_name]))

    def links(self) -> Iterator[Link]:
        return map(self.link, self.closed)
