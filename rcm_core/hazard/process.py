"""The model of one kind of failure in one class: its curve, its condition, and its assets' own hazards."""

from dataclasses import dataclass, replace

import numpy as np

from rcm_core.failure import ConditionCurve
from rcm_core.failure.repairs import fit_frailty_variance
from rcm_core.hazard.ages import UnknownAges
from rcm_core.hazard.asset_years import yearly_scores
from rcm_core.hazard.condition_prior import ConditionPrior
from rcm_core.hazard.deterioration import Deterioration
from rcm_core.hazard.deterioration_fit import fit_deterioration
from rcm_core.hazard.effective_ages import between_overhauls, shows_only_survivors
from rcm_core.hazard.history import History, year_of
from rcm_core.hazard.level import Level
from rcm_core.hazard.log_gaps import without_gaps
from rcm_core.hazard.selection import FEW_FAILURES, ClassCurve, Prior, class_curve
from rcm_core.numerics.arrays import FloatArray, IntArray, floats

USUAL_LIFE_YEARS = 50.0
_SPANS_YEARS = (30.0, 20.0, 45.0, 12.0, 60.0)  # the likeliest first
_LATELY = 10  # years
_OTHER_DESIGN = 0.7  # standard deviation of the log of the undated assets' own hazard ratio


@dataclass(frozen=True)
class Beliefs:
    """What is taken of one kind of failure before the records are read."""

    prior: Prior | None = None
    rates: ConditionCurve | None = None
    rates_are_prior: bool = False  # whether the prior's curve is only the rates, integrated over age
    proportions: ConditionCurve | None = None
    prior_failures: float = 3.0


@dataclass(frozen=True)
class Process:
    beliefs: Beliefs
    ages: UnknownAges
    fitted: ClassCurve
    condition: Deterioration | None  # as fitted, whether or not the records support it
    frailty_variance: float = 0.0
    undated_factor: float = (
        1.0  # undated assets that are older than the rest answer to their own recent failures
    )
    on_effective_ages: bool = True  # whether the curve was fitted on them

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
        assets, (history, owner) = len(history), between_overhauls(history)
        level, curve, ratio = self.fitted.level, self.fitted.curve, np.exp(self.log_ratio(history))
        levels = level.past / level.now if level and (level.past != 1).any() else np.ones(1)
        edges = np.concatenate([[-np.inf], np.arange(1 - len(levels), 1)])
        total, start, stop = np.zeros(len(history)), history.start, history.stop
        for first, last, factor in zip(edges, edges[1:], levels, strict=False):
            young, old = (np.clip(edge, start, stop) - history.born for edge in (first, last))
            total += factor * curve.between(young, old, ratio)
        return floats(np.bincount(owner, total * history.size, assets))

    def due_by_condition(self, history: History, since: float = -np.inf) -> FloatArray:
        """The same by the whole model, from a whole number of years ago."""
        if self.deterioration is None:
            return self.due(replace(history, recorded_from=np.maximum(history.recorded_from, since)))
        due = np.empty(len(history))
        for assets, found, _ in self.deterioration.filters(history, self.log_ratio(history)):
            counted = found.rows.recorded * (found.rows.year >= since)
            due[assets] = np.bincount(found.rows.asset, found.expected() * counted, len(assets))
        return due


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
    prior, weight, history = beliefs.prior, beliefs.prior_failures, without_gaps(history)
    stated_life = float(prior.curve.mean) if prior and history.ending else np.inf
    ages = UnknownAges.of(history, first_record, stated_life if stated_life < 100 else USUAL_LIFE_YEARS)
    filled, dated = ages.filled(), np.flatnonzero(~ages.undated)
    # Guessed ages would blur the curve, so they reach it only where the dated assets cannot give one.
    enough = history.take(dated).count >= min(FEW_FAILURES, history.count)
    on_dated = ages.from_class and (enough or (ages.older_than is not None and prior is not None))
    rows = dated if on_dated else np.arange(len(history))
    known = filled if len(rows) == len(history) else filled.take(rows)
    has_ages = ages.from_class or lifetimes is not None
    effective = lifetimes is None and not shows_only_survivors(history)
    lives = between_overhauls(known)[0] if effective else lifetimes or known
    fitted = class_curve(lives, prior, weight, has_years=lifetimes is None, has_ages=has_ages)
    if fitted is None:
        return None
    process = Process(beliefs, ages, fitted, None, on_effective_ages=effective)
    if not effective and lifetimes is None:
        process = _without_past_overhauls(process, known)
    if ages.older_than is not None:
        process = _with_older_ages(process)
        filled = process.ages.filled()
    elif len(rows) < len(history) and lifetimes is None:
        process = _pooled(process, filled, rows)
    if most_years and len(yearly_scores(history.scores)):
        rows = rows if len(yearly_scores(known.scores)) else np.arange(len(history))
        process = replace(process, condition=_condition(process, filled, rows, beliefs, most_years))
    if ages.older_than is not None:
        undated = filled.take(np.flatnonzero(ages.undated))
        due = process.due_by_condition(undated, -_LATELY).sum()
        process = replace(process, undated_factor=float((_count_lately(undated) + 1) / (due + 1)))
    if history.ending:
        return process
    counts = history.failures.totals(len(history))
    variance = fit_frailty_variance(counts[rows], process.due_by_condition(filled)[rows])
    return replace(process, frailty_variance=variance)


