"""Dividing the tree into feeders, as the model's meters do."""

from rcm_core.study.opendss.links import PROTECTION, SUPPLY, Link, Node
from rcm_core.study.opendss.model import Model
from rcm_core.study.opendss.radial import Radial


def name_feeders(tree: Radial, model: Model) -> None:
    """A meter names all below it. What lies above every meter, and feeds no other load, is part of the supply."""
    feeders: dict[Node, str] = {}
    for link in tree.links:
        meter = next((device.name for device in link.devices if device.kind == "energymeter"), None)
        if name := meter or feeders.get(link.near):
            feeders[link.far] = name
    if feeders:
        _cut_supply(tree, set(feeders), model)
    heads = [link for link in tree.links if link.near == SUPPLY and link.far not in feeders]
    for link in tree.links:
        if link.near == SUPPLY:
            feeders.setdefault(link.far, model.name if len(heads) == 1 else link.elements[0].name)
        elif (
            feeders.setdefault(link.far, feeders[link.near]) != feeders[link.near]
            and link.protection == "none"
        ):
            model.remarks.warn(
                "These feeders hang from another with no breaker or fuse, so their faults cut off both",
                [feeders[link.far]],
            )
    tree.feeders = feeders
    model.remarks.assume(
        "No meter names these feeders, so the circuit or their first line does",
        (feeders[link.far] for link in heads),
    )
    _remark_on_protection(tree, model)


def _cut_supply(tree: Radial, metered: set[Node], model: Model) -> None:
    needed = {node for _, node in tree.loads if node not in metered}
    for link in reversed(tree.links):
        if link.far in needed:
            needed.add(link.near)
    supply, kept = {SUPPLY}, list[Link]()
    for link in tree.links:
        if link.near in supply and link.far not in metered and link.far not in needed:
            supply.add(link.far)
            model.remarks.leave_out(
                "Above the meters, so taken as part of the supply, which never fails",
                (each.full_name for each in link.elements),
            )
        else:
            kept.append(link)
    starts = [link.near for link in kept if link.near in supply]
    tree.sources = [node for start in starts for node in (tree.sources if start == SUPPLY else [start])]
    for link in (*kept, *tree.ties):
        link.near, link.far = (SUPPLY if node in supply else node for node in (link.near, link.far))
    tree.links = kept


def _remark_on_protection(tree: Radial, model: Model) -> None:
    remarks, protected = model.remarks, [link for link in tree.links if link.protection != "none"]
    remarks.assume(
        "A breaker that never fails is at the head of",
        (tree.feeders[link.far] for link in tree.links if link.near == SUPPLY and link.protection == "none"),
    )
    if all(link.near == SUPPLY for link in protected):
        remarks.warn(
            "The model has no fuse or recloser along its feeders, so every fault cuts off a whole feeder. "
            "Add those that there are under protection in sections.csv"
        )
    if any(link.has("recloser") for link in protected):
        remarks.assume("A recloser counts as a breaker")
    remarks.assume(
        "These are at the load end of their element, but protect all of it, as in OpenDSS's own indices",
        (
            f"{device.kind}.{device.name}"
            for link in protected
            for device in link.devices
            for each in link.elements
            if device.kind in PROTECTION
            and device.element == each.full_name
            and link.far[0] in [end.bus for end in each.terminals[device.terminal :][:1]]
        ),
    )
    placed = {each.full_name for link in (*tree.links, *tree.ties) for each in link.elements}
    remarks.leave_out(
        "Devices that are on no section or tie",
        (f"{device.kind}.{device.name}" for device in model.devices if device.element not in placed),
    )
