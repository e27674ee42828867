"""Rows of `health_weights` and `health_weight_tests`: each checklist against the failures that followed."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from rcm_core.health.index import DAYS, Visits
from rcm_core.health.weights import FittedWeights, Spells, fit_weights
from rcm_core.numerics.arrays import FloatArray, IntArray
from rcm_core.numerics.columns import column
from rcm_core.stages.fleet.register import DAYS_PER_YEAR, failure_log, table_or_empty
from rcm_core.stages.health.findings import day_of
from rcm_core.stages.stage import Tables
from rcm_core.study.settings import Settings

_FORETOLD_DAYS = 5 * DAYS_PER_YEAR
_FEWEST_FAILURES, _FAILURES_PER_ITEM = 30, 10
_MOST_SPELLS = 10_000  # of those with a failure, and of those without
_TESTS = pl.Schema(
    {"asset_class": pl.String, "failures": pl.Int64, "failures_needed": pl.Int64, "verdict": pl.String}
    | {"gain": pl.Float64, "gain_error": pl.Float64, "weights_used": pl.String}
)
_FITS = pl.Schema(
    {"number": pl.Int64} | dict.fromkeys(("fitted_weight", "hazard_ratio", "low", "high"), pl.Float64)
)


def _followed(
    register: pl.DataFrame, visits: Visits, tables: Tables, settings: Settings
) -> tuple[FloatArray, FloatArray]:
    """By visit: the exposure and the failures on record until the next one, for at most five years."""
    study, starts = (
        settings.study,
        table_or_empty(tables, "asset_classes").select("asset_class", "records_start"),
    )
    logged = pl.coalesce(
        "records_start", pl.lit(study.records_start, pl.Date), pl.col("retire_date").min(), study.as_of
    )
    known = register.join(starts, on="asset_class", how="left", maintain_order="left").select(
        opens=day_of(pl.max_horizontal(logged, pl.lit(study.retirements_start, pl.Date))),
        closes=day_of(pl.min_horizontal("retire_date", "ended_date", study.as_of)),
    )
    opens, closes = (column(known, name)[visits.asset] for name in known.columns)
    following = np.where(np.diff(visits.asset, append=-1) == 0, np.roll(visits.day, -1), np.inf)
    start = np.maximum(visits.day, opens)
    stop = np.minimum(np.minimum(following, closes), visits.day + _FORETOLD_DAYS)
    log = failure_log(tables).join(register.select("asset_id", "asset"), on="asset_id")
    asset, day = log["asset"].to_numpy(), log.select(day_of(pl.col("failure_date"))).to_series().to_numpy()
    # A finding of the day of a failure may describe the damage, so it foretells nothing of that failure.
    before = np.searchsorted(visits.asset * DAYS + visits.day, asset * DAYS + day) - 1
    counted = (before >= 0) & (visits.asset[before] == asset) & (day > start[before]) & (day <= stop[before])
    exposure = (stop - start).clip(0) / DAYS_PER_YEAR
    return exposure, np.bincount(before[counted], minlength=len(start)).astype(np.float64)


def _spells(
    register: pl.DataFrame,
    visits: Visits,
    at: IntArray,
    numbers: IntArray,
    exposure: FloatArray,
    failures: FloatArray,
) -> Spells:
    random, sampled = np.random.default_rng(0), np.zeros(len(at))
    for among in (np.flatnonzero(failures[at] > 0), np.flatnonzero(failures[at] == 0)):
        taken = random.choice(among, min(len(among), _MOST_SPELLS), replace=False)
        sampled[taken] = len(among) / max(len(taken), 1)
    at, sampled = at[sampled > 0], sampled[sampled > 0]
    assets = register[visits.asset[at]].select("length_km", born=day_of(pl.col("install_date")))
    age = pl.Series(
        (visits.day[at] - column(assets, "born")) / DAYS_PER_YEAR + exposure[at] / 2, nan_to_null=True
    )
    log_age = np.log1p(age.fill_null(strategy="mean").fill_null(0.0).clip(0).to_numpy())
    size = column(assets, "length_km", 1.0)
    return Spells(
        visits.asset[at], visits.by_item(at, numbers), log_age, exposure[at] * size, failures[at], sampled
    )


def _fits(
    register: pl.DataFrame, visits: Visits, items: pl.DataFrame, tables: Tables, settings: Settings
) -> Iterator[tuple[pl.DataFrame, int, int, FittedWeights | None]]:
    """For each class with findings of several items: those items, its failures, those needed, and the fit."""
    found = items.filter(np.bincount(visits.findings.item, minlength=len(items)) > 0, ~pl.col("is_overall"))
    if (found := found.filter(pl.len().over("asset_class") > 1)).is_empty():
        return
    exposure, failures = _followed(register, visits, tables, settings)
    usable = np.flatnonzero(visits.has_items() & (exposure > 0))
    for (name,), own in found.group_by("asset_class", maintain_order=True):
        at = usable[(register["asset_class"] == name).to_numpy()[visits.asset[usable]]]
        count, needed = int(failures[at].sum()), max(_FEWEST_FAILURES, _FAILURES_PER_ITEM * len(own))
        fit = None
        if count >= needed and own["weight"].sum():
            spells = _spells(register, visits, at, own["number"].to_numpy(), exposure, failures)
            fit = fit_weights(spells, column(own, "weight"), own["governs"].to_numpy())
        yield own, count, needed, fit


def checked_weights(
    register: pl.DataFrame, visits: Visits, items: pl.DataFrame, tables: Tables, settings: Settings
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Both tables, the first with each item's `number`."""
    tests, fitted = [], [pl.DataFrame(schema=_FITS)]
    for own, failures, needed, fit in _fits(register, visits, items, tables, settings):
        row = {"asset_class": own["asset_class"][0], "failures": failures, "failures_needed": needed}
        row |= {"verdict": "too few failures", "weights_used": "stated"}
        if fit:
            fitted.append(
                pl.DataFrame([own["number"].to_numpy(), fit.weights, *fit.hazard_ratios], _FITS, orient="col")
            )
            row |= {"gain": fit.gain, "gain_error": fit.gain_error, "verdict": fit.verdict}
            row |= {"weights_used": settings.health.weights if fit.verdict == "better" else "stated"}
        tests.append(row)
    weights = (
        items.filter(pl.col("is_overall").not_().any().over("asset_class"))
        .select("number", "asset_class", "item", "basis", "governs", stated_weight="weight")
        .join(pl.concat(fitted), on="number", how="left", maintain_order="left")
    )
    return weights, pl.DataFrame(tests, _TESTS)


def fitted_weights(weights: pl.DataFrame, tests: pl.DataFrame) -> dict[int, float]:
    """Of `checked_weights`, those to be used in place of the stated ones, by the item's number."""
    used = weights.join(tests.filter(weights_used="fitted"), on="asset_class", how="semi")
    return dict(used.select("number", "fitted_weight").drop_nulls().iter_rows())