def _without_past_overhauls(process: Process, history: History) -> Process:
    """A curve on calendar ages has their benefit in it. It is raised to give the same recent failures with the credits.

    Only in recent years are most of the assets survivors, whose overhauls are known.
    """
    fitted = process.fitted
    history = replace(history, recorded_from=np.maximum(history.recorded_from, -_LATELY / 2))
    calendar, effective = (
        process.due(each).sum() + 1e-12 for each in (replace(history, overhauls=None), history)
    )
    curve = replace(fitted.curve, factor=float(calendar / effective) ** fitted.records_weight)
    return replace(process, fitted=replace(fitted, curve=curve))


def _with_older_ages(process: Process) -> Process:
    """The undated assets' ages get the span at which the curve best gives their failures, early and lately.

    The trend between the two is binomial. Their total counts for less, as they may be of another design.
    """
    undated = np.flatnonzero(process.ages.undated)

    def misfit(ages: UnknownAges) -> float:
        history = ages.filled().take(undated)
        whole, lately = (
            process.due_by_condition(history, since).sum() + 1e-9 for since in (-np.inf, -_LATELY)
        )
        share, seen = np.clip(lately / whole, 1e-6, 1 - 1e-6), _count_lately(history)
        trend = seen * np.log(share) + (history.count - seen) * np.log1p(-share)
        return float((np.log(history.count / whole) / _OTHER_DESIGN) ** 2 / 2 - trend)

    spans = (replace(process.ages, span_years=span, curve=process.fitted.curve) for span in _SPANS_YEARS)
    return replace(process, ages=min(spans, key=lambda ages: round(misfit(ages), 1)))


def _count_lately(history: History) -> int:
    return int(np.count_nonzero(year_of(history.failures.time) >= -_LATELY))


def _pooled(process: Process, filled: History, dated: IntArray) -> Process:
    """What the undated assets' failures and exposure make of a curve that was fitted without them."""
    fitted, due, weight = process.fitted, process.due(filled), process.beliefs.prior_failures
    with_them, without = (
        (filled.count + weight) / (due.sum() + weight),
        (fitted.failures + weight) / (due[dated].sum() + weight),
    )
    evidence = max(filled.count, fitted.expected_by_prior * due.sum() / max(due[dated].sum(), 1e-12))
    fitted = replace(
        fitted,
        curve=replace(fitted.curve, factor=fitted.curve.factor * float(with_them / without)),
        records_weight=max(fitted.records_weight, float(evidence / (evidence + weight))),
        failures=filled.count,
    )
    return replace(process, fitted=fitted)


def _condition(
    process: Process, filled: History, rows: IntArray, beliefs: Beliefs, most_years: float
) -> Deterioration:
    fitted, prior = process.fitted, beliefs.prior
    years = np.arange(1.0, 150)
    half_gone = float(years[np.argmin(np.abs(fitted.curve.between(0.0, years) - np.log(2)))])
    from_rates = prior.curve if prior and beliefs.rates_are_prior else None
    knows_life = filled.ending and (from_rates is None or fitted.records_weight > 0.5)
    life_years = min(half_gone, 2 * USUAL_LIFE_YEARS) if knows_life else USUAL_LIFE_YEARS
    condition_prior = ConditionPrior(
        beliefs.rates,
        beliefs.proportions,
        from_rates,
        fitted.records_weight,
        beliefs.prior_failures,
        life_years,
        extra_years=150.0 * process.ages.undated.any(),
    )
    log_ratio = process.log_ratio(filled)
    return fit_deterioration(filled, rows, log_ratio, fitted.curve, fitted.level, condition_prior, most_years)
