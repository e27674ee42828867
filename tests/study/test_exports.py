"""Exports as they come: several mappings, several headers, filters, statuses and scales."""

from datetime import date

import polars as pl
import pytest

from rcm_core.errors import InputError
from tests.study.studies import REGISTER, aside, findings, load, refusal, write_workbook


def warned(study):
    return dict(study.findings.filter("is_warning").select("finding", "description").rows())


def balances(study):
    files = study.files
    return (files["rows_read"] == files["rows_used"] + files["rows_set_aside"]).all()


def test_each_sheet_has_its_own_mapping_and_date_order(tmp_path):
    sheets = {
        "Poles": [["Pole #", "Set"], ["P1", "01/02/1990"], ["P2", "soon"], [None, "01/02/1990"]],
        "Units": [["Tag", "Built", "Kind"], ["T1", "01/02/1980", "transformer"]],
    }
    write_workbook(tmp_path / "Book.xlsx", sheets)
    study = load(
        tmp_path,
        """[[inputs.assets]]
        file = "Book.xlsx"
        sheet = "Units"
        date_order = "mdy"
        columns = { asset_id = "Tag", install_date = "Built", asset_class = "Kind" }
        [[inputs.assets]]
        file = "Book.xlsx"
        sheet = "Poles"
        date_order = "dmy"
        columns = { asset_id = "Pole #", install_date = "Set" }
        defaults = { asset_class = "pole" }""",
    )
    assert study.tables["assets"].select("asset_id", "asset_class", "install_date", "defaulted").rows() == [
        ("T1", "transformer", date(1980, 1, 2), None),
        ("P1", "pole", date(1990, 2, 1), "asset_class"),
        ("P2", "pole", None, "asset_class"),
    ]
    assert study.rejected.select("file", "row_number").rows() == [("Book.xlsx [Poles]", 4)]
    assert balances(study)


SITES = "no,site,asset_class,install_date\n1001,N,unit,1965\n1001,S,unit,1975\n1002,S,unit,1985\n"


def test_a_key_of_several_columns_joins_records_to_the_right_asset(tmp_path):
    study = load(
        tmp_path,
        '[inputs.assets]\ncolumns.asset_id = ["site", "no"]\n[inputs.failures]\ncolumns.asset_id = ["at", "no"]',
        assets=SITES,
        failures="no,at,failure_date\n1001.0,s,2020-01-05\n",
    )
    assert study.tables["assets"]["asset_id"].to_list() == ["N/1001", "S/1001", "S/1002"]
    assert study.tables["failures"]["asset_id"].to_list() == ["S/1001"]


def test_one_number_at_two_sites_is_two_assets_and_no_record_is_guessed(tmp_path):
    log = "asset_id,failure_date\n1001,2020-01-05\n1002,2020-01-05\n"
    study = load(tmp_path, '[inputs.assets]\ncolumns.asset_id = "no"', assets=SITES, failures=log)
    assert study.tables["assets"]["asset_id"].to_list() == ["N/1001", "S/1001", "1002"]
    assert aside(study) == [(2, "asset_id", "invalid")]
    assert "id_at_several_sites" in warned(study)


def test_a_status_retires_an_asset_and_keeps_its_history(tmp_path):
    register = """asset_id,asset_class,install_date,STATUS,STATUSDATE
        A,unit,1965-06-01,DECOMMISSIONED,2022-06-19
        B,unit,1965-06-01,OPERATING,2014-03-01
        C,unit,1965-06-01,Déposé,
        D,unit,1965-06-01,scrapped,
        E,unit,1965-06-01,NOT READY,2014-03-01"""
    log = "asset_id,failure_date,outcome\nA,2020-01-05,repaired\nC,2011-04-04,repaired\n"
    study = load(tmp_path, assets=register, failures=log)
    left = dict(study.tables["assets"].select("asset_id", "retire_date").rows())
    assert left == {"A": date(2022, 6, 19), "B": None, "C": date(2011, 4, 4), "E": None}
    assert study.tables["failures"].height == 2
    assert aside(study) == [(5, "status", "excluded")]
    assert warned(study).keys() == {"status_unknown", "retired_undated"}
    assert balances(study)


