"""From a class's model to the future hazard of each asset in service, and of its successor."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rcm_core.failure import Weibull
from rcm_core.failure.from_inspections import nearest_weibull
from rcm_core.failure.repairs import history_factor
from rcm_core.hazard.ages import GUESSES
from rcm_core.hazard.chain import MOST_HAZARD, STATES
from rcm_core.hazard.curve import Curve
from rcm_core.hazard.effective_ages import credit_at, credit_left
from rcm_core.hazard.future import YEARS, Hazard, joined, mixture
from rcm_core.hazard.history import History
from rcm_core.hazard.process import Process
from rcm_core.numerics.arrays import FloatArray, Floats, IntArray, floats

_CHUNK = 50_000
_RATIO_STEP = 0.02  # of the log: successors this alike share one table


@dataclass(frozen=True)
class AssetHazards:
    """By asset in service. The coming year's hazard is the class's times the size and the four factors."""

    own: Hazard
    age: FloatArray
    score: FloatArray  # the mean of its hidden state; nan without a model of condition
    class_hazard: FloatArray
    covariate_factor: FloatArray
    condition_factor: FloatArray
    history_factor: FloatArray
    frailty_variance: FloatArray  # of its own multiplier, relative to the mean

    def overhaul_factor(self, age: FloatArray, size: FloatArray) -> FloatArray:
        """What the credit makes of the product of the others, for assets taken to be of this age."""
        factor, rows = np.ones(len(age)), np.flatnonzero(self.own.credits)
        if len(rows):
            others = (
                size * self.class_hazard * self.covariate_factor * self.condition_factor * self.history_factor
            )
            credited = replace(self.own, age=age)[rows].between(age[rows] + np.arange(2.0)[:, None])[0]
            factor[rows] = credited.clip(1e-30) / others[rows].clip(1e-30)
        return factor


def curve_rates(curve: Curve, age: FloatArray, ratio: FloatArray, ending: bool) -> FloatArray:
    """The table of the years ahead, by the curve alone."""
    grid = np.arange(0, age.max(initial=0) + YEARS[-1] + 1, 0.125)
    whole, part = np.divmod(age * 8, 1)
    at = whole.astype(np.int64)[:, None] + 8 * YEARS
    others = curve.between(grid, grid + 1, 0.0)
    rates = np.zeros(at.shape)
    for values, factor in ((curve.between(grid, grid + 1) - others, ratio[:, None]), (others, 1.0)):
        if values.any():
            rates += factor * (values[at] + part[:, None] * np.diff(values)[at])
    return floats(rates.clip(0, MOST_HAZARD if ending else 1e6))


def early_rates(curve: Curve, age: FloatArray) -> FloatArray:
    """Early failures fade exponentially, so what is left of them at an age scales the whole table."""
    if not curve.form.early:
        return np.zeros((len(age), 1))
    left = 1 - curve.early(age) / curve.early(np.inf)
    return floats(left[:, None] * (curve.early(YEARS + 1.0) - curve.early(YEARS + 0.0)))


def _relief(curve: Curve, history: History) -> Callable[[IntArray, IntArray], FloatArray] | None:
    """Overhauls since the last inspection are left to the credit, so the state is read as if they were not done.

    The years after them then count at the hazard of the effective age, lest their few failures be credited twice.
    """
    if not history.overhauls:
        return None
    seen = history.superseded()

    def relief(asset: IntArray, year: IntArray) -> FloatArray:
        age = (year - history.born[asset]).clip(0)
        middle = floats(year + 0.5)
        credit = credit_at(history, asset, middle) - credit_at(seen, asset, middle)
        younger, older = (curve.between(start, start + 1) + 1e-30 for start in ((age - credit).clip(0), age))
        return floats(np.log((younger / older).clip(1e-4)))

    return relief


def _known(process: Process, history: History) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """For assets with an age: the table, the mean state, the repairs due, and the likelihood of the records."""
    curve, model, log_ratio = process.fitted.curve, process.deterioration, process.log_ratio(history)
    counts, age = history.failures.totals(len(history)), -history.born
    if model is None:
        due = np.zeros(len(history)) if history.ending else process.due(history)
        failed = history.failures
        failed_at = failed.time - history.born[failed.asset] - credit_at(history, failed.asset, failed.time)
        rate = curve.between(failed_at, failed_at + 0.5)
        likelihood = np.bincount(failed.asset, failed.value * np.log(rate + 1e-300), len(history)) - due
        rates, score = curve_rates(curve, age, np.exp(log_ratio), history.ending), np.full(len(age), np.nan)
    else:
        state, (score, due, likelihood, marks) = np.empty((len(age), STATES)), np.zeros((4, len(age)))
        for assets, found, by_row in model.filters(history.superseded(), log_ratio, _relief(curve, history)):
            rows = found.rows
            state[assets] = found.following[rows.last]
            score[assets] = found.state[rows.last] @ model.chain.states
            if model.latest_score.coefficient:
                marks[assets] = model.latest_score.marks(rows)[rows.last]
            # That an asset has lasted is already in the ages of its class, so it is no further evidence.
            lasted = rows.served * model.tables.mean_hazard[rows.age] * history.ending
            likelihood[assets] = np.bincount(rows.asset, by_row + lasted, len(assets))
            due[assets] = 0 if history.ending else np.bincount(rows.asset, found.expected(), len(assets))
        rates = model.rates(state, age, log_ratio) * model.latest_score.multipliers(marks) + early_rates(
            curve, age
        )
    if variance := process.frailty_variance:
        likelihood += due - (counts + 1 / variance) * np.log1p(variance * due)
    return rates, score, due, likelihood


def _part(process: Process, rows: IntArray, guesses: int) -> tuple[Hazard, FloatArray]:
    """The hazards of assets that are all dated, or all undated; and the other fields of AssetHazards."""
    history = process.ages.guesses(rows) if guesses > 1 else process.history.take(rows)
    curve, ending, variance = process.fitted.curve, history.ending, process.frailty_variance
    rates, score, due, likelihood = _known(process, history)
    counts, age = history.failures.totals(len(history)), -history.born
    ratio, factor = np.exp(process.log_ratio(history)), process.undated_factor if guesses > 1 else 1.0
    rates, due = rates * factor, due * factor
    likelihood = likelihood.reshape(-1, guesses)
    weights = np.exp(likelihood - likelihood.max(axis=1, keepdims=True))
    weights /= weights.sum(axis=1, keepdims=True)

    def mean(values: FloatArray) -> FloatArray:
        return floats((weights * values.reshape(-1, guesses)).sum(axis=1))

    def first_year(hazard: FloatArray) -> FloatArray:
        hazard = hazard.clip(1e-30, MOST_HAZARD if ending else np.inf)
        return floats(-np.log1p(mean(np.expm1(-hazard)))) if ending else mean(hazard)

    plain, with_covariates = (first_year(factor * curve.between(age, age + 1, z)) for z in (1.0, ratio))
    without_history = first_year(rates[:, 0])
    rates = rates.clip(max=MOST_HAZARD if ending else np.inf) * history_factor(counts, due, variance)[:, None]
    if guesses > 1:
        rates = mixture(rates.reshape(-1, guesses, len(YEARS)), weights, ending)
    own_history = rates[:, 0].clip(1e-30) / without_history
    age, ratio, size = mean(age), mean(ratio), history.size[::guesses]
    credit = mean(credit_left(history, by_condition=bool(process.deterioration)))
    if curve.is_weibull and guesses == 1 and not process.deterioration:
        exact = curve.weibull.times(ratio * own_history * size)
        hazard, without_history = Hazard.weibull(exact.shape, exact.scale), with_covariates
    else:
        hazard = tabulated(process, rates, age, ratio, credit).times(size)
    hazard = replace(hazard, credit=credit)
    factors = with_covariates / plain, without_history / with_covariates, own_history
    return hazard, np.array([age, mean(score), plain, *factors, variance / (1 + variance * mean(counts))])


def tabulated(
    process: Process, rates: FloatArray, age: FloatArray, ratio: FloatArray, credit: Floats = 0.0
) -> Hazard:
    """Looking back from today, the part of the hazard that is wear falls as the class's does."""
    curve = process.fitted.curve
    ages = np.linspace(0, process.history.oldest, 101)
    shape = float(curve.weibull.shape)
    if curve.form.shape.name != "Weibull":
        shape = float(nearest_weibull(ages, np.diff(curve.wear(ages)), not process.history.ending).shape)
    others = curve.beside_wear(ratio) * (curve.chance + early_rates(curve, age)[:, 0])
    chance, matched = np.minimum(others, rates[:, 0]), age
    wear = (rates[:, 0] - chance).clip(1e-30)
    if np.any(credit) and not process.deterioration:
        # The curve was fitted on effective ages, and the calendar age may be far beyond them.
        matched, most = age - credit, MOST_HAZARD if process.history.ending else np.inf
        now, then = (
            (ratio * (curve.wear(at + 1) - curve.wear(at))).clip(1e-30, most) for at in (age, matched)
        )
        wear = (wear * then / now).clip(1e-30)
    span = matched + 1
    with np.errstate(over="ignore"):
        scale = span * ((1 - (matched / span) ** shape) / wear) ** (1 / shape)
    rows, ones = np.arange(len(age)), np.ones(len(age))
    return Hazard(Weibull(shape * ones, scale), chance, age, ones, rows, rates.astype(np.float32))


