"""The outage log's major event days, as they were known on a date."""

from datetime import date

import polars as pl

from rcm_core.numerics.columns import column
from rcm_core.reliability import MajorEvents, classify_days
from rcm_core.stages.stage import Tables


def classified(days: pl.DataFrame, until: date) -> MajorEvents:
    return classify_days(days["day"].to_numpy(), column(days, "severity"), until)


def logged_major_events(tables: Tables, until: date) -> pl.Series:
    """No later day has a say in the threshold."""
    if "interruption_days" not in tables:
        return pl.Series("day", [], pl.Date)
    days = tables["interruption_days"].filter(pl.col("day") <= until).sort("day")
    return days["day"].filter(classified(days, until).is_major) if len(days) else days["day"]
