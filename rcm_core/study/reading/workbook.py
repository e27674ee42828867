"""Workbooks: XLSX, XLS, XLSB and ODS."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

import fastexcel
import polars as pl

from rcm_core.errors import InputError
from rcm_core.study import limits
from rcm_core.study.reading.decoding import read_bytes
from rcm_core.study.reading.grid import ERROR
from rcm_core.study.reading.sheet_marks import Structure
from rcm_core.study.reading.sheet_ods import Ods
from rcm_core.study.reading.sheet_records import Xls, Xlsb
from rcm_core.study.reading.sheet_xml import Xlsx
from rcm_core.study.reading.sheets import Sheet

_DAMAGE = (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, struct.error, ParseError, ExpatError)


@contextmanager
def _plain_errors(label: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, EOFError, LookupError, OSError, RuntimeError, ValueError):
        raise InputError(
            f"{label} is not a readable workbook: it is damaged, or has a password. Open it in Excel and "
            "save it as XLSX with no password, or move it away if it is no input."
        ) from None


class Workbook:
    guessed_encoding: str | None = None

    def __init__(self, path: Path, label: str) -> None:
        self.label = label
        data = read_bytes(path, label, limits.FILE_BYTES)
        with _plain_errors(label):
            zipped = self._zipped(zipfile.ZipFile(io.BytesIO(data))) if data.startswith(b"PK") else None
            if isinstance(zipped, Xlsx) and zipped.counts_from_1904:
                data = zipped.without_extensions(data)
            self._reader = fastexcel.read_excel(data)
            self.sheets = self._reader.sheet_names
            self._structure = zipped or Xls(data, self.sheets)
        self.counts_from_1904 = self._structure.counts_from_1904

    def _zipped(self, archive: zipfile.ZipFile) -> Structure:
        size = sum(member.file_size for member in archive.infolist())
        if size > limits.UNPACKED_WORKBOOK_BYTES:
            raise InputError(
                f"{self.label} unpacks to {size / 1024**2:,.0f} MB, and the limit is "
                f"{limits.UNPACKED_WORKBOOK_BYTES / 1024**2:,.0f} MB. Save its tables as CSV."
            )
        if "content.xml" in archive.namelist():
            return Ods(archive, self.label)
        return Xlsb(archive) if "xl/workbook.bin" in archive.namelist() else Xlsx(archive)

    def read(self, sheet: str, label: str) -> Sheet:
        with _plain_errors(self.label):
            marks = self._structure.marks(sheet, label)
        marks.check_extent(label)
        loaded = self._load(sheet, "string")
        if not loaded.width:
            return Sheet({}, dict, marks)
        first = loaded.selected_columns[0].absolute_index
        batch, faults = loaded.to_arrow_with_errors()
        for fault in faults.errors if faults else ():
            if "Error(NA)" not in fault.detail:
                row, position = fault.offset_position
                marks.unreadable[first + position, row] = ERROR
        texts = dict(enumerate(pl.DataFrame(batch), first))
        return Sheet(texts, lambda: self._numbers(sheet, texts), marks)

    def _load(self, sheet: str, dtype: Literal["string", "float", "boolean"]) -> fastexcel.ExcelSheet:
        with _plain_errors(self.label):
            return self._reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes=dtype)

    def _numbers(self, sheet: str, texts: dict[int, pl.Series]) -> dict[int, pl.Series]:
        """Text that looks like a number converts to a float too, but only a true number to a boolean."""
        floats, flags = self._load(sheet, "float").to_polars(), self._load(sheet, "boolean").to_polars()
        return {
            column: pl.select(
                pl.when(flag.is_not_null() & ~text.is_in(["true", "false"])).then(value)
            ).to_series()
            for (column, text), value, flag in zip(texts.items(), floats, flags, strict=True)
        }
