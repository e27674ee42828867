"""When a table has too many invalid rows to trust the rest."""

from collections.abc import Callable

import polars as pl

from rcm_core.errors import InputError
from rcm_core.study.findings import Finding
from rcm_core.study.reading.job import Job

OVERRIDE = " To go on without them, raise max_invalid_share under [quality] in study.toml."
_NOTABLE_SHARE, _NOTABLE_ROWS = 0.05, 5


def weight(frame: pl.DataFrame, job: Job) -> pl.Expr:
    """How many assets each row stands for: its count, and one where that is not known."""
    if job.table.name != "lifetimes" or "count" not in frame:
        return pl.lit(1.0, pl.Float64)
    return pl.when(pl.col("count") > 0).then("count").otherwise(1.0)


def notable_loss(aside: pl.DataFrame, used: pl.DataFrame, job: Job) -> Finding | None:
    """A warning, if enough of the table is lost to move its results. A duplicate loses nothing."""
    late = aside.filter(cause="after_as_of").height
    if job.has_study and late >= _NOTABLE_ROWS and not used.height:
        description = f"No row of {job.table.name} is used, as {late:,} are dated after as_of."
        return Finding(
            "all_after_as_of", job.table.name, late, description, "Check as_of and the dates.", True
        )
    lost = aside.filter(pl.col("cause") != "duplicate_rows", kind="invalid").height
    total = lost + used.height
    if not job.has_study or lost < max(_NOTABLE_ROWS, _NOTABLE_SHARE * total):
        return None
    description = f"{lost:,} of the {total:,} rows of {job.table.name} ({lost / total:.0%}) are invalid."
    action = "They are in no result. Correct them: rejected_rows gives the reason for each."
    return Finding("many_invalid", job.table.name, lost, description, action, is_warning=True)


def what_stands(assets: pl.Series) -> str:
    """The end of a warning that findings of these assets were set aside."""
    first = "".join(f" The first is '{name[:60]}'." for name in assets.drop_nulls()[:1])
    return (
        f" Each such asset keeps its earlier finding, if it has one, and may look healthier than it is.{first} "
        "Correct the rows."
    )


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
