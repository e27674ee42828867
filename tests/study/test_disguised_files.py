"""Exports that are not what their names say: web pages, XML, and printed lists."""

import quopri
from datetime import date
from html import escape

import pytest

from rcm_core.study.reading.opening import Source, every_grid
from tests.study.studies import CLEAN, as_csv, assert_same, load, refusal, write_workbook

ASSETS = [["" if value is None else str(value) for value in row] for row in CLEAN["assets"]]
HEADER = ["asset_id", "asset_class", "install_date", "load_kw"]


def table(rows, header="td"):
    cells = (
        "".join(f"<{header if n == 0 else 'td'}>{escape(text)}" for text in row) for n, row in enumerate(rows)
    )
    return f"<table>{''.join(f'<tr>{row}' for row in cells)}</table>"


def archive(page):
    body = quopri.encodestring(page.encode("cp1252")).decode()
    return (
        'MIME-Version: 1.0\r\nX-Document-Type: Worksheet\r\nContent-Type: multipart/related;\r\n boundary="B"\r\n\r\n'
        '--B\r\nContent-Transfer-Encoding: quoted-printable\r\nContent-Type: text/html; charset="windows-1252"\r\n'
        f"\r\n{body}\r\n--B--\r\n"
    )


def workbook_xml(rows):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'\n<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}"><Worksheet ss:Name="Export"><Table>'
        f"{rows}</Table></Worksheet></Workbook>"
    )


def xml_cells(row):
    return "".join(
        f'<Cell ss:Index="{n}"><Data ss:Type="String">{escape(text)}</Data></Cell>'
        for n, text in enumerate(row, 1)
        if text
    )


def printed(rows):
    return ["|" + "|".join(text.ljust(20) for text in row) + "|" for row in rows]


RULER = "-" * 60
PAGE = ["21.12.2026   Dynamic List Display   1", RULER, *printed(ASSETS[:1]), f"|{RULER}|"]
FORMS = {
    "html": f"<html><style>td {{}}</style><body>{table(ASSETS, 'th')}</body></html>".encode(),
    "html in UTF-16": table(ASSETS).encode("utf-16"),
    "html in its code page": f'<meta charset="macintosh">{table(ASSETS)}'.encode("mac_roman"),
    "html in pages": "".join(
        table([["Assets"]]) + table([ASSETS[0], row], "th") for row in ASSETS[1:]
    ).encode(),
    "html in a frame": f"<table><tr><td>Assets</td></tr><tr><td>{table(ASSETS)}</td></tr></table>".encode(),
    "mhtml": archive(table(ASSETS)).encode(),
    "xml": workbook_xml("".join(f"<Row>{xml_cells(row)}</Row>" for row in ASSETS)).encode(),
    "tab text": (
        "21.12.2026\t\tList\r\n\r\n"
        + as_csv([["", *row] for row in ASSETS] + [["*", "", "", "", "", "", "9"]], "\t")
    ).encode("utf-16"),
    "printed list": "\r\n".join(
        [*PAGE, *printed(ASSETS[1:3]), RULER, "\f", *PAGE, *printed(ASSETS[3:]), RULER]
    ).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_gives_the_clean_result(tmp_path, clean, form):
    (tmp_path / "assets.xls").write_bytes(FORMS[form])
    assert_same(load(tmp_path, failures=CLEAN["failures"]), clean)


def test_html_spans_and_stored_numbers(tmp_path):
    (tmp_path / "assets.xls").write_text(
        table([HEADER]).removesuffix("</table>")
        + '<tr><td>A<td rowspan=2>wood<br>pole<td x:num="39082">31.12.2006<td x:num="1234.56">1.235'
        + "<tr><td>B<td>1990<td><table><tr><td>&nbsp;7</table>"
        + '<tr><td colspan="2">Total<td><td>9</table>'
    )
    assets = load(tmp_path).tables["assets"].select(HEADER).rows()
    assert assets == [
        ("A", "wood pole", date(2006, 12, 31), 1234.56),
        ("B", "wood pole", date(1990, 1, 1), 7),
    ]


def test_xml_types_merges_and_formulas(tmp_path):
    (tmp_path / "assets.xls").write_text(
        workbook_xml(
            f"<Row>{xml_cells(HEADER)}</Row>"
            f'<Row ss:Index="4">{xml_cells(["A", "pole"])}<Cell ss:MergeDown="1"><Data ss:Type="DateTime">'
            '2006-12-31T00:00:00.000</Data></Cell><Cell><Data ss:Type="Number">1.234</Data></Cell></Row>'
            f'<Row>{xml_cells(["B", "pole"])}<Cell ss:Index="4" ss:Formula="=1+1"/></Row>'
        )
    )
    study = load(tmp_path)
    day = date(2006, 12, 31)
    assert study.tables["assets"].select(*HEADER[2:], "source_row").rows() == [
        (day, 1.234, 4),
        (day, None, 5),
    ]
    assert "not_calculated" in study.findings["finding"]


@pytest.mark.parametrize("form", ["html", "xml", "mhtml"])
def test_a_file_cut_short_is_refused(tmp_path, form):
    (tmp_path / "assets.xls").write_bytes(FORMS[form][:-60])
    assert "cut short" in refusal(tmp_path)


def test_pages_that_are_no_input_stop_nothing(tmp_path):
    (tmp_path / "notes.xls").write_text("<html><p>Nothing</p></html>")
    (tmp_path / "assets.html").write_bytes(FORMS["html"])
    assert load(tmp_path, assets=CLEAN["assets"]).files["file"].to_list() == ["assets.csv"]


def test_a_printed_list_keeps_its_row_numbers_and_drops_its_sums(tmp_path):
    rows = [
        HEADER,
        ["A", '"a|b', "1990", "5"],
        ["*", "pole", "1990", "5"],
        ["B", "pole", "1991", "6"],
        ["**", "", "", "11"],
    ]
    (tmp_path / "assets.txt").write_text("\n".join([RULER, *printed(rows), RULER, "|C    |pole   |19"]))
    study = load(tmp_path)
    assert study.tables["assets"].select("asset_class", "source_row").rows() == [('"a|b', 3), ("pole", 5)]
    assert study.rejected.select("row_number", "kind").rows() == [
        (4, "excluded"),
        (6, "excluded"),
        (8, "invalid"),
    ]


def test_a_star_beside_an_id_is_no_sum(tmp_path):
    study = load(tmp_path, assets="Flag,asset_id,asset_class,install_date\n*,1001,pole,\n,1002,pole,1990\n")
    assert study.tables["assets"].height == 2


def test_every_grid_needs_no_table(tmp_path):
    write_workbook(tmp_path / "book.xlsx", {"Empty": [], "Poles": [["a", "b"]]})
    (tmp_path / "log.csv").write_text("Log, by day, of work\nOrder;Cost\n1;2,5\n2;3,5\n")
    assert [(grid.sheet, grid.head) for grid in every_grid(Source(tmp_path / "book.xlsx", "book"))] == [
        ("Empty", []),
        ("Poles", [["a", "b"]]),
    ]
    assert [grid.head[2] for grid in every_grid(Source(tmp_path / "log.csv", "log"))] == [["1", "2,5"]]
