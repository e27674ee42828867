"""The assets in each health band, today and at the plan's end."""

import numpy as np
import polars as pl

from rcm_core.failure.score_trend import ScoreTrend
from rcm_core.health.bands import assets_by_band
from rcm_core.numerics.arrays import FloatArray, IntArray, floats
from rcm_core.numerics.columns import column
from rcm_core.numerics.threads import side_by_side
from rcm_core.portfolio.forecast import outlook
from rcm_core.replacement.rcmr import Alternatives, Assets
from rcm_core.stages.fleet.stage import lacks_fleet
from rcm_core.stages.health import stage as health
from rcm_core.stages.plan.assets import ASSET_SETTINGS, ASSET_TABLES, fleet_assets
from rcm_core.stages.plan.work import chosen_work
from rcm_core.stages.stage import Stage, Tables
from rcm_core.study.settings import Settings

_BATCH = 10_000
_LEAST_WEAR = 0.05  # of the typical score, from new to the oldest asset
_SCHEMA = dict.fromkeys(("asset_class", "state", "band"), pl.String) | dict.fromkeys(
    ("lowest_index", "assets"), pl.Float64
)


def _lacks(tables: Tables, settings: Settings) -> str | None:
    return health.STAGE.lacks(tables, settings) or lacks_fleet(tables, settings)


def _at_the_end(assets: Assets, work: Alternatives, years: int) -> FloatArray:
    """For the assets of `work`: the chance that today's unit serves, the years that it has aged, and the mean
    age of a successor."""

    def figures(start: int) -> FloatArray:
        batch = work.take(np.arange(start, min(start + _BATCH, len(work.asset))))
        own, year = assets.take(batch.asset), np.arange(years)[:, None]
        view = outlook(own, batch.overhauls, batch.replace_year, years)
        last = np.where((batch.overhauls >> year) & 1, year, -1).max(axis=0)
        aged = np.where(last < 0, years, own.age_after_overhaul(last) + years - last - own.age_years)
        served = view.planned_replacements * (years - year) + view.failure_replacements * (years - year - 0.5)
        renewed = (view.planned_replacements + view.failure_replacements).sum(axis=0)
        return floats([view.lasting, aged, served.sum(axis=0) / renewed.clip(1e-12)])

    return np.hstack([np.empty((3, 0)), *side_by_side(figures, range(0, len(work.asset), _BATCH))])


def _run(tables: Tables, settings: Settings) -> Tables:
    """An asset keeps its distance from the typical score at its age, and a successor starts at 0.

    A class whose scores do not worsen with age has no forecast.
    """
    assets, work, models = fleet_assets(tables, settings), chosen_work(tables), tables["asset_models"]
    without = _at_the_end(assets, Alternatives.none(np.arange(len(assets))), settings.budget.years)
    with_plan = without.copy()
    with_plan[:, work.asset] = _at_the_end(assets, work, settings.budget.years)
    ends = {"end_without_plan": without} | ({"end_with_plan": with_plan} if len(work.asset) else {})
    trends = (
        tables["score_trends"].rows_by_key("asset_class", unique=True) if "score_trends" in tables else {}
    )
    found = 1 - column(tables["health_indices"], "health_index") / 100
    score, age = np.where(np.isnan(column(models, "score")), found, column(models, "score")), assets.age_years
    lowest, rows = floats(list(settings.health.bands.values())), list[tuple[object, ...]]()
    classes = (
        models.select("asset_class")
        .with_row_index()
        .group_by("asset_class", maintain_order=True)
        .agg("index")
    )
    for name, places in zip(*classes, strict=True):
        at: IntArray = places.to_numpy()
        seen = ~np.isnan(found[at])
        if not seen.any():
            continue
        states = {"now": (found[at][seen], np.ones(seen.sum()), (~seen).sum())}
        trend = ScoreTrend(*map(floats, trends.get(name, ([0], [0]))))
        for state, figures in ends.items() if trend.at(age[at].max()) - trend.at(0) > _LEAST_WEAR else ():
            lasting, aged, new_age = figures[:, at]
            scores = np.r_[
                trend.forecast(score[at], age[at], age[at] + aged)[seen], trend.forecast(0, 0, new_age)
            ]
            states[state] = scores, np.r_[lasting[seen], 1 - lasting], lasting[~seen].sum()
        for state, (scores, counts, unseen) in states.items():
            by_band = assets_by_band(scores, counts, found[at][seen], lowest)
            rows += [(name, state, *row) for row in zip(settings.health.bands, lowest, by_band, strict=True)]
            rows.append((name, state, None, None, float(unseen)))
    return {"health_outlook": pl.DataFrame(rows, _SCHEMA, orient="row")}


STAGE = Stage(
    "health_outlook",
    "Health with and without the plan",
    _lacks,
    _run,
    reads=(*ASSET_TABLES, "health_indices", "score_trends", "alternatives", "strategy_work"),
    settings=(*ASSET_SETTINGS, "health.bands", "budget.years"),
    writes=("health_outlook",),
)
