"""The period that the records cover: for the study, and for each class that states its own start."""

from datetime import date, timedelta

import polars as pl

from rcm_core.study.reading.rows import Rows

DATED = {
    "assets": "install_date",
    "inspections": "inspection_date",
    "failures": "failure_date",
    "work_history": "work_date",
    "oil_tests": "sample_date",
}
GAP_DAYS = 365

_GAP_FAILURES = 3  # a log would be silent through this many expected failures one time in twenty
_CLASS_GAP_FAILURES = 15  # higher, since a young class fails less than it later does
_LONG_GAP_DAYS, _MISSED_DAYS = 330, 12
_FAILED, _OWN_START = pl.col("failure_date"), pl.col("class_start")
_REPAIRED = pl.col("outcome") == "repaired"


def class_starts(read: dict[str, Rows]) -> pl.DataFrame:
    """asset_id and class_start, for each asset whose class states its own records_start."""
    if not {"assets", "asset_classes"} <= read.keys():
        return pl.DataFrame(schema={"asset_id": pl.String, "class_start": pl.Date})
    stated = read["asset_classes"].frame.select("asset_class", class_start="records_start").drop_nulls()
    register = read["assets"].frame.select("asset_id", "asset_class")
    return register.join(stated, on="asset_class").drop("asset_class")


def check_period(rows: Rows, read: dict[str, Rows]) -> pl.DataFrame:
    """Set aside rows outside the period. Returns the failures from before it, which may have ended lives.

    The failure log gains the column class_start.
    """
    study, name = rows.job.settings.study, rows.job.table.name
    if name in DATED:
        late = pl.col(DATED[name]) > study.as_of
        rows.set_aside(late, "after_as_of", DATED[name], f"After as_of ({study.as_of}).", "out_of_period")
    if name != "failures":
        return pl.DataFrame()
    rows.frame = rows.frame.join(class_starts(read), on="asset_id", how="left", maintain_order="left")
    omitted = study.as_of <= _OWN_START
    before = (_OWN_START.fill_null(pl.lit(study.records_start, pl.Date)) > _FAILED) | omitted
    reason = (
        pl.when(omitted)
        .then(pl.format("The records_start of its class ({}) says that the log omits the class.", _OWN_START))
        .when(_OWN_START.is_not_null())
        .then(pl.format("Before the records_start of its class ({}).", _OWN_START))
        .otherwise(pl.lit(f"Before records_start ({study.records_start})."))
    )
    early = rows.frame.filter(before)
    rows.set_aside(before, "before_records_start", "failure_date", reason, "out_of_period")
    return early


def assumed_start(log: pl.DataFrame, as_of: date) -> date | None:
    """1 January of the year of the first failure."""
    first = _first_failure(log)
    return first and min(date(first.year, 1, 1), as_of - timedelta(days=1))


def _first_failure(log: pl.DataFrame) -> date | None:
    """A class with a start of its own says nothing of the others', unless they have no failure."""
    first: date | None = log.select(
        _FAILED.filter(_OWN_START.is_null()).min().fill_null(_FAILED.min())
    ).item()
    return first


def _note_gap(failures: Rows, log: pl.DataFrame) -> None:
    """A yearly file may have been left out."""
    days = log["failure_date"].drop_nulls().unique().sort()
    gaps = days.diff().dt.total_days().fill_null(0)
    if len(days) <= _MISSED_DAYS:
        return
    longest, second = gaps.top_k(2).sort(descending=True)
    missed = longest * (len(days) - 2) / max(int(gaps.sum()) - longest, 1)
    if longest >= max(_LONG_GAP_DAYS, 2 * second) and missed >= _MISSED_DAYS:
        at = gaps.arg_max() or 0
        failures.job.note(
            "log_has_a_gap",
            round(missed),
            f"The failure log is silent from {days[at - 1]} to {days[at]}, where its own rate would give "
            f"failures on {missed:,.0f} days. If a file is missing, the rates are too low.",
            "Add the missing failures, or set records_start after the gap.",
            warn=True,
        )


def start_of_records(failures: Rows, log: pl.DataFrame, kept_from: date | None, needed: bool) -> date | None:
    """The stated or assumed start of the failure log, noting where the log does not fill its period.

    `log` includes the failures of assets deleted from the register, which keeps its retirements from
    `kept_from`. The start is not `needed` when every class states its own.
    """
    job, study = failures.job, failures.job.settings.study
    start, first = study.records_start or assumed_start(log, study.as_of), _first_failure(log)
    if start is None or first is None:
        return start
    if study.records_start is None and needed:
        job.note(
            "records_start_assumed",
            log.height,
            f"records_start is not set, and the first failure is on {first}.",
            f"Failures are taken as recorded from {start}. Set records_start under [study] in study.toml.",
        )
    _note_gap(failures, log)
    shared = log.filter(_OWN_START.is_null())
    # Life-ending failures from before a purge are not expected, since their assets are gone.
    expected_from = max(start, kept_from) if kept_from and shared.filter(_REPAIRED).is_empty() else start
    last: date = log.select(_FAILED.max()).item()
    late = f"starts on {first}, but records_start is {start}"
    for finding, count, gap, where, setting in (
        ("log_starts_late", shared.height, first - expected_from, late, "records_start"),
        (
            "log_ends_early",
            log.height,
            study.as_of - last,
            f"ends on {last}, but as_of is {study.as_of}",
            "as_of",
        ),
    ):
        if gap.days > GAP_DAYS and gap.days * count / max((last - first).days, GAP_DAYS) >= _GAP_FAILURES:
            job.note(
                finding,
                count,
                f"The failure log {where}. If failures went unrecorded in between, the rates are too low.",
                f"The gap counts as time without failures, unless a warning says otherwise. "
                f"If it was not, move {setting}.",
            )
    return start


def note_late_classes(failures: Rows, assets: Rows, start: date, kept_from: date | None) -> None:
    """One class's failures may have been logged only from a later year than the others'."""
    register = assets.frame.select("asset_id", "asset_class", "install_date")
    built = register.group_by("asset_class").agg(built=pl.col("install_date").quantile(0.5, "lower"))
    purged = pl.when(~pl.col("repairs")).then(pl.lit(kept_from, pl.Date))
    since = pl.max_horizontal("built", purged, pl.lit(start), pl.lit(failures.frame["failure_date"].min()))
    gap = (pl.col("first") - since).dt.total_days()
    per_day = pl.col("len") / (failures.job.settings.study.as_of - pl.col("first")).dt.total_days().clip(
        GAP_DAYS
    )
    late = (
        failures.frame.filter(_OWN_START.is_null())
        .select("asset_id", "outcome", _FAILED)
        .join(register, on="asset_id")
        .group_by("asset_class")
        .agg(pl.len(), first=_FAILED.min(), repairs=_REPAIRED.any())
        .join(built, on="asset_class")
        .filter(gap > GAP_DAYS, gap * per_day >= _CLASS_GAP_FAILURES)
        .sort("asset_class")
    )
    for name, count, first in late.select("asset_class", "len", "first").rows():
        failures.job.note(
            "class_log_starts_late",
            count,
            f"The first failure of '{name[:60]}' is on {first}, long after the log starts. If its earlier "
            "failures went unrecorded, its rates are too low and rise too fast with age.",
            "The gap counts as time without failures, unless a warning says otherwise. "
            "If it was not, give the class its own records_start "
            "in asset_classes.",
        )
