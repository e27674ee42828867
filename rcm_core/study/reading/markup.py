"""Tables written as markup, often under the name .xls: HTML, MHTML and Excel 2003's XML."""

import email
import io
import re
from contextlib import suppress
from xml.etree import ElementTree

from rcm_core.errors import InputError
from rcm_core.study.reading.decoding import to_utf8
from rcm_core.study.reading.grid import ERROR, NOT_CALCULATED
from rcm_core.study.reading.html_tables import html_tables
from rcm_core.study.reading.sheets import Sheet, SparseSheet, cut_short

_MIME = re.compile(rb"(?:[\w-]+:.*\n(?:[ \t].*\n)*)*?content-type:\s*multipart/", re.IGNORECASE)
_TAG = re.compile(
    rb"<(?:[?!]|(?:html|head|meta|style|body|div|table|h\d|p|(?:\w+:)?workbook)[\s>])", re.IGNORECASE
)
_CHARSET = re.compile(rb"""(?:charset|encoding)=["']?([\w-]+)""", re.IGNORECASE)
_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"


def _opening(data: bytes) -> bytes:
    """The first characters, in any encoding, without a byte-order mark."""
    return data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")


def is_markup(start: bytes) -> bool:
    return bool(_TAG.match(_opening(start)) or _MIME.match(_opening(start)))


class MarkupBook:
    def __init__(self, data: bytes, label: str, encoding: str | None, remedy: str) -> None:
        self.label = label
        self.guessed_encoding: str | None = None
        pages = _pages(data) if _MIME.match(_opening(data)) else [(data, None)]
        texts = []
        for page, declared in pages:
            utf8, guess = to_utf8(page, label, encoding or _code_page(page, declared), remedy)
            self.guessed_encoding = self.guessed_encoding or guess
            texts.append(utf8.decode().strip())
        self.counts_from_1904 = any(re.search(r"<(\w+:)?Date1904\b", text) for text in texts)
        if len(texts) == 1 and re.search(r"<(\w+:)?Workbook\s", texts[0][:4096]):
            self._tables = _worksheets(texts[0], label)
        else:
            tables = [table for text in texts for table in html_tables(text, label)]
            self._tables = {f"Table {n}": table for n, table in enumerate(tables, 1)}
        self.sheets = list(self._tables)
        if not self.sheets:
            raise InputError(
                f"{label} is a web page or XML with no table. Open it in Excel and save it as XLSX."
            )

    def read(self, sheet: str, label: str) -> Sheet:
        return self._tables[sheet].sheet(label)


def _pages(data: bytes) -> list[tuple[bytes, str | None]]:
    """The pages of a web archive, each with the encoding that it claims."""
    parts = email.message_from_bytes(data.lstrip(b"\xef\xbb\xbf \t\r\n")).walk()
    pages = [
        (part.get_payload(decode=True), part) for part in parts if part.get_content_type() == "text/html"
    ]
    return [(page, part.get_content_charset()) for page, part in pages if isinstance(page, bytes)]


def _code_page(page: bytes, declared: str | None) -> str | None:
    """What the page says that it is in. Exporters often say so wrongly, and valid UTF-8 is no accident."""
    with suppress(UnicodeError):
        page.decode()
        return None
    found = _CHARSET.search(page[:4096])
    for name in (found[1].decode() if found else None, declared):
        name = "cp1252" if name and name.lower() == "iso-8859-1" else name  # as browsers read it
        with suppress(LookupError, UnicodeError):
            if name and not name.lower().startswith("utf"):
                page.decode(name)
                return name
    return None


def _worksheets(text: str, label: str) -> dict[str, SparseSheet]:
    tables: dict[str, SparseSheet] = {}
    table, row = SparseSheet(), 0
    try:
        for _, element in ElementTree.iterparse(io.StringIO(text)):
            if element.tag == f"{_SS}Row":
                row = int(_ss(element, "Index") or row + 1)
                _read_row(element, row - 1, table)
                row += int(_ss(element, "Span") or 0)
                element.clear()
            elif element.tag == f"{_SS}Worksheet":
                tables[_ss(element, "Name") or f"Sheet{len(tables) + 1}"] = table
                table, row = SparseSheet(), 0
    except (ElementTree.ParseError, ValueError):
        raise cut_short(label) from None
    return tables


def _ss(element: ElementTree.Element, attribute: str) -> str | None:
    return element.get(_SS + attribute, element.get(attribute))


def _read_row(element: ElementTree.Element, row: int, table: SparseSheet) -> None:
    column = 0
    for cell in element.iterfind(f"{_SS}Cell"):
        column = int(_ss(cell, "Index") or column + 1)
        data = cell.find(f"{_SS}Data")
        kind, text = (None, "") if data is None else (_ss(data, "Type"), "".join(data.itertext()))
        if _ss(cell, "Formula") and not text and kind != "String":
            text = NOT_CALCULATED
        elif kind == "Error" and text != "#N/A":
            text = ERROR
        elif kind == "Boolean":
            text = {"0": "false", "1": "true"}.get(text, text)
        rows = int(_ss(cell, "MergeDown") or 0) + 1
        table.put(column - 1, row, text, text if kind == "Number" else None, rows)
        column += int(_ss(cell, "MergeAcross") or 0)
