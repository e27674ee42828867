"""What the failure models would have forecast on an earlier date."""

from datetime import date

import numpy as np
import polars as pl

from rcm_core.hazard import Hazard, expected_failures
from rcm_core.hazard.assets import asset_hazards
from rcm_core.hazard.ranges import DRAWS, Outcomes, log_variances, moments
from rcm_core.numerics.arrays import FloatArray, floats
from rcm_core.numerics.columns import column
from rcm_core.numerics.threads import side_by_side
from rcm_core.stages.failure.classes import AssetClass, asset_classes
from rcm_core.stages.fleet.register import DAYS_PER_YEAR, register_on, table_or_empty
from rcm_core.stages.stage import Tables
from rcm_core.study.settings import Settings

_SAMPLE_YEARS = 30_000  # less than for the plan, since there are several periods
_ONE_EVENT_DAYS = 2

Totals = list[tuple[FloatArray, bool, tuple[float, float]]]


def _in_storms(group: AssetClass, served: FloatArray) -> FloatArray:
    """The failures on major event days that each asset's time in service brings, at their long-run rate."""
    expected = np.zeros(len(served))
    for history, outcome in ((group.records.life, "replaced"), (group.records.repairs, "repaired")):
        if count := group.failures.filter("major_event", outcome=outcome).height:
            expected += (
                count
                / (history.size @ (history.stop - history.start))
                * history.size[history.in_service]
                * served
            )
    return expected


def _class_forecast(group: AssetClass, served: FloatArray, years: float) -> tuple[pl.DataFrame, Totals]:
    model, assets = group.fit(_SAMPLE_YEARS), group.assets.filter("in_service")
    served, totals = served[assets["position"].to_numpy()], []
    age, none = -column(assets, "born"), np.zeros(len(assets))
    never = Hazard.weibull(1.0, none + np.inf)
    own, plain, variances = [never, never], [never, never], [none + 1, none]
    for kind, process in enumerate((model.life, model.repairs)):
        if process:
            found, curve = asset_hazards(process), process.fitted.plain.weibull
            curve = curve.times(process.history.size[process.history.in_service])
            own[kind], plain[kind] = found.own, Hazard.weibull(curve.shape, curve.scale)
            variances[kind] = variances[kind] + found.frailty_variance
    expected = expected_failures(own[0], own[1], age, served)
    for process, count, variance in zip((model.life, model.repairs), expected, variances, strict=True):
        if process:
            sums = moments(none.astype(np.int64), 1, count, variance, none, none)[0]
            totals.append((sums, process.history.ending, log_variances(process, years)))
    storms = _in_storms(group, served)
    rows = assets.select(
        *("asset_id", "asset_class", "length_km"),
        model=sum(expected_failures(own[0], own[1], age, years)),
        age=age,
        class_and_age=sum(expected_failures(plain[0], plain[1], age, years)),
        latest_score="inspected_score",
        in_storms=storms,
        expected=sum(expected) + storms,
        modelled=bool(model.processes),
    )
    return rows, totals


def _storm_draws(days: pl.DataFrame, expected: float, years: float) -> FloatArray:
    """Each event on record recurs as a Poisson process, scaled to the assets then in service."""
    event = (pl.col("failure_date").diff().dt.total_days() > _ONE_EVENT_DAYS).fill_null(True).cum_sum()
    events = (
        days.sort("failure_date")
        .group_by(event, maintain_order=True)
        .agg(pl.len(), pl.col("years_on_record").max())
    )
    if events.is_empty():
        return np.zeros(DRAWS)
    sizes, rates = column(events, "len"), years / column(events, "years_on_record")
    return floats(
        np.random.default_rng(0).poisson(rates, (DRAWS, len(rates))) @ sizes * expected / (rates @ sizes)
    )


def first_overhauls(tables: Tables, cut: date, end: date) -> pl.DataFrame:
    """asset_id and overhaul_date, for the assets that had one in the period. Their test ends there."""
    done = [
        table_or_empty(tables, "work_history").select("asset_id", overhaul_date="work_date"),
        tables["assets"].select("asset_id", overhaul_date="last_overhaul_date"),
    ]
    day = pl.col("overhaul_date")
    return pl.concat(done).filter(day.is_between(cut, end, "right")).group_by("asset_id").agg(day.min())


def hindcast(tables: Tables, settings: Settings, cut: date, end: date) -> tuple[pl.DataFrame, FloatArray]:
    """The assets in service at the cut, and simulated totals of their failures until `end`.

    The rankings know nothing of later years. `expected` stops where an asset was overhauled or retired in
    working order, and includes major events, as the failures that it is held against do.
    """
    years = (end - cut).days / DAYS_PER_YEAR
    left = pl.min_horizontal(pl.when(pl.col("ended_date").is_null()).then("retire_date"), "overhaul_date")
    later = register_on(tables, end).filter(pl.col("install_date") <= cut)
    later = later.join(first_overhauls(tables, cut, end), on="asset_id", how="left", maintain_order="left")
    served = column(later.select(served=(left - cut).dt.total_days() / DAYS_PER_YEAR), "served", years).clip(
        0
    )
    groups = list(asset_classes(tables, settings, cut))
    serving = (group for group in groups if group.assets["in_service"].any())
    parts = list(side_by_side(lambda group: _class_forecast(group, served, years), serving))
    assets = pl.concat(rows for rows, _ in parts)
    days = pl.concat(group.failures.filter("major_event") for group in groups)
    draws = _storm_draws(days, column(assets, "in_storms").sum(), years)
    if totals := [total for _, of_class in parts for total in of_class]:
        sums, ending, variances = map(np.array, zip(*totals, strict=True))
        draws = draws + Outcomes(sums, ending, variances).draws()[0]
    return assets, draws.round()
