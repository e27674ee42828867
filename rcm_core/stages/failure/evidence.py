"""Rows of `fit_points`: each class's curves beside the records that they were fitted to."""

from collections.abc import Callable, Iterator

import numpy as np
import polars as pl
from scipy.special import gammaincinv

from rcm_core.failure import Lifetimes, kaplan_meier
from rcm_core.failure.condition import pool_by_score
from rcm_core.hazard import Hazard
from rcm_core.hazard.history import History
from rcm_core.hazard.model import ClassModel
from rcm_core.hazard.process import Process
from rcm_core.numerics.arrays import FloatArray, floats

SCHEMA = {"asset_class": pl.String, "curve": pl.String} | dict.fromkeys(
    ("position", "fitted", "observed", "observed_low", "observed_high"), pl.Float64
)
Points = Iterator[tuple[str, pl.DataFrame]]

_POINTS = 60
_ENOUGH_AT_RISK = 10
_YOUTH_YEARS = 2.0


def _points(position: FloatArray, fitted: FloatArray | None, *observed: FloatArray) -> pl.DataFrame:
    values = {"position": position, "fitted": fitted}
    values |= dict(zip(("observed", "observed_low", "observed_high"), observed, strict=False))
    return pl.DataFrame({name: part for name, part in values.items() if part is not None})


def _rates(failures: FloatArray, years: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The observed rate, with exact Poisson 95% bounds."""
    low = np.where(failures > 0, gammaincinv(np.maximum(failures, 1e-9), 0.025), 0.0)
    return failures / years, low / years, gammaincinv(failures + 1, 0.975) / years


def survival_points(lives: Lifetimes, new: Hazard | None, oldest: float) -> Points:
    def reliability(ages: FloatArray) -> FloatArray:
        spent = np.cumsum(new.between(np.insert(ages, 0, 0)[:, None])) if new else 0 * ages
        return np.exp(-spent)

    if new:
        ages = np.linspace(0, max(oldest, lives.time.max(initial=1.0)), _POINTS)
        yield "survival", _points(ages, reliability(ages))
    if lives.failures:
        # With late entry the youngest ages have few at risk, and one failure there would sink the whole
        # estimate. It starts, from the curve, where enough have entered.
        order = np.argsort(lives.entry)
        entered = np.cumsum(lives.count[order])
        start = lives.entry[order][np.searchsorted(entered, min(_ENOUGH_AT_RISK, entered[-1] / 2))]
        steps, level = kaplan_meier(lives, start), reliability(np.array([start]))
        keep = np.unique(np.linspace(0, len(steps.age) - 1, min(len(steps.age), 2 * _POINTS)).astype(int))
        observed = (level * part[keep] for part in (steps.survival, steps.low, steps.high))
        yield "survival", _points(steps.age[keep], None, *observed)


def _by_age(process: Process, name: str) -> Points:
    """The curve and its parts, for average covariates and today's level; and the records brought to the same."""
    curve, cells = process.fitted.curve, process.fitted.cells
    edges = np.linspace(0, max(cells.edges[-1], 1.0), _POINTS + 1)
    parts: dict[str, Callable[[FloatArray], FloatArray]] = {name: lambda age: curve.between(0.0, age)}
    if curve.form.early or curve.form.chance:
        parts[f"{name}_wear"] = curve.wear
        parts |= {f"{name}_early": curve.early} if curve.form.early else {}
        parts |= {f"{name}_chance": lambda age: curve.chance * age} if curve.form.chance else {}
    for part, cumulative in parts.items():
        yield part, _points((edges[:-1] + edges[1:]) / 2, np.diff(cumulative(edges)) / np.diff(edges))
    if not cells.failures.any():
        return
    ages, average = (cells.edges[:-1] + cells.edges[1:]) / 2, curve.between(cells.edges[:-1], cells.edges[1:])
    expected = (cells.time * cells.rates(curve)).sum(axis=0)
    years = expected * np.diff(cells.edges) / average.clip(1e-300) if curve.form.terms else cells.time.sum(0)
    # Bands hold like shares of the failures and of the exposure, and the first years stand alone.
    share = (np.cumsum(expected) - expected / 2) / expected.sum() + (
        np.cumsum(years) - years / 2
    ) / years.sum()
    band = (share / 2 * np.clip(cells.failures.sum() // 5, 1, 12)).astype(np.int64)
    band = np.where(curve.form.early & (ages < _YOUTH_YEARS), 0, band + 1)
    failures, exposure, weighted = (
        floats(np.bincount(band, part)) for part in (cells.failures.sum(axis=0), years, years * ages)
    )
    seen = exposure > 0
    yield name, _points(weighted[seen] / exposure[seen], None, *_rates(failures[seen], exposure[seen]))


def _by_year(process: Process, name: str, this_year: int) -> Points:
    level = process.level
    if level and level.drifts:
        years, seen = this_year + np.arange(-len(level.trend), 0.0), level.expected > 0
        yield name, _points(years, level.trend / level.now)
        yield (
            name,
            _points(years[seen], None, *_rates(level.failures[seen], level.now * level.expected[seen])),
        )


def _by_score(process: Process) -> Points:
    score, years, failures = pool_by_score(*process.history.spells(), bins=8)
    if failures.any():
        yield "condition", _points(score, None, *_rates(failures, years))
        scores = np.linspace(0, 1, 21)
        yield "condition", _points(scores, process.rate_at_score(scores))


def score_points(history: History, model: ClassModel) -> Points:
    if model.trend is None:
        return
    age, score = history.scores.time - history.born[history.scores.asset], history.scores.value
    ages = np.linspace(0, np.nanmax(history.end - history.born, initial=1.0), _POINTS)
    bands = (
        pl.DataFrame({"age": age, "score": score})
        .drop_nans()
        .group_by((pl.col("age") // 5).alias("band"))
        .agg(
            position=pl.col("age").mean().round(6),
            observed=pl.col("score").mean().round(6),
            observed_low=pl.col("score").quantile(0.1),
            observed_high=pl.col("score").quantile(0.9),
        )
    )
    yield "score", _points(ages, model.trend.at(ages))
    yield "score", bands.sort("band").drop("band")


def model_points(model: ClassModel, first_plan_year: int) -> Points:
    for process, rate, level in (
        (model.life, "hazard", "life_level"),
        (model.repairs, "repair_rate", "repair_level"),
    ):
        if process:
            yield from _by_age(process, rate)
            yield from _by_year(process, level, first_plan_year)
    if model.inspected:
        yield from _by_score(model.inspected)


def labelled(name: str, points: Points) -> list[pl.DataFrame]:
    return [
        part.with_columns(asset_class=pl.lit(name), curve=pl.lit(curve))
        for curve, part in points
        if len(part)
    ]