def test_a_column_for_each_year_gives_an_inspection_for_each_grade(tmp_path):
    wide = "Pole inspections\nPole #,2010,2013,2016\nA,Good,,Very poor\nB,N/A,,\n"
    study = load(tmp_path, assets=REGISTER, inspections=wide)
    assert study.tables["inspections"].select(
        "asset_id", "inspection_date", "score", "source_row"
    ).rows() == [
        ("A", date(2010, 1, 1), 0.25, 3),
        ("A", date(2016, 1, 1), 1.0, 3),
    ]
    assert aside(study) == [(4, "score", "excluded")]
    assert findings(study)["grades_assumed"] == 2
    assert balances(study)


@pytest.mark.parametrize(
    ("text", "headers", "expected"),
    [
        (
            "asset_id,inspection_date,Oil,Tank\nA,2020-03-04,1,5\n",
            '"Oil", "Tank"',
            [(2020, "Oil"), (2020, "Tank")],
        ),
        ("asset_id,CI 2019,CI 2021\nA,1,5\n", '"CI 2019", "CI 2021"', [(2019, None), (2021, None)]),
        ("asset_id,Oil 2019,Tank 2019\nA,1,5\n", '"Oil 2019", "Tank 2019"', [(2019, "Oil"), (2019, "Tank")]),
    ],
)
def test_several_score_headers_are_items_or_dates(tmp_path, text, headers, expected):
    settings = f"[scores]\nbest = 5\nworst = 1\n[inputs.inspections]\ncolumns.score = [{headers}]"
    scores = load(tmp_path, settings, assets=REGISTER, inspections=text).tables["inspections"]
    assert scores.select(pl.col("inspection_date").dt.year(), "item").rows() == expected
    assert scores["score"].to_list() == [1, 0]


@pytest.mark.parametrize(
    ("header", "settings"), [("Score", ""), ("CI", '[inputs.assets]\ncolumns.score = "CI"')]
)
def test_the_register_may_hold_the_score(tmp_path, header, settings):
    register = (
        f"asset_id,asset_class,age_years,retire_date,{header}\nA,u,9,,0.4\nB,u,30,2020-01-05,0.9\nC,u,5,,\n"
    )
    study = load(tmp_path, settings, assets=register)
    assert study.tables["inspections"].select("asset_id", "inspection_date", "score").rows() == [
        ("A", date(2026, 12, 31), 0.4)
    ]
    assert study.tables["assets"].height == 3
    assert set(study.rejected["kind"]) == {"excluded"}
    assert not warned(study)


def test_a_register_score_on_no_known_scale_is_left_with_a_warning(tmp_path):
    study = load(tmp_path, assets="asset_id,asset_class,age_years,score\nA,u,9,4\nB,u,30,2\nC,u,5,5\n")
    assert "inspections" not in study.tables
    assert "may be a score" in warned(study)["column_not_used"]


def two_classes(pole_score):
    rows = [(f"{kind}{n}", kind, 5 + 3 * n) for kind in ("pole", "unit") for n in range(20)]
    scores = [
        (name, "2026-01-05", pole_score(age) if kind == "pole" else 100 - age) for name, kind, age in rows
    ]
    return {
        "assets": [["asset_id", "asset_class", "age_years"], *rows],
        "inspections": [["asset_id", "inspection_date", "score"], *scores],
    }


