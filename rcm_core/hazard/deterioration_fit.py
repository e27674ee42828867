"""Fitting a class's model of condition, shrinking it to its prior, and judging it against age alone."""

from dataclasses import replace

import numpy as np
import scipy

from rcm_core.failure.repairs import fit_frailty_variance
from rcm_core.hazard.asset_years import YEARS_READ, AssetYears, by_year, yearly_scores
from rcm_core.hazard.chain import COVARIATE_POWER, Chain
from rcm_core.hazard.chain_fit import fit_chain, sample
from rcm_core.hazard.condition_prior import ConditionPrior, prior_hazard
from rcm_core.hazard.curve import Curve
from rcm_core.hazard.deterioration import Deterioration
from rcm_core.hazard.effective_ages import credit_at
from rcm_core.hazard.future import YEARS
from rcm_core.hazard.history import History, year_of
from rcm_core.hazard.latest_score import MARKS, LatestScore
from rcm_core.hazard.level import Level, fit_level
from rcm_core.numerics.arrays import FloatArray, IntArray, floats

_HELD = 20  # failures that hold the total where all the years put it


def _visit_rates(history: History) -> FloatArray:
    """The share of the class that was inspected in each year."""
    edges = np.arange(-YEARS_READ, 1.0)
    served = np.diff(
        [(np.minimum(history.end, edge) - np.minimum(history.born, edge)).sum() for edge in edges]
    )
    return floats(
        np.bincount(year_of(history.scores.time) + YEARS_READ, minlength=YEARS_READ) / served.clip(1)
    )


def _chain(history: History, scores: FloatArray, curve: Curve, prior: ConditionPrior, oldest: float) -> Chain:
    edges = (np.arange(int(oldest) + YEARS[-1] + 6) - 0.5).clip(0)
    wear, early = (np.diff(part(edges)) / np.diff(edges) for part in (curve.wear, curve.early))
    age = history.end - history.born
    mean_rate = float(np.mean(curve.between(age / 2, age + 1) / (age / 2 + 1)))
    half_gap = min(np.diff(np.unique(history.scores.value.round(3))).min(initial=1), 0.5) / 2
    half_gap = max(half_gap if len(np.unique(history.scores.value)) > 2 else 0, 0.0025)
    states, last = Chain.states_for(scores), max(int(age.max()), 10)
    chain = Chain(
        history.ending,
        states,
        np.empty(0, np.int64),
        half_gap,
        last,
        prior.life_years,
        history.unseen_share,
        mean_rate,
        wear,
        early,
        history.overhauls.class_effect if history.overhauls else None,
    )
    return replace(chain, wear=wear.clip(1e-12, 1e3), mean_rate=max(mean_rate, 1e-9)).with_scores(scores)


def fit_deterioration(
    history: History,
    fitted: IntArray,
    log_ratio: FloatArray,
    curve: Curve,
    level: Level | None,
    prior: ConditionPrior,
    most_years: float,
) -> Deterioration:
    """From the assets in `fitted`, which have scores among them. It can then read any asset of `history`."""
    every_score, oldest = yearly_scores(history.scores).value, float(-history.born.min()) + prior.extra_years
    if history.overhauls:  # they move scores between years, and so change the yearly means
        every_score = np.concatenate([by_year(each).scores.value for each in (history, history.superseded())])
    history, log_ratio = history.take(fitted), log_ratio[fitted]
    chain = _chain(history, every_score, curve, prior, oldest)
    yearly = by_year(history)
    levels, visits = level.past / level.now if level else np.ones(1), _visit_rates(yearly)
    chosen, weights = sample(history, most_years)
    rows = AssetYears.of(yearly.take(chosen), chain, levels, visits)
    is_reset = history.overhauls and history.overhauls.scores_are_reset
    read = rows.unread_after_overhauls() if is_reset else rows
    point = fit_chain(read.without_unrecorded_after_overhauls(), chain, weights, log_ratio[chosen])
    tables = chain.tables(point[None], len(chain.wear))[0]

    after = float(history.failures.value[history.scores.latest_before(history.failures) >= 0].sum())
    weight = after**2 / (after**2 + (4 * prior.failures) ** 2)
    hazard = weight * tables.hazard + (1 - weight) * prior_hazard(history, chain, tables, curve, prior)
    start, mean = chain.survivors(tables.start[None, 0], tables.young[None], tables.old[None], hazard[None])
    tables = replace(tables, hazard=hazard, start=start[0], mean_hazard=mean[0])
    power = weight * float(point[COVARIATE_POWER]) + 1 - weight
    model = Deterioration(chain, tables, LatestScore.of(rows, chain), power, levels, visits, after, weight)
    if history.overhauls:
        model = replace(model, overhaul_spread=float(np.exp(point[-1])))
    return _judged(model, history, log_ratio, curve, prior.failures) if history.count else model


