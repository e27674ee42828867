"""The XML inside XLSX workbooks."""

import io
import re
from collections.abc import Callable
from itertools import product
from xml.dom import minidom
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from rcm_core.study import limits
from rcm_core.study.reading.sheet_marks import SheetMarks

_BOOK = "xl/workbook.xml"
_LAST_ROW = 1_048_576
# These only tell whether a sheet's cells need parsing, which takes seconds a million. They err towards yes.
_FORMULA = re.compile(rb"f(?<=[<:]f)[\s/>]")
_NO_VALUE_FOLLOWS = rb"(?!<(?:\w+:)?v>[^<\s])"
_LACKS_RESULT = re.compile(rb"f(?:(?<=[/:]f)\s*>|(?<=[<:]f)(?:\s[^<]*)?/>)" + _NO_VALUE_FOLLOWS)
_FAR_COLUMN = re.compile(rb"""r=["']([A-Z]{2,})""")
_ROW_NUMBER = re.compile(rb"""row r=["'](\d+)""")


def parse_xml(
    xml: bytes,
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None],
    text: Callable[[str], None] | None = None,
) -> None:
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    parser.Parse(xml, True)


def local_name(name: str) -> str:
    return name.rpartition(":")[2]


def linked_parts(archive: ZipFile, links: str) -> dict[str, str]:
    """The member of the archive for each of the workbook's links."""
    targets = {
        link.attrib["Id"]: link.attrib["Target"] for link in ElementTree.fromstring(archive.read(links))
    }
    members = {name.lower(): name for name in archive.namelist()}
    paths = {key: target[1:] if target.startswith("/") else f"xl/{target}" for key, target in targets.items()}
    return {key: members.get(path.lower(), path) for key, path in paths.items()}


class Xlsx:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        book = ElementTree.fromstring(archive.read(_BOOK))

        def is_set(element: str, flag: str) -> bool:
            return any(found.get(flag) in ("1", "true") for found in book.iterfind(f"{{*}}{element}"))

        self.counts_from_1904 = is_set("workbookPr", "date1904")
        self._asks_for_calculation = is_set("calcPr", "fullCalcOnLoad")
        parts = linked_parts(archive, "xl/_rels/workbook.xml.rels")
        self._members = {
            sheet.attrib["name"]: parts.get(link, "")
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.attrib.items()
            if key.endswith("}id")
        }

    def without_extensions(self, data: bytes) -> bytes:
        """The library takes an extension's `workbookPr` for the workbook's own, and forgets the 1904 dates."""
        book = minidom.parseString(self._archive.read(_BOOK))
        for extensions in book.getElementsByTagNameNS("*", "extLst"):
            if extensions.parentNode:
                extensions.parentNode.removeChild(extensions)
        copy = io.BytesIO(data)
        with ZipFile(copy, "a") as archive:
            archive.filelist.remove(archive.NameToInfo.pop(_BOOK))
            archive.writestr(_BOOK, book.toxml("utf-8"))
        return copy.getvalue()

    def marks(self, sheet: str, label: str) -> SheetMarks:
        xml = self._archive.read(self._members[sheet])
        doubtful = _FORMULA if self._asks_for_calculation else _LACKS_RESULT
        first, last = xml.find(b"sheetData>"), xml.rfind(b"sheetData>")
        if first < last and not doubtful.search(xml, first, last) and _is_surely_small(xml):
            xml = xml[: xml.index(b">", first) + 1] + xml[xml.rindex(b"<", 0, last) :]
        cells = _Cells()
        parse_xml(xml, cells.start, cells.end, cells.text)
        # A program that cannot calculate stores 0 and asks for calculation. Excel keeps a chain of formulas.
        was_calculated = cells.has_results and "xl/calcChain.xml" in self._archive.NameToInfo
        lacking = cells.without_result + cells.zeros * (self._asks_for_calculation and not was_calculated)
        for _, (column, row) in lacking:
            cells.marks.reach(column, row)
        cells.marks.check_extent(label)
        for (left, top), (right, bottom) in lacking:
            cells.marks.not_calculated(list(product(range(left, right + 1), range(top, bottom + 1))))
        return cells.marks


def _is_surely_small(xml: bytes) -> bool:
    columns = max((_column(letters.decode()) + 1 for letters in set(_FAR_COLUMN.findall(xml))), default=26)
    last_row = _ROW_NUMBER.match(xml, max(xml.rfind(b"row r="), 0))
    return columns * (int(last_row[1]) if last_row else _LAST_ROW) <= limits.SHEET_CELLS


_Place = tuple[int, int]


class _Cells:
    """Follows a worksheet. A formula's result fills a range of cells, which is larger than one for an array."""

    def __init__(self) -> None:
        self.marks = SheetMarks()
        self.without_result: list[tuple[_Place, _Place]] = []
        self.zeros: list[tuple[_Place, _Place]] = []
        self.has_results = False
        self._row = self._column = -1
        self._range: tuple[_Place, _Place] | None = None
        self._value: str | None = None
        self._in_cell = self._in_value = self._is_text = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        name = local_name(name)
        if name == "c":
            place = attributes.get("r")
            self._column, self._row = _place(place) if place else (self._column + 1, self._row)
            self._in_cell, self._is_text = True, attributes.get("t") in ("str", "inlineStr")
            self._range = self._value = None
        elif name in ("v", "is"):
            self._in_value, self._value = True, ""
        elif name == "f" and self._in_cell:
            here = (self._column, self._row)
            is_array = attributes.get("t") == "array" and "ref" in attributes
            self._range = _corners(attributes["ref"]) if is_array else (here, here)
        elif name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif name == "mergeCell":
            (column, first), (_, last) = _corners(attributes["ref"])
            self.marks.merge(column, first, last)

    def text(self, text: str) -> None:
        if self._in_value:
            self._value = (self._value or "") + text.strip()

    def end(self, name: str) -> None:
        name = local_name(name)
        if name in ("v", "is"):
            self._in_value = False
        elif name == "c":
            self._in_cell = False
            if self._value is not None:
                self.marks.reach(self._column, self._row)
            if self._range is None:
                return
            if self._value is None or not (self._value or self._is_text):
                self.without_result.append(self._range)
            elif self._value in ("", "0", "0.0"):
                self.zeros.append(self._range)
            else:
                self.has_results = True


def _column(letters: str) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def _place(reference: str) -> _Place:
    letters = reference.rstrip("0123456789")
    return _column(letters), int(reference[len(letters) :]) - 1


def _corners(reference: str) -> tuple[_Place, _Place]:
    corners = reference.replace("$", "").upper().split(":")
    return _place(corners[0]), _place(corners[-1])
