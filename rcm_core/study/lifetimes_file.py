"""Reading and checking one file of lifetimes, with no study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from rcm_core.errors import InputError
from rcm_core.formatting.lists import quoted
from rcm_core.study.checks.identity import Spellings
from rcm_core.study.checks.lifetimes import check_lifetimes, respell_lifetimes
from rcm_core.study.findings import Finding
from rcm_core.study.reading.cells import read_cells
from rcm_core.study.reading.extract import extract
from rcm_core.study.reading.job import Job
from rcm_core.study.reading.opening import Source, sheets_of
from rcm_core.study.reading.rows import Rows
from rcm_core.study.reading.unread import note_unread_columns
from rcm_core.study.settings_file import settings_from
from rcm_core.study.tables import TABLES


@dataclass(frozen=True)
class LifetimesFile:
    table: pl.DataFrame
    rejected: pl.DataFrame
    count_set_aside: float
    """The assets that the rejected rows stand for. A row whose count cannot be read stands for one."""
    columns_not_read: list[str]
    findings: list[Finding]


def load_lifetimes(
    file: Path,
    covariates: Sequence[str] = (),
    *,
    strict: bool = False,
    sheet: str | Sequence[str] = (),
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    values: Mapping[str, Mapping[str, str]] | None = None,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """One file as a `lifetimes` table, and its rejected rows.

    The options are those of [inputs.lifetimes]. Messages name them as --sheet, --encoding, --delimiter,
    --decimal, --column NAME=HEADER and --value COLUMN:WORD=VALUE.
    """
    options = {"sheet": sheet, "encoding": encoding, "delimiter": delimiter, "decimal": decimal}
    found = read_lifetimes(
        file, covariates, strict=strict, columns=columns or {}, values=values or {}, **options
    )
    return found.table, found.rejected


def read_lifetimes(
    file: Path, covariates: Sequence[str] = (), *, strict: bool = False, **options: Any
) -> LifetimesFile:
    """As `load_lifetimes`, with all that was noticed on the way."""
    given = {"inputs": {"lifetimes": options}, "failure": {"covariates": list(covariates)}}
    try:
        settings = settings_from(given, "Options")
    except InputError as error:
        raise InputError(str(error).replace("inputs.lifetimes.", "")) from None
    if not file.is_file():
        raise InputError(
            f"There is no file {file}. Give a CSV, XLSX or Parquet file with the columns time and event."
        )
    (job,) = Job.each(TABLES["lifetimes"], settings, has_study=False)
    source = Source(file, file.name.encode(errors="replace").decode())
    rows = Rows(job, *extract([source], job))
    if rows.frame.is_empty():
        raise InputError(
            f"{file.name} has no rows. It needs a header with time and event, and a row per asset."
        )
    respell_lifetimes(rows)
    read_cells(rows)
    Spellings().respell(rows)
    check_lifetimes(rows)
    rows.close(strict)
    if rows.frame.is_empty():
        raise InputError(f"{file.name} has no row that can be used. {job.findings[-1].description}")
    note_unread_columns([rows])
    _note_unread_sheets(source, rows)
    unread = [column.header for part in rows.parts for column in part.unread.values()]
    count = float(rows.aside.filter(pl.col("cause") != "not_data")["weight"].sum())
    return LifetimesFile(rows.used(), rows.rejected(), count, list(dict.fromkeys(unread)), job.findings)


def _note_unread_sheets(source: Source, rows: Rows) -> None:
    read = {part.label for part in rows.parts}
    if source.label not in read and (
        others := [s for s in sheets_of(source) if f"{source.label} [{s}]" not in read]
    ):
        description = f"{source.label} has sheets that are not read: {quoted(others, 200)}."
        rows.job.note("file_not_used", 0, description, "To fit another, pass --sheet.")
