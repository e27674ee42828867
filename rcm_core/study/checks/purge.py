"""A register from which retired assets were deleted, and the records that those assets left behind."""

from datetime import date

import polars as pl

from rcm_core.study.checks.identity import is_orphan
from rcm_core.study.checks.period import DATED, assumed_start, class_starts
from rcm_core.study.checks.purge_dates import from_orphans, from_silence
from rcm_core.study.reading.rows import Rows

_LOG = {"asset_id": pl.String, "day": pl.Date, "ends_life": pl.Boolean, "orphan": pl.Boolean}
_STRAY_ROWS, _STRAY_SHARE = (
    5,
    0.2,
)  # with more orphans, the log may hold the departures that seem to be missing
_DAY, _ORPHAN = pl.col("day"), pl.col("orphan")


def start_of_retirements(read: dict[str, Rows], early: pl.DataFrame) -> date | None:
    """The stated or detected date from which the register keeps its retired assets.

    `early` has the failures from before the records.
    """
    assets, failures = read["assets"], read.get("failures")
    study = assets.job.settings.study
    if study.retirements_start:
        return study.retirements_start
    log, start = pl.DataFrame(schema=_LOG), study.records_start
    if failures:
        log = pl.concat([early, failures.frame]).select(
            "asset_id",
            day="failure_date",
            ends_life=pl.col("outcome") == "replaced",
            orphan=is_orphan(failures, read),
        )
        start = start or assumed_start(failures.frame, study.as_of)
    register = assets.frame.select("asset_id", "install_date", "retire_date")
    if log.is_empty() and not register["retire_date"].count():
        return None
    log = log.filter(_ORPHAN | _is_listed(register))
    departures = _departures(register, log, study.as_of).join(class_starts(read), on="asset_id", how="left")
    departures = departures.with_columns(start=pl.col("class_start").fill_null(pl.lit(start, pl.Date)))
    purge = from_orphans(log, departures, study.as_of)
    if not purge and log["orphan"].sum() < max(_STRAY_ROWS, _STRAY_SHARE * log.height):
        purge = from_silence(departures, study.as_of)
    if not purge:
        return None
    assets.job.note(
        "register_purged",
        purge.rows,
        f"Assets that left service before {purge.day} seem to have been deleted from the register. "
        f"{purge.evidence}",
        f"Lives are observed only from {purge.day}. Add the deleted assets if you can, or state the date as "
        "retirements_start under [study] in study.toml; the date of records_start says that none were deleted.",
    )
    return purge.day


def _is_listed(register: pl.DataFrame) -> pl.Expr:
    """Generating units, and assets whose own row was set aside, are evidence for neither side."""
    return pl.col("asset_id").is_in(register["asset_id"].implode())


def _departures(register: pl.DataFrame, log: pl.DataFrame, as_of: date) -> pl.DataFrame:
    failed = log.filter("ends_life").group_by("asset_id").agg(_DAY.min())
    return (
        register.join(failed, on="asset_id", how="left")
        .select("asset_id", "install_date", day=pl.min_horizontal("day", "retire_date"))
        .filter(as_of >= _DAY)
    )


def set_aside_deleted(rows: Rows, read: dict[str, Rows], start: date) -> pl.DataFrame:
    """Set aside the records, from before `start`, of assets that the register lacks. Returns them."""
    name = DATED[rows.job.table.name]
    is_early = (pl.col(name) < start) | (start == rows.job.settings.study.as_of)
    deleted = rows.frame.select(is_orphan(rows, read) & is_early).to_series()
    records = rows.frame.filter(deleted)
    reason = f"Not in the register, from which the assets that left service before {start} were deleted."
    rows.set_aside(deleted, "before_retirements_start", "asset_id", reason, "out_of_period")
    return records
