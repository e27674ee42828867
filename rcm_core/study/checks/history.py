"""Each asset's records against its life."""

from datetime import timedelta

import polars as pl

from rcm_core.study.checks import ages
from rcm_core.study.checks.coarse_dates import has_coarse_dates, last_day, move_after
from rcm_core.study.checks.period import DATED
from rcm_core.study.checks.retire_reasons import check_reasons
from rcm_core.study.checks.status import retire_undated
from rcm_core.study.reading.cells import default_of
from rcm_core.study.reading.distinct import in_runs
from rcm_core.study.reading.rows import Rows
from rcm_core.study.reading.spelling import is_blank

_ENDS = {
    "asset_id": pl.String,
    "end_early": pl.Boolean,
    "end_date": pl.Date,
    "end_part": pl.UInt32,
    "end_row": pl.Int64,
}
_FAILED = pl.col("failure_date")
_REPLACED = pl.col("outcome") == "replaced"
_RETIRED_WITHIN = timedelta(days=365)  # a register may lag behind the log


def repair_units(failures: Rows, generators: Rows) -> None:
    """A unit whose outage rate comes from the log is to be scheduled, so its outages did not end its life."""
    units = generators.frame.filter(pl.col("forced_outage_rate").is_null())["unit_id"]
    unsaid = pl.col("asset_id").is_in(units.implode()) & is_blank(failures.text("outcome")) & _REPLACED
    stated = [n for n, part in enumerate(failures.parts) if "outcome" in part.options.defaults]
    unsaid &= ~pl.col("part").is_in(stated)
    if not (count := failures.frame.filter(unsaid).height):
        return
    failures.job.note(
        "units_repaired",
        count,
        f"{failures.first('asset_id', unsaid)} is a generating unit, and its outage has no outcome.",
        'Taken as "repaired", since the unit is still to be scheduled.',
    )
    outcome = pl.when(unsaid).then(pl.lit("repaired")).otherwise("outcome")
    failures.frame = failures.frame.with_columns(outcome=outcome)


def check_lives(assets: Rows, failures: Rows | None, others: list[Rows], early: pl.DataFrame) -> None:
    """Set aside the records that fall outside their asset's life. `early` has the failures before the records."""
    records = [rows for rows in (failures, *others) if rows]
    _set_aside_undated_scores(assets, failures, records)
    seen = [rows.frame.select("asset_id", day=DATED[rows.job.table.name]) for rows in records]
    retire_undated(assets, seen + ([early.select("asset_id", day="failure_date")] if failures else []))
    dated = [(rows, rows.frame, DATED[rows.job.table.name]) for rows in records]
    ages.install_before(assets, [*dated, (failures, early, "failure_date")] if failures else dated)
    _order_coarse_dates(assets, records)
    lives = assets.frame.select("asset_id", "install_date", "retire_date")
    ends = pl.DataFrame(schema=_ENDS)
    if failures:
        in_life = _FAILED.is_between(
            pl.coalesce("install_date", _FAILED), pl.coalesce("retire_date", _FAILED)
        )
        ends = (
            pl.concat(
                log.filter(_REPLACED).select(
                    "asset_id", _FAILED, "part", "source_row", end_early=log is early
                )
                for log in (early, failures.frame)
            )
            .join(lives, on="asset_id")
            .filter(in_life)
            .sort("failure_date", "part", "source_row")
            .unique("asset_id", keep="first", maintain_order=True)
            .select("asset_id", "end_early", end_date="failure_date", end_part="part", end_row="source_row")
        )
    lives = lives.join(ends, on="asset_id", how="left", maintain_order="left")
    for rows in records:
        _check_records(rows, lives)
    _retire_before_records(assets, lives)
    check_reasons(assets, lives["end_date"].is_not_null())
    if failures:
        _note_replaced_not_retired(assets, failures)


def _set_aside_undated_scores(assets: Rows, failures: Rows | None, records: list[Rows]) -> None:
    """A register keeps an asset's last score after it has gone, and no default date can be right for that."""
    mark, as_of = default_of("inspection_date"), assets.job.settings.study.as_of
    for rows in (rows for rows in records if mark in rows.frame):
        undated = (pl.col("status") == "retired") & pl.col("retire_date").is_null()
        gone = assets.frame.filter((pl.col("retire_date") <= as_of) | undated)["asset_id"]
        gone = pl.concat([gone, failures.frame.filter(_REPLACED)["asset_id"]]) if failures else gone
        where = pl.col(mark) & pl.col("asset_id").is_in(gone.implode())
        rows.set_aside(
            where, "undated_score", "score", "It has no date, and the asset has left service.", "excluded"
        )


