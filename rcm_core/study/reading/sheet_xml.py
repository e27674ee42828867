"""What the workbook reader does not tell: a sheet's extent, merged cells, and formulas with no result."""

import re
from dataclasses import dataclass, field
from xml.etree import ElementTree
from zipfile import ZipFile

_CELL = rb'<(?:\w+:)?c (?:[^>]* )?r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>'
_FILLED = re.compile(_CELL)
_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="\w+:([A-Z]{1,3})(\d+)"')
_NO_RESULT = re.compile(_CELL + rb"<f(?: [^>]*)?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d+):[A-Z]+(\d+)"')
_CHUNK_BYTES = 4 * 1024**2
_OVERLAP_BYTES = 10_000


@dataclass
class SheetMarks:
    """Rows and columns count from 0."""

    rows: int = 0
    columns: int = 0
    without_result: set[tuple[int, int]] = field(default_factory=set)  # column, row
    merged_down: set[tuple[int, int, int]] = field(default_factory=set)  # column, first row, last row


def scan_sheet(archive: ZipFile, sheet: str, trusted_cells: int) -> SheetMarks:
    """Read the sheet's XML in pieces. An extent stated above `trusted_cells` may be formatting alone."""
    marks, tail = SheetMarks(), b""
    with archive.open(_member(archive, sheet)) as xml:
        stated = _DIMENSION.search(xml.read(_OVERLAP_BYTES))
        measure = not stated or (_column(stated[1]) + 1) * int(stated[2]) > trusted_cells
        xml.seek(0)
        while piece := xml.read(_CHUNK_BYTES):
            chunk, tail = tail + piece, piece[-_OVERLAP_BYTES:]
            if measure and (cells := _FILLED.findall(chunk)):
                marks.rows = max(marks.rows, int(cells[-1][1]))
                marks.columns = max(marks.columns, *(_column(c) + 1 for c in {c for c, _ in cells}))
            if b"<f" in chunk:
                formulas = (found for found in _NO_RESULT.finditer(chunk) if b't="str"' not in found[0])
                marks.without_result |= {(_column(found[1]), int(found[2]) - 1) for found in formulas}
            merged = _MERGED.findall(chunk)
            marks.merged_down |= {(_column(c), int(a) - 1, int(b) - 1) for c, a, b in merged if a != b}
    return marks


def _member(archive: ZipFile, sheet: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    attributes = {entry.attrib["name"]: entry.attrib for entry in sheets}[sheet]
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    target = targets[{key.rpartition("}")[2]: value for key, value in attributes.items()}["id"]]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1
