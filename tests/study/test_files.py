"""However a file is saved, it gives the clean file's result, or a message that says what to set."""

import hashlib
import zipfile
from datetime import date, datetime

import openpyxl
import polars as pl
import pytest

from rcm_core.study import limits
from rcm_core.study.blank import write_blank_workbook
from rcm_core.study.tables import TABLES
from tests.study.studies import (
    CLEAN,
    REGISTER,
    as_csv,
    aside,
    assert_same,
    findings,
    load,
    refusal,
    write_workbook,
)

TITLES = [["Asset report, all areas"], ["Printed", "2027-01-05"], []]

FORMS = {
    **{
        encoding: lambda rows, encoding=encoding: as_csv(rows).encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "semicolons": lambda rows: as_csv(rows, ";"),
    "tabs in UTF-16": lambda rows: as_csv(rows, "\t", "\r\n").encode("utf-16"),
    "bars": lambda rows: as_csv(rows, "|"),
    "sep line": lambda rows: "sep=;\r\n" + as_csv(rows, ";", "\r\n"),
    "CR": lambda rows: as_csv(rows, line_end="\r"),
    "CR CR LF": lambda rows: as_csv(rows, line_end="\r\r\n"),
    "no last line end": lambda rows: as_csv(rows).rstrip(),
    "titles": lambda rows: as_csv(TITLES + rows, ";"),
    "title of two lines": lambda rows: [["Assets\nof 2026"], *rows],
    "wrapped headers": lambda rows: [[h.replace("_", "\n") for h in rows[0]], *rows[1:]],
    "blank rows": lambda rows: [rows[0], [], rows[1], [""] * len(rows[0]), *rows[2:], [], [" "]],
    "totals": lambda rows: [*rows, ["Total", *[""] * (len(rows[0]) - 2), 2673000.5]],
    "repeated header": lambda rows: [*rows[:2], rows[0], *rows[2:]],
    "empty columns": lambda rows: [[*row, "", ""] for row in rows],
    "trailing delimiters": lambda rows: [rows[0], *([*row, ""] for row in rows[1:])],
    "extra columns": lambda rows: [["Remark", *rows[0], "Remark"], *(["Total", *row, 2] for row in rows[1:])],
    "stray quotes": lambda rows: "".join(as_csv([row])[:-1] + ',6" pipe\n' for row in rows),
    "columns reversed": lambda rows: [row[::-1] for row in rows],
    "headers restyled": lambda rows: [[f" {h.replace('_', ' ').title()} " for h in rows[0]], *rows[1:]],
    "padded cells": lambda rows: [
        [f"\u00a0{'' if cell is None else cell}\t" for cell in row] for row in rows
    ],
}


def test_the_clean_study_is_read_as_written(clean):
    for name, (header, *rows) in CLEAN.items():
        assert clean.tables[name].select(header).rows() == [tuple(row) for row in rows]
        assert dict(clean.tables[name].schema) == TABLES[name].schema
        assert clean.tables[name]["source_row"].to_list() == [2, 3, 4]
    digest = hashlib.sha256((clean.folder / "assets.csv").read_bytes()).hexdigest()
    assert clean.files.row(0) == ("assets", "assets.csv", digest, 3, 3, 0)
    assert clean.rejected.is_empty()
    assert sorted(path.name for path in clean.folder.iterdir()) == [
        "assets.csv",
        "failures.csv",
        "study.toml",
    ]


@pytest.mark.parametrize("form", FORMS)
def test_text_files(tmp_path, clean, form):
    assert_same(load(tmp_path, **{name: FORMS[form](rows) for name, rows in CLEAN.items()}), clean)


def test_rows_are_numbered_as_the_user_sees_them(tmp_path):
    rows = [*TITLES, *CLEAN["failures"][:2], [], ["nobody", date(2010, 1, 1)]]
    assert aside(load(tmp_path, assets=CLEAN["assets"], failures=rows)) == [(7, "asset_id", "invalid")]
    (tmp_path / "failures.csv").unlink()
    write_workbook(tmp_path / "failures.xlsx", {"Log": rows}, top=2, left=1)
    assert aside(load(tmp_path)) == [(9, "asset_id", "invalid")]


def test_another_code_page_is_detected_or_asked_for(tmp_path):
    sites = ["Северная подстанция", "Центральный район города", "Новая линия электропередачи"]
    sites += ["Восточная часть области", "Старая трансформаторная станция"]

    def register(names):
        rows = [[n, "pole", "1990-01-01", site] for n, site in enumerate(names)]
        return as_csv([["asset_id", "asset_class", "install_date", "site"], *rows]).encode("cp1251")

    study = load(tmp_path, assets=register(sites))
    assert study.tables["assets"]["site"].to_list() == sites
    assert "encoding_guessed" in findings(study)
    assert "encoding = " in refusal(tmp_path, assets=register(["Север"]))
    assert load(tmp_path, "[inputs.assets]\nencoding = 'cp1251'").tables["assets"]["site"][0] == "Север"


def test_two_encodings_in_one_file_are_refused(tmp_path):
    mixed = as_csv(CLEAN["assets"]).encode().replace("ü".encode(), b"\xfc")
    assert "assets.csv, line 3: the text is not valid UTF-8" in refusal(tmp_path, assets=mixed)


@pytest.mark.parametrize("rest", ["1,250,3", "1,250,"])
def test_an_unquoted_delimiter_does_not_shift_values(tmp_path, rest):
    text = f"time,event,count,entry\n5,1,1,\n6,0,1,\n7,1,{rest}\n"
    assert aside(load(tmp_path, lifetimes=text)) == [(4, None, "invalid")]


def test_an_unclosed_quote_does_not_swallow_rows(tmp_path):
    text = 'time,event,note\n5,1,ok\n6,0,"open\n7,1,ok\n'
    assert "lifetimes.csv, row 3: a cell starts with a quotation mark" in refusal(tmp_path, lifetimes=text)


def test_one_workbook_with_a_sheet_per_table(tmp_path, clean):
    sheets = {"Notes": [["See the other sheets"]], "Assets": TITLES + CLEAN["assets"], "Sheet3": []}
    write_workbook(tmp_path / "data.xlsx", sheets | {"FAILURES": CLEAN["failures"]}, top=1, left=2)
    (tmp_path / "~$data.xlsx").write_text("lock")
    study = load(tmp_path)
    assert_same(study, clean)
    assert study.files["file"].to_list() == ["data.xlsx [Assets]", "data.xlsx [FAILURES]"]


def test_a_workbook_per_table(tmp_path, clean):
    for name, rows in CLEAN.items():
        write_workbook(tmp_path / f"{name}.XLSX", {"Empty": [], "Cover": TITLES, "Export": rows})
    assert_same(load(tmp_path), clean)


def test_two_possible_sheets_are_asked_about(tmp_path):
    write_workbook(tmp_path / "assets.xlsx", {"Old": CLEAN["assets"][:2], "New": CLEAN["assets"]})
    assert 'set sheet = "Old" under [inputs.assets]' in refusal(tmp_path)
    assert load(tmp_path, "[inputs.assets]\nsheet = 'new'").tables["assets"].height == 3
    assert "Did you mean 'New'?" in refusal(tmp_path, "[inputs.assets]\nsheet = 'Neww'")


def test_a_workbook_keeps_its_numbers_and_shows_its_errors(tmp_path):
    workbook = openpyxl.Workbook()
    entries = [1.234, 1 / 3, 1e-12, "1,5", "1.234", "#DIV/0!", "=1+1", datetime(2020, 5, 1), True, "#N/A"]
    for row in [["time", "entry", "event"], *([5000, entry, 1] for entry in entries)]:
        workbook.active.append(row)
    workbook.save(tmp_path / "lifetimes.xlsx")
    study = load(tmp_path)
    assert study.tables["lifetimes"]["entry"].to_list() == [1.234, 1 / 3, 1e-12, 1.5, 1234, 0]
    assert study.rejected["row_number"].to_list() == [7, 8, 9, 10]


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path):
    workbook = openpyxl.Workbook()
    for row in [["time", "event", "entry"], [5, 1, 2.5], [6, 0], [7, 1]]:
        workbook.active.append([None, *row])
    workbook.active.merge_cells("D2:D3")
    workbook.save(tmp_path / "lifetimes.xlsx")
    assert load(tmp_path).tables["lifetimes"]["entry"].to_list() == [2.5, 2.5, 0]


