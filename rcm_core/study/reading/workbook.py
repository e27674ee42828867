"""Excel workbooks."""

import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Literal

import fastexcel
import polars as pl

from rcm_core.errors import InputError
from rcm_core.study import limits
from rcm_core.study.reading.decoding import read_bytes
from rcm_core.study.reading.grid import cell, check_shape

_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="\w+:([A-Z]+)(\d+)"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_CHUNK_BYTES = 4 * 1024**2


@contextmanager
def _plain_errors(label: str) -> Iterator[None]:
    try:
        yield
    except (
        fastexcel.FastExcelError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        OSError,
        RuntimeError,
        UnicodeError,
    ):
        raise InputError(
            f"{label} is not a readable workbook: it is damaged, or has a password. "
            "Open it in Excel and save it as XLSX with no password."
        ) from None


def sheet_names(path: Path, label: str) -> list[str]:
    """The sheets of a workbook, without reading any."""
    read_bytes(path, label, limits.FILE_BYTES, 0)
    with _plain_errors(label):
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                size = sum(member.file_size for member in archive.infolist())
            if size > limits.UNPACKED_WORKBOOK_BYTES:
                raise InputError(
                    f"{label} unpacks to {size / 1024**2:,.0f} MB, and the limit is "
                    f"{limits.UNPACKED_WORKBOOK_BYTES / 1024**2:,.0f} MB. Save its tables as CSV."
                )
        return fastexcel.read_excel(path.read_bytes()).sheet_names


class Workbook:
    def __init__(self, path: Path, label: str) -> None:
        self.label = label
        self.sheets = sheet_names(path, label)
        with _plain_errors(label):
            if zipfile.is_zipfile(path):
                _check_extents(path, label)
            self._reader = fastexcel.read_excel(path.read_bytes())

    def texts(self, sheet: str) -> pl.DataFrame:
        """Every cell as text. An error such as #DIV/0! must not pass for a blank."""
        with _plain_errors(self.label):
            loaded = self._reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string")
            if not loaded.width:
                return pl.DataFrame()
            batch, faults = loaded.to_arrow_with_errors()
        texts = pl.DataFrame(batch)
        broken: dict[int, list[int]] = {}
        for fault in faults.errors if faults else ():
            if "Error(NA)" not in fault.detail:
                broken.setdefault(fault.offset_position[1], []).append(fault.offset_position[0])
        return pl.DataFrame(
            {
                cell(n): column.scatter(broken[n], "#ERROR!") if n in broken else column
                for n, column in enumerate(texts)
            }
        )

    def typed(self, sheet: str, dtype: Literal["float", "boolean"]) -> pl.DataFrame:
        with _plain_errors(self.label):
            return self._reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes=dtype).to_polars()


class SheetGrid:
    delimiter: str | None = None
    guessed_encoding: str | None = None

    def __init__(self, workbook: Workbook, sheet: str) -> None:
        self.label = workbook.label if len(workbook.sheets) == 1 else f"{workbook.label} [{sheet}]"
        self.sheet = sheet
        self._workbook = workbook
        self._texts = workbook.texts(sheet)
        check_shape(self.label, *self._texts.shape)
        self.head = [[text or "" for text in row] for row in self._texts.head(limits.TITLE_ROWS + 1).rows()]

    def select(self, header_row: int, expressions: Sequence[pl.Expr]) -> pl.DataFrame:
        rows = self._texts.with_row_index("source_row", 1).slice(header_row + 1)
        return rows.with_columns(overflows=False).select(expressions)

    def numbers(self, header_row: int, positions: Sequence[int]) -> dict[int, pl.Series]:
        if not positions:
            return {}
        # Text that looks like a number converts to a float too, but only a true number converts to a boolean.
        floats, flags = self._workbook.typed(self.sheet, "float"), self._workbook.typed(self.sheet, "boolean")
        stored = {}
        for n in positions:
            is_number = flags.to_series(n).is_not_null() & ~self._texts[cell(n)].is_in(["true", "false"])
            stored[n] = pl.select(pl.when(is_number).then(floats.to_series(n))).to_series()[header_row + 1 :]
        return stored


def _check_extents(path: Path, label: str) -> None:
    """A sheet is loaded as a full rectangle, so one stray cell in a far corner could exhaust memory."""
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if not re.search(r"worksheets/[^/]+\.xml$", name):
                continue
            with archive.open(name) as xml:
                stated = _DIMENSION.search(xml.read(4096))
                if stated and _column_number(stated[1]) * int(stated[2]) <= limits.SHEET_CELLS:
                    continue
                xml.seek(0)
                column, row = _last_filled(xml)
            if _column_number(column) * row > limits.SHEET_CELLS:
                raise InputError(
                    f"{label} has a sheet that reaches to column {column.decode()} and row {row:,}, and the "
                    f"limit is {limits.SHEET_CELLS:,} cells. Delete stray cells, or save the table as CSV."
                )


def _last_filled(xml: IO[bytes]) -> tuple[bytes, int]:
    column, row, tail = b"A", 0, b""
    while chunk := xml.read(_CHUNK_BYTES):
        if found := _FILLED_CELL.findall(tail + chunk):
            column = max({column, *(letters for letters, _ in found)}, key=_column_number)
            row = max(row, int(found[-1][1]))
        tail = chunk[-200:]
    return column, row


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
