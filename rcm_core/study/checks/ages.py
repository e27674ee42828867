"""Install dates that the register does not give: worked out from an age, or left unknown."""

import polars as pl

from rcm_core.study.checks.coarse_dates import last_day
from rcm_core.study.reading.cells import default_of
from rcm_core.study.reading.faults import fault_of
from rcm_core.study.reading.rows import Rows

FROM_AGE = "from_age:install_date"
"""The register's mark on each install date that was worked out from an age."""

_DAYS_PER_YEAR = 365.25
_AGREEING_YEARS = 2  # a whole age hides up to a year, and the export may be a year older than as_of
_INSTALLED, _AGE = pl.col("install_date"), pl.col("age_years")


def _day_at(assets: Rows, age: pl.Expr) -> pl.Expr:
    """The day on which an asset of this age at as_of was installed."""
    days = (age * _DAYS_PER_YEAR).round().cast(pl.Int64)
    return pl.lit(assets.job.settings.study.as_of) - pl.duration(days=days)


def date_from_ages(assets: Rows) -> None:
    """Fill each blank install_date from age_years. An asset's own age comes before a default date."""
    column = assets.job.columns["age_years"]
    bad = pl.col(fault_of("age_years")) | ~_AGE.is_between(column.minimum, column.maximum).fill_null(True)
    assets.frame = assets.frame.with_columns(bad.alias(fault_of("age_years")), pl.when(~bad).then(_AGE))
    if (mark := default_of("install_date")) in assets.frame:
        aged = pl.col(mark) & _AGE.is_not_null()
        assets.frame = assets.frame.with_columns(pl.when(~aged).then(_INSTALLED), pl.col(mark) & ~aged)
    assets.blank(
        pl.col(fault_of("age_years")) & _INSTALLED.is_null(),
        "age_years",
        f"Not an age from {column.minimum:g} to {column.maximum:g} years. Write it in digits, with no unit; "
        "a year of installation, such as 1975, goes in install_date.",
    )
    from_age = _INSTALLED.is_null() & _AGE.is_not_null()
    assets.frame = assets.frame.with_columns(
        from_age.alias(FROM_AGE), install_date=_INSTALLED.fill_null(_day_at(assets, _AGE))
    )


def install_before(assets: Rows, records: list[tuple[Rows, pl.DataFrame, str]]) -> None:
    """An age of n whole years means n to n + 1, so a record in that extra year dates the asset earlier.

    Each of `records` is a table, some of its rows, and their date column. The asset is taken as installed
    midway between the earliest day that its age allows and its first record.
    """
    earliest = pl.col("earliest")
    whole = assets.frame.filter(pl.col(FROM_AGE), _AGE % 1 == 0)
    if whole.is_empty() or not records:
        return
    whole = whole.select("asset_id", _INSTALLED, earliest=_day_at(assets, _AGE + 1))
    day = pl.when(pl.col("first") > earliest).then("first").otherwise("last")
    half = (day - earliest).dt.total_days() // 2
    moves = (
        pl.concat(
            frame.select("asset_id", first=name, last=last_day(rows, name)) for rows, frame, name in records
        )
        .join(whole, on="asset_id")
        .filter(day.is_between(earliest, _INSTALLED, closed="right"))
        .group_by("asset_id")
        .agg(moved=(earliest + pl.duration(days=half)).min())
    )
    moved = assets.frame.select("asset_id").join(moves, on="asset_id", how="left", maintain_order="left")
    assets.frame = assets.frame.with_columns(
        install_date=moved["moved"].fill_null(assets.frame["install_date"])
    )


def check_retirements(assets: Rows) -> None:
    """Some registers stop an asset's age when it retires, which would date it after its retirement."""
    assets.set_aside(
        pl.col(FROM_AGE) & (pl.col("retire_date") < _INSTALLED),
        "inconsistent_row",
        "age_years",
        "Puts the installation after retire_date. Give the age that it would have at as_of, or its install_date.",
    )


def note_ages(assets: Rows) -> None:
    as_of = assets.job.settings.study.as_of
    assets.note(
        pl.col(FROM_AGE),
        "install_date_from_age",
        "age_years",
        "stands in for a blank install_date.",
        f"Taken as the age on as_of ({as_of}), or up to a year more where a whole age has an earlier record.",
    )
    # The age of a retired asset may be the one at which it left.
    ends = (pl.lit(as_of), pl.col("retire_date"))
    error = pl.min_horizontal(
        ((end - _INSTALLED).dt.total_days() / _DAYS_PER_YEAR - _AGE).abs() for end in ends
    )
    assets.note(
        (pl.col(fault_of("age_years")) & _INSTALLED.is_not_null()) | (error > _AGREEING_YEARS),
        "age_disagrees",
        "age_years",
        f"is not within {_AGREEING_YEARS} years of the age that install_date gives on as_of ({as_of}).",
        "install_date is used.",
    )
    assets.note(
        _INSTALLED.is_null(),
        "install_date_unknown",
        "asset_id",
        "has no install_date and no age_years.",
        "Kept, with an age assumed from its class. Give either one where you can; a year is enough.",
    )