def asset_hazards(process: Process) -> AssetHazards:
    serving, undated = process.history.in_service, process.ages.undated
    groups = [
        (rows[first : first + _CHUNK // guesses], guesses)
        for rows, guesses in (
            (np.flatnonzero(serving & ~undated), 1),
            (np.flatnonzero(serving & undated), GUESSES),
        )
        for first in range(0, len(rows), _CHUNK // guesses)
    ]
    hazards, figures = zip(*(_part(process, *group) for group in groups), strict=True)
    back = np.argsort(np.concatenate([rows for rows, _ in groups]))
    return AssetHazards(joined(list(hazards))[back], *np.hstack(figures)[:, back])


def successor_hazards(process: Process) -> tuple[Hazard, Weibull]:
    """A new asset in each one's place, and the Weibull nearest to it.

    It has the covariates of the place, and the class's average of those that leave with the unit.
    """
    history = process.history
    leaving = {covariate.name for covariate in history.covariates if covariate.leaves_with_unit}
    size = history.size[history.in_service]
    log_ratio = np.zeros(len(size))
    for name, log in process.fitted.log_ratios(history.covariates).items():
        log = log[history.in_service]
        log_ratio += np.log(np.exp(log).mean()) if name in leaving else log
    step = max(_RATIO_STEP, float(np.ptp(log_ratio)) / 50)
    _, first, row = np.unique(np.rint(log_ratio / step), return_index=True, return_inverse=True)
    alike, factor = _new(process, log_ratio[first]), size * np.exp(log_ratio - log_ratio[first][row])
    return alike[row].times(factor), nearest_from_new(alike, history)[row].times(factor)


def typical_hazard(process: Process) -> Hazard:
    """Of one new asset with average covariates and a size of 1."""
    return _new(process, np.log([process.mean_ratio]))


def _new(process: Process, log_ratio: FloatArray) -> Hazard:
    curve, model, zeros = process.fitted.curve, process.deterioration, np.zeros(len(log_ratio))
    if model:
        state = np.tile(model.tables.start[0], (len(zeros), 1))
        return Hazard.from_new(model.rates(state, zeros, log_ratio) + early_rates(curve, zeros))
    if curve.is_weibull:
        exact = curve.weibull.times(np.exp(log_ratio))
        return Hazard.weibull(exact.shape, exact.scale)
    return Hazard.from_new(curve_rates(curve, zeros, np.exp(log_ratio), process.history.ending))


def nearest_from_new(hazard: Hazard, history: History) -> Weibull:
    """Over the ages on record, and ten years more."""
    if (hazard.row < 0).all():
        return hazard.wear
    ages = np.linspace(0, history.oldest, 101)
    steps = hazard.between(np.tile(ages[:, None], len(hazard))).T
    curves = [nearest_weibull(ages, step, not history.ending) for step in steps]
    return Weibull(*np.array([(curve.shape, curve.scale) for curve in curves]).T)
