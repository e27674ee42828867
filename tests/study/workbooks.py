"""Small workbooks in the formats that the project has no writer for, and edits to those that it has."""

import struct
import zipfile


def rewrite(path, member, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members[member] = change(members.get(member, b"").decode()).encode()
    write_zip(path, members)


def write_zip(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def write_ods(path, rows, day_zero="1899-12-30"):
    """A text that starts with "<" is a cell's XML."""

    def cell(value):
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        text = f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return value if value.startswith("<") else text

    spaces = (
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = (
        f'<office:document-content {" ".join(spaces)} xmlns:calcext="urn:calcext"><office:body><office:spreadsheet>'
        f'<table:calculation-settings><table:null-date table:date-value="{day_zero}"/></table:calculation-settings>'
        f'<table:table table:name="Sheet1">{body}</table:table></office:spreadsheet></office:body>'
        "</office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    write_zip(path, {"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def _record(kind, body=b""):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128, value >> 7])

    return number(kind) + number(len(body)) + body


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def write_xlsb(path, rows, *, from_1904=False, merged=()):
    """A tuple is a cell's record type and content; `merged` has first and last rows, then columns."""
    cells = b""
    for number, row in enumerate(rows):
        cells += _record(0, struct.pack("<I", number) + bytes(13))
        for column, value in enumerate(row):
            if isinstance(value, str):
                value = (6, _wide(value))
            if value is not None:
                kind, body = value if isinstance(value, tuple) else (5, struct.pack("<d", value))
                cells += _record(kind, struct.pack("<II", column, 0) + body)
    extent = _record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1))
    merges = b"".join(_record(176, struct.pack("<4I", *corners)) for corners in merged)
    book = _record(131) + _record(153, struct.pack("<III", from_1904, 0, 0)) + _record(143)
    book += (
        _record(156, struct.pack("<II", 0, 1) + _wide("rId1") + _wide("Sheet1")) + _record(144) + _record(132)
    )
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"
    link = f'<Relationship Id="rId1" Type="{kind}" Target="worksheets/sheet1.bin"/>'
    sheet = _record(129) + extent + _record(145) + cells + _record(146) + merges + _record(130)
    links = f"<Relationships>{link}</Relationships>"
    write_zip(
        path,
        {"xl/workbook.bin": book, "xl/_rels/workbook.bin.rels": links, "xl/worksheets/sheet1.bin": sheet},
    )
