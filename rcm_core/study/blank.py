"""The blank workbook: a sheet to fill in for every input table, and a guide to its columns."""

from pathlib import Path

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from rcm_core.errors import InputError
from rcm_core.study.reference import allowed_values, when_blank
from rcm_core.study.schema import Table
from rcm_core.study.tables import TABLES

# Ids are formatted as text, so that Excel keeps their leading zeros and does not take them for dates.
_NUMBER_FORMATS = {"id": "@", "text": "@", "date": "yyyy-mm-dd", "timestamp": "yyyy-mm-dd hh:mm"}
_LAST_ROW = 1_048_575
_GUIDE = {"table": 16, "column": 28, "need": 20, "values": 34, "unit": 12, "meaning": 90}


def write_blank_workbook(path: Path) -> None:
    """Write the workbook. In a study's folder, each sheet that is given rows is read as its table."""
    workbook = xlsxwriter.Workbook(path, {"strings_to_formulas": False, "strings_to_urls": False})
    _write_guide(workbook)
    for table in TABLES.values():
        _write_sheet(workbook, table)
    try:
        workbook.close()
    except FileCreateError:
        raise InputError(f"{path} cannot be written. Close it in Excel, and check its folder.") from None


def _write_guide(workbook: xlsxwriter.Workbook) -> None:
    sheet = workbook.add_worksheet("guide")
    bold = workbook.add_format({"bold": True, "bg_color": "#E8EEF4"})
    wrapped = workbook.add_format({"text_wrap": True, "valign": "top"})
    for position, width in enumerate(_GUIDE.values()):
        sheet.set_column(position, position, width, wrapped)
    sheet.write(
        0, 0, "Fill in the sheets that you have data for. Dark headers are required.", workbook.add_format()
    )
    sheet.write_row(2, 0, list(_GUIDE), bold)
    sheet.freeze_panes(3, 0)
    row = 3
    for table in TABLES.values():
        sheet.write_row(row, 0, [table.name, "", "", "", "", table.description], bold)
        for place, column in enumerate(table.columns, row + 1):
            about = [when_blank(table, column), allowed_values(column), column.unit, column.description]
            sheet.write_row(place, 0, [table.name, column.name, *about])
        row += len(table.columns) + 1


def _write_sheet(workbook: xlsxwriter.Workbook, table: Table) -> None:
    sheet = workbook.add_worksheet(table.name)
    required = workbook.add_format({"bold": True, "bg_color": "#1F3A5F", "font_color": "white"})
    optional = workbook.add_format({"bg_color": "#E8EEF4"})
    first_choices = {group[0] for group in table.one_header_of}
    sheet.freeze_panes(1, 0)
    for position, column in enumerate(table.columns):
        cells = workbook.add_format({"num_format": _NUMBER_FORMATS.get(column.kind, "General")})
        sheet.set_column(position, position, max(len(column.name) + 3, 16), cells)
        sheet.write_string(
            0,
            position,
            column.name,
            required if column.required or column.name in first_choices else optional,
        )
        unit = f" Unit: {column.unit}." if column.unit else ""
        sheet.write_comment(0, position, column.description + unit, {"x_scale": 2, "y_scale": 1.5})
        if column.choices or column.kind == "boolean":
            choices = list(column.choices or ("yes", "no"))
            rule = {"validate": "list", "source": choices, "error_type": "warning"}
            sheet.data_validation(1, position, _LAST_ROW, position, rule)
