"""Opening a file as the grids of a table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rcm_core.errors import InputError, did_you_mean
from rcm_core.formatting.lists import quoted
from rcm_core.study import limits
from rcm_core.study.reading.decoding import read_bytes
from rcm_core.study.reading.delimited import DelimitedGrid, encoding_remedy
from rcm_core.study.reading.grid import Grid
from rcm_core.study.reading.headers import has_required_columns
from rcm_core.study.reading.job import Job, as_toml
from rcm_core.study.reading.markup import MarkupBook, is_markup
from rcm_core.study.reading.parquet import ParquetGrid
from rcm_core.study.reading.sheets import Book, SheetGrid
from rcm_core.study.reading.spelling import header_key
from rcm_core.study.reading.workbook import Workbook

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".mhtml", ".mht")
SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", *WORKBOOKS)
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Source:
    path: Path
    label: str


def is_named(name: str, table: str) -> bool:
    """The table's name, alone or with a year."""
    return bool(re.fullmatch(rf"{header_key(table)}((19|20)\d\d)?", header_key(name)))


def files_named(folder: Path, table: str) -> list[Path]:
    return sorted(
        path for path in folder.iterdir() if is_named(path.stem, table) and path.suffix.lower() in SUFFIXES
    )


def sheets_of(source: Source) -> list[str]:
    """Empty for a file that is no workbook, whatever its name."""
    try:
        book = _book(source, None)
    except InputError:
        if is_markup(_start(source)):
            return []  # it may be no input, or need a table's settings
        raise
    return book.sheets if book else []


def every_grid(source: Source, sheets: list[str] | None = None) -> Iterator[Grid]:
    """These sheets of a file or all, even empty ones, or its one grid, whatever table they hold."""
    if book := _book(source, None):
        yield from (SheetGrid(book, sheet) for sheet in (book.sheets if sheets is None else sheets))
    else:
        yield _only_grid(source, None)


def open_grids(source: Source, job: Job) -> Iterator[Grid]:
    """The table's part or parts in one file."""
    book = _book(source, job)
    yield from _sheets(book, job) if book else [_only_grid(source, job)]


def _start(source: Source) -> bytes:
    """A file's kind is told by its content and not its name."""
    return read_bytes(source.path, source.label, limits.FILE_BYTES, 4096)


def _book(source: Source, job: Job | None) -> Book | None:
    start = _start(source)
    if start.startswith(_WORKBOOK_STARTS):
        return Workbook(source.path, source.label)
    if not is_markup(start):
        return None
    data = read_bytes(source.path, source.label, limits.UNPACKED_WORKBOOK_BYTES)
    return MarkupBook(data, source.label, job.options.encoding if job else None, encoding_remedy(job))


def _only_grid(source: Source, job: Job | None) -> Grid:
    if _start(source).startswith(b"PAR1") or source.path.suffix.lower() == ".parquet":
        return ParquetGrid(source.path, source.label)
    return DelimitedGrid(source.path, source.label, job)


def _sheets(workbook: Book, job: Job) -> list[SheetGrid]:
    by_key = {header_key(sheet): sheet for sheet in workbook.sheets}
    names = []
    for name in job.options.sheet:
        if header_key(name) not in by_key:
            raise InputError(f"{workbook.label} has no sheet '{name}'. {did_you_mean(name, workbook.sheets)}")
        names.append(name if name in workbook.sheets else by_key[header_key(name)])
    if not names:
        names = [sheet for sheet in workbook.sheets if is_named(sheet, job.table.name)]
        if len(names) > 1 and header_key(job.table.name) in by_key:
            raise _which_sheet(workbook, names, job)
    if names:
        return [SheetGrid(workbook, name) for name in dict.fromkeys(names)]
    filled = [
        grid for grid in (SheetGrid(workbook, name) for name in workbook.sheets) if any(map(any, grid.head))
    ]
    fitting = [grid for grid in filled if has_required_columns(grid.head, job)] or filled
    if len(fitting) > 1:
        raise _which_sheet(workbook, [grid.sheet or "" for grid in fitting], job)
    return fitting


def _which_sheet(workbook: Book, names: list[str], job: Job) -> InputError:
    return InputError(
        f"{workbook.label}: the {job.table.name} table could be on the sheets {quoted(names, 20, word='or')}. "
        f"To say which, {job.advise('sheet', names[0])}; "
        f"for several, list them, as in sheet = {as_toml(tuple(names[:20]))}."
    )
