"""Rows of `fit_points`: each class's curves beside the records that they were fitted to."""

import numpy as np
import polars as pl
from scipy.special import gammaincinv

from rcm_core.arrays import FloatArray
from rcm_core.failure import ConditionCurve, Lifetimes, Weibull, kaplan_meier
from rcm_core.failure.class_model import ClassModel, condition_spells
from rcm_core.failure.condition import pool_by_score
from rcm_core.failure.empirical import age_bands
from rcm_core.failure.records import ClassRecords

SCHEMA = {"asset_class": pl.String, "curve": pl.String} | dict.fromkeys(
    ("position", "fitted", "observed", "observed_low", "observed_high"), pl.Float64
)

_POINTS = 60
_ENOUGH_AT_RISK = 10


def _points(position: FloatArray, fitted: FloatArray | None, *observed: FloatArray) -> pl.DataFrame:
    values = {"position": position, "fitted": fitted}
    values |= dict(zip(("observed", "observed_low", "observed_high"), observed, strict=False))
    return pl.DataFrame({name: part for name, part in values.items() if part is not None})


def _rates(failures: FloatArray, years: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The observed rate, with exact Poisson 95% bounds."""
    low = np.where(failures > 0, gammaincinv(np.maximum(failures, 1e-9), 0.025), 0.0)
    return failures / years, low / years, gammaincinv(failures + 1, 0.975) / years


def survival_points(lives: Lifetimes, curve: Weibull | None, oldest: float) -> list[pl.DataFrame]:
    ages = np.linspace(0, max(oldest, lives.time.max(initial=1.0)), _POINTS)
    parts = [_points(ages, curve.reliability(ages))] if curve else []
    if lives.failures:
        # With late entry the youngest ages have few at risk, and one failure there would sink the whole
        # estimate. It starts, from the curve, where enough have entered.
        order = np.argsort(lives.entry)
        entered = np.cumsum(lives.count[order])
        start = lives.entry[order][np.searchsorted(entered, min(_ENOUGH_AT_RISK, entered[-1] / 2))]
        steps = kaplan_meier(lives, start)
        level = curve.reliability(start) if curve else 1.0
        keep = np.unique(np.linspace(0, len(steps.age) - 1, min(len(steps.age), 2 * _POINTS)).astype(int))
        observed = (level * part[keep] for part in (steps.survival, steps.low, steps.high))
        parts.append(_points(steps.age[keep], None, *observed))
    return parts


def _repair_points(records: ClassRecords, curve: Weibull) -> list[pl.DataFrame]:
    oldest, rows = max(records.watched.exit.max(), 1.0), records.watched.as_lifetimes()
    ages = np.linspace(oldest / _POINTS, oldest, _POINTS)
    parts = [_points(ages, curve.hazard(ages))]
    if rows.failures:
        bands = age_bands(rows, curve, int(np.clip(rows.failures // 5, 1, 10)))
        seen = bands.exposure > 0
        # Each band is drawn at the age where the curve has the band's mean rate, if the curve has a slope.
        position = (bands.edges[:-1] + bands.edges[1:])[seen] / 2
        if abs(float(curve.shape) - 1) > 0.05:
            mean_rate = bands.expected[seen] / bands.exposure[seen]
            position = curve.scale * (mean_rate * curve.scale / curve.shape) ** (1 / (curve.shape - 1))
        parts.append(_points(position, None, *_rates(bands.observed[seen], bands.exposure[seen])))
    return parts


def _condition_points(records: ClassRecords, curve: ConditionCurve, repairable: bool) -> list[pl.DataFrame]:
    score, years, failures = pool_by_score(*condition_spells(records, repairable), bins=8)
    if not failures.any():
        return []
    scores = np.linspace(0, 1, 21)
    return [_points(scores, curve.rate(scores)), _points(score, None, *_rates(failures, years))]


def _score_points(records: ClassRecords, model: ClassModel) -> list[pl.DataFrame]:
    if model.trend is None:
        return []
    ages = np.linspace(0, max(records.watched.exit.max(), 1.0), _POINTS)
    bands = (
        pl.DataFrame({"age": records.scores.age, "score": records.scores.score})
        .group_by((pl.col("age") // 5).alias("band"))
        .agg(
            position=pl.col("age").mean().round(6),
            observed=pl.col("score").mean().round(6),
            observed_low=pl.col("score").quantile(0.1),
            observed_high=pl.col("score").quantile(0.9),
        )
    )
    return [_points(ages, model.trend.at(ages)), bands.sort("band").drop("band")]


def labelled(name: str, curves: dict[str, list[pl.DataFrame]]) -> list[pl.DataFrame]:
    return [
        part.with_columns(asset_class=pl.lit(name), curve=pl.lit(curve))
        for curve, parts in curves.items()
        for part in parts
        if len(part)
    ]


def class_points(name: str, records: ClassRecords, model: ClassModel) -> list[pl.DataFrame]:
    life = model.life.basis.curve if model.life else None
    curves = {
        "survival": survival_points(records.lives(), life, records.watched.exit.max()),
        "repair_rate": _repair_points(records, model.repairs.basis.curve) if model.repairs else [],
        "condition": _condition_points(records, model.condition, model.repairable),
        "score": _score_points(records, model),
    }
    return labelled(name, curves)
