"""A class's curves of failure against age, from its records and from what is stated about it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rcm_core.failure.condition import ConditionCurve
from rcm_core.failure.credibility import blend_weibull, steadied_weibull
from rcm_core.failure.defaults import EquipmentDefaults
from rcm_core.failure.from_inspections import mttf_regression, weibull_from_scores
from rcm_core.failure.lifetimes import Lifetimes
from rcm_core.failure.records import ClassRecords
from rcm_core.failure.score_trend import ScoreTrend
from rcm_core.failure.weibull import Weibull


@dataclass(frozen=True)
class Assumptions:
    """What the planner states about a class, and how far to lean on it."""

    life: Weibull | None = None
    rates: ConditionCurve | None = None
    defaults: EquipmentDefaults | None = None
    repairable: bool | None = None
    prior_failures: float = 3.0
    by_mttf_regression: bool = False


@dataclass(frozen=True)
class Prior:
    curve: Weibull
    source: Literal["stated_weibull", "stated_rates", "default_rates"]


@dataclass(frozen=True)
class ClassCurve:
    """The curve that the plan uses for one kind of failure."""

    curve: Weibull
    failures: float
    records_weight: float
    prior: Prior | None
    coefficients: tuple[float, ...] = ()
    shape_is_held: bool = False


def is_repairable(records: ClassRecords, stated: Assumptions) -> bool:
    """Whether the class's rates, and its condition curve, are about repaired failures."""
    if stated.repairable is not None:
        return stated.repairable
    repaired, ended = len(records.watched.age), records.lives().failures
    if repaired or ended:
        return repaired > ended
    return records.per_km and (stated.life is None or stated.rates is not None)


def prior_from_rates(
    records: ClassRecords, stated: Assumptions, trend: ScoreTrend | None, repairable: bool
) -> Prior | None:
    usable = stated.defaults if stated.defaults and stated.defaults.per_km == records.per_km else None
    rates = stated.rates or (usable.rates if usable else None)
    if rates is None:
        return None
    if records.per_km and not repairable:
        rates = rates.times(float(records.watched.size.mean()))
    curve = Weibull(1.0, 1 / rates.average)
    if trend is not None:
        horizon = max(20.0, records.watched.exit.max(initial=0) + 10)
        curve = weibull_from_scores(rates, trend, horizon, repairable)
        if stated.by_mttf_regression and not repairable:
            # The paper reads one score off each five-year band of age.
            fit = mttf_regression(rates, trend.at(np.arange(2.5, horizon, 5)))
            curve = fit.curve if fit.ok else curve
    return Prior(curve, "stated_rates" if stated.rates else "default_rates")


def class_curve(data: Lifetimes, prior: Prior | None, prior_failures: float) -> ClassCurve | None:
    """None when there is neither a usable record nor a prior.

    A log with no failure of the class at all leaves the prior as it is: such silence more often means
    that the log does not cover the class than that nothing in it fails.
    """
    if data.failures:
        blend = (
            blend_weibull(data, prior.curve, prior_failures)
            if prior
            else steadied_weibull(data, prior_failures)
        )
        fit = blend.fit
        if fit.ok:
            return ClassCurve(
                fit.curve, data.failures, blend.records_weight, prior, fit.coefficients, blend.shape_is_held
            )
    return ClassCurve(prior.curve, data.failures, 0.0, prior) if prior else None
