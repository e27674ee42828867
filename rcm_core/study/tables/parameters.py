"""The costs and practices that are stated for a class, and overridden for one asset in the register."""

from dataclasses import replace

from rcm_core.study.schema import Column
from rcm_core.study.tables import plan


def money(name: str, description: str) -> Column:
    return Column(name, "number", description, unit="currency", minimum=0)


def amount(name: str, unit: str, description: str) -> Column:
    return Column(name, "number", description, unit=unit, minimum=0)


def positive(name: str, unit: str, description: str) -> Column:
    return Column(name, "number", description, unit=unit, above=0)


PARAMETERS = (
    money("replacement_cost", "Planned replacement of one asset."),
    money("replacement_cost_per_km", "Added to the replacement cost for each km of the asset's length."),
    money(
        "failure_cost",
        "Whole direct cost of replacing the asset after a failure, without the interruption. "
        "Blank: the replacement cost. An asset dearer than its class keeps the class's premium for failure.",
    ),
    money("repair_cost", "Direct cost of a failure that is repaired."),
    money("overhaul_cost", "One overhaul."),
    money("inspection_cost", "One inspection."),
    money("defect_repair_cost", "Correcting a defect that an inspection finds. Blank: the repair cost."),
    money("safety_cost", "Expected safety cost of one failure."),
    money("environmental_cost", "Expected environmental cost of one failure."),
    amount("load_kw", "kW", "Average load that a failure interrupts."),
    replace(
        amount(
            "customers",
            "",
            "Customers that a failure interrupts. It prices the interruption where load_kw is blank.",
        ),
        lenient=True,
    ),
    Column("sector", "text", "Customer sector of that load, or a mix named in the settings."),
    amount(
        "outage_hours",
        "hours",
        "Outage after a life-ending failure. Blank: the mean in the log, or on a section its component's time.",
    ),
    amount(
        "repair_outage_hours",
        "hours",
        "Outage after a repaired failure. Blank: the mean in the log, or on a section its component's time.",
    ),
    Column(
        "backup_fraction",
        "number",
        "Share of the load that another supply takes over; 1 for full N-1 redundancy.",
        minimum=0,
        maximum=1,
    ),
    amount("switching_hours", "hours", "Time until the other supply takes over. Blank: at once."),
    positive("defect_to_failure_years", "years", "Mean time for an uncorrected defect to become a failure."),
    positive(
        "inspection_interval_years",
        "years",
        "Today's interval between inspections. Blank: read from the inspection dates, or else never.",
    ),
    positive(
        "former_inspection_interval_years",
        "years",
        "The interval under which most failures on record happened, if it has changed since. For never, give 1000.",
    ),
    Column(
        "detectable_share",
        "number",
        "Share of failures that start as a defect which an inspection can find. Blank: a built-in 0.3, which "
        "never lengthens today's interval.",
        minimum=0,
        maximum=1,
    ),
    positive("min_inspection_years", "years", "Shortest inspection interval allowed."),
    positive("max_inspection_years", "years", "Longest inspection interval allowed, as a rule may set."),
    *plan.PARAMETERS,
)
