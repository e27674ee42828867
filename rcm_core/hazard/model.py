"""A class's failure model, from its records and from what is stated about it."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from rcm_core.failure import ConditionCurve, ScoreTrend, Weibull, fit_score_trend
from rcm_core.failure.defaults import EquipmentDefaults
from rcm_core.failure.from_inspections import mttf_regression, weibull_from_scores
from rcm_core.failure.score_trend import shows_a_trend
from rcm_core.hazard.curve import USUAL_SHAPE
from rcm_core.hazard.history import History
from rcm_core.hazard.overhaul_effect import OverhaulEffect
from rcm_core.hazard.overhaul_fit import fit_with_overhauls
from rcm_core.hazard.process import Beliefs, Process, fit_process
from rcm_core.hazard.selection import Prior
from rcm_core.numerics.arrays import FloatArray

_POOR = 0.6
_NO_EFFECT = OverhaulEffect.assumed(0.0, is_stated=False)


def weibull_with_mean(mean_years: float, shape: float | None) -> Weibull:
    """scale = mean / Γ(1 + 1/shape)."""
    shape = shape or USUAL_SHAPE
    return Weibull(shape, float(mean_years / scipy.special.gamma(1 + 1 / shape)))


@dataclass(frozen=True)
class Assumptions:
    """What the planner states about a class, and the weight of that prior."""

    life: Prior | None = None
    rates: ConditionCurve | None = None
    defaults: EquipmentDefaults | None = None
    repairable: bool = False  # whether the rates count repaired failures; the log never decides this
    prior_failures: float = 3.0
    by_mttf_regression: bool = False
    overhaul: OverhaulEffect = _NO_EFFECT


@dataclass(frozen=True)
class ClassRecords:
    """Both histories have the same assets, retired ones too, and no failures of major event days."""

    life: History
    repairs: History
    first_record: FloatArray  # when each asset is first known to have existed
    km: float | None = None  # the mean length, where the class has lengths
    lifetimes: History | None = None  # given directly, in place of the register's lives


@dataclass(frozen=True)
class ClassModel:
    life: Process | None
    repairs: Process | None
    trend: ScoreTrend | None
    trend_is_default: bool
    overhaul: OverhaulEffect

    @property
    def processes(self) -> list[Process]:
        return [process for process in (self.life, self.repairs) if process]

    @property
    def inspected(self) -> Process | None:
        """The kind of failure that says most about condition, if the class has scores."""
        scored = [process for process in self.processes if process.condition]
        return max(
            scored, key=lambda process: (process.history.count, bool(process.beliefs.rates)), default=None
        )


def _trend(history: History, stated: Assumptions) -> tuple[ScoreTrend | None, bool]:
    age = history.scores.time - history.born[history.scores.asset]
    age, score = age[~np.isnan(age)].clip(0), history.scores.value[~np.isnan(age)]
    if history.unseen_share > 0.5 and len(score) and np.median(score) > _POOR:  # suspects are not typical
        age, score = age[:0], score[:0]
    if not shows_a_trend(age) and stated.defaults and stated.defaults.scores:
        return stated.defaults.scores, True
    return (fit_score_trend(age, score) if len(age) else None), False


def _from_rates(records: ClassRecords, stated: Assumptions, trend: ScoreTrend | None) -> Beliefs:
    per_km = records.km is not None
    usable = stated.defaults if stated.defaults and stated.defaults.per_km == per_km else None
    rates = stated.rates or (usable.rates if usable else None)
    if rates is None:
        return Beliefs()
    if records.km is not None and not stated.repairable:
        rates = rates.times(records.km)
    curve, integrated = Weibull(1.0, 1 / rates.average), True
    if trend is not None:
        horizon = records.life.oldest
        curve = weibull_from_scores(rates, trend, horizon, stated.repairable)
        if stated.by_mttf_regression and not stated.repairable:
            # The paper reads one score off each five-year band of age.
            fit = mttf_regression(rates, trend.at(np.arange(2.5, horizon, 5)))
            curve, integrated = (fit.curve, False) if fit.ok else (curve, True)
    return Beliefs(Prior(curve, "stated_rates" if stated.rates else "default_rates"), rates, integrated)


def beliefs(records: ClassRecords, stated: Assumptions, trend: ScoreTrend | None) -> tuple[Beliefs, Beliefs]:
    """Of life-ending failures and of repaired ones. Neither looks at a failure."""
    from_rates = _from_rates(records, stated, trend)
    life, repairs = (Beliefs(), from_rates) if stated.repairable else (from_rates, Beliefs())
    if stated.life:
        # A built-in rate for the worst condition would overrule the life that the planner knows.
        life = Beliefs(stated.life, life.rates if stated.rates else None)
    proportions = stated.rates or (stated.defaults.rates if stated.defaults else None)
    life, repairs = (
        replace(kind, proportions=proportions, prior_failures=stated.prior_failures)
        for kind in (life, repairs)
    )
    return life, repairs


def fit_class(records: ClassRecords, stated: Assumptions, most_years: float) -> ClassModel:
    """`most_years` limits the sample that a model of condition is fitted on."""
    trend, is_default = _trend(records.life, stated)
    of_life, of_repairs = beliefs(records, stated, trend)

    def fit(history: History, with_condition: bool) -> Process | None:
        believed, lifetimes = (of_life, records.lifetimes) if history.ending else (of_repairs, None)
        years = most_years * with_condition
        return fit_process(history, believed, records.first_record, lifetimes=lifetimes, most_years=years)

    (life, repairs), effect = fit_with_overhauls([records.life, records.repairs], fit, stated.overhaul)
    return ClassModel(life, repairs, trend, is_default, effect)
