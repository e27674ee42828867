"""A class's model of condition: fitted, leaning on its prior, judged against age alone, and run forward."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammaln

from rcm_core.arrays import FloatArray, IntArray, floats
from rcm_core.failure.repairs import fit_frailty_variance
from rcm_core.hazard.chain import COVARIATE_POWER, MOST_HAZARD, Chain, Tables
from rcm_core.hazard.chain_fit import fit_chain, sample
from rcm_core.hazard.condition_prior import ConditionPrior, prior_hazard
from rcm_core.hazard.curve import Curve
from rcm_core.hazard.filtering import YEARS_READ, Filter, Rows, yearly_scores
from rcm_core.hazard.future import YEARS
from rcm_core.hazard.history import History, year_of
from rcm_core.hazard.level import Level, fit_level
from rcm_core.hazard.selection import GAIN

_CHUNK = 10_000  # assets filtered at once
_HAZARD_PARAMETERS = 3  # about as many as the records settle, beyond those of age alone
_ENOUGH_FAILURES = 30  # after an inspection; with fewer, scores count unless the records refute them
_RATIO_STEP = 0.25  # of the log: assets this alike share one projection


@dataclass(frozen=True)
class Deterioration:
    chain: Chain
    tables: Tables  # the hazard is at today's level, and has the early failures in it
    covariate_power: float
    past_levels: FloatArray
    visit_rates: FloatArray
    failures: float  # those that came after an inspection
    records_weight: float
    gain: float = 0.0  # in the log-likelihood of each year's failures, foreseen from earlier scores
    level: Level | None = None

    @property
    def is_supported(self) -> bool:
        return self.is_proven or (self.failures < _ENOUGH_FAILURES and self.gain > -GAIN)

    @property
    def is_proven(self) -> bool:
        return self.gain > _HAZARD_PARAMETERS

    @property
    def suspects_ratio(self) -> float:
        """How many times as often the worst are inspected as the best."""
        return float(self.tables.visits[0, -1] / self.tables.visits[0, 0])

    def filters(self, history: History, log_ratio: FloatArray) -> Iterator[tuple[IntArray, Filter]]:
        history = replace(history, scores=yearly_scores(history.scores))
        for first in range(0, len(history), _CHUNK):
            assets = np.arange(first, min(first + _CHUNK, len(history)))
            rows = Rows.of(history.take(assets), self.chain, self.past_levels, self.visit_rates)
            ratio = np.exp(self.covariate_power * log_ratio[assets])[rows.asset]
            yield assets, Filter(rows, self.chain, self.tables, ratio)

    def rates(self, state: FloatArray, age: FloatArray, log_ratio: FloatArray) -> FloatArray:
        """The table of the years ahead, without early failures, from the chances of the coming year's states."""
        found, log_ratio = np.empty((len(age), len(YEARS))), self.covariate_power * log_ratio
        step = np.rint(log_ratio / _RATIO_STEP) * _RATIO_STEP
        whole, part = np.divmod(age + 0.5, 1)
        for near in np.unique(step):
            lasting, failing = self._projection(float(np.exp(near)), int(whole.max()) + 2)
            alike = np.flatnonzero(step == near)
            alike = alike[np.argsort(whole[alike], kind="stable")]
            for rows in np.split(alike, np.flatnonzero(np.diff(whole[alike])) + 1):
                start, chances = int(whole[rows[0]]), state[rows]
                below, above = (
                    (chances @ failing[at]) / (chances @ lasting[at]) for at in (start, start + 1)
                )
                found[rows] = below + part[rows, None] * (above - below)
        found = -np.log1p(-found) if self.chain.ending else found
        return floats(found * np.exp(log_ratio - step)[:, None])

    def _projection(self, ratio: float, ages: int) -> tuple[FloatArray, FloatArray]:
        """By age, state and year ahead: the chance of serving at its start, and the failures in it."""
        chain, tables, span = self.chain, self.tables, ages + YEARS[-1] + 1
        hazard = ratio * np.maximum(tables.hazard[:span] - chain.early[:span, None], 1e-12)
        hazard = np.minimum(hazard, MOST_HAZARD) if chain.ending else hazard
        moves = tables.young + chain.old_share(span)[:, None, None] * (tables.old - tables.young)
        moves = moves * np.exp(-hazard * chain.ending)[:, :, None]
        ahead = np.stack([np.ones_like(hazard), -np.expm1(-hazard) if chain.ending else hazard], axis=2)
        kept = []
        for year in range(YEARS[-1] + 1):
            kept += [ahead[:ages]] * (year in YEARS)
            ahead = moves[: len(ahead) - 1] @ ahead[1:]
        both = np.stack(kept, axis=3)
        return both[:, :, 0], both[:, :, 1]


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
        mean_rate,
        wear,
        early,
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
    history, log_ratio = history.take(fitted), log_ratio[fitted]
    chain = _chain(history, every_score, curve, prior, oldest)
    yearly = replace(history, scores=yearly_scores(history.scores))
    levels, visits = level.past / level.now if level else np.ones(1), _visit_rates(yearly)
    chosen, weights = sample(history, most_years)
    point = fit_chain(Rows.of(yearly.take(chosen), chain, levels, visits), chain, weights, log_ratio[chosen])
    tables = chain.tables(point[None], len(chain.wear))[0]

    after = float(history.failures.value[history.scores.latest_before(history.failures) >= 0].sum())
    weight = after**2 / (after**2 + (4 * prior.failures) ** 2)
    hazard = weight * tables.hazard + (1 - weight) * prior_hazard(history, chain, tables, curve, prior)
    start, mean = chain.survivors(tables.start[None, 0], tables.young[None], tables.old[None], hazard[None])
    tables = replace(tables, hazard=hazard, start=start[0], mean_hazard=mean[0])
    power = weight * float(point[COVARIATE_POWER]) + 1 - weight
    model = Deterioration(chain, tables, power, levels, visits, after, weight)
    return (
        _judged(model, history, log_ratio, curve, level is not None, prior.failures)
        if history.count
        else model
    )


