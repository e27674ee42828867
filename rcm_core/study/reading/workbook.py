"""Excel workbooks."""

import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Literal
from xml.etree.ElementTree import ParseError

import fastexcel
import numpy as np
import polars as pl

from rcm_core.errors import InputError
from rcm_core.study import limits
from rcm_core.study.reading.decoding import read_bytes
from rcm_core.study.reading.grid import cell, check_shape
from rcm_core.study.reading.sheet_xml import SheetMarks, scan_sheet

_DAMAGE = (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, ParseError)


@contextmanager
def _plain_errors(label: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, EOFError, KeyError, OSError, RuntimeError, UnicodeError):
        raise InputError(
            f"{label} is not a readable workbook: it is damaged, or has a password. Open it in Excel and "
            "save it as XLSX with no password, or move it away if it is no input."
        ) from None


class Workbook:
    def __init__(self, path: Path, label: str) -> None:
        self.label, self._path = label, path
        data = read_bytes(path, label, limits.FILE_BYTES)
        self._is_zip = data.startswith(b"PK")
        with _plain_errors(label):
            if self._is_zip:
                self._check_unpacked_size()
            self._reader = fastexcel.read_excel(data)
        self.sheets = self._reader.sheet_names

    def _check_unpacked_size(self) -> None:
        with zipfile.ZipFile(self._path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size > limits.UNPACKED_WORKBOOK_BYTES:
            raise InputError(
                f"{self.label} unpacks to {size / 1024**2:,.0f} MB, and the limit is "
                f"{limits.UNPACKED_WORKBOOK_BYTES / 1024**2:,.0f} MB. Save its tables as CSV."
            )

    def marks(self, sheet: str) -> SheetMarks:
        if not self._is_zip:
            return SheetMarks()
        with _plain_errors(self.label), zipfile.ZipFile(self._path) as archive:
            return scan_sheet(archive, sheet, limits.SHEET_CELLS)

    def load(self, sheet: str, dtype: Literal["string", "float", "boolean"]) -> fastexcel.ExcelSheet:
        with _plain_errors(self.label):
            return self._reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes=dtype)


class SheetGrid:
    delimiter: str | None = None
    guessed_encoding: str | None = None

    def __init__(self, workbook: Workbook, sheet: str) -> None:
        self.label = workbook.label if len(workbook.sheets) == 1 else f"{workbook.label} [{sheet}]"
        self.sheet: str | None = sheet
        self._name, self._workbook = sheet, workbook
        self._marks = workbook.marks(sheet)
        # A sheet is loaded as a full rectangle, so one stray cell in a far corner could exhaust memory.
        if self._marks.rows * self._marks.columns > limits.SHEET_CELLS:
            raise InputError(
                f"{self.label} spans {self._marks.rows:,} rows and {self._marks.columns:,} columns, and the "
                f"limit is {limits.SHEET_CELLS:,} cells. Delete stray cells, or save the table as CSV."
            )
        loaded = workbook.load(sheet, "string")
        check_shape(self.label, loaded.height, loaded.width)
        self._first_column = loaded.selected_columns[0].absolute_index if loaded.width else 0
        self._texts = self._with_errors_shown(loaded) if loaded.width else pl.DataFrame()
        self.head = [[text or "" for text in row] for row in self._texts.head(limits.TITLE_ROWS + 1).rows()]

    def _with_errors_shown(self, loaded: fastexcel.ExcelSheet) -> pl.DataFrame:
        """Neither #DIV/0! nor a formula that was never calculated may pass for a blank."""
        batch, faults = loaded.to_arrow_with_errors()
        columns = pl.DataFrame(batch).get_columns()
        broken = defaultdict(list)
        for fault in faults.errors if faults else ():
            if "Error(NA)" not in fault.detail:
                broken[fault.offset_position[1], "#ERROR!"].append(fault.offset_position[0])
        for column, row in self._marks.without_result:
            broken[column - self._first_column, "#NOT CALCULATED!"].append(row)
        for (position, text), rows in broken.items():
            if 0 <= position < len(columns):
                columns[position].scatter(sorted(row for row in rows if row < batch.num_rows), text)
        return pl.DataFrame({cell(position): column for position, column in enumerate(columns)})

    def _below(self, header_row: int, position: int, values: pl.Series) -> pl.Series:
        """A column's cells under the header. A cell merged over several rows is in each of them."""
        source = np.arange(len(values))
        for column, first, last in self._marks.merged_down:
            if column - self._first_column == position and first > header_row:
                source[first : last + 1] = first
        return values.gather(source[header_row + 1 :])

    def select(self, header_row: int, expressions: Sequence[pl.Expr]) -> pl.DataFrame:
        rows = pl.DataFrame([self._below(header_row, n, column) for n, column in enumerate(self._texts)])
        return (
            rows.with_row_index("source_row", header_row + 2)
            .with_columns(overflows=False)
            .select(expressions)
        )

    def numbers(self, header_row: int, positions: Sequence[int]) -> dict[int, pl.Series]:
        if not positions:
            return {}
        # Text that looks like a number converts to a float too, but only a true number to a boolean.
        floats = self._workbook.load(self._name, "float").to_polars()
        flags = self._workbook.load(self._name, "boolean").to_polars()
        stored = {}
        for n in positions:
            is_number = flags.to_series(n).is_not_null() & ~self._texts[cell(n)].is_in(["true", "false"])
            values = pl.select(pl.when(is_number).then(floats.to_series(n))).to_series()
            stored[n] = self._below(header_row, n, values)
        return stored
