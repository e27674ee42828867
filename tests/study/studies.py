"""A small clean study, and ways to write it and its variations."""

import csv
import io
from datetime import date

import polars as pl
import pytest
import xlsxwriter
from polars.testing import assert_frame_equal

from rcm_core.errors import InputError
from rcm_core.study.load import load_study

SETTINGS = "[study]\nas_of = 2026-12-31\nrecords_start = 1998-01-01\n"

CLEAN = {
    "assets": [
        ["asset_id", "asset_class", "install_date", "retire_date", "site", "load_kw", "replacement_cost"],
        ["007", "cable", date(1975, 3, 14), None, "Montréal; Nord", 1250.5, 125000],
        ["012", "cable", date(1980, 11, 2), date(2020, 6, 30), 'The "Mill", Zürich', None, 48000.5],
        ["1234", "power transformer", date(1968, 7, 25), None, None, 0.125, 2500000],
    ],
    "failures": [
        ["asset_id", "failure_date", "outcome", "outage_hours"],
        ["007", date(2005, 3, 4), "repaired", 2.5],
        ["012", date(2020, 6, 30), "replaced", None],
        ["1234", date(2011, 12, 25), "repaired", 1200.75],
    ],
}
REGISTER = "asset_id,asset_class,install_date,retire_date\nA,pole,1990-05-01,\nB,pole,1990-05-01,2015-06-01\n"


def as_csv(rows, delimiter=",", line_end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows(rows)
    return text.getvalue()


def write_workbook(path, sheets, top=0, left=0):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(top + number, left, row)


def load(folder, settings="", *, base=SETTINGS, strict=False, **tables):
    """Write each table, given as rows, text or bytes, to a CSV file and read the study."""
    folder.mkdir(exist_ok=True)
    (folder / "study.toml").write_text(base + settings, encoding="utf-8")
    for name, content in tables.items():
        content = as_csv(content) if isinstance(content, list) else content
        (folder / f"{name}.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return load_study(folder, strict=strict)


def refusal(folder, settings="", **tables):
    with pytest.raises(InputError) as caught:
        load(folder, settings, **tables)
    return str(caught.value)


def assert_same(study, clean):
    assert study.tables.keys() == clean.tables.keys()
    for name, table in clean.tables.items():
        values = pl.exclude("source_file", "source_row")
        assert_frame_equal(study.tables[name].select(values), table.select(values), check_exact=True)
    assert "invalid" not in study.rejected["kind"]


def findings(study):
    return dict(study.findings.select("finding", "rows_affected").rows())


def aside(study):
    return study.rejected.select("row_number", "column_name", "kind").rows()
