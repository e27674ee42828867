"""When a table has too many invalid rows to trust the rest."""

from collections.abc import Callable

import polars as pl

from rcm_core.errors import InputError
from rcm_core.study.reading.job import Job

OVERRIDE = " To go on without them, raise max_invalid_share under [quality] in study.toml."


def weight(frame: pl.DataFrame, job: Job) -> pl.Expr:
    """How many assets each row stands for: its count, and one where that is not known."""
    if job.table.name != "lifetimes" or "count" not in frame:
        return pl.lit(1.0, pl.Float64)
    return pl.when(pl.col("count") > 0).then("count").otherwise(1.0)


def check_share(
    invalid: pl.DataFrame, used: pl.DataFrame, job: Job, describe: Callable[[pl.DataFrame], str]
) -> None:
    if invalid.is_empty():
        return
    quality, lost = job.settings.quality, float(invalid["weight"].sum())
    total = lost + float(used.with_columns(weight=weight(used, job))["weight"].sum())
    # Counts may be fractions, which must not make many rows seem few.
    is_few = max(lost, invalid.height) <= quality.tolerated_invalid_rows and (
        used.height or invalid.height <= 2
    )
    if is_few or lost <= quality.max_invalid_share * total:
        return
    groups = invalid.partition_by("cause", "column_name", maintain_order=True)
    commonest = max(groups, key=lambda group: group["weight"].sum())
    what = (
        "rows of" if (lost, total) == (invalid.height, invalid.height + used.height) else "assets counted in"
    )
    raise InputError(
        f"{lost:,.10g} of {total:,.10g} {what} {job.table.name} ({lost / total:.0%}) are invalid, too many to "
        f"trust the rest. The commonest fault, in {commonest.height:,} rows, is as in "
        f"{describe(commonest)}{OVERRIDE * job.has_study}"
    )
