"""Settings of the study as a whole and of the analyses of single assets."""

import re
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from rcm_core.consequence import DAMAGE_PER_KW, DURATIONS_HOURS
from rcm_core.errors import did_you_mean
from rcm_core.study.settings.section import Section

NotNegative = Annotated[float, Field(ge=0)]

_UNIT_WORDS = {"make", "manufacturer", "model", "type", "batch", "supplier", "vendor"}


def _words(header: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold())


class StudySettings(Section):
    """What the study is called, and its dates and money."""

    name: str = "Asset plan"
    """Title of the report."""
    as_of: date = Field(default_factory=date.today)
    """The plan starts the day after, and no later record is used. Blank or "today": the run's date."""
    currency: str = ""
    """Label for every amount of money, such as "CAD". Nothing is converted."""
    discount_rate: float = Field(default=0.06, ge=0, lt=1)
    """Per year, compounded yearly, as a fraction. Costs are in today's money, so give a real rate."""
    records_start: date | None = None
    """Failures before this date were not recorded. Left out: 1 January of the first failure's year."""
    retirements_start: date | None = None
    """Assets that left service before this date were deleted from the register, so lives are observed only
    from then. Left out: detected."""
    synthetic: bool = False
    """Marks the report as made from synthetic data."""

    @field_validator("as_of", mode="before")
    @classmethod
    def _follow_the_calendar(cls, value: object) -> object:
        return date.today() if value == "today" else value

    @model_validator(mode="after")
    def _dates_in_order(self) -> Self:
        if self.records_start is not None and self.records_start >= self.as_of:
            raise ValueError(f"records_start ({self.records_start}) must come before as_of ({self.as_of})")
        if self.retirements_start is not None and self.retirements_start > self.as_of:
            raise ValueError(
                f"retirements_start ({self.retirements_start}) must not come after as_of ({self.as_of})"
            )
        return self

    @property
    def first_plan_year(self) -> int:
        """The calendar year that holds most of the twelve months after `as_of`."""
        return self.as_of.year + (self.as_of.month >= 7)


class FailureSettings(Section):
    """The failure models."""

    prior_failures: float = Field(default=3.0, gt=0)
    """How many recorded failures weigh as much as a class's stated or default parameters."""
    covariates: tuple[str, ...] = ()
    """Columns of `assets` or `lifetimes`, text or numbers, that may multiply the hazard of failures of either
    kind."""
    unit_covariates: tuple[str, ...] | None = None
    """Those covariates that leave with the unit, so that its successor is average in them; the others belong
    to the place. Left out: those named make, manufacturer, model, type, batch, supplier or vendor."""
    from_inspections: Literal["cumulative_hazard", "mttf_regression"] = "cumulative_hazard"
    """How scores and rates become a Weibull; "mttf_regression" is Lin and Miyauchi's method."""
    use_defaults: bool = True
    """Whether a class named after a built-in equipment type may take that type's default rates as its prior."""

    @model_validator(mode="after")
    def _unit_covariates_are_covariates(self) -> Self:
        for name in self.unit_covariates or ():
            if name not in self.covariates:
                raise ValueError(
                    f"unit_covariates names '{name}', which is not in covariates. Add it there, or remove it"
                )
        return self

    @property
    def leaving_with_unit(self) -> tuple[str, ...]:
        """The covariates that a successor does not inherit, in the order of `covariates`."""
        if self.unit_covariates is None:
            return tuple(name for name in self.covariates if _UNIT_WORDS.intersection(_words(name)))
        return tuple(name for name in self.covariates if name in self.unit_covariates)


class BacktestSettings(Section):
    """The test of the ranking against the last years of the failure log."""

    years: int = Field(default=5, ge=0, le=50)
    """Years held back from the fit; 0 turns the back-test off."""


class ConsequenceSettings(Section):
    """The price of an interruption."""

    value_of_lost_load_per_kwh: float | None = Field(default=None, ge=0)
    """When set, prices every interruption, in place of the damage by sector."""
    damage_scale: float = Field(default=1.0, gt=0)
    """Multiplies the built-in damage figures, which are Canadian dollars of the 1990s."""
    damage_per_kw: dict[str, tuple[NotNegative, ...]] = {}
    """Your own sectors: the damage per kW of outages of 1 minute, 20 minutes, 1, 4 and 8 hours."""
    sector_mixes: dict[str, dict[str, Annotated[float, Field(gt=0)]]] = {}
    """Named mixes of sectors, each sector with its share of the load."""
    kw_per_customer: float = Field(default=1.5, gt=0)
    """Average load of one customer, for an asset that has `customers` and no `load_kw`."""
    load_scale: float = Field(default=1.0, gt=0)
    """Multiplies the load of every asset and load point, for load growth."""

    @model_validator(mode="after")
    def _sectors_are_whole(self) -> Self:
        for name, points in self.damage_per_kw.items():
            if len(points) != len(DURATIONS_HOURS) or list(points) != sorted(points):
                raise ValueError(f"damage_per_kw.{name} needs five figures that do not fall")
        known = [*DAMAGE_PER_KW, *self.damage_per_kw]
        for name, shares in self.sector_mixes.items():
            if not shares:
                raise ValueError(f"sector_mixes.{name} names no sector")
            for sector in shares.keys() - set(known):
                raise ValueError(f"sector_mixes.{name}: no sector '{sector}'. {did_you_mean(sector, known)}")
        return self


class ReplacementSettings(Section):
    """The best time to replace."""

    policy: Literal["age", "block", "minimal-repair", "single-failure"] = "age"
    """Policy for life-ending failures. Assets that are only ever repaired use "minimal-repair"."""


class InspectionSettings(Section):
    """The best interval between inspections."""

    defect_to_failure_years: float = Field(default=2.0, gt=0)
    """Mean time for an uncorrected defect to become a failure, where the class does not state it."""
    defect_repair_days: float = Field(default=7.0, ge=0)
    """Time to correct a defect once it is found."""
    failure_repair_days: float = Field(default=30.0, ge=0)
    """Time to put a failed asset back in service."""
