"""Settings of the what-if cases."""

import json
from typing import Annotated, Any

from pydantic import Field

from rcm_core.study.settings.section import Section

Amount = Annotated[float, Field(ge=0, strict=True)]


def shown(value: object) -> str:
    """A setting's value, as a case's name or description gives it."""
    if isinstance(value, float):
        return f"{value:.12g}"
    return json.dumps(value, default=str, ensure_ascii=False).strip('"')


class CaseSettings(Section):
    """One what-if case: the study, with these changes."""

    budget_scale: float | None = Field(None, ge=0, strict=True)
    """Multiplies every year's budget."""
    discount_rate: float | None = Field(None, ge=0, lt=1, strict=True)
    """In place of the study's."""
    value_of_lost_load_per_kwh: float | None = Field(None, ge=0, strict=True)
    """In place of the study's, or of the damage by sector."""
    load_scale: float | None = Field(None, gt=0, strict=True)
    """Load growth: multiplies the load of every asset and load point, and the system load."""
    outage_rate_scale: float | None = Field(None, ge=0, strict=True)
    """Multiplies the forced outage rates of the generating units."""
    settings: dict[str, Any] = {}
    """Any other settings, as in `{ budget.per_year = 3e6, replacement.policy = "block" }`."""


class GridSettings(Section):
    """A case for every combination of the values listed. The keys mean what they do in a case."""

    budget_scale: tuple[Amount, ...] = ()
    """Multiples of the budget."""
    discount_rate: tuple[Annotated[float, Field(ge=0, lt=1, strict=True)], ...] = ()
    """Discount rates."""
    value_of_lost_load_per_kwh: tuple[Amount, ...] = ()
    """Values of lost load."""
    load_scale: tuple[Annotated[float, Field(gt=0, strict=True)], ...] = ()
    """Multiples of the load."""
    outage_rate_scale: tuple[Amount, ...] = ()
    """Multiples of the forced outage rates."""
    settings: dict[str, Any] = {}
    """A list of values for any other setting, as in `{ rcmr.overhaul_effect = [0.2, 0.4] }`."""


class ScenarioSettings(Section):
    """The what-if cases that `rcm scenarios` runs, at most 100. The annual run does not use them."""

    cases: dict[str, CaseSettings] = {}
    grids: dict[str, GridSettings] = {}
