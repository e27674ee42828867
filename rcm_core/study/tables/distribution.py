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
    "any other name is a conductor. Breakers and fuses without a row never fail.",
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
    "The radial network: one row per length of line or cable. Every feeder starts at the node `SOURCE`.",
    (
        Column("section", "id", "Identifier, unique across all feeders.", required=True),
        Column("feeder", "id", "Feeder that it belongs to.", required=True),
        _node("from_node", "Node at its supply end."),
        _node("to_node", "Node at its load end."),
        Column("length_km", "number", "Its length.", True, "km", minimum=0),
        Column("role", "text", "A label, such as main or lateral. It changes no result."),
        Column(
            "protection",
            "choice",
            "Device at the `from` end that clears faults.",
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
        Column("customer_type", "text", "Customer sector, or a mix named in the settings."),
        Column("average_mw", "number", "Average load.", True, "MW", minimum=0),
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
    ),
    key=("tie",),
)

TABLES = (COMPONENTS, SECTIONS, LOAD_POINTS, TIES)
