"""Input tables of the generation analysis."""

from rcm_core.study.schema import Column, Table


def _week(name: str, description: str) -> Column:
    return Column(name, "integer", description, unit="week", minimum=1, maximum=52)


GENERATORS = Table(
    "generators",
    "Generating units and the planned outage that each needs in the year of the `load` table.",
    (
        Column("unit_id", "id", "Identifier of the unit.", required=True, namespace="asset_id"),
        Column("capacity_mw", "number", "Full output.", required=True, unit="MW", above=0),
        Column(
            "forced_outage_rate",
            "number",
            "Probability that the unit is wholly out, as a fraction. Blank: estimated from the outage hours "
            "of the failures that have this id as their asset_id.",
            minimum=0,
            maximum=1,
        ),
        Column(
            "maintenance_weeks",
            "number",
            "Length of the planned outage. A fraction rounds up, and 0 means none.",
            required=True,
            unit="weeks",
            minimum=0,
            maximum=52,
        ),
        Column("derated_mw", "number", "Output while derated.", unit="MW", minimum=0),
        Column("derated_probability", "number", "Probability of that derated state.", minimum=0, maximum=1),
        _week("earliest_week", "First week in which work may start."),
        _week("latest_week", "Last week in which work may go on."),
        Column("crew_by_week", "text", "Crew in each week of the outage, as 10+10+5, or one figure for all."),
        Column("plant", "id", "Units of one plant are not out together; see max_units_out_per_plant."),
        _week("fixed_start_week", "Start of an outage that is already settled."),
    ),
    key=("unit_id",),
)

LOAD = Table(
    "load",
    "One year of system load, for the year to be scheduled: daily peaks, or hourly values. Weeks count in "
    "sevens from the first day, and the days left over join week 52.",
    (
        Column("date", "date", "The day of a daily peak."),
        Column("timestamp", "timestamp", "The hour, as the local clock shows it."),
        Column(
            "load_mw", "number", "The day's peak, or the hour's mean.", required=True, unit="MW", minimum=0
        ),
    ),
    one_of=(("date", "timestamp"),),
)

TABLES: tuple[Table, ...] = (GENERATORS, LOAD)
