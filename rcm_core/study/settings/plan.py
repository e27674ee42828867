"""Settings of overhaul decisions and the budgeted plan."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rcm_core.study.settings.section import Section

Amount = Annotated[float, Field(ge=0)]


class RcmrSettings(Section):
    """Overhaul or replace, and the map of condition against importance."""

    overhaul_effect: float = Field(default=0.3, ge=0, le=1)
    """Share of the years of wear that an overhaul undoes, where the class does not state it."""
    horizon_years: int = Field(default=60, ge=1, le=150)
    """How far ahead overhauls are planned, and the replacement of an asset that can be overhauled."""
    cost_timing: Literal["as_incurred", "year_end"] = "as_incurred"
    """When running, failure and overhaul costs are discounted from; "year_end" is Aldhubaib's convention."""
    energy_price_per_kwh: float = Field(default=0.0, ge=0)
    """Price of the energy that losses consume."""
    demand_charge_per_kw_month: float = Field(default=0.0, ge=0)
    """Monthly charge on the peak of the losses."""
    detail_assets: int = Field(default=100, ge=0, le=10_000)
    """How many assets, highest risk first, have their year-by-year working stored."""
    maintain_score: float = Field(default=0.4, gt=0, lt=1)
    """Condition score from which the map says to maintain an important asset."""
    replace_score: float = Field(default=0.7, gt=0, le=1)
    """Condition score from which the map says to replace an important asset."""
    important_from: float = Field(default=0.3, ge=0, lt=1)
    """Importance (the share of the fleet whose failure costs no more) above which an asset is important."""

    @model_validator(mode="after")
    def _scores_in_order(self) -> Self:
        if self.maintain_score >= self.replace_score:
            raise ValueError("maintain_score must be below replace_score")
        return self


class BudgetSettings(Section):
    """The forecast and the budgeted plan."""

    years: int = Field(default=10, ge=1, le=50)
    """Years that the forecast and the plan cover."""
    per_year: Amount | tuple[Amount, ...] | None = None
    """Money for planned replacements and overhauls: one figure, or one for each year. Replacements after
    failure and repairs are paid on top of it. Left out: no budgeted plan is made."""
    mandatory_classes: tuple[Literal["critical", "potentially_critical", "commitment"], ...] = ()
    """RCM classes whose recommended work is mandatory: the budget may bring it forward, never defer it."""

    @model_validator(mode="after")
    def _a_figure_for_each_year(self) -> Self:
        if isinstance(self.per_year, tuple) and len(self.per_year) != self.years:
            raise ValueError(
                f"per_year lists {len(self.per_year)} figures, but years is {self.years}. "
                "Give one figure for each year, or a single figure for all"
            )
        return self
