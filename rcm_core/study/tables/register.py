"""The register and its records: assets, classes, inspections, failures, work and lifetimes."""

from dataclasses import replace

from rcm_core.study.schema import Column, Table
from rcm_core.study.tables.lifetimes import LIFETIMES
from rcm_core.study.tables.parameters import PARAMETERS, amount, money, positive

ASSET = Column("asset_id", "id", "The asset, as in the register.", True, refers_to="assets.asset_id")

ASSET_CLASSES = Table(
    "asset_classes",
    "Costs and stated failure parameters, one row per class.",
    (
        Column("asset_class", "id", "Name of the class.", required=True),
        positive(
            "shape", "", "Stated Weibull shape of the life. Give it with scale_years or mean_life_years."
        ),
        positive("scale_years", "years", "Stated Weibull scale of the life."),
        positive(
            "mean_life_years",
            "years",
            "Stated mean life, used where scale_years is blank. Without a shape, a built-in 3.5 is used.",
        ),
        Column(
            "records_start",
            "date",
            "This class's failures were recorded only from this date, which overrides the study's. "
            "A date on or after as_of says that the log omits the class.",
        ),
        positive("rate_best", "per year", "Failure rate at score 0; per km where assets have a length."),
        positive("rate_average", "per year", "Failure rate at score 0.5."),
        positive("rate_worst", "per year", "Failure rate at score 1."),
        Column(
            "equipment_type",
            "choice",
            "Whose built-in default rates apply. Blank: the type that the class is named after, if any.",
            choices=(
                "circuit_breaker",
                "disconnect_switch",
                "fuse",
                "pole_transformer",
                "power_transformer",
                "overhead_line",
            ),
        ),
        Column(
            "repairable",
            "boolean",
            "Whether the three rates count repaired failures. Blank: yes for assets with a length, "
            "and no for others.",
        ),
        Column(
            "replacement_policy",
            "choice",
            "Replacement policy of this class. Blank: the study's.",
            choices=("age", "block", "minimal-repair", "single-failure"),
        ),
        *PARAMETERS,
    ),
    key=("asset_class",),
)

ASSETS = Table(
    "assets",
    "The register: one row per asset, retired ones included.",
    (
        Column("asset_id", "id", "Identifier of one physical asset.", required=True),
        Column("asset_class", "id", "Assets of a class share a failure curve and costs.", required=True),
        Column(
            "install_date",
            "date",
            "When it entered service. Blank: from age_years, or else its age is assumed from its class.",
        ),
        Column(
            "age_years",
            "number",
            "Age at as_of, used where install_date is blank.",
            unit="years",
            minimum=0,
            maximum=200,
            lenient=True,
        ),
        Column("retire_date", "date", "When it left service, for any reason.", decisive=True),
        Column(
            "retire_reason",
            "choice",
            "Why it left service; failed counts as a life-ending failure on retire_date. "
            "Another word is taken as blank.",
            choices=("failed", "condition", "other"),
            lenient=True,
        ),
        Column(
            "status",
            "choice",
            "A retired asset left service on its retire_date, or else on its status_date. Usual words such as "
            "OPERATING and DECOMMISSIONED are understood. Another word is taken as in service.",
            choices=("in_service", "retired"),
            lenient=True,
        ),
        Column("status_date", "date", "When its status last changed.", lenient=True),
        Column("site", "text", "Substation or place."),
        Column("feeder", "id", "Feeder that it is on."),
        Column("section", "id", "Feeder section that it is on."),
        positive("length_km", "km", "Length of a line or cable."),
        positive("length_m", "m", "The length in metres, in place of length_km."),
        Column("latitude", "number", "Position, for the map.", unit="degrees", minimum=-90, maximum=90),
        Column("longitude", "number", "Position, for the map.", unit="degrees", minimum=-180, maximum=180),
        *PARAMETERS,
    ),
    key=("asset_id",),
    one_header_of=(("install_date", "age_years"),),
    bad_rows="set_aside",
    spares_rows=True,
    takes_covariates=True,
)

INSPECTIONS = Table(
    "inspections",
    "Condition scores: one row per inspection, or per item of an inspection.",
    (
        ASSET,
        Column("inspection_date", "date", "When it was inspected.", required=True),
        Column(
            "score",
            "score",
            "0 as new to 1 worst, or on its item's scale in condition_items, or on that under [scores].",
            required=True,
        ),
        Column("item", "text", "The part or test scored. Blank: the score is an overall one."),
        Column(
            "weight", "number", "Weight of the item, in a class that has no checklist.", above=0, default=1.0
        ),
    ),
    bad_rows="set_aside",
    spares_rows=True,
)

FAILURES = Table(
    "failures",
    "The failure log: one row per failure.",
    (
        ASSET,
        Column("failure_date", "date", "When it failed.", required=True),
        Column(
            "outcome",
            "choice",
            "Whether the failure ended the asset's life or left it in service.",
            choices=("replaced", "repaired"),
            default="replaced",
            decisive=True,
        ),
        Column("failure_mode", "text", "How it failed."),
        amount("outage_hours", "hours", "How long the outage lasted."),
        replace(
            money(
                "cost", "What the work cost. The mean of a class's repairs stands in for a blank repair_cost."
            ),
            lenient=True,
        ),
        Column("order_id", "text", "The work order's number."),
        Column("parent_order_id", "text", "The order that this one follows up. They are one failure."),
    ),
    bad_rows="set_aside",
    spares_rows=True,
)

WORK_HISTORY = Table(
    "work_history",
    "Work that was done: one row per job, on retired assets too. Overhauls lower the effective age, "
    "and their effect is fitted.",
    (
        ASSET,
        Column("work_date", "date", "When the work was finished.", required=True),
        Column(
            "work",
            "choice",
            "The kind of work. Rows with another word are left out.",
            choices=("overhaul",),
            default="overhaul",
            selects_rows=True,
            decisive=True,
        ),
        Column("cost", "number", "What the job cost.", unit="currency", minimum=0, lenient=True),
    ),
    bad_rows="set_aside",
    spares_rows=True,
)

TABLES = (ASSET_CLASSES, ASSETS, INSPECTIONS, FAILURES, WORK_HISTORY, LIFETIMES)
