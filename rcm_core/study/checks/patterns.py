"""Patterns in valid rows that bias the results. Each is reported, and no row is changed."""

import polars as pl

from rcm_core.formatting.lists import quoted
from rcm_core.study.checks.ages import FROM_AGE
from rcm_core.study.checks.repeats import repeated
from rcm_core.study.reading.cells import default_of
from rcm_core.study.reading.rows import Rows
from rcm_core.study.reading.spelling import is_blank

_CROWD_ROWS, _CROWD_SHARE, _CROWD_TIMES_USUAL = 10, 0.05, 5
_PRICE_RATIO = 100
_OVERHAUL = r"(?i)overhaul|refurb|rebuil|recondition|remanufactur|rehab"


def note_crowded_dates(rows: Rows) -> None:
    """A data migration or a system's default puts many records on one day."""
    for column in rows.job.table.columns:
        if column.kind != "date" or column.name == "status_date":
            continue
        marks = [default_of(column.name), *[FROM_AGE] * (column.name == "install_date")]
        written = pl.col(column.name)
        if marks := [mark for mark in marks if mark in rows.frame]:
            written = pl.when(~pl.any_horizontal(marks)).then(written)
        if column.name == "inspection_date":  # a round of inspections is often dated by its year alone
            written = pl.when(rows.text(column.name).str.len_bytes().ne_missing(4)).then(written)
        days = (
            rows.frame.select(written.alias(column.name))
            .drop_nulls()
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


def note_work(work: Rows) -> None:
    """A whole log of work that was taken for overhauls would make its assets far too young."""
    if not any("work" in part.options.defaults for part in work.parts):
        work.note(
            is_blank(work.text("work")) & pl.col("work").is_not_null(),
            "work_not_named",
            "asset_id",
            "has a job whose kind is not given in a column named work.",
            "Taken as an overhaul. If the log has other work too, fill that column in, or name yours as "
            "columns.work under [inputs.work_history] in study.toml.",
        )
    words = work.aside.filter(
        pl.col("value").str.normalize("NFKC").str.contains(_OVERHAUL), cause="other_kind"
    )["value"]
    if len(words):
        work.job.note(
            "work_may_be_overhaul",
            len(words),
            "Some kinds of work that are left out may be overhauls: "
            f"{quoted(words.unique(maintain_order=True).to_list(), 6)}.",
            'Not used. To use one, give it the value "overhaul" in values.work under [inputs.work_history].',
        )


def _note_prices(assets: Rows, classes: Rows) -> None:
    """An asset's own price prevails over its class's, so one in thousands would pass for a bargain."""
    own = assets.frame.group_by("asset_class").agg(
        own=pl.col("replacement_cost").median(), rows=pl.count("replacement_cost")
    )
    both = own.join(classes.frame.select("asset_class", "replacement_cost"), on="asset_class").sort(
        "asset_class"
    )
    ratio = pl.col("own") / pl.col("replacement_cost")
    apart = both.filter(pl.col("replacement_cost") > 0, ~ratio.is_between(1 / _PRICE_RATIO, _PRICE_RATIO))
    for name, median, _, stated in apart.head(1).rows():
        assets.job.note(
            "prices_differ",
            int(apart["rows"].sum()),
            f"The register prices a typical '{name[:60]}' at {median:,.10g}, and asset_classes at {stated:,.10g}.",
            "The register's is used. If it is in thousands, "
            f"{assets.job.advise('units.replacement_cost', 'thousands')}.",
            warn=True,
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
    assets.note(
        pl.col("retire_date") > job.settings.study.as_of,
        "retires_later",
        "retire_date",
        "is after as_of.",
        "Taken as staying in service, so the plan may spend on it. For a replacement that is settled, give "
        "replace_by_year; for an asset that is to go without one, exclude the row.",
    )
    if classes:
        _note_prices(assets, classes)
        unlisted = assets.frame["asset_class"].filter(
            ~assets.frame["asset_class"].is_in(classes.frame["asset_class"].implode())
        )
        if len(unlisted):
            job.note(
                "class_not_listed",
                len(unlisted),
                f"asset_classes has no row for {quoted(unlisted.unique(maintain_order=True).to_list())}.",
                "Kept, with only the costs and parameters that the register gives.",
            )
