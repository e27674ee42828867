"""Settings of the feeder analyses."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rcm_core.study.settings.section import Section

Limit = Annotated[float, Field(ge=0)]


class DistributionSettings(Section):
    """Feeder reliability and maintenance policy."""

    supply_nodes: tuple[str, ...] = ("SOURCE",)
    """The nodes at which the feeders are supplied, such as substation busbars. `SOURCE` is always one."""
    default_conductor: str = "line"
    """The row of `components` for sections that name no conductor."""
    transformer_restoration: Literal["repair", "replace"] = "repair"
    """Whether a failed transformer keeps its customers off for `repair_h` or for `replacement_h`."""
    tie_load: Literal["average", "peak"] = "average"
    """The load that must fit within a tie's capacity."""
    class_parts: dict[str, Literal["conductor", "transformer", "breaker", "fuse", "other"]] = {}
    """The part of its section that an asset of each class is. Left out: judged by its length and class."""
    methods: tuple[Literal["exact", "ordinal"], ...] = ("exact", "ordinal")
    """How the maintenance policy is sought. "ordinal" brings "exact" with it; [] turns both off."""
    min_interval_weeks: int = Field(default=1, ge=1)
    """Shortest inspection interval considered."""
    max_interval_weeks: int = Field(default=260, ge=1, le=1560)
    """Longest inspection interval considered."""
    max_saifi: Limit | dict[str, Limit] | None = None
    """Interruptions per customer and year: one limit for each feeder, or a table of limits by feeder."""
    max_saidi_hours: Limit | dict[str, Limit] | None = None
    """Hours without supply per customer and year, given in the same way."""
    max_spend_per_year: Limit | dict[str, Limit] | None = None
    """A feeder's yearly cost of inspection, maintenance and repair, given in the same way."""
    ordinal_draws: int = Field(default=3000, ge=1, le=100_000)
    """Random policies that the ordinal method simulates for a feeder."""
    ordinal_shortlist: int = Field(default=20, ge=1, le=1000)
    """How many of the best draws it simulates again, at length."""
    ordinal_feeders: int = Field(default=10, ge=1)
    """The ordinal method is run on this many feeders, the costliest first."""
    seed: int = Field(default=0, ge=0)
    """Seed of the ordinal method's draws and simulation."""

    @model_validator(mode="after")
    def _intervals_in_order(self) -> Self:
        if self.min_interval_weeks > self.max_interval_weeks:
            raise ValueError("min_interval_weeks must not exceed max_interval_weeks")
        return self