def test_each_class_may_have_its_own_scale(tmp_path):
    tables, shared = two_classes(lambda age: 1 + age // 15), "[scores]\nbest = 100\nworst = 0\n"
    assert "'pole'" in warned(load(tmp_path, shared, **tables))["scale_differs"]
    study = load(tmp_path, shared + "[scores.classes.Pole]\nbest = 1\nworst = 5", **tables)
    scores = dict(study.tables["inspections"].select("asset_id", "score").rows())
    assert (scores["pole0"], scores["pole19"], scores["unit0"]) == (0, 1, 0.05)
    assert not warned(study)
    upside_down = load(tmp_path, shared + "[scores.classes.pole]\nbest = 5\nworst = 1", **tables)
    assert "'pole'" in warned(upside_down)["scores_improve_with_age"]
    assert (
        "'poles'"
        in warned(load(tmp_path, shared + "[scores.classes.poles]\nworst = 5", **tables))["scale_not_used"]
    )


def test_a_filter_that_matches_nothing_lists_the_values(tmp_path):
    log = "asset_id,failure_date,State\nA,2020-01-05,CAN\nA,2021-01-05,CLOSE\n"
    tables = {"assets": REGISTER, "failures": log}
    study = load(tmp_path, '[inputs.failures]\nexclude.State = ["Cancelled"]', **tables)
    assert "'CAN' and 'CLOSE'" in warned(study)["filter_matches_nothing"]
    study = load(tmp_path, '[inputs.failures]\ninclude.State = ["close", "COMP"]', **tables)
    assert aside(study) == [(2, "State", "excluded")]
    assert "filter_matches_nothing" in findings(study).keys() - warned(study).keys()


def test_a_bad_or_zero_optional_cell_costs_only_itself(tmp_path):
    register = """asset_id,asset_class,install_date,replacement_cost,length_km,retire_date
        A,u,1965-06-01,TBD,2,
        B,u,1965-06-01,0.00,0,
        C,u,1965-06-01,900,1,last year"""
    study = load(tmp_path, assets=register)
    assert study.tables["assets"].select("replacement_cost", "length_km").rows() == [(None, 2), (None, None)]
    assert aside(study) == [(4, "retire_date", "invalid")]
    assert study.findings.filter(finding="bad_cell").height == 2
    assert findings(study)["zero_cost"] == 1
    with pytest.raises(InputError, match=r"row 2, column 'replacement_cost': 'TBD'"):
        load(tmp_path, strict=True, assets="\n".join(register.splitlines()[:2]))


def test_mostly_unreadable_install_dates_stop_the_run(tmp_path):
    rows = [[f"A{n}", "u", f"week {n}"] for n in range(9)]
    assert "9 of 9 rows" in refusal(tmp_path, assets=[["asset_id", "asset_class", "install_date"], *rows])


@pytest.mark.parametrize("second", [",,yyyy-mm-dd,km", "[-],[-],[date],(m)", "Nummer,Type,Dato,Længde"])
def test_a_row_of_units_or_a_second_header_is_no_asset(tmp_path, second):
    register = f"asset_id,asset_class,install_date,length_km\n{second}\nA1,u,unknown,TBD\nA2,u,1990-01-05,2\n"
    study = load(tmp_path, assets=register)
    assert study.tables["assets"]["asset_id"].to_list() == ["A1", "A2"]
    assert aside(study) == [(2, None, "excluded")]
    assert ("unit_differs" in warned(study)) == ("(m)" in second)


def test_every_unread_column_sheet_and_file_is_named(tmp_path):
    sheets = {
        "assets": [["asset_id", "asset_class", "install_date", "Colour", None], ["A", "u", 1990, "red", "x"]],
        "Oil": [["asset_id", "H2"], ["A", 5]],
        "Read me": [["Made in May"], ["by the planners"]],
        "Empty": [],
    }
    write_workbook(tmp_path / "Book.xlsx", sheets)
    (tmp_path / "map.geojson").write_text("{}")
    (tmp_path / "old.xlsb").write_bytes(b"PK\x03\x04 cut short")
    study = load(tmp_path, trips="asset_id,when\nA,2020\n")
    said = study.findings.filter(pl.col("finding").is_in(["other_columns", "file_not_used"]))
    assert said.select("description", "is_warning").rows() == [
        ("Book.xlsx [assets] has columns that are not read: 'Colour'; with no header, column 5.", False),
        ("No table is read from 'Book.xlsx [Oil]', 'old.xlsb' and 'trips.csv'.", True),
        ("No table is read from 'Book.xlsx [Read me]' and 'map.geojson'.", False),
    ]
    assert not warned(load(tmp_path, '[quality]\nignore = ["Book.xlsx [Oil]", "old.xlsb", "trips.csv"]'))