def retire_after_installation(assets: Rows) -> None:
    ages.install_before(assets, [(assets, assets.frame, "retire_date")])
    move_after(assets, "retire_date", assets.frame.select("asset_id", day="install_date"))
    ages.check_retirements(assets)


def _order_coarse_dates(assets: Rows, logs: list[Rows]) -> None:
    """Installation comes first, then the records, then a failure that ends the life, then retirement."""
    if not logs or not any(map(has_coarse_dates, (assets, *logs))):
        return
    dated = [(rows, DATED[rows.job.table.name]) for rows in logs]
    for rows, name in dated:
        move_after(rows, name, assets.frame.select("asset_id", day="install_date"))
    records = (
        pl.concat(rows.frame.select("asset_id", day=name) for rows, name in dated)
        .join(assets.frame.select("asset_id", retired=last_day(assets, "retire_date")), on="asset_id")
        .filter(pl.col("day") <= pl.coalesce("retired", "day"))
    )
    for rows, name in dated:
        if name == "failure_date":
            move_after(rows, name, records, _REPLACED)
    move_after(assets, "retire_date", records)


def _note_replaced_not_retired(assets: Rows, failures: Rows) -> None:
    """A log of repairs without an outcome would otherwise take every asset in it out of the plan unseen."""
    lives = assets.frame.select("asset_id", "retire_date", listed=True)
    log = failures.frame.select("asset_id", "failure_date", "outcome")
    stays = (pl.col("retire_date") > _FAILED + _RETIRED_WITHIN).fill_null(True)
    kept = (
        log.join(lives, on="asset_id", how="left", maintain_order="left")
        .select((_REPLACED & pl.col("listed") & stays).fill_null(False))
        .to_series()
    )
    if kept.any():
        failures.job.note(
            "replaced_not_retired",
            int(kept.sum()),
            f'{failures.first("asset_id", kept)} has a failure with the outcome "replaced", which is also '
            "what a blank means, but the register does not retire the asset within a year.",
            'Taken as out of service from that day, and left out of the plan. If it was repaired, write "repaired" '
            "(for a whole log, defaults.outcome under [inputs.failures]); if not, add its successor.",
        )


def _check_records(rows: Rows, lives: pl.DataFrame) -> None:
    name = DATED[rows.job.table.name]
    day = pl.col(name)
    runs, run = in_runs(rows.frame["asset_id"])
    dates = runs.to_frame().join(lives, on="asset_id", how="left", maintain_order="left")
    rows.frame = rows.frame.hstack(dates.drop("asset_id")[run])
    reason = "Before the asset's installation on {}. Correct a date, or give the earlier asset its own id."
    rows.set_aside(
        day < pl.col("install_date"), "before_installation", name, pl.format(reason, "install_date")
    )
    ended = day > pl.col("end_date")
    if rows.job.table.name == "failures":
        is_the_end = (pl.col("part") == pl.col("end_part")) & (pl.col("source_row") == pl.col("end_row"))
        ended |= (day == pl.col("end_date")) & _REPLACED & ~is_the_end
    reason = (
        "The asset's life had ended with its failure on {}. If that was repaired, give it the outcome "
        '"repaired" (for a whole log, defaults.outcome under [inputs.failures]); if not, '
        "give the new asset a new id."
    )
    rows.set_aside(ended, "after_replacement", name, pl.format(reason, "end_date"))
    reason = "After the asset's retirement on {}. Correct a date, or give the new asset a new id."
    rows.set_aside(day > pl.col("retire_date"), "after_retirement", name, pl.format(reason, "retire_date"))
    rows.frame = rows.frame.drop(lives.drop("asset_id").columns)


def _retire_before_records(assets: Rows, lives: pl.DataFrame) -> None:
    """The analyses never see a failure from before the records, so the register must show the life's end."""
    gone = (lives["end_early"] & lives["end_date"].ne_missing(lives["retire_date"])).fill_null(False)
    if gone.any():
        assets.job.note(
            "replaced_before_records",
            int(gone.sum()),
            f"{assets.first('asset_id', gone)} was replaced after a failure before records_start, but the "
            "register does not retire it then.",
            "Taken as retired on the day of that failure.",
        )
        retired = pl.when(gone).then(lives["end_date"]).otherwise("retire_date")
        assets.frame = assets.frame.with_columns(retire_date=retired)
