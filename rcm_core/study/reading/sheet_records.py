"""The records inside XLS and XLSB workbooks, as [MS-XLS] and [MS-XLSB] describe them."""

import io
from collections.abc import Iterator
from struct import unpack_from
from zipfile import ZipFile

import olefile

from rcm_core.errors import InputError
from rcm_core.study.reading.grid import ERROR
from rcm_core.study.reading.sheet_marks import SheetMarks
from rcm_core.study.reading.sheet_xml import linked_parts


class Xls:
    _FORMULA, _END, _DATE_1904, _WRITER, _SHEET = 0x06, 0x0A, 0x22, 0x5C, 0x85
    _MERGED, _RECALCULATION, _BEGIN = 0xE5, 0x1C1, 0x809
    _CALCULATE_ON_LOAD = 0x02

    def __init__(self, data: bytes, sheets: list[str]) -> None:
        with olefile.OleFileIO(io.BytesIO(data)) as container:
            self._stream = container.openstream("Workbook" if container.exists("Workbook") else "Book").read()
        records = list(self._records(0))
        book = dict(records)
        self.counts_from_1904 = book.get(self._DATE_1904, b"").startswith(b"\x01")
        self._has_been_in_excel = self._RECALCULATION in book
        self._is_by_libreoffice = book.get(self._WRITER, b"")[3:].rstrip() == b"Calc"
        starts = [unpack_from("<I", body)[0] for kind, body in records if kind == self._SHEET]
        self._starts = dict(zip(sheets, starts, strict=True))

    def _records(self, at: int) -> Iterator[tuple[int, bytes]]:
        """To the end of the sheet, past the charts that lie within it."""
        depth = 0
        while at < len(self._stream):
            kind, size = unpack_from("<HH", self._stream, at)
            yield kind, self._stream[at + 4 : at + 4 + size]
            at += 4 + size
            depth += (kind == self._BEGIN) - (kind == self._END)
            if not depth:
                return

    def marks(self, sheet: str, label: str) -> SheetMarks:
        """Every formula stores something. Where no spreadsheet stands behind them, 0 and "" are not results."""
        marks, zeros, has_results = SheetMarks(), [], False
        for kind, body in self._records(self._starts[sheet]):
            if kind == self._MERGED:
                for n in range(unpack_from("<H", body)[0]):
                    first, last, column = unpack_from("<HHH", body, 2 + 8 * n)
                    marks.merge(column, first, last)
            elif kind == self._FORMULA and not self._is_by_libreoffice:
                row, column, _, result, flags = unpack_from("<HHH8sH", body)
                if self._has_been_in_excel and not flags & self._CALCULATE_ON_LOAD:
                    continue
                if not any(result) or (result[0] == 3 and result.endswith(b"\xff\xff")):
                    zeros.append((column, row))
                else:
                    has_results = True
        marks.not_calculated([] if has_results else zeros)
        return marks


class Xlsb:
    _ROW, _NUMBER_FORMULA, _ERROR_FORMULA, _PROPERTIES, _SHEET, _CALCULATION = 0, 9, 11, 153, 156, 157
    _MERGED = 176
    _FILLED_CELLS = range(2, 12)
    _SHORT_CELLS = range(12, 19)
    _NOT_AVAILABLE = 0x2A

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        records = list(self._records("xl/workbook.bin"))
        book = dict(records)
        self.counts_from_1904 = bool(book.get(self._PROPERTIES, b"\0")[0] & 1)
        self._asks_for_calculation = bool(int.from_bytes(book.get(self._CALCULATION, b"")[24:25]) & 1)
        parts = linked_parts(archive, "xl/_rels/workbook.bin.rels")
        self._members = {}
        for kind, body in records:
            if kind == self._SHEET:
                link_end = 12 + 2 * max(unpack_from("<i", body, 8)[0], 0)
                link, name = (text.decode("utf-16-le") for text in (body[12:link_end], body[link_end + 4 :]))
                self._members[name] = parts.get(link, "")

    def _records(self, member: str) -> Iterator[tuple[int, bytes]]:
        data, at = self._archive.read(member), 0

        def number() -> int:
            """Seven bits to a byte, whose eighth says that another follows."""
            nonlocal at
            value = 0
            for shift in (0, 7, 14, 21):
                value |= (data[at] & 0x7F) << shift
                at += 1
                if data[at - 1] < 0x80:
                    break
            return value

        while at < len(data):
            kind, size = number(), number()
            at += size
            yield kind, data[at - size : at]

    def marks(self, sheet: str, label: str) -> SheetMarks:
        marks, row, zeros, has_results = SheetMarks(), 0, [], False
        for kind, body in self._records(self._members[sheet]):
            if kind == self._ROW:
                (row,) = unpack_from("<I", body)
            elif kind == self._MERGED:
                first, last, column = unpack_from("<III", body)
                marks.merge(column, first, last)
            elif kind in self._SHORT_CELLS:  # undocumented, and the library would leave them blank
                raise InputError(
                    f"{label} has a form of XLSB that is not read. Open it in Excel and save it as XLSX."
                )
            elif kind in self._FILLED_CELLS:
                (column,) = unpack_from("<I", body)
                marks.reach(column, row)
                if kind == self._ERROR_FORMULA and body[8] != self._NOT_AVAILABLE:
                    marks.unreadable[column, row] = ERROR
                elif kind == self._NUMBER_FORMULA and any(body[8:16]):
                    has_results = True
                elif kind == self._NUMBER_FORMULA:
                    zeros.append((column, row))
        marks.not_calculated(zeros if self._asks_for_calculation and not has_results else [])
        return marks
