"""Each unit's forced outage rate: from the settings, the table or the failure log."""

from datetime import date

import polars as pl

from rcm_core.errors import InputError, did_you_mean
from rcm_core.stages.fleet.register import register_on, table_or_empty
from rcm_core.stages.stage import Tables
from rcm_core.study.refusal import refuse
from rcm_core.study.settings import Settings

_RATE = pl.col("forced_outage_rate")
_HOURS_PER_YEAR = 8766


def with_outage_rates(tables: Tables, settings: Settings) -> pl.DataFrame:
    """The generators with every rate filled in and scaled; adds `outage_rate_basis` and `estimated`."""
    units, own = tables["generators"], settings.generation
    for unit_id in own.outage_rates:
        if unit_id not in units["unit_id"]:
            hint = did_you_mean(unit_id, units["unit_id"])
            raise InputError(f"study.toml, generation.outage_rates: There is no unit '{unit_id}'. {hint}")
    given = pl.col("unit_id").replace_strict(own.outage_rates, default=None, return_dtype=pl.Float64)
    units = units.with_columns(
        forced_outage_rate=pl.coalesce(given, _RATE),
        outage_rate_basis=pl.when(given.is_null())
        .then(pl.lit("stated"))
        .otherwise(pl.lit("set in study.toml")),
        estimated=given.is_null() & _RATE.is_null(),
    )
    if units["estimated"].any():
        units = units.update(_estimates(units.filter("estimated"), tables, settings), on="unit_id")
    scaled = f", times {own.outage_rate_scale:g}" * (own.outage_rate_scale != 1)
    units = units.with_columns(
        _RATE * own.outage_rate_scale,
        pl.col("derated_probability") * own.outage_rate_scale,
        pl.col("outage_rate_basis") + scaled,
    )
    message = (
        f"The forced outage rate and derated probability of unit {{unit_id}}{scaled}{',' * bool(scaled)} "
        f"add up to more than 1. Lower one of them{', or outage_rate_scale' * bool(scaled)}."
    )
    refuse(
        units, _RATE + pl.col("derated_probability").fill_null(0) > 1 + 1e-12, "forced_outage_rate", message
    )
    return units


def _estimates(units: pl.DataFrame, tables: Tables, settings: Settings) -> pl.DataFrame:
    """Hours out over hours on record. A failure without its hours counts as the unit's mean."""
    study, hours = settings.study, pl.col("outage_hours")
    log = (
        table_or_empty(tables, "failures")
        .group_by("asset_id")
        .agg(outages=pl.len(), timed=hours.count(), hours_out=hours.mean() * pl.len())
    )
    since = pl.max_horizontal("install_date", pl.coalesce("records_start", study.records_start or date.min))
    on_record = ((study.as_of - since).dt.total_days() + 1) * 24
    starts = table_or_empty(tables, "asset_classes").select("asset_class", "records_start")
    register = register_on(tables, study.as_of).join(starts, on="asset_class", how="left")
    for records in (register.select("asset_id", "in_service", "install_date", "records_start"), log):
        units = units.join(records, left_on="unit_id", right_on="asset_id", how="left", maintain_order="left")
    units = units.with_columns(on_record=on_record)
    for wrong, reason in (
        (
            ~pl.col("in_service"),
            'asset {unit_id} is retired, or has a failure whose outcome is not "repaired"',
        ),
        (pl.col("hours_out").fill_null(0) == 0, "the failure log has no outage_hours for {unit_id}"),
        (
            pl.col("hours_out") >= pl.col("on_record"),
            "the outage_hours of {unit_id} exceed its time on record",
        ),
    ):
        refuse(units, wrong, "forced_outage_rate", f"Blank, and {reason}. Correct that, or state the rate.")
    untimed = pl.col("outages") - pl.col("timed")
    basis = pl.format(
        "estimated from {} outage{} in {} years{}",
        "outages",
        pl.when(pl.col("outages") == 1).then(pl.lit("")).otherwise(pl.lit("s")),
        (pl.col("on_record") / _HOURS_PER_YEAR).round(1),
        pl.when(untimed > 0)
        .then(pl.format(", {} of them taken at the mean length", untimed))
        .otherwise(pl.lit("")),
    )
    return units.select(
        "unit_id", forced_outage_rate=pl.col("hours_out") / pl.col("on_record"), outage_rate_basis=basis
    )
