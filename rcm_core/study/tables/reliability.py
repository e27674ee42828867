"""The outage log."""

from rcm_core.study.schema import Column, Table

INTERRUPTIONS = Table(
    "interruptions",
    "The outage log: one row per interruption of customers, or per step of its restoration. Once read, `start` "
    "and `end` are local clock times, and `duration_hours` is the time that passed between them.",
    (
        Column(
            "interruption_id",
            "text",
            "Shared by the steps of one outage, or by later figures for it: see reliability.repeated_ids.",
        ),
        Column(
            "start",
            "timestamp",
            "When supply was lost: with an offset from UTC, or by the clock of reliability.timezone.",
            decisive=True,
        ),
        Column("start_time", "text", "The time of day, where `start` has only the date.", is_kept=False),
        Column("end", "timestamp", "When supply came back.", decisive=True),
        Column(
            "end_time",
            "text",
            "The time of day, where `end` has only the date. With no `end` column, it is within a day of the start.",
            is_kept=False,
        ),
        Column("duration_hours", "number", "In place of the end.", unit="hours", minimum=0, maximum=1e6),
        Column("customers", "integer", "Customers without supply.", required=True, minimum=0, maximum=1e9),
        Column("feeder", "id", "The feeder that they are on."),
        Column("cause", "id", "The cause, in your own words: see reliability.causes."),
        Column(
            "updated_at",
            "timestamp",
            "When the row was written. Of the updates of one outage, the latest counts.",
            is_kept=False,
        ),
        Column("planned", "boolean", "Whether the outage was planned. Blank: as its cause says."),
    ),
    one_header_of=(("start", "start_time"), ("end", "end_time", "duration_hours")),
    bad_rows="set_aside",
    spares_rows=True,
)

TABLES = (INTERRUPTIONS,)
