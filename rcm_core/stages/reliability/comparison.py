"""The feeder model beside the outage log, and its faults as scaled to it."""

import numpy as np
import polars as pl

from rcm_core.errors import InputError
from rcm_core.reliability import Predicted, Scaling, scale_to_log
from rcm_core.reliability.major_events import HISTORY_YEARS
from rcm_core.stages.distribution.grid import SYSTEM, Grid, ratio
from rcm_core.stages.reliability.backtest import backtest
from rcm_core.stages.reliability.comparison_notes import not_compared, of_names, of_scaling
from rcm_core.stages.reliability.other_causes import other_causes
from rcm_core.stages.reliability.pairing import Paired, pair
from rcm_core.stages.stage import Tables, notes
from rcm_core.study.settings import Settings

LOG_TABLES = ("feeder_events", "logged_feeders", "logged_years", "customers_served")


def check_scaling(tables: Tables, settings: Settings) -> None:
    if settings.reliability.scale_model and "interruptions" not in tables:
        raise InputError(
            "study.toml: reliability.scale_model is true, but the study has no outage log to scale the feeders to. "
            "Add interruptions.csv, or remove the setting."
        )


def _comparison(paired: Paired, model: Predicted, years: list[int], scaling: Scaling) -> pl.DataFrame:
    log = paired.observed(years)
    sums = {
        "observed_saifi": log.n / log.years,
        "predicted_saifi": model.n,
        "scaled_saifi": scaling.n,
        "observed_saidi_hours": log.h / log.years,
        "predicted_saidi_hours": model.h,
        "scaled_saidi_hours": scaling.h,
    }
    feeders = pl.DataFrame(
        {
            "feeder": paired.names,
            "customers": paired.customers.astype(np.int64),
            "interruptions": paired.sums["events"][-len(years) :].sum(axis=0).astype(np.int64),
            **sums,
            **{name: getattr(scaling, name) for name in ("rate_factor", "duration_factor", "own_weight")},
        }
    )
    if paired.names[0] != SYSTEM:
        system = feeders.filter(paired.is_logged).select(
            pl.col("customers", "interruptions", *sums).sum(), feeder=pl.lit(SYSTEM)
        )
        observed = pl.col("interruptions", "observed_saifi", "observed_saidi_hours")
        feeders = pl.concat(
            [feeders.with_columns(pl.when(pl.Series(paired.is_logged)).then(observed).name.keep()), system],
            how="diagonal",
        )
    return feeders.with_columns(
        *(ratio(pl.col(name), pl.col("customers")) for name in sums), first_year=years[0], last_year=years[-1]
    )


def against_log(
    grid: Grid, faults: pl.DataFrame, tables: Tables, settings: Settings
) -> tuple[pl.DataFrame, Tables]:
    """The faults, scaled if the settings ask for it, and the comparison's tables and notes.

    An asset with its own failure model keeps its rate, so the stated rates make up only what the log has beyond it.
    """
    if "feeder_events" not in tables:
        return faults, {"notes": notes()}
    paired, is_asked = pair(grid, faults, tables), settings.reliability.scale_model
    unscaled, others = paired.model, other_causes(grid, faults, paired, tables)
    scalable = pl.concat([faults, others], how="diagonal")
    paired = pair(grid, scalable, tables) if len(others) else paired
    years, found = paired.years[-HISTORY_YEARS:], list(of_names(paired, is_asked))
    scaling = scale_to_log(paired.observed(years), paired.model)
    if scaling is None:
        return faults, {"notes": pl.concat([*found, not_compared(paired, is_asked)])}
    compared, tested = _comparison(paired, unscaled, years, scaling), backtest(paired, unscaled)
    found += of_scaling(paired, scaling, compared, tested, is_asked)
    results = {"feeder_comparison": compared, "notes": pl.concat([notes(), *found])}
    if is_asked:
        rate, duration = (
            pl.Series(factors[paired.of_fault]) for factors in (scaling.rate_factor, scaling.duration_factor)
        )
        faults = scalable.with_columns(
            pl.col("failures_per_year") * pl.when(pl.col("asset_id").is_null()).then(rate).otherwise(1.0),
            pl.col("repair_hours", "switching_hours") * duration,
            tie_factor=duration,
        )
    return faults, results | ({} if tested is None else {"reliability_backtest": tested})
