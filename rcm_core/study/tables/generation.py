"""Input tables of the generation analysis."""

from rcm_core.study.schema import Column, Table


def _week(name: str, description: str) -> Column:
    return Column(name, "integer", description, unit="week", minimum=1, maximum=52)


GENERATORS = Table(
    "generators",
    "Generating units and the planned outage that each needs in the year scheduled.",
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

POWERS = ("load_mw", "wind_mw", "solar_mw")  # the columns of `load` that are in MW, or else all in MWh
LOAD = Table(
    "load",
    "System load, as daily peaks, hours or shorter intervals: the year to be scheduled, or several years of "
    "history, which are used as weather years. Weeks count in sevens from the first day, and the days left over "
    "join week 52.",
    (
        Column("date", "date", "The day of a daily peak, or of the row's hour."),
        Column("timestamp", "timestamp", "The hour, as the local clock shows it, or a range as start - end."),
        Column(
            "hour",
            "text",
            "Beside `date`: the hour as 1 to 24, 0 to 23, HE1 or 01:00, or the number or time of a shorter interval.",
        ),
        Column(
            "load_mw",
            "number",
            "The day's peak, or the interval's mean. Blank only in the hour that spring skips, or outside the "
            "years used.",
            unit="MW",
            minimum=0,
        ),
        Column("wind_mw", "number", "Wind output, which is taken off the load of the same hour.", unit="MW"),
        Column("solar_mw", "number", "Solar output, which is taken off in the same way.", unit="MW"),
        Column(
            "load_unit",
            "choice",
            "MWh if the row's load and output are the energy of its interval. Blank: as their headers say.",
            choices=("MW", "MWh"),
        ),
    ),
    one_of=(("date", "timestamp"),),
    one_header_of=(("load_mw",),),
)

TABLES: tuple[Table, ...] = (GENERATORS, LOAD)