def _judged(
    model: Deterioration, history: History, log_ratio: FloatArray, curve: Curve, prior_failures: float
) -> Deterioration:
    """Foresee each year's failures from the scores of earlier years, against age alone; and set the level."""
    edges = (np.arange(len(model.chain.wear)) - 0.5).clip(0)
    with_wear, others = (curve.between(edges[:-1], edges[1:], ratio) / np.diff(edges) for ratio in (1.0, 0.0))
    # The first of each pair is with the scores, and the second by age alone.
    by_asset, (yearly, log_rates) = np.zeros((2, len(history))), np.zeros((2, 2, YEARS_READ))
    by_mark = np.zeros((2, YEARS_READ * len(MARKS)))  # failures, and those expected
    today = np.full(len(MARKS), 1e-12)  # those expected in the coming year
    for assets, found, _ in model.filters(history, log_ratio):
        rows, failed = found.rows, np.flatnonzero(found.rows.failures)
        year, ratio = (rows.year + YEARS_READ).clip(0), np.exp(log_ratio[assets])[rows.asset]
        wear = (with_wear - others)[rows.age]
        if history.overhauls:
            effective = rows.age - credit_at(history, assets[rows.asset], floats(rows.year + 0.5))
            wear = np.interp(effective, np.arange(len(others)), with_wear - others)
        by_age = rows.served * (others[rows.age] + ratio * wear)
        both = found.expected(), by_age
        for index, expected in enumerate(both):
            logs = rows.failures[failed] * np.log(expected[failed] + 1e-12)
            log_rates[index] += np.bincount(year[failed], logs, YEARS_READ)
            by_asset[index, assets] = np.bincount(rows.asset, expected * rows.recorded, len(assets))
            yearly[index] += np.bincount(year, expected * rows.recorded, YEARS_READ)
        places, last = model.latest_score.places(rows), rows.last[history.in_service[assets]]
        coming = (found.following[last] * model.tables.hazard[rows.age[last] + 1]).sum(axis=1)
        today += np.bincount(places[last], coming * history.size[assets][rows.asset[last]], len(MARKS))
        cell = year * len(MARKS) + places[rows.previous]
        by_mark += [
            np.bincount(cell, part, by_mark.shape[1]) for part in (rows.failures, both[0] * rows.recorded)
        ]
    failures, expected = by_mark.reshape(2, YEARS_READ, -1)
    seen, first = failures.sum(axis=1), int(np.argmax(yearly[0] > 0))

    # The prior has had its say in the curve, so it holds the total only as far as failures are few.
    total = ((seen.sum() + prior_failures) / (yearly[0].sum() + prior_failures)) ** model.records_weight
    past = model.past_levels[np.arange(-YEARS_READ, 0).clip(-len(model.past_levels))]
    level = fit_level(seen[first:], (total * yearly[0] / past)[first:], history.has_coarse_dates)
    # A chain may err one way for assets that it has not seen and another for those that it has. So the total
    # answers most to the years in which as much of the class had been seen as today.
    alike = np.minimum(_share_seen(expected[first:]) / (_share_seen(today) + 1e-9), 1) ** 4
    total *= (alike @ level.failures + _HELD) / (alike @ (level.past * level.expected) + _HELD)
    hazard, mean = (total * level.now * part for part in (model.tables.hazard, model.tables.mean_hazard))

    weights = np.pad(level.weights, (first, 0))
    latest, gain = model.latest_score.fitted(failures, expected, weights, today, model.records_weight)
    # Each model is given each year's total, so that only its telling assets apart is judged.
    likelihood = (log_rates - seen * np.log(yearly + 1e-300)).sum(axis=1)
    if not history.ending:
        counts = history.failures.where(history.failures.time > -YEARS_READ).totals(len(history))
        likelihood += [_gain_of_frailty(counts, due * counts.sum() / due.sum()) for due in by_asset]
    return replace(
        model,
        tables=replace(model.tables, hazard=hazard, mean_hazard=mean),
        latest_score=latest,
        gain=float(likelihood[0] - likelihood[1]) + gain,
        level=level,
        past_levels=level.past / level.now,
    )


def _share_seen(by_mark: FloatArray) -> FloatArray:
    """Of the failures expected, the share on assets with a score. The others have the middle mark."""
    return floats(1 - by_mark[..., len(MARKS) // 2] / (by_mark.sum(axis=-1) + 1e-300))


def _gain_of_frailty(counts: FloatArray, expected: FloatArray) -> float:
    """The negative binomial log-likelihood of each asset's repairs, less the Poisson one."""
    if not counts.any():
        return 0.0
    size = 1 / fit_frailty_variance(counts, expected)
    repeats = scipy.special.gammaln(counts + size) - scipy.special.gammaln(size) - counts * np.log(size)
    return float((repeats - (counts + size) * np.log1p(expected / size) + expected).sum())
