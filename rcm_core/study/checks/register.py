"""The checks across the register and its records, in their order."""

import polars as pl

from rcm_core.study.checks import ages, history, identity, patterns, period, purge
from rcm_core.study.checks.scales import note_scales
from rcm_core.study.reading.item_ranges import note_codes_on_scales
from rcm_core.study.reading.rows import Rows
from rcm_core.study.settings import Settings

RECORDS = ("inspections", "failures", "work_history", "oil_tests")
"""The tables whose checks end here, since they wait for the lives to be known."""
_ONE_EVENT = {
    "inspections": ("inspection_date", "item"),
    "failures": ("failure_date",),
    "oil_tests": ("sample_date",),
}


def check_register(read: dict[str, Rows], early: pl.DataFrame, settings: Settings, strict: bool) -> Settings:
    """Returns the settings with `records_start` and `retirements_start` resolved.

    `early` has the failures from before the records.
    """
    assets, failures, inspections = read.get("assets"), read.get("failures"), read.get("inspections")
    records = {name: read[name] for name in RECORDS if name in read}
    kept_from = purge.start_of_retirements(read, early) if assets else settings.study.retirements_start
    deleted = {}
    for name, table in records.items():
        if assets and kept_from:
            deleted[name] = purge.set_aside_deleted(table, read, kept_from)
        identity.check_references(table, read)
    if assets:
        ages.note_ages(assets)
        patterns.note_register(assets, read.get("asset_classes"))
        patterns.note_crowded_dates(assets)
        others = [rows for rows in records.values() if rows is not failures]
        history.check_lives(assets, failures, others, early)
    for name, rows in records.items():
        rows.close(strict)
        patterns.note_crowded_dates(rows)
        if name in _ONE_EVENT:
            patterns.note_same_day(rows, *_ONE_EVENT[name])
    if "work_history" in records:
        patterns.note_work(records["work_history"])
    if inspections:
        note_codes_on_scales(inspections)
        if assets:
            note_scales(inspections, assets)
    start = settings.study.records_start
    if failures:
        log = pl.concat([failures.frame, deleted.get("failures", failures.frame.clear())])
        needed = not assets or period.class_starts(read).height < assets.frame.height
        start = period.start_of_records(failures, log, kept_from, needed or log["class_start"].has_nulls())
        if assets and start and failures.frame.height:
            period.note_late_classes(failures, assets, start, kept_from)
    study = settings.study.model_copy(update={"records_start": start, "retirements_start": kept_from})
    return settings.model_copy(update={"study": study})
