"""Patterns in valid rows that bias the results. Each is reported, and no row is changed."""

from datetime import date, timedelta

import polars as pl

from rcm_core.study.checks.repeats import repeated
from rcm_core.study.findings import listed
from rcm_core.study.reading.rows import Rows

_CROWD_ROWS, _CROWD_SHARE, _CROWD_TIMES_USUAL = 10, 0.05, 5
_GAP_DAYS = 365
_GAP_FAILURES = 3  # a log would be silent through this many expected failures one time in twenty
_CLASS_GAP_FAILURES = 15  # higher, since a young class fails less than it later does


def note_crowded_dates(rows: Rows) -> None:
    """A data migration or a system's default puts many records on one day."""
    for column in rows.job.table.columns:
        if column.kind != "date":
            continue
        days = (
            rows.frame.drop_nulls(column.name)
            .group_by(day=column.name)
            .len()
            .sort("len", "day", descending=True)
        )
        count = pl.col("len")
        usual = count.slice(1).median().fill_null(0)
        crowded = days.filter(
            count >= _CROWD_ROWS, count >= _CROWD_SHARE * count.sum(), count >= _CROWD_TIMES_USUAL * usual
        )
        if crowded.height:
            shown = ", ".join(f"{n:,} on {day}" for day, n in crowded.head(3).rows())
            rows.job.note(
                "many_on_one_date",
                int(crowded["len"].sum()),
                f"Many records share one {column.name}: {shown}. It may be the date of "
                "a data load, or a default.",
                "Kept. If the date is not real, correct or exclude these rows.",
            )


def note_same_day(rows: Rows, *columns: str) -> None:
    twice = repeated(rows.frame, ["asset_id", *columns])
    if twice.height:
        part, row = twice.select("part", "source_row").row(0)
        rows.job.note(
            "same_asset_same_day",
            twice.height,
            "One asset has several records on one day that differ in other columns, as in "
            f"{rows.place(part, row, None)}.",
            "All kept. If they record one event, remove the extra rows.",
        )


def note_partial_inspections(inspections: Rows) -> None:
    """Items tested on different days are different inspections, and the latest alone gives the condition."""
    key, day = ("asset_id", "item", "inspection_date"), pl.col("inspection_date")
    scores = inspections.frame.select(*key, "score")
    itemised = scores.drop_nulls("item")
    if itemised.is_empty():
        return
    scores = scores.join(itemised, on="asset_id", how="semi")
    latest = (
        scores.join(scores.group_by("asset_id").agg(day.max()), on=("asset_id", "inspection_date"))
        .group_by("asset_id")
        .agg(latest=day.max(), worst=pl.col("score").max(), items=pl.col("item").count())
    )
    hidden = (
        itemised.join(itemised.group_by("asset_id", "item").agg(day.max()), on=key)
        .join(latest, on="asset_id")
        .filter(day < pl.col("latest"), pl.col("items") > 0, pl.col("score") > pl.col("worst"))
        .select(*key, hidden=True)
        .unique()
    )
    if hidden.height:
        marked = inspections.frame.select(key).join(hidden, on=key, how="left", maintain_order="left")
        rows = marked["hidden"].fill_null(False)
        inspections.job.note(
            "items_not_repeated",
            int(rows.sum()),
            f"{inspections.first('item', rows)} scored worse than anything in the asset's latest inspection, "
            "which does not have that item.",
            "The latest inspection alone gives the condition. Give the items of one round the same date.",
        )