def _judged(
    model: Deterioration,
    history: History,
    log_ratio: FloatArray,
    curve: Curve,
    has_years: bool,
    prior_failures: float,
) -> Deterioration:
    """Foresee each year's failures from the scores of earlier years, against age alone; and set the level."""
    edges = (np.arange(len(model.chain.wear)) - 0.5).clip(0)
    by_year, due, log_rates = np.zeros((2, YEARS_READ)), np.zeros((2, len(history))), np.zeros(2)
    wear, others = (curve.between(edges[:-1], edges[1:], ratio) / np.diff(edges) for ratio in (1.0, 0.0))
    for assets, found in model.filters(history, log_ratio):
        rows, age = found.rows, found.rows.age
        by_age = rows.served * (others[age] + np.exp(log_ratio[assets])[rows.asset] * (wear - others)[age])
        failed = np.flatnonzero(rows.failures)
        for index, expected in enumerate((found.expected(), by_age)):
            log_rates[index] += rows.failures[failed] @ np.log(expected[failed] + 1e-12)
            due[index, assets] = np.bincount(rows.asset, expected * rows.recorded, len(assets))
            if not index:
                year = (rows.year + YEARS_READ).clip(0)
                by_year += [
                    np.bincount(year, part, YEARS_READ) for part in (rows.failures, expected * rows.recorded)
                ]
    counts = history.failures.where(history.failures.time > -YEARS_READ).totals(len(history))
    with_scores, without = (
        logs + _count_likelihood(counts, expected, history.ending)
        for logs, expected in zip(log_rates, due, strict=True)
    )
    past = model.past_levels[np.arange(-YEARS_READ, 0).clip(-len(model.past_levels))]
    first = int(np.argmax(by_year[1] > 0))
    seen, expected = by_year[0, first:], (by_year[1] / past)[first:]
    # The prior has had its say in the curve, so it holds the total only as far as failures are few.
    total = ((seen.sum() + prior_failures) / (by_year[1].sum() + prior_failures)) ** model.records_weight
    level = fit_level(seen, expected * total)
    scale = total * level.now if has_years and (level.drifts or len(model.past_levels) > 1) else total
    tables = replace(
        model.tables, hazard=model.tables.hazard * scale, mean_hazard=model.tables.mean_hazard * scale
    )
    return replace(
        model, tables=tables, gain=with_scores - without, level=level, past_levels=level.past / level.now
    )


def _count_likelihood(counts: FloatArray, expected: FloatArray, ending: bool) -> float:
    """The part of the log-likelihood in each asset's total, at the best level; for repairs with a gamma frailty."""
    scale = max(counts.sum(), 1e-9) / max(expected.sum(), 1e-9)
    total = counts.sum() * np.log(scale)
    if ending or not counts.any():
        return float(total - counts.sum())
    size = 1 / fit_frailty_variance(counts, expected * scale)
    frailty = gammaln(counts + size) - gammaln(size) - counts * np.log(size)
    return float(total + (frailty - (counts + size) * np.log1p(expected * scale / size)).sum())
