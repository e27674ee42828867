"""The tables of a web page."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from rcm_core.study import limits
from rcm_core.study.reading.sheets import SparseSheet, cut_short

# A date or an error is stored as a number too.
_SHOWS_NO_NUMBER = re.compile(r"\d[/:-]\d|\d\.\d\d?\.|[^\W\d]{3}|#[A-Z]")


@dataclass
class _Cell:
    stored: str | None
    rows: int
    columns: int
    is_header: bool
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return " ".join("".join(self.pieces).split())


_Rows = list[list[_Cell]]


class _Html(HTMLParser):
    """Collects each table's rows. A cell ends where the next begins, since its end tag is optional."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Rows] = []
        self.unclosed: list[_Rows] = []
        self._is_shown = True

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.unclosed.append([])
        elif tag in ("style", "script"):
            self._is_shown = False
        elif tag in ("br", "p", "div", "li"):
            self.handle_data(" ")
        elif self.unclosed and tag in ("tr", "td", "th"):
            rows = self.unclosed[-1]
            if tag == "tr" or not rows:
                rows.append([])
            if tag != "tr":
                given = dict(attrs)
                spans = (given.get(name) or "" for name in ("rowspan", "colspan"))
                down, across = (max(int(span[:7]), 1) if span.isdecimal() else 1 for span in spans)
                stored = given.get("x:num") or given.get("sdval")
                rows[-1].append(_Cell(stored, down, min(across, limits.COLUMNS), tag == "th"))

    def handle_endtag(self, tag: str) -> None:
        if tag in ("style", "script"):
            self._is_shown = True
        elif tag == "table" and self.unclosed:
            rows = self.unclosed.pop()
            texts = [text for row in rows for cell in row if (text := cell.text)]
            if self.unclosed and len(texts) == 1:  # a frame round one value
                self.handle_data(f" {texts[0]} ")
            elif texts:
                self.tables.append(rows)

    def handle_data(self, data: str) -> None:
        if self._is_shown and self.unclosed and self.unclosed[-1] and self.unclosed[-1][-1]:
            self.unclosed[-1][-1][-1].pieces.append(data)


def html_tables(text: str, label: str) -> list[SparseSheet]:
    """A table continues the last of its width, as a report's pages do, unless it has a header of its own."""
    page = _Html()
    page.feed(text)
    page.close()
    if page.unclosed and not re.search(r"</(html|body)>\s*$", text[-100:], re.IGNORECASE):
        raise cut_short(label)
    while page.unclosed:
        page.handle_endtag("table")
    joined: list[_Rows] = []
    latest: dict[int, _Rows] = {}
    for rows in page.tables:
        width = max(sum(cell.columns for cell in row) for row in rows)
        if width in latest and _header(rows) in ([], _header(latest[width])):
            latest[width] += rows
        else:
            joined.append(rows)
            latest[width] = rows
    return [_placed(rows) for rows in joined]


def _header(rows: _Rows) -> list[str]:
    return next(([cell.text for cell in row] for row in rows[:3] if row and row[-1].is_header), [])


def _placed(rows: _Rows) -> SparseSheet:
    table, covered_until = SparseSheet(), dict[int, int]()
    for row, cells in enumerate(rows):
        column = 0
        for cell in cells:
            while covered_until.get(column, 0) > row:
                column += 1
            text = cell.text
            stored = None if cell.stored and _SHOWS_NO_NUMBER.search(text) else cell.stored
            table.put(column, row, text, stored, cell.rows)
            if cell.rows > 1:
                covered_until |= dict.fromkeys(range(column, column + cell.columns), row + cell.rows)
            column += cell.columns
    return table
