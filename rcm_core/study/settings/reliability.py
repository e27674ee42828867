"""Settings of the outage log."""

from datetime import datetime
from typing import Annotated, Literal

import polars as pl
from pydantic import Field, ValidatorFunctionWrapHandler, field_validator

from rcm_core.study.settings.section import Section

Customers = Annotated[int, Field(gt=0, lt=10**10)]
CauseGroup = Literal["equipment", "substation", "vegetation", "external", "supply", "planned", "unknown"]


class ReliabilitySettings(Section):
    """The indices of the outage log, and the feeder model against them."""

    customers_served: Customers | dict[str, Customers | dict[int, Customers]] | None = None
    """The customers that the log covers: a number, a table by year as in `{ 2024 = 9800, 2025 = 9950 }`, or one by
    feeder as in `{ system = 9950, F1 = 1200 }`, whose entries may be tables by year.
    Left out: those of `load_points`."""
    timezone: str | None = None
    """The zone of the log's days, and of its times that have no offset, such as "America/Vancouver". Left out: days
    and clock times are taken as written."""
    momentary_minutes: float = Field(default=5.0, ge=0, le=60)
    """An interruption counts only if it is longer than this."""
    exclude: tuple[Literal["planned", "supply"], ...] = ()
    """Leaves planned outages, loss of supply or both out of the observed indices."""
    repeated_ids: Literal["steps", "updates", "snapshots"] | None = None
    """Whether rows with one `interruption_id` are steps of restoration, which all count; updates, of which the
    latest counts; or snapshots of the customers still off. Left out: steps or updates, as detected."""
    causes: dict[str, CauseGroup] = {}
    """The group of each cause whose words mislead or say nothing, as in `{ "Code 12" = "equipment" }`."""
    scale_model: bool = False
    """Scales each feeder's stated failure rates and outage times to the log, for every analysis that uses them."""

    @field_validator("customers_served", mode="wrap")
    @classmethod
    def _one_message(cls, value: object, read: ValidatorFunctionWrapHandler) -> object:
        try:
            if value == {} or (isinstance(value, dict) and {} in value.values()):
                raise ValueError
            return read(value)
        except ValueError:
            raise ValueError(
                "give a whole number above 0 with no quotation marks, or a table of them by year or by feeder"
            ) from None

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                pl.Series([datetime(2000, 1, 1)]).dt.replace_time_zone(name or "?")
        except pl.exceptions.PolarsError:
            raise ValueError(
                f"'{name}' is not a time zone. Use a name such as America/Vancouver or Europe/Paris"
            ) from None
        return name
