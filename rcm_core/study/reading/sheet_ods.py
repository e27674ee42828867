"""The XML inside OpenDocument spreadsheets."""

from itertools import product
from zipfile import ZipFile

from rcm_core.study.reading.grid import ERROR, NOT_CALCULATED
from rcm_core.study.reading.sheet_marks import SheetMarks
from rcm_core.study.reading.sheet_xml import local_name, parse_xml

_CELLS = ("table-cell", "covered-table-cell")


class Ods:
    """The library loads every sheet on opening, so all are measured first."""

    def __init__(self, archive: ZipFile, label: str) -> None:
        self.counts_from_1904 = False
        self._label = label
        self._sheets: dict[str, SheetMarks] = {}
        self._marks = SheetMarks()
        self._rows = self._columns = range(0)
        self._is_error = self._lacks_value = False
        self._shown: str | None = None
        parse_xml(archive.read("content.xml"), self._start, self._end, self._text)

    def marks(self, sheet: str, label: str) -> SheetMarks:
        return self._sheets[sheet]

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = local_name(name)
        given = {local_name(key): value for key, value in attributes.items()}
        if name == "p":
            self._shown = ""
        elif name == "null-date":
            self.counts_from_1904 = given.get("date-value", "").startswith("1904")
        elif name == "table":
            self._marks = self._sheets[given.get("name", "")] = SheetMarks()
            self._rows = range(0)
        elif name == "table-row":
            self._rows = _after(self._rows, given.get("number-rows-repeated"))
            self._columns = range(0)
        elif name in _CELLS:
            self._columns = _after(self._columns, given.get("number-columns-repeated"))
            top = self._rows.start
            self._marks.merge(self._columns.start, top, top + int(given.get("number-rows-spanned", 1)) - 1)
            if "value-type" in given or "formula" in given:
                self._marks.reach(self._columns.stop - 1, self._rows.stop - 1)
                self._marks.check_extent(self._label)
            self._is_error = attributes.get("calcext:value-type") == "error"
            self._lacks_value = "formula" in given and not any(key.endswith("value") for key in given)
            self._shown = None

    def _text(self, text: str) -> None:
        if self._is_error and self._shown is not None:
            self._shown += text.strip()

    def _end(self, name: str) -> None:
        """A formula that gives "" has no value either, but it has an empty paragraph."""
        if not (self._is_error or self._lacks_value) or local_name(name) not in _CELLS:
            return
        if self._shown is None or (self._is_error and self._shown != "#N/A"):
            shown = ERROR if self._is_error else NOT_CALCULATED
            self._marks.unreadable |= dict.fromkeys(product(self._columns, self._rows), shown)


def _after(before: range, repeated: str | None) -> range:
    return range(before.stop, before.stop + int(repeated or 1))
