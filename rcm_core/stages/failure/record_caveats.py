"""Gaps and changes in a class's records that its model had to assume something about."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import polars as pl

from rcm_core.formatting.numbers import counted, figure, percent
from rcm_core.hazard import Hazard, expected_failures
from rcm_core.hazard.assets import asset_hazards
from rcm_core.hazard.model import ClassModel, fit_class
from rcm_core.hazard.process import Process
from rcm_core.numerics.columns import column
from rcm_core.stages.failure.caveat import Caveat
from rcm_core.stages.failure.classes import AssetClass, history
from rcm_core.stages.fleet.register import DAYS_PER_YEAR

_UNEXPLAINED_COUNT, _UNEXPLAINED_SHARE = 5, 0.5
_MANY_UNDATED = 0.1
_LARGE_CHANGE = 1.5


def silent_ends(process: Process, group: AssetClass) -> tuple[float | None, float | None]:
    """When the silence at the start of the class's log ended, and when that at its end began; None for none."""
    used, given = process.history, group.records.life if process.history.ending else group.records.repairs
    start = float(used.recorded_from.max())
    return (start if start > given.recorded_from.max() else None), used.recorded_until or None


def of_the_years(process: Process, group: AssetClass, today: date) -> Iterator[Caveat]:
    kind, level = "life-ending failures" if process.history.ending else "repairs", process.level

    def day(years: float) -> date:
        return today + timedelta(round(years * DAYS_PER_YEAR))

    start, stop = silent_ends(process, group)
    if start is not None:
        yield Caveat(
            f"The {kind} of {{}} begin abruptly on {day(start) + timedelta(1)}, so the years before are taken as not "
            "recorded.",
            "Set the class's records_start to confirm it.",
        )
    if stop is not None:
        yield Caveat(
            f"The {kind} of {{}} stop abruptly on {day(stop)}, so the time since is taken as not recorded.",
            "Bring the log up to date.",
        )
    if level and level.extreme_year:
        yield Caveat(
            f"The year to {day(level.extreme_year + 1):%B %Y} had far more {kind} of {{}} than the years round it, "
            "and its dates are too coarse to show a storm. It is taken as a major event, and is in no "
            "forecast. If it will last, the forecast is too low.",
            "Give those failures their true dates.",
        )
    if level and level.drifts and abs(np.log(level.change)) > np.log(_LARGE_CHANGE):
        yield Caveat(
            f"Lately the {kind} of {{}} have run at {figure(level.change, 2)} times their mean on record, for assets "
            "of the same age, and the forecast stays there.",
            "Check whether the recording has changed.",
            share=min(abs(1 - 1 / level.change), 1.0),
        )


def of_unknown_ages(model: ClassModel, rows: pl.DataFrame) -> Iterator[Caveat]:
    if undated := rows.filter("age_assumed").height:
        source = "Their ages are assumed from the dated ones, so the oldest cannot be singled out"
        if rows["dated_by_default"].any():
            source = "The default date in study.toml stands in, so the oldest cannot be singled out"
        elif not all(process.ages.from_class for process in model.processes):
            source = "Too few are dated to tell their ages by, so a built-in spread is assumed"
        elif any(process.ages.older_than for process in model.processes):
            source = "They have failed far more often, so they are taken as older than the dated ones"
        have = "has" if undated == 1 else "have"
        yield Caveat(
            f"{counted(undated, 'asset')} of {{}} {have} no install date ({percent(undated / len(rows))}). {source}.",
            "Give their install_date, or a rough age_years."
            if undated >= _MANY_UNDATED * len(rows)
            else None,
            share=undated / len(rows),
        )


def if_retirements_failed(group: AssetClass, model: ClassModel, rows: pl.DataFrame) -> Iterator[Caveat]:
    recorded_from = (model.life.history if model.life else group.records.life).recorded_from
    left = group.assets.filter(~pl.col("in_service"), pl.col("end") >= recorded_from)
    unexplained = left.filter(
        ~pl.col("ended"), pl.col("retire_reason").is_null(), (pl.col("end") > pl.col("born")).fill_null(True)
    )
    is_repaired = not model.life and group.records.repairs.count > len(left) - len(unexplained)
    if is_repaired or len(unexplained) < max(_UNEXPLAINED_COUNT, _UNEXPLAINED_SHARE * len(left)):
        return
    ordinary = group.failures.filter(major_event=False).select("asset", "time", "outcome")
    failures = pl.concat([ordinary, unexplained.select("asset", time="end", outcome=pl.lit("replaced"))])
    life = history(group.assets, failures.sort("asset", "time"), "replaced")
    process = fit_class(replace(group.records, life=life, lifetimes=None), group.stated, 0).life
    if process:
        found = asset_hazards(process)
        otherwise = expected_failures(found.own, Hazard.weibull(1.0, found.age + np.inf), found.age, 1.0)[
            0
        ].sum()
        yield Caveat(
            f"{percent(len(unexplained) / len(left))} of the retirements of {{}} have no failure or reason. If they "
            f"were failures, expect {figure(otherwise, 2)} life-ending failures in the coming year, not "
            f"{figure(column(rows, 'failure_probability', 0.0).sum(), 2)}.",
            "Fill in retire_reason to settle it.",
        )
