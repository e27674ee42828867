"""What the planner states about a class, less any value that cannot be meant."""

from typing import Any

from rcm_core.failure import ConditionCurve, Weibull
from rcm_core.failure.defaults import defaults_for
from rcm_core.hazard.model import Assumptions, weibull_with_mean
from rcm_core.hazard.selection import Prior
from rcm_core.stages.failure.overhauls import stated_effect
from rcm_core.study.settings import Settings

_SHAPES = (0.2, 20.0)
_SHORTEST_LIFE_YEARS = 1.0
_LONGEST_WAIT_YEARS = 150.0  # for the first one in a hundred to fail
# The highest average and worst rates a year: of life-ending failures, repairs per km, and repairs of a unit.
_HIGHEST_RATES = {"life": (0.5, 2.0), "km": (3.0, 12.0), "unit": (50.0, 200.0)}


def _life(row: dict[str, Any]) -> tuple[Prior | None, str | None]:
    shape, name = row.get("shape"), "scale_years" if row.get("scale_years") else "mean_life_years"
    if not row.get(name):
        return None, None
    if shape and not _SHAPES[0] <= shape <= _SHAPES[1]:
        return None, f"its shape of {shape:,.10g} is implausible, and may have changed places with the life"
    if name == "scale_years":
        prior = Prior(Weibull(row["shape"], row[name]), "stated_weibull")
    else:
        prior = Prior(weibull_with_mean(row[name], shape), "stated_weibull" if shape else "stated_mean_life")
    first_failures = prior.curve.scale * 0.01 ** (1 / prior.curve.shape)
    if row[name] < _SHORTEST_LIFE_YEARS or first_failures > _LONGEST_WAIT_YEARS:
        return None, f"its {name} of {row[name]:,.10g} is implausible, and may not be in years"
    return prior, None


def _rates(row: dict[str, Any], limits: tuple[float, float]) -> tuple[ConditionCurve | None, str | None]:
    if not row.get("rate_best"):
        return None, None
    for name, limit in zip(("rate_average", "rate_worst"), limits, strict=True):
        if row[name] > limit:
            return None, f"its {name} of {row[name]:,.10g} a year is implausible, and may be a percentage"
    return ConditionCurve(row["rate_best"], row["rate_average"], row["rate_worst"]), None


def assumptions(
    name: str, row: dict[str, Any], settings: Settings, *, per_km: bool, has_curve: bool
) -> tuple[Assumptions, list[str]]:
    """Also, in words, each value that was left out."""
    repairable = per_km if row.get("repairable") is None else row["repairable"]
    life, life_fault = _life(row)
    rates, rates_fault = _rates(row, _HIGHEST_RATES[("km" if per_km else "unit") if repairable else "life"])
    kind = row.get("equipment_type") or (name if settings.failure.use_defaults else "")
    stated = Assumptions(
        life=life,
        rates=rates,
        defaults=None if has_curve else defaults_for(kind),  # they would count its failures twice
        repairable=repairable,
        prior_failures=settings.failure.prior_failures,
        by_mttf_regression=settings.failure.from_inspections == "mttf_regression",
        overhaul=stated_effect(row, settings),
    )
    return stated, [fault for fault in (life_fault, rates_fault) if fault]