def test_the_blank_workbook_can_be_filled_in_or_left_beside_files(tmp_path, clean):
    write_blank_workbook(tmp_path / "inputs.xlsx")
    assert "no table with rows" in refusal(tmp_path)
    workbook = openpyxl.load_workbook(tmp_path / "inputs.xlsx")
    guide = {row[:2]: row for row in workbook["guide"].values}
    for name, table in TABLES.items():
        assert next(workbook[name].values) == tuple(column.name for column in table.columns)
        assert all(guide[name, c.name][4:] == (c.unit or None, c.description) for c in table.columns)
    header, *rows = CLEAN["assets"]
    for row in rows:
        workbook["assets"].append(
            [dict(zip(header, row, strict=True)).get(c.name) for c in TABLES["assets"].columns]
        )
    workbook.save(tmp_path / "inputs.xlsx")
    assert_same(load(tmp_path, failures=CLEAN["failures"]), clean)


def test_parquet(tmp_path, clean):
    for name, (header, *rows) in CLEAN.items():
        frame = pl.DataFrame(rows, schema=header, orient="row")
        frame.with_columns(
            pl.col(pl.Date).cast(pl.Datetime).dt.replace_time_zone("Asia/Tokyo"),
            pl.col(pl.Float64).fill_null(float("nan")).cast(pl.Float32),
            pl.col("asset_id").cast(pl.Binary),
            geometry=pl.lit(b"\xff\x00"),
            tags=pl.lit([1, 2]),
        ).write_parquet(tmp_path / f"{name}.parquet")
    assert_same(load(tmp_path), clean)


