"""Workbooks of every kind: their epoch, and their formulas."""

import re
import struct
from datetime import date

import openpyxl
import pytest
import xlsxwriter
import xlwt
from openpyxl.worksheet.formula import ArrayFormula

from tests.study.studies import findings, load, refusal
from tests.study.workbooks import rewrite, write_ods, write_xlsb

HEADER = ["asset_id", "asset_class", "install_date", "load_kw"]
DAY, DAY_FROM_1904 = date(2006, 12, 31), 37620
SHEET = "xl/worksheets/sheet1.xml"
EXTENSION = (
    '<extLst><ext uri="x" xmlns:x15="http://schemas.microsoft.com/office/spreadsheetml/2010/11/main">'
    '<x15:workbookPr chartTrackingRefBase="1"/></ext></extLst></workbook>'
)


def register(*loads):
    return [HEADER, *([f"A{n}", "pole", 1990, load_kw] for n, load_kw in enumerate(loads))]


def write_xlsx(path, rows, **options):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd", **options}) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)


def write_xls(path, rows, from_1904=False):
    workbook = xlwt.Workbook()
    workbook.dates_1904 = from_1904
    sheet = workbook.add_sheet("Sheet1")
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(
                number, column, value, xlwt.easyxf(num_format_str="yyyy-mm-dd" if value == DAY else "0")
            )
    workbook.save(path)


def loads(folder):
    """The loads read, and how many rows have a formula that was never calculated."""
    study = load(folder)
    return study.tables["assets"]["load_kw"].to_list(), findings(study).get("not_calculated", 0)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "xlsb", "ods"])
def test_dates_counted_from_1904(tmp_path, kind):
    path = tmp_path / f"assets.{kind}"
    written = [DAY if kind in ("xlsx", "xls") else "2006-12-31", DAY_FROM_1904, 20061231, 1985]
    rows = [HEADER, *([f"A{n}", "pole", day, DAY_FROM_1904] for n, day in enumerate(written))]
    if kind == "xlsx":
        write_xlsx(path, rows, date_1904=True)
        rewrite(path, "xl/workbook.xml", lambda xml: xml.replace("</workbook>", EXTENSION))
    elif kind == "xls":
        write_xls(path, rows, from_1904=True)
    elif kind == "xlsb":
        write_xlsb(path, rows, from_1904=True)
    else:
        write_ods(path, rows, "1904-01-01")
    assets = load(tmp_path).tables["assets"]
    assert assets["install_date"].to_list() == [DAY, DAY, DAY, date(1985, 1, 1)]
    assert assets["load_kw"].to_list() == [DAY_FROM_1904] * 4


def test_each_file_of_a_table_has_its_own_epoch(tmp_path):
    write_xlsx(tmp_path / "assets_2024.xlsx", [HEADER, ["A", "pole", DAY_FROM_1904]], date_1904=True)
    write_xlsx(tmp_path / "assets_2025.xlsx", [HEADER, ["B", "pole", DAY_FROM_1904]])
    assert load(tmp_path).tables["assets"]["install_date"].to_list() == [DAY, date(2002, 12, 30)]


def test_a_stored_zero_that_awaits_calculation_is_no_zero(tmp_path):
    write_xlsx(tmp_path / "assets.xlsx", register(5, "=D2*2", 0))
    assert loads(tmp_path) == ([5, None, 0], 1)
    finding = load(tmp_path).findings.filter(finding="not_calculated").row(0, named=True)
    assert "row 3, column 'load_kw'" in finding["description"]
    assert "Excel" in finding["action_taken"]
    assert finding["is_warning"]


def test_a_calculated_zero_and_a_calculated_blank_stay(tmp_path):
    path = tmp_path / "assets.xlsx"
    write_xlsx(path, register(5, "=D2-5", '=""'))
    rewrite(path, "xl/workbook.xml", lambda xml: xml.replace(' fullCalcOnLoad="1"', ""))
    rewrite(path, SHEET, lambda xml: xml.replace('><f>""</f><v>0</v>', ' t="str"><f>""</f><v></v>'))
    assert loads(tmp_path) == ([5, 0, None], 0)


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml,
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: re.sub(r"<f>D2</f><v ?/?>(</v>)?", '<f t="shared" si="0"/>', xml),
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: xml.replace("<f>", "\n  <f>").replace("</f>", "</f>\n  ").replace('"', "'"),
    ],
    ids=["plain", "prefix", "shared", "no references", "indented"],
)
@pytest.mark.parametrize("asks_for_calculation", [True, False])
def test_a_formula_with_no_value(tmp_path, change, asks_for_calculation):
    workbook = openpyxl.Workbook()
    workbook.calculation.fullCalcOnLoad = asks_for_calculation
    for row in register(5, "=D2", 7):
        workbook.active.append(row)
    workbook.save(tmp_path / "assets.xlsx")
    rewrite(tmp_path / "assets.xlsx", SHEET, change)
    assert loads(tmp_path) == ([5, None, 7], 1)


