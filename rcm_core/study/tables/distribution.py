"""Input tables of the distribution analysis."""

from rcm_core.study.schema import Column, Table


def _step(name: str, description: str) -> Column:
    return Column(name, "number", description, unit="per year", above=0)


def _node(name: str, description: str, required: bool = True) -> Column:
    return Column(name, "id", description, required, namespace="node")


def _cost(name: str, description: str) -> Column:
    return Column(name, "number", description, unit="currency", minimum=0)


COMPONENTS = Table(
    "components",
    "The kinds of equipment on the feeders. `transformer`, `breaker` and `fuse` describe those devices, and "
    "any other name is a conductor. Breakers and fuses without a row never fail. Sections that state their own "
    "rate and times need no row.",
    (
        Column("component", "id", "Name of the kind.", required=True),
        Column(
            "failure_rate_per_year",
            "number",
            "Failures of one km or unit before any policy. Blank: what the three deterioration rates give.",
            unit="per year",
            minimum=0,
        ),
        Column(
            "rate_basis",
            "choice",
            "What the rates and the inspection cost are for. Blank: a km of a conductor, a unit of a device.",
            choices=("per_km", "per_unit"),
        ),
        Column("repair_h", "number", "Time to repair a failure.", True, "hours", above=0),
        Column("replacement_h", "number", "Time to put in a spare transformer.", unit="hours", above=0),
        Column(
            "switching_h",
            "number",
            "Time to cut out a failure and restore those who can be fed. A device takes at least as long "
            "as its section's conductor.",
            required=True,
            unit="hours",
            minimum=0,
        ),
        Column(
            "failure_to_open_probability",
            "number",
            "Chance that a breaker or fuse does not clear a fault, so that the next one upstream opens.",
            minimum=0,
            maximum=1,
        ),
        _step("to_d1_per_year", "Rate from normal to slight deterioration (D1)."),
        _step("to_d2_per_year", "Rate from D1 to severe deterioration (D2)."),
        _step("to_failure_per_year", "Rate from D2 to failure."),
        Column(
            "preventable_fraction",
            "number",
            "Share of the failures that come from that deterioration, and not from storms or digging.",
            minimum=0,
            maximum=1,
            default=1.0,
        ),
        _cost("inspection_cost", "Inspecting one km or unit once."),
        _cost("minor_maintenance_cost", "One job that restores D1 to normal."),
        _cost("major_maintenance_cost", "One job that restores D2 to normal."),
        _cost("repair_cost", "Direct cost of one failure."),
        Column("basis", "text", "Where the row's figures come from. The report quotes it."),
    ),
    key=("component",),
    one_of=(("failure_rate_per_year", "to_failure_per_year"),),
)

SECTIONS = Table(
    "sections",
    "The radial network: one row per length of line or cable. A section may be written in either direction. "
    "Feeders start at the node `SOURCE`, or at those in the setting distribution.supply_nodes.",
    (
        Column("section", "id", "Identifier, unique across all feeders.", required=True),
        Column("feeder", "id", "Feeder that it belongs to.", required=True),
        _node("from_node", "Node at one end."),
        _node("to_node", "Node at the other end."),
        Column("length_km", "number", "Its length.", True, "km", minimum=0),
        Column("role", "text", "A label, such as main or lateral. It changes no result."),
        Column(
            "protection",
            "choice",
            "Device that clears faults, at the end nearer the supply.",
            choices=("none", "breaker", "fuse"),
            default="none",
        ),
        Column(
            "disconnector",
            "choice",
            "The ends at which it can be opened.",
            choices=("none", "from", "to", "both"),
            default="none",
        ),
        Column(
            "transformers",
            "integer",
            "Transformers at the load end. A failure of any takes the section out.",
            minimum=0,
            default=0,
        ),
        Column(
            "conductor",
            "id",
            "Its row in `components`. Blank: the setting default_conductor.",
            namespace="component",
        ),
        Column(
            "failure_rate_per_km_year",
            "number",
            "Sustained failures of one km of it. Blank: its conductor's rate.",
            unit="per km and year",
            minimum=0,
        ),
        Column(
            "failure_rate_per_year",
            "number",
            "Sustained failures of the whole section, in place of a rate per km. Its devices' are added.",
            unit="per year",
            minimum=0,
        ),
        Column("repair_h", "number", "Time to repair it. Blank: its conductor's.", unit="hours", above=0),
        Column(
            "switching_h",
            "number",
            "Time to cut it out and restore those who can be fed. Blank: its conductor's.",
            unit="hours",
            minimum=0,
        ),
    ),
    key=("section",),
)

LOAD_POINTS = Table(
    "load_points",
    "The customers: one row per load point.",
    (
        _node("load_point", "Identifier, and the name of its node unless `node` is given."),
        _node("node", "Node that it is fed from, where several load points share one.", required=False),
        Column("feeder", "id", "Checked against the feeder of the section that feeds it."),
        Column(
            "customer_type",
            "text",
            "Customer sector, or a mix named in the settings. The indices need no price for it.",
        ),
        Column("average_mw", "number", "Average load. SAIFI and SAIDI do not need it.", unit="MW", minimum=0),
        Column("peak_mw", "number", "Peak load, for ties that are judged at the peak.", unit="MW", minimum=0),
        Column("customers", "integer", "Number of customers.", required=True, minimum=0),
    ),
    key=("load_point",),
)

TIES = Table(
    "ties",
    "Normally open points, through which load is fed while a fault is repaired.",
    (
        Column("tie", "id", "Identifier.", required=True),
        _node("node_a", "Node at one end."),
        _node("node_b", "Node at the other end; `SOURCE` for a supply outside the study."),
        Column(
            "capacity_mw", "number", "Most load that it can pick up. Blank: no limit.", unit="MW", minimum=0
        ),
        Column(
            "switching_h",
            "number",
            "Time from a fault until it is closed. Blank: as soon as the fault is cut out.",
            unit="hours",
            minimum=0,
        ),
    ),
    key=("tie",),
)

NODE_COORDINATES = Table(
    "node_coordinates",
    "Where the nodes are, for the map of the feeders. It changes no result, and need not have every node.",
    (
        _node("node", "The node, as `sections` names it."),
        Column("x", "number", "Easting, in any unit."),
        Column("y", "number", "Northing, in the same unit."),
        Column("longitude", "number", "In place of `x`.", unit="degrees", minimum=-180, maximum=180),
        Column("latitude", "number", "In place of `y`.", unit="degrees", minimum=-90, maximum=90),
    ),
    key=("node",),
    one_header_of=(("x", "longitude"), ("y", "latitude")),
)

TABLES = (COMPONENTS, SECTIONS, LOAD_POINTS, TIES, NODE_COORDINATES)
