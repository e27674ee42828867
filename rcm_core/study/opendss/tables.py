"""The rows of the network tables.

What the model states is on a section's own row. What is only OpenDSS's default is in `components`, where one
change replaces it everywhere.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator

from rcm_core.distribution import SOURCE
from rcm_core.distribution.plausibility import DEFAULT_BASIS
from rcm_core.formatting.spreadsheet_text import inert
from rcm_core.study.opendss.assumptions import SWITCHING_HOURS, remark_on
from rcm_core.study.opendss.feeders import name_feeders
from rcm_core.study.opendss.links import SUPPLY, Node
from rcm_core.study.opendss.model import Model
from rcm_core.study.opendss.radial import Radial, radial
from rcm_core.study.opendss.rates import USUAL_REPAIR_HOURS, Rated, rate_elements

Row = dict[str, str | float | None]

_TRANSFORMERS = ("transformer", "autotrans")
_NEVER_FAILS = "connection"
# What the tables' reader would take for a blank, a spreadsheet's damage, the supply or all feeders.
_MISREAD = re.compile(r"source|system|n[./]?a\.?|[<(]?null[>)]?|nan|\\n|[-–—]*|#.*|[\d.,]+e\+\d+")


class _Names:
    """Gives each thing a name that stays text in a spreadsheet, and reads back as that one thing."""

    def __init__(self, noun: str) -> None:
        self._noun, self._taken = noun, set[str]()
        self.given: dict[Hashable, str] = {}

    def __call__(self, thing: Hashable, *wanted: str) -> str:
        if thing not in self.given:
            names = [f"{self._noun} {name}" if _MISREAD.fullmatch(name.strip()) else name for name in wanted]
            names.append(f"{names[-1]} ({len(self._taken)})")
            self.given[thing] = name = next(
                inert(each) for each in names if self._key(each) not in self._taken
            )
            self._taken.add(self._key(name))
        return self.given[thing]

    @staticmethod
    def _key(name: str) -> str:
        return re.sub(r"^'|\s|[.,]00?$", "", name.lower())


def network_tables(model: Model) -> dict[str, list[Row]]:
    tree = radial(model)
    name_feeders(tree, model)
    rated = rate_elements([each for link in tree.links for each in link.elements], model)
    kinds = _usual(rated)
    nodes, sections, feeders, loads, ties = map(_Names, ("bus", "section", "feeder", "load", "tie"))
    nodes.given[SUPPLY] = SOURCE
    nodes_at = Counter(link.far[0] for link in tree.links)

    def node(at: Node) -> str:
        return nodes(at, f"{at[0]} phase {at[1]}" if nodes_at[at[0]] > 1 else at[0])

    rows: list[Row] = [
        {
            "section": sections(link.name, link.elements[0].name, link.name),
            "feeder": feeders(tree.feeders[link.far], tree.feeders[link.far]),
            "from_node": node(link.near),
            "to_node": node(link.far),
            "role": inert(link.elements[0].code or link.elements[0].kind),
            "protection": link.protection,
            "disconnector": link.disconnector,
            **_figures([rated[each.full_name] for each in link.elements], kinds),
        }
        for link in tree.links
    ]
    busbar = ("supply busbar", -1)
    if at_supply := [load.name for load, at in tree.loads if at == SUPPLY]:
        model.remarks.assume("These loads are at the source, and are never cut off", at_supply)
        names = {"section": sections(busbar, busbar[0]), "feeder": feeders(busbar, busbar[0])}
        ends = {"from_node": SOURCE, "to_node": node(busbar), "protection": "breaker"}
        rows.append({**names, **ends, **_figures([], kinds)})
    remark_on(tree, rated, model)
    return {
        "sections": rows,
        "components": list(_components(kinds, rated, rows)),
        "load_points": [
            {
                "load_point": loads(load.name, load.name),
                "node": node(busbar if at == SUPPLY else at),
                "customers": load.customers,
                "customer_type": None,
                "average_mw": (load.average_kw or max(load.kw, 0.0)) / 1000,
                "peak_mw": max(load.kw, load.average_kw) / 1000,
            }
            for load, at in tree.loads
        ],
        "ties": [
            {
                "tie": ties(tie.name, tie.elements[0].name, tie.name),
                "node_a": node(tie.near),
                "node_b": node(tie.far),
            }
            | dict.fromkeys(("capacity_mw", "switching_h"))
            for tie in tree.ties
            if tie.near != tie.far
        ],
        "node_coordinates": [
            {"node": node(at)}
            | dict(
                zip(("longitude", "latitude") if model.in_degrees else "xy", model.places[bus], strict=True)
            )
            for at, bus in _buses(tree)
            if bus in model.places
        ],
    }


def _buses(tree: Radial) -> Iterator[tuple[Node, str]]:
    if len(buses := {bus for bus, _ in tree.sources}) == 1:
        yield SUPPLY, buses.pop()
    yield from ((link.far, link.far[0]) for link in tree.links)


def _rate(own: Rated) -> float:
    """Per km, or for the whole of what has no length."""
    return float(f"{own.failures_per_year / (own.length_km or 1):.10g}")


def _usual(rated: dict[str, Rated]) -> dict[str, Rated]:
    """For each row of the components table, an element that has its figures.

    That is one with the defaults. Transformers are counted on their sections, so theirs is the commonest.
    """
    alike: defaultdict[str, defaultdict[tuple[float, float], list[Rated]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for own in rated.values():
        if own.kind in _TRANSFORMERS:
            alike["transformer"][_rate(own), own.repair_hours].append(own)
        elif not own.has_own_rate:
            alike[own.kind][_rate(own), 0.0].append(own)
    return {kind: max(groups.values(), key=len)[0] for kind, groups in alike.items()}


def _figures(members: list[Rated], kinds: dict[str, Rated]) -> Row:
    """Of a link. Any member's fault takes out all, so their lengths and failures add up."""
    usual = kinds.get("transformer")
    rest = [
        own
        for own in members
        if not (usual and own.kind in _TRANSFORMERS)
        or (own.failures_per_year, own.repair_hours) != (usual.failures_per_year, usual.repair_hours)
    ]
    length_km, failures = sum(own.length_km for own in rest), sum(own.failures_per_year for own in rest)
    kind = max(rest, key=lambda own: own.length_km).kind if rest else _NEVER_FAILS
    kind = _NEVER_FAILS if kind in (*_TRANSFORMERS, "winding") else kind
    rate = failures / (length_km or 1)
    inherited = _rate(kinds[kind]) if kind in kinds else 0.0
    has_own_rate = any(own.has_own_rate for own in rest) or abs(rate - inherited) > 1e-8 * inherited
    hours = None
    if any(own.has_own_repair for own in rest):
        weights = [own.failures_per_year if failures else 1.0 for own in rest]
        hours = sum(own.repair_hours * weight for own, weight in zip(rest, weights, strict=True)) / sum(
            weights
        )
    return {
        "length_km": length_km,
        "transformers": len(members) - len(rest),
        "conductor": kind,
        "failure_rate_per_km_year": rate if has_own_rate and length_km else None,
        "failure_rate_per_year": rate if has_own_rate and not length_km else None,
        "repair_h": hours,
    }


def _components(kinds: dict[str, Rated], rated: dict[str, Rated], sections: list[Row]) -> Iterator[Row]:
    used = dict.fromkeys(str(row["conductor"]) for row in sections)
    for kind in [*used, *["transformer"] * ("transformer" in kinds)]:
        usual, members = kinds.get(kind), [own for own in rated.values() if own.kind == kind]
        rate, basis = 0.0, "It stands for a transformer's place, and never fails by itself."
        if usual:
            rate, basis = _rate(usual), "The rate is the model's." if usual.has_own_rate else DEFAULT_BASIS
        elif members:
            rate = sum(own.failures_per_year for own in members) / sum(own.length_km or 1 for own in members)
            basis = "The rate is the mean of those on the sections' own rows, which stand in its place."
        yield {
            "component": kind,
            "failure_rate_per_year": rate,
            "rate_basis": "per_km" if kind.startswith("line") else "per_unit",
            "repair_h": usual.repair_hours if usual and kind == "transformer" else USUAL_REPAIR_HOURS,
            "switching_h": SWITCHING_HOURS,
            "basis": basis,
        }
