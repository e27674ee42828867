"""The model of one kind of failure in one class: its curve, its condition, and its assets' own hazards."""

from dataclasses import dataclass, replace

import numpy as np

from rcm_core.arrays import FloatArray, IntArray, floats
from rcm_core.failure import ConditionCurve
from rcm_core.failure.repairs import fit_frailty_variance
from rcm_core.hazard.ages import UnknownAges
from rcm_core.hazard.asset_years import yearly_scores
from rcm_core.hazard.condition_prior import ConditionPrior
from rcm_core.hazard.deterioration import Deterioration
from rcm_core.hazard.deterioration_fit import fit_deterioration
from rcm_core.hazard.history import History
from rcm_core.hazard.level import Level
from rcm_core.hazard.selection import FEW_FAILURES, ClassCurve, Prior, class_curve

USUAL_LIFE_YEARS = 50.0


@dataclass(frozen=True)
class Beliefs:
    """What is taken of one kind of failure before the records are read."""

    prior: Prior | None = None
    rates: ConditionCurve | None = None
    proportions: ConditionCurve | None = None
    prior_failures: float = 3.0


@dataclass(frozen=True)
class Process:
    beliefs: Beliefs
    ages: UnknownAges
    fitted: ClassCurve
    condition: Deterioration | None  # as fitted, whether or not the records support it
    frailty_variance: float = 0.0

    @property
    def history(self) -> History:
        return self.ages.history

    @property
    def deterioration(self) -> Deterioration | None:
        """The model of condition, if it is in use."""
        return self.condition if self.condition and self.condition.is_supported else None

    @property
    def level(self) -> Level | None:
        return (self.deterioration and self.deterioration.level) or self.fitted.level

    def log_ratio(self, history: History) -> FloatArray:
        return floats(sum(self.fitted.log_ratios(history.covariates).values(), np.zeros(len(history))))

    @property
    def mean_ratio(self) -> float:
        """The mean hazard ratio of the covariates, among the assets in service."""
        return (
            float(np.exp(self.log_ratio(self.history)[self.history.in_service]).mean())
            if self.history.in_service.any()
            else 1.0
        )

    def rate_at_score(self, score: FloatArray) -> FloatArray:
        """The hazard in each state, over the ages at which the class's assets were seen in it."""
        history = self.history
        seen, age = history.scores.value, (history.scores.time - history.born[history.scores.asset])
        age, seen = (
            np.nan_to_num(age, nan=USUAL_LIFE_YEARS / 2)[:: len(age) // 5000 + 1],
            seen[:: len(age) // 5000 + 1],
        )
        weights = np.exp(-np.abs(score[:, None] - seen) / 0.1)
        hazard = np.tile(self.fitted.curve.between(age, age + 1), (len(score), 1))
        if model := self.deterioration:
            at_score = floats([np.interp(score, model.chain.states, row) for row in model.tables.hazard])
            hazard = at_score[np.rint(age + 0.5).astype(np.int64)].T
        return floats((weights * hazard).sum(axis=1) / weights.sum(axis=1))

    def due(self, history: History) -> FloatArray:
        """The failures that the curve expected of each asset over its time on record."""
        level, curve, ratio = self.fitted.level, self.fitted.curve, np.exp(self.log_ratio(history))
        levels = level.past / level.now if level and (level.past != 1).any() else np.ones(1)
        edges = np.concatenate([[-np.inf], np.arange(1 - len(levels), 1)])
        total, start = np.zeros(len(history)), history.start
        for first, last, factor in zip(edges, edges[1:], levels, strict=False):
            young, old = (np.clip(edge, start, history.end) - history.born for edge in (first, last))
            total += factor * curve.between(young, old, ratio)
        return floats(total * history.size)


def fit_process(
    history: History,
    beliefs: Beliefs,
    first_record: FloatArray,
    *,
    lifetimes: History | None = None,
    most_years: float = 0.0,
) -> Process | None:
    """None without a failure or a prior. `lifetimes` stand in for the history in the fit of the curve.

    Condition is fitted on a sample of at most `most_years` on record; with 0 it is left out.
    """
    prior, weight = beliefs.prior, beliefs.prior_failures
    stated_life = float(prior.curve.mean) if prior and history.ending else np.inf
    ages = UnknownAges.of(history, first_record, stated_life if stated_life < 100 else USUAL_LIFE_YEARS)
    filled, dated = ages.filled(), np.flatnonzero(~ages.undated)
    # Guessed ages would blur the curve, so they reach it only where the dated assets cannot give one.
    on_dated = ages.from_class and history.take(dated).count >= min(FEW_FAILURES, history.count)
    rows = dated if on_dated else np.arange(len(history))
    known = filled if len(rows) == len(history) else filled.take(rows)
    has_ages = ages.from_class or lifetimes is not None
    fitted = class_curve(lifetimes or known, prior, weight, has_years=lifetimes is None, has_ages=has_ages)
    if fitted is None:
        return None
    process = Process(beliefs, ages, fitted, None)
    factor = 1.0
    if len(rows) < len(history) and lifetimes is None:
        factor, own_weight = _undated_factor(process, filled, rows, weight)
        fitted = replace(fitted, curve=replace(fitted.curve, factor=factor), records_weight=own_weight)
        process = replace(process, fitted=replace(fitted, failures=history.count))
    if most_years and len(yearly_scores(history.scores)):
        rows = rows if len(yearly_scores(known.scores)) else np.arange(len(history))
        process = replace(process, condition=_condition(process, filled, rows, beliefs, most_years))
    if history.ending:
        return process
    due = process.due(filled)
    if process.deterioration:
        for assets, found, _ in process.deterioration.filters(filled, process.log_ratio(filled)):
            due[assets] = np.bincount(found.rows.asset, found.expected(), len(assets))
    counts = history.failures.totals(len(history))
    return replace(process, frailty_variance=fit_frailty_variance(counts[rows], due[rows]))


def _undated_factor(process: Process, filled: History, dated: IntArray, weight: float) -> tuple[float, float]:
    """What the undated assets' own failures and exposure make of a curve fitted without them; and its weight."""
    fitted, due = process.fitted, process.due(filled)
    factor = (
        (filled.count + weight)
        / (fitted.failures + weight)
        * (due[dated].sum() + weight)
        / (due.sum() + weight)
    )
    evidence = max(filled.count, fitted.expected_by_prior * due.sum() / max(due[dated].sum(), 1e-12))
    return float(factor), max(fitted.records_weight, float(evidence / (evidence + weight)))


def _condition(
    process: Process, filled: History, rows: IntArray, beliefs: Beliefs, most_years: float
) -> Deterioration:
    fitted, prior = process.fitted, beliefs.prior
    years = np.arange(1.0, 150)
    half_gone = float(years[np.argmin(np.abs(fitted.curve.between(0.0, years) - np.log(2)))])
    from_rates = prior.curve if prior and prior.source.endswith("rates") else None
    knows_life = filled.ending and (from_rates is None or fitted.records_weight > 0.5)
    life_years = min(half_gone, 2 * USUAL_LIFE_YEARS) if knows_life else USUAL_LIFE_YEARS
    condition_prior = ConditionPrior(
        beliefs.rates,
        beliefs.proportions,
        from_rates,
        fitted.records_weight,
        beliefs.prior_failures,
        life_years,
        extra_years=100.0 * process.ages.undated.any(),
    )
    log_ratio = process.log_ratio(filled)
    return fit_deterioration(filled, rows, log_ratio, fitted.curve, fitted.level, condition_prior, most_years)
