"""A radial network, traced from its supply and divided into the zones that its switches can cut out."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rcm_core.errors import InputError, did_you_mean
from rcm_core.formatting.lists import listed
from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray

SOURCE = "SOURCE"
_MOST_NAMED = 20


@dataclass(frozen=True)
class Sections:
    """Lengths of line between two nodes. A breaker or fuse sits at the supply end. Names serve the errors."""

    names: Sequence[str]
    from_nodes: Sequence[str]
    to_nodes: Sequence[str]
    protected: BoolArray
    disconnector_at_from: BoolArray
    disconnector_at_to: BoolArray
    failure_to_open_probability: FloatArray
    supply_nodes: Sequence[str] = (SOURCE,)


@dataclass(frozen=True)
class Ties:
    """Normally open points. A capacity of inf is no limit. `switching_hours` run from the fault to the closing."""

    names: Sequence[str]
    nodes_a: Sequence[str]
    nodes_b: Sequence[str]
    capacity_mw: FloatArray
    switching_hours: FloatArray | None = None


@dataclass(frozen=True)
class Tree:
    """How the sections hang from the supply. In `order` each follows its `parent`, which is -1 for a head."""

    order: list[int]
    parent: list[int]
    head: IntArray
    turned: BoolArray  # fed from its `to` end
    section_feeding: dict[str, int]

    def sections_at(self, nodes: Sequence[str], names: Sequence[str], fault: str) -> IntArray:
        """The section that feeds each node. `fault` says what it means for a named thing to have none."""
        for node, name in zip(nodes, names, strict=True):
            if node not in self.section_feeding:
                raise InputError(
                    f"{name} {fault}: no section leads to node '{node}'. "
                    f"Correct the node, or add its section.{_nearest(node, list(self.section_feeding))}"
                )
        return np.array([self.section_feeding[node] for node in nodes], dtype=np.int64)


@dataclass(frozen=True)
class Zones:
    """The parts between switches, numbered so that each follows its `parent`, which is -1 at the supply."""

    parent: list[int]
    of_section: IntArray
    of_far_node: IntArray  # differs from `of_section` behind a disconnector at the load end


def trace(sections: Sections) -> Tree:
    """Follow the sections outwards from the supply, whichever way each is written; refuse loops and islands."""
    touching: defaultdict[str, list[int]] = defaultdict(list)
    for section, ends in enumerate(zip(sections.from_nodes, sections.to_nodes, strict=True)):
        for node in ends:
            touching[node].append(section)
    count = len(sections.names)
    order: list[int] = []
    parent, head, turned = [-1] * count, list(range(count)), [False] * count
    feeding = dict.fromkeys(sections.supply_nodes, -1)
    queue = list(feeding)
    for node in queue:
        above = feeding[node]
        for section in touching[node]:
            if section == above:
                continue
            turned[section] = sections.from_nodes[section] != node
            far = (sections.from_nodes if turned[section] else sections.to_nodes)[section]
            if far in feeding:
                raise _loop_error(sections, parent, section, above, feeding[far])
            parent[section], feeding[far] = above, section
            head[section] = section if above < 0 else head[above]
            order.append(section)
            queue.append(far)
    if len(order) < count:
        raise _island_error(sections, sorted(set(range(count)) - set(order)), queue)
    feeding = {node: section for node, section in feeding.items() if section >= 0}
    return Tree(order, parent, np.array(head, dtype=np.int64), np.array(turned, dtype=bool), feeding)


def divide(sections: Sections, tree: Tree) -> Zones:
    """Breakers and fuses bound a zone as disconnectors do, and so does the head of a feeder."""
    at_from, at_to = sections.disconnector_at_from, sections.disconnector_at_to
    near = (np.where(tree.turned, at_to, at_from) | sections.protected).tolist()
    far = np.where(tree.turned, at_from, at_to).tolist()
    parent: list[int] = []
    of_section, of_far_node = [0] * len(near), [0] * len(near)
    for section in tree.order:
        above = tree.parent[section]
        zone = of_far_node[above] if above >= 0 else -1
        if near[section] or above < 0:
            parent.append(zone)
            zone = len(parent) - 1
        of_section[section] = zone
        if far[section]:
            parent.append(zone)
            zone = len(parent) - 1
        of_far_node[section] = zone
    return Zones(parent, np.array(of_section, dtype=np.int64), np.array(of_far_node, dtype=np.int64))


def _names(sections: Sections, which: Sequence[int]) -> str:
    return listed((sections.names[section] for section in which), _MOST_NAMED)


def _nearest(node: str, known: Sequence[str]) -> str:
    hint = did_you_mean(node, known)
    return f" {hint}" if hint.endswith("?") else ""


def _loop_error(sections: Sections, parent: list[int], closing: int, one: int, other: int) -> InputError:
    loop = {closing}
    for section in (one, other):
        while section >= 0:
            loop ^= {section}
            section = parent[section]
    # The trace closes a loop at its far side, but the section added last is the likelier mistake.
    return InputError(
        f"These sections form a loop: {_names(sections, sorted(loop, reverse=True))}. A feeder must be "
        "radial: correct a from_node or to_node, or move the normally open section to the ties table."
    )


def _island_error(sections: Sections, island: list[int], supplied: list[str]) -> InputError:
    fed = {sections.to_nodes[section] for section in island}
    starts = [section for section in island if sections.from_nodes[section] not in fed] or island
    node = sections.from_nodes[starts[0]]
    if len(island) == len(sections.names):
        return InputError(
            f"No section touches the supply, {listed(sections.supply_nodes)}. Name the nodes where the feeders "
            'start in study.toml, as supply_nodes = ["NAME"] under [distribution]. '
            f"The likeliest are {listed(_likely_supplies(sections))}.{_nearest(node, supplied)}"
        )
    return InputError(
        f"These sections form an island, with no path to the supply: {_names(sections, island)}. "
        f"Nothing supplies from_node '{node}' of {sections.names[starts[0]]}: correct it, add the missing "
        f"section, or list that island's supply in the setting distribution.supply_nodes.{_nearest(node, supplied)}"
    )


def _likely_supplies(sections: Sections) -> list[str]:
    """Nodes that only protected sections touch come first, and then those that are never a `to` node."""
    unprotected, fed = set[str](), set(sections.to_nodes)
    for start, end, protected in zip(sections.from_nodes, sections.to_nodes, sections.protected, strict=True):
        unprotected.update(() if protected else (start, end))
    nodes = dict.fromkeys([*sections.from_nodes, *sections.to_nodes])
    return [f"'{node}'" for node in sorted(nodes, key=lambda node: (node in unprotected, node in fed))[:3]]