def test_every_cell_of_an_array_formula(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "assets.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(register(None, None, 0)):
            sheet.write_row(number, 0, row)
        sheet.write_array_formula("D2:D3", "{=C2:C3}")
    assert loads(tmp_path) == ([None, None, 0], 2)
    workbook = openpyxl.Workbook()
    for row in register(ArrayFormula("D2:D3", "=C2:C3"), None, 0):
        workbook.active.append(row)
    workbook.save(tmp_path / "assets.xlsx")
    assert loads(tmp_path) == ([None, None, 0], 2)


def test_a_last_row_of_formulas_alone_is_not_lost(tmp_path):
    workbook = openpyxl.Workbook()
    for row in [*register(5), ["=A2", "=B2", "=C2", "=D2"]]:
        workbook.active.append(row)
    workbook.save(tmp_path / "assets.xlsx")
    rejected = load(tmp_path).rejected
    assert rejected["row_number"].to_list() == [3]
    assert "never calculated" in rejected["reason"][0]


def test_an_uncalculated_text_is_no_name(tmp_path):
    write_xlsx(tmp_path / "assets.xlsx", [[*HEADER[:3], "feeder"], ["A", "pole", 1990, "=A2"]])
    assert load(tmp_path).tables["assets"]["feeder"].to_list() == [None]


def test_formulas_in_xls(tmp_path):
    path = tmp_path / "assets.xls"
    write_xls(path, register(0, xlwt.Formula("D2"), xlwt.Formula("D2+4")))
    assert loads(tmp_path) == ([0, None, None], 2)
    no_result = b"\x03\0\0\0\0\0\xff\xff"
    unfilled = path.read_bytes()
    path.write_bytes(unfilled.replace(no_result, bytes(8)))
    assert loads(tmp_path) == ([0, None, None], 2)
    path.write_bytes(unfilled.replace(no_result, bytes(8), 1).replace(no_result, struct.pack("<d", 4)))
    assert loads(tmp_path) == ([0, 0, 4], 0)


def test_ods_formulas_errors_and_merged_cells(tmp_path):
    error = '<table:table-cell table:formula="of:=x" office:value-type="string" office:string-value="" '
    error += 'calcext:value-type="error"><text:p>{}</text:p></table:table-cell>'
    rows = register(
        '<table:table-cell table:number-rows-spanned="2" office:value-type="float" office:value="1.234"/>',
        "<table:covered-table-cell/>",
        '<table:table-cell table:formula="of:=1-1" office:value-type="float" office:value="0"/>',
        '<table:table-cell table:formula="of:=1+1"/>',
        '<table:table-cell table:formula="of:=T(1)"><text:p/></table:table-cell>',
        error.format("#N/A"),
        error.format("#DIV/0!"),
    )
    write_ods(tmp_path / "assets.ods", rows)
    assert loads(tmp_path) == ([1.234, 1.234, 0, None, None, None, None], 1)
    assert "row 8, column 'load_kw': '#ERROR!'" in " ".join(load(tmp_path).findings["description"])


def test_a_far_cell_in_ods_is_refused(tmp_path):
    far = '<table:table-cell table:number-columns-repeated="90000000" office:value-type="float" office:value="1"/>'
    write_ods(tmp_path / "assets.ods", register(far))
    assert "the limit is" in refusal(tmp_path)


def test_xlsb_formulas_errors_and_merged_cells(tmp_path):
    rows = register(1.234, None, (9, bytes(18)), (11, b"\x07" + bytes(10)))
    write_xlsb(tmp_path / "assets.xlsb", rows, merged=[(1, 2, 3, 3)])
    assert loads(tmp_path) == ([1.234, 1.234, 0, None], 0)
    assert "row 5, column 'load_kw': '#ERROR!'" in " ".join(load(tmp_path).findings["description"])
    write_xlsb(tmp_path / "assets.xlsb", register((16, bytes(4))))
    assert "save it as XLSX" in refusal(tmp_path)
