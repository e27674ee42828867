"""The overhauls on record, what is stated about their effect, and what to know about its fit."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from rcm_core.formatting.numbers import percent
from rcm_core.hazard.effective_ages import shows_only_survivors
from rcm_core.hazard.history import Events, Overhauls
from rcm_core.hazard.model import ClassModel
from rcm_core.hazard.overhaul_effect import OverhaulEffect
from rcm_core.numerics.columns import column
from rcm_core.stages.failure.caveat import Caveat
from rcm_core.stages.fleet.register import DAYS_PER_YEAR, table_or_empty
from rcm_core.stages.stage import Tables
from rcm_core.study.settings import Settings

_MANY = 10
_SOON_YEARS = 2


def with_class_values(register: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """The register with its class's `last_overhaul_date` and `wear_out_years` where it has none."""
    names = ("last_overhaul_date", "wear_out_years")
    classes = table_or_empty(tables, "asset_classes").select("asset_class", *names)
    return (
        register.join(classes, on="asset_class", how="left", suffix=" of class", maintain_order="left")
        .with_columns(pl.coalesce(name, f"{name} of class") for name in names)
        .drop("^.* of class$")
    )


def overhauls_by(tables: Tables, register: pl.DataFrame, day: date) -> pl.DataFrame:
    """One row per asset and day, within its life: position, work_date, time, and whether `work_history` has it."""
    lives = register.select("asset_id", "position", "born", "end", "last_overhaul_date")
    done = pl.concat(
        [
            table_or_empty(tables, "work_history").select("asset_id", "work_date", logged=True),
            lives.select("asset_id", work_date="last_overhaul_date", logged=False).drop_nulls(),
        ]
    )
    time = pl.col("time")
    return (
        done.join(lives, on="asset_id")
        .with_columns(time=(pl.col("work_date") - day).dt.total_days() / DAYS_PER_YEAR)
        .filter((time > pl.col("born")).fill_null(True), time <= pl.col("end"))
        .group_by("position", "work_date", "time")
        .agg(pl.col("logged").any())
        .sort("position", "time")
    )


def stated_effect(row: dict[str, Any], settings: Settings) -> OverhaulEffect:
    """Of the class with this row of `asset_classes`."""
    if row.get("overhaul_effect") is not None:
        return OverhaulEffect.assumed(row["overhaul_effect"], is_stated=True)
    effect, default = settings.rcmr.overhaul_effect, type(settings.rcmr)().overhaul_effect
    return OverhaulEffect.assumed(effect, is_stated=effect != default)


def class_overhauls(assets: pl.DataFrame, done: pl.DataFrame, effect: float) -> Overhauls | None:
    if done.is_empty():
        return None
    events = Events(done["asset"].to_numpy(), column(done, "time"), column(done, "logged"))
    return Overhauls(events, effect, column(assets, "overhaul_effect"), column(assets, "wear_out_years", 0.0))


def overhaul_caveats(model: ClassModel) -> Iterator[Caveat]:
    histories = [process.history for process in model.processes]
    if not (found := [history.overhauls for history in histories if history.overhauls]):
        return
    effect, done = model.overhaul, found[0].done
    if found[0].scores_are_reset:
        yield Caveat(
            "The scores of {} improve after an overhaul, but the failures do not follow, so the scores may be "
            "reset on paper. Better scores after an overhaul are not used.",
            "Have overhauled assets scored by someone who did not do the work.",
        )
    if effect.is_stated and (effect.prior < effect.low or effect.prior > effect.high):
        yield Caveat(
            f"The records of {{}} show that an overhaul undoes {percent(effect.low)} to {percent(effect.high)} "
            f"of the wear, not the stated {percent(effect.prior)}. The plan uses {percent(effect.mean)}.",
            "Check work_history, and the stated overhaul_effect.",
            share=effect.high - effect.low,
        )
    if done.value.sum() >= _MANY and any(map(shows_only_survivors, histories)):
        yield Caveat(
            "No asset of {} that left service has an overhaul on record, so its lives cannot show their "
            "effect. Add the work on retired assets to work_history."
        )
    soon = ~done.is_latest & (np.diff(done.time, append=0) < _SOON_YEARS)
    if soon.sum() >= max(_MANY, len(done) / 2):
        yield Caveat(
            f"Most overhauls of {{}} are followed by another within {_SOON_YEARS} years, so routine work may "
            "be counted as overhauls.",
            "Name the kind of each job in the column work of work_history.",
        )
