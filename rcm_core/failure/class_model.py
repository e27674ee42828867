"""One failure model for each asset of a class: the class's curves, moved by condition and history."""

from dataclasses import dataclass

import numpy as np

from rcm_core.arrays import BoolArray, FloatArray, floats
from rcm_core.failure.class_curves import (
    Assumptions,
    ClassCurve,
    Prior,
    class_curve,
    is_repairable,
    prior_from_rates,
)
from rcm_core.failure.condition import ConditionCurve
from rcm_core.failure.condition_effect import ConditionEffect, fit_condition_effect
from rcm_core.failure.credibility import blend_condition_curve
from rcm_core.failure.defaults import GENERIC_CONDITION
from rcm_core.failure.estimate import MAX_SHAPE
from rcm_core.failure.records import ClassRecords
from rcm_core.failure.repairs import fit_frailty_variance, history_factor
from rcm_core.failure.score_trend import ScoreTrend, fit_score_trend, shows_a_trend
from rcm_core.failure.weibull import NEVER, FailureModel, Weibull


@dataclass(frozen=True)
class Process:
    """One kind of failure. The arrays have one value per asset, and the factors multiply its hazard."""

    basis: ClassCurve
    effect: ConditionEffect
    new: Weibull  # of a typical asset in the same place
    own: Weibull
    condition_factor: FloatArray
    history_factor: FloatArray
    frailty_variance: float = 0.0


@dataclass(frozen=True)
class ClassModel:
    life: Process | None
    repairs: Process | None
    repairable: bool
    trend: ScoreTrend | None
    trend_is_default: bool
    condition: ConditionCurve
    score: FloatArray  # at the exit age: the latest carried forward, else the typical one, else nan
    uses_covariates: BoolArray

    @property
    def own(self) -> FailureModel:
        return FailureModel(*(part.own if part else NEVER for part in (self.life, self.repairs)))


def condition_spells(records: ClassRecords, repairable: bool) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Score, years (times km, for repairs) and failures of each spell between inspections."""
    start, end = records.spells()
    size = records.watched.size[records.scores.asset] if repairable else 1.0
    return records.scores.score, (end - start) * size, records.failures_by_spell(repairable)


def _trend(records: ClassRecords, stated: Assumptions) -> tuple[ScoreTrend | None, bool]:
    scores = records.scores
    if not shows_a_trend(scores.age) and stated.defaults and stated.defaults.scores:
        return stated.defaults.scores, True
    return (fit_score_trend(scores.age, scores.score) if len(scores.age) else None), False


def _with_covariates(
    records: ClassRecords, basis: ClassCurve, stated: Assumptions
) -> tuple[Weibull, BoolArray]:
    """Each asset's life curve: by its covariates where they are known and were fitted, else the class's."""
    known = np.asarray(np.isfinite(records.covariates).all(axis=1) & bool(records.covariates.shape[1]))
    shape, scale = (np.full(len(known), value) for value in (basis.curve.shape, basis.curve.scale))
    lives = records.lives(with_covariates=True) if known.any() else None
    fitted = class_curve(lives, basis.prior, stated.prior_failures) if lives is not None else None
    if fitted is None or not fitted.coefficients:
        return Weibull(shape, scale), np.zeros(len(known), dtype=bool)
    shape[known] = fitted.curve.shape
    scale[known] = fitted.curve.scale * np.exp(
        -records.covariates[known] @ fitted.coefficients / shape[known]
    )
    return Weibull(shape, scale), known


def _process(
    records: ClassRecords,
    basis: ClassCurve,
    new: Weibull,
    ratio: FloatArray,
    repaired: bool,
    prior_failures: float,
) -> Process:
    scores, watched = records.scores, records.watched
    start, end = records.spells()
    expected, middle = new[scores.asset].hazard_between(start, end), (start + end) / 2
    effect = fit_condition_effect(
        ratio, middle, expected, records.failures_by_spell(repaired), prior_failures
    )
    latest = scores.is_latest
    inspected, condition = scores.asset[latest], np.ones(len(watched.exit))
    condition[inspected] = effect.factor(ratio[latest], watched.exit[inspected])
    if not repaired:
        shape = floats(new.shape).copy()
        shape[inspected] += effect.steepening(new[inspected], watched.exit[inspected])
        own = new.times(condition).with_shape(shape.clip(max=MAX_SHAPE), watched.exit)
        return Process(basis, effect, new, own, condition, np.ones_like(condition))
    # What condition already explains is expected of the asset, so that its history does not count it again.
    due = new.hazard_between(watched.entry, watched.exit)
    due = floats(due + np.bincount(scores.asset, expected * (effect.factor(ratio, middle) - 1), len(due)))
    variance = fit_frailty_variance(watched.counts, due)
    history = history_factor(watched.counts, due, variance)
    return Process(basis, effect, new, new.times(condition * history), condition, history, variance)


def fit_class(records: ClassRecords, stated: Assumptions) -> ClassModel:
    scores, watched, weight = records.scores, records.watched, stated.prior_failures
    repairable = is_repairable(records, stated)
    trend, trend_is_default = _trend(records, stated)
    assumed = stated.rates or (stated.defaults.rates if stated.defaults else GENERIC_CONDITION)
    condition = blend_condition_curve(*condition_spells(records, repairable), assumed, weight)

    ratio, score = np.ones(0), np.full(len(watched.exit), np.nan)
    if trend is not None:
        ratio = condition.rate(scores.score) / condition.rate(trend.at(scores.age))
        latest = scores.is_latest
        inspected = scores.asset[latest]
        score = trend.at(watched.exit)
        score[inspected] = trend.forecast(scores.score[latest], scores.age[latest], watched.exit[inspected])

    from_rates = prior_from_rates(records, stated, trend, repairable)
    life_prior = Prior(stated.life, "stated_weibull") if stated.life else None if repairable else from_rates
    life = repairs = None
    uses_covariates = np.zeros(len(score), dtype=bool)
    if basis := class_curve(records.lives(), life_prior, weight):
        new, uses_covariates = _with_covariates(records, basis, stated)
        life = _process(records, basis, new, ratio, False, weight)
    if basis := class_curve(watched.as_lifetimes(), from_rates if repairable else None, weight):
        repairs = _process(records, basis, basis.curve.times(watched.size), ratio, True, weight)
    return ClassModel(life, repairs, repairable, trend, trend_is_default, condition, score, uses_covariates)