@pytest.mark.parametrize("settings", ["", "file = 'failures_*.csv'", "file = ['failures_2010.csv', 'f*']"])
def test_yearly_files(tmp_path, clean, settings):
    header, first, *rest = CLEAN["failures"]
    later = as_csv([row[::-1] for row in (header, *rest)], ";").replace(".", ",")
    files = {"assets": CLEAN["assets"], "failures_2010": [header, first], "failures_2020": later}
    study = load(tmp_path, f"[inputs.failures]\n{settings}", **files)
    assert_same(study, clean)
    assert study.files["rows_used"].to_list() == [3, 1, 2]


def test_a_file_outside_the_study(tmp_path):
    outside = tmp_path / "export [1].txt"
    outside.write_text(REGISTER)
    study = load(tmp_path / "study", f"[inputs.assets]\nfile = '{outside}'")
    assert study.files.select("file", "rows_used").rows() == [(outside.as_posix(), 2)]


def test_files_that_are_doubled_missing_or_misnamed(tmp_path):
    study = load(
        tmp_path, assets=REGISTER, failure=CLEAN["failures"], inspections="asset_id,inspection_date,score"
    )
    assert list(study.tables) == ["assets"]
    assert {"file_not_used", "no_rows"} <= findings(study).keys()
    assert 'set file = "failure.csv"' in refusal(tmp_path, "[inputs.failures]")
    assert "there is no file 'log.csv'" in refusal(tmp_path, "[inputs.failures]\nfile = 'log.csv'")
    write_workbook(tmp_path / "assets.xlsx", {"Sheet1": CLEAN["assets"]})
    assert "'assets.csv' or 'assets.xlsx'" in refusal(tmp_path)


def test_a_misnamed_sheet_is_reported(tmp_path):
    write_workbook(tmp_path / "data.xlsx", {"assets": CLEAN["assets"], "Failure log": CLEAN["failures"]})
    assert (
        "data.xlsx [Failure log]" in load(tmp_path).findings.filter(finding="file_not_used")["description"][0]
    )


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("assets.csv", b"", "not even a header"),
        ("assets.csv", b"\x00\x00\x01\x02" * 50, "is not text"),
        ("assets.xlsx", b"PK\x03\x04 cut short", "not a readable workbook"),
        ("assets.xlsx", b"\xd0\xcf\x11\xe0" + bytes(600), "not a readable workbook"),
        ("assets.parquet", b"PAR1 cut short", "not a readable Parquet"),
    ],
)
def test_damaged_files(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    message = refusal(tmp_path)
    assert message.startswith(name)
    assert words in message


@pytest.mark.parametrize("limit", ["FILE_BYTES", "TABLE_ROWS", "COLUMNS", "CELL_CHARACTERS"])
def test_limits(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    message = refusal(tmp_path, assets=CLEAN["assets"])
    assert message.startswith("assets.csv")
    assert "limit" in message


def test_a_workbook_that_unpacks_too_far_is_not_opened(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_WORKBOOK_BYTES", 1024**2)
    write_workbook(tmp_path / "assets.xlsx", {"Sheet1": CLEAN["assets"]})
    with zipfile.ZipFile(tmp_path / "assets.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/picture.bmp", bytes(3 * 1024**2))
    assert "unpacks to 3 MB" in refusal(tmp_path)


def test_a_far_cell_is_refused_but_far_formatting_is_not(tmp_path):
    workbook = openpyxl.Workbook()
    for row in CLEAN["assets"]:
        workbook.active.append(row)
    workbook.active["XFD20000"].number_format = "0.00"
    workbook.save(tmp_path / "assets.xlsx")
    assert load(tmp_path).tables["assets"].height == 3
    workbook.active["XFD20000"] = "stray"
    workbook.save(tmp_path / "assets.xlsx")
    assert "spans 20,000 rows and 16,384 columns" in refusal(tmp_path)