def note_register(assets: Rows, classes: Rows | None) -> None:
    job = assets.job
    if assets.frame.height and assets.frame["retire_date"].is_null().all():
        job.note(
            "no_retired_assets",
            assets.frame.height,
            "The register has no retired assets. If those that left service were deleted from it, only "
            "survivors remain, and the fitted lives are too long.",
            "Used as it is. Add the retired assets, with their retire_date.",
        )
    leaving = (assets.frame["retire_date"] > job.settings.study.as_of).fill_null(False)
    if leaving.any():
        job.note(
            "retires_later",
            int(leaving.sum()),
            f"{assets.first('retire_date', leaving)} is after as_of.",
            "Taken as staying in service, so the plan may spend on it. For a replacement that is settled, give "
            "replace_by_year; for an asset that is to go without one, exclude the row.",
        )
    without = assets.frame.select(
        pl.any_horizontal(False, *(pl.col(c).is_null() for c in job.covariates))
    ).to_series()
    if without.any() and any(name in part.headers for part in assets.parts for name in job.covariates):
        job.note(
            "covariates_missing",
            int(without.sum()),
            f"{assets.first('asset_id', without)} lacks one of {listed(list(job.covariates))}.",
            "Kept, as assets with no covariates.",
        )
    if classes:
        unlisted = assets.frame["asset_class"].filter(
            ~assets.frame["asset_class"].is_in(classes.frame["asset_class"].implode())
        )
        if len(unlisted):
            job.note(
                "class_not_listed",
                len(unlisted),
                f"asset_classes has no row for {listed(unlisted.unique(maintain_order=True).to_list())}.",
                "Kept, with only the costs and parameters that the register gives.",
            )


def note_late_classes(failures: Rows, assets: Rows, start: date) -> None:
    """One class's failures may have been logged only from a later year than the others'."""
    register, day = assets.frame.select("asset_id", "asset_class", "install_date"), pl.col("failure_date")
    built = register.group_by("asset_class").agg(built=pl.col("install_date").quantile(0.5, "lower"))
    since = pl.max_horizontal("built", pl.lit(start), pl.lit(failures.frame["failure_date"].min()))
    gap = (pl.col("first") - since).dt.total_days()
    per_day = pl.col("len") / (failures.job.settings.study.as_of - pl.col("first")).dt.total_days().clip(
        _GAP_DAYS
    )
    late = (
        failures.frame.select("asset_id", day)
        .join(register, on="asset_id")
        .group_by("asset_class")
        .agg(pl.len(), first=day.min())
        .join(built, on="asset_class")
        .filter(gap > _GAP_DAYS, gap * per_day >= _CLASS_GAP_FAILURES)
        .sort("asset_class")
    )
    for name, count, first in late.select("asset_class", "len", "first").rows():
        failures.job.note(
            "class_log_starts_late",
            count,
            f"The first failure of '{name[:60]}' is on {first}, long after the log starts. If its earlier "
            "failures went unrecorded, its rates are too low and rise too fast with age.",
            "The gap counts as time without failures. If it was not, move records_start.",
        )


def start_of_records(failures: Rows) -> date | None:
    """The stated or assumed start of the failure log, noting where the log does not fill its period."""
    job, study = failures.job, failures.job.settings.study
    days = failures.frame["failure_date"].sort()
    if days.is_empty():
        return study.records_start
    first: date = days[0]
    last: date = days[-1]
    start = study.records_start or min(date(first.year, 1, 1), study.as_of - timedelta(days=1))
    if study.records_start is None:
        job.note(
            "records_start_assumed",
            len(days),
            f"records_start is not set, and the first failure is on {first}.",
            f"Failures are taken as recorded from {start}. Set records_start under [study] in study.toml.",
        )
    per_day = len(days) / max((last - first).days, _GAP_DAYS)
    for finding, gap, where, setting in (
        (
            "log_starts_late",
            first - start,
            f"starts on {first}, but records_start is {start}",
            "records_start",
        ),
        ("log_ends_early", study.as_of - last, f"ends on {last}, but as_of is {study.as_of}", "as_of"),
    ):
        if gap.days > _GAP_DAYS and gap.days * per_day >= _GAP_FAILURES:
            job.note(
                finding,
                len(days),
                f"The failure log {where}. If failures went unrecorded in between, the rates are too low.",
                f"The gap counts as time without failures. If it was not, move {setting}.",
            )
    return start
