"""Ids, duplicates, lives and findings."""

from datetime import date

import pytest

from tests.study.studies import CLEAN, REGISTER, aside, assert_same, findings, load, refusal

LOG = "asset_id,failure_date,outcome\n"


def register(*ids):
    return [["asset_id", "asset_class", "install_date"], *([name, "pole", "1990-05-01"] for name in ids)]


def log(*ids):
    return LOG + "".join(f"{name},{2000 + n}-01-01,repaired\n" for n, name in enumerate(ids))


def failed(study):
    return study.tables["failures"]["asset_id"].to_list()


@pytest.mark.parametrize("ids", [("7", "12", "1234"), ("7.0", "12.0", "1234.0"), ("'007", '="012"', "12 34")])
def test_ids_that_a_spreadsheet_changed(tmp_path, clean, ids):
    header, *rows = CLEAN["failures"]
    failures = [header, *([name, *row[1:]] for name, row in zip(ids, rows, strict=True))]
    study = load(tmp_path, assets=CLEAN["assets"], failures=failures)
    assert_same(study, clean)
    assert "ids_respelled" in findings(study)


def test_case_and_spaces_take_the_first_tables_spelling(tmp_path):
    assets = "asset_id,asset_class,install_date\nTx 1,POWER  transformer,1990\n12.0,Pole,1990\n"
    study = load(
        tmp_path, asset_classes="asset_class\nPower Transformer", assets=assets, failures=log("tx1", 12)
    )
    assert study.tables["assets"]["asset_class"].to_list() == ["Power Transformer", "Pole"]
    assert failed(study) == ["Tx 1", "12"]
    assert findings(study)["class_not_listed"] == 1


def test_different_assets_are_never_merged(tmp_path):
    ids = ["007", "7", "ab", "AB", "1.0", "1.1", "1.10", "08"]
    study = load(tmp_path, assets=register(*ids), failures=log(*ids, "Ab", "8"))
    assert study.tables["assets"]["asset_id"].to_list() == failed(study) == ids
    assert study.rejected["value"].to_list() == ["Ab", "8"]
    assert findings(study)["similar_ids"] == 2


def test_an_id_rounded_to_an_exponent_is_set_aside(tmp_path):
    assert aside(load(tmp_path, assets=register("1E5", "1.23457E+11"))) == [(3, "asset_id", "invalid")]


def test_one_id_with_conflicting_rows(tmp_path):
    assets = REGISTER + "A,cable,1990-05-01,\nB,pole,1990-05-01,2015-06-01\n"
    study = load(tmp_path, assets=assets, failures=log("A", "B"))
    reasons = study.rejected["reason"]
    assert study.tables["assets"]["asset_id"].to_list() == failed(study) == ["B"]
    assert "same asset_id as assets.csv, row 4" in reasons[0]
    assert "same asset_id as assets.csv, row 2" in reasons[1]
    assert "duplicate of assets.csv, row 3" in reasons[2]
    assert "was itself set aside (assets.csv, row 2)" in reasons[3]


def test_duplicates_are_judged_on_all_columns_and_across_files(tmp_path):
    first = "asset_id,failure_date,outcome,order\nA,2001-02-03,repaired,1\nA,2001-02-03,repaired,2\n"
    second = "Order,asset_id,failure_date,outcome\n2,a,3 Feb 2001,Repaired\n"
    study = load(tmp_path, assets=REGISTER, failures_2001=first, failures_2002=second)
    assert failed(study) == ["A", "A"]
    assert study.rejected["file"].to_list() == ["failures_2002.csv"]
    assert findings(study).items() >= {"same_asset_same_day": 2, "duplicate_rows": 1}.items()


def test_equal_lifetimes_are_separate_assets(tmp_path):
    assert load(tmp_path, lifetimes="time,event\n5,1\n5,1\n").tables["lifetimes"].height == 2


def test_records_outside_a_life(tmp_path):
    failures = LOG + "A,2010-01-01,repaired\nA,2005-01-01,replaced\nA,2005-01-01,repaired\nA,2005-01-01,\n"
    failures += "B,2015-06-01,repaired\nB,2015-06-02,replaced\nC,2000-01-01,replaced\nC,2003-01-01,repaired\n"
    inspections = (
        "asset_id,inspection_date,score\nA,2005-01-01,1\nA,2005-01-02,0\nB,2016-01-01,0\nB,1990-05-01,0\n"
    )
    assets = REGISTER + "C,pole,2001-01-01,\nD,pole,2001-01-01,2000-01-01\n"
    study = load(tmp_path, assets=assets, failures=failures, inspections=inspections)
    assert study.tables["failures"]["source_row"].to_list() == [3, 4, 6, 9]
    assert study.tables["inspections"]["source_row"].to_list() == [2, 5]
    assert study.tables["assets"]["retire_date"].to_list() == [None, date(2015, 6, 1), None]
    assert study.findings.filter(table_name="failures").select("finding", "rows_affected").rows()[:5] == [
        ("replaced_not_retired", 1),
        ("after_replacement", 1),
        ("duplicate_rows", 1),
        ("after_retirement", 1),
        ("before_installation", 1),
    ]
    assert '"repaired"' in study.rejected.filter(table_name="failures")["reason"][0]


def test_a_life_ends_once(tmp_path):
    failures = "asset_id,failure_date,order\nA,2005-01-01,1\nA,2005-01-01,2\n"
    assert aside(load(tmp_path, assets=REGISTER, failures=failures)) == [(3, "failure_date", "invalid")]


def test_the_period(tmp_path):
    assets = REGISTER + "C,pole,2027-01-01,\nD,pole,2026-12-31,2030-01-01\n"
    failures = (
        LOG + "a,1997-12-31,replaced\nB,1997-01-01,repaired\nB,1998-01-01,repaired\nC,2027-02-01,\nX,1980,\n"
    )
    study = load(tmp_path, strict=True, assets=assets, failures=failures)
    assert study.tables["assets"].select("asset_id", "retire_date").rows() == [
        ("A", date(1997, 12, 31)),
        ("B", date(2015, 6, 1)),
        ("D", date(2030, 1, 1)),
    ]
    assert study.rejected["kind"].to_list() == ["out_of_period"] * 5
    assert findings(study)["replaced_before_records"] == 1
    later = load(tmp_path, failures=failures + "A,2001-01-01,repaired\n")
    assert "ended with its failure on 1997-12-31" in later.rejected["reason"][-1]


def test_exclusion_reaches_what_refers_to_the_asset(tmp_path):
    assets = (
        "asset_id,asset_class,install_date,Owner\nA,pole,1990,us\nB,mast,?,THEM\nC,pole,1990,\nD,duct,2030,us"
    )
    modes = "asset_class,failure_mode\nMast,rust\nduct,collapse\nPOLE,rot\n"
    settings = "[inputs.assets]\nexclude = { owner = ['them', ''] }"
    study = load(tmp_path, settings, strict=True, assets=assets, failures=log("A", "B"), failure_modes=modes)
    assert study.rejected.select("value", "kind").rows() == [
        ("THEM", "excluded"),
        ("", "excluded"),
        ("2030", "out_of_period"),
        ("B", "excluded"),
        ("Mast", "excluded"),
        ("duct", "out_of_period"),
    ]
    assert "Did you mean 'Owner'?" in refusal(tmp_path, "[inputs.assets]\nexclude = { Ownr = 'them' }")


def test_strict_refuses_an_invalid_row(tmp_path):
    message = refusal(tmp_path, strict=True, assets=REGISTER, failures=log("A", "X"))
    assert message.startswith("failures.csv, row 3, column 'asset_id' ('X'): No asset_id in assets")


def test_a_large_share_stops_the_run(tmp_path):
    tables = {"assets": REGISTER, "failures": log(*"AAAAXXXXXX")}
    assert "6 of 10 rows of failures (60%) are invalid" in refusal(tmp_path, **tables)
    assert len(failed(load(tmp_path, "[quality]\nmax_invalid_share = 0.6"))) == 4
    assert len(failed(load(tmp_path, "[inputs.failures]\nexclude = { asset_id = 'X' }"))) == 4
    assert len(failed(load(tmp_path, failures=log(*"AXX")))) == 1
    assert "3 of 3 rows" in refusal(tmp_path, failures=log(*"XXX"))


def test_records_need_a_register(tmp_path):
    assert "no table with rows" in refusal(tmp_path)
    assert "refers to the assets table" in refusal(tmp_path, failures=log("A"))


@pytest.mark.parametrize(
    ("header", "row", "column"),
    [
        ("shape,scale_years", "2,", "scale_years"),
        ("rate_best,rate_average,rate_worst", ",0.1,0.2", "rate_best"),
        ("rate_best,rate_average,rate_worst", "0.1,0.2,0.2", "rate_worst"),
        ("min_inspection_years,max_inspection_years", "3,2", "min_inspection_years"),
        ("repair_cost", "lots", "repair_cost"),
    ],
)
def test_a_bad_class_stops_the_run(tmp_path, header, row, column):
    message = refusal(tmp_path, asset_classes=f"asset_class,{header}\ncable\npole,{row}\n")
    assert message.startswith(f"asset_classes.csv, row 3, column '{column}'")


def test_a_totals_row_is_no_class(tmp_path):
    study = load(tmp_path, asset_classes="asset_class,repair_cost\npole,1\npole,1\nTotal,2\n")
    assert aside(study) == [(3, "asset_class", "invalid"), (4, None, "excluded")]


def test_the_rules_of_lifetimes(tmp_path):
    good, bad = "5,1,5,\n0,1,0,3\n0,0,0,\n" * 3, "5,1,6,\n5,0,0,7\n5,1,0,4\n0,1,0,\n"
    study = load(tmp_path, lifetimes=f"time,event,entry,time_upper\n{good}{bad}")
    assert study.rejected["column_name"].to_list() == ["entry", "time_upper", "time_upper", "time"]


def test_covariates(tmp_path):
    settings = "[failure]\ncovariates = ['salt', 'load_kw']"
    assets = "asset_id,asset_class,install_date,load_kw,Salt\nA,pole,1990,10,0.5\nB,pole,1990,10,\n"
    study = load(tmp_path, settings, assets=assets, lifetimes="time,event,load_kw,salt\n5,1,2,1\n6,1,2,\n")
    assert study.tables["assets"]["covariates"].to_list() == [[0.5, 10], None]
    assert study.tables["lifetimes"]["covariates"].to_list() == [[1, 2]]
    assert findings(study)["covariates_missing"] == 1
    assert "no column 'load_kw'" in refusal(tmp_path, settings, lifetimes="time,event,salt\n5,1,1\n")
    assert (
        load(tmp_path, settings, lifetimes="time,event\n5,1\n").tables["lifetimes"]["covariates"][0] is None
    )


def test_records_start_is_taken_from_the_log(tmp_path):
    study = load(
        tmp_path, base="[study]\nas_of = 2026-12-31", assets=REGISTER, failures=LOG + "A,2003-08-09,"
    )
    assert study.settings.study.records_start == date(2003, 1, 1)
    assert findings(study) == {"records_start_assumed": 1, "log_ends_early": 1, "replaced_not_retired": 1}


def test_patterns_that_bias_the_results(tmp_path):
    ids = range(40)
    steady = LOG + "".join(f"{n},{1998 + n * 29 // 40}-06-{n % 28 + 1},repaired\n" for n in ids)
    study = load(tmp_path, assets=register(*ids), failures=steady)
    assert findings(study) == {"no_retired_assets": 40, "many_on_one_date": 40}
    late = LOG + "".join(f"{n},{max(2010, 1987 + n)}-06-01,repaired\n" for n in ids)
    found = load(tmp_path, failures=late).findings.filter(table_name="failures")
    assert found.select("finding", "rows_affected").rows() == [
        ("many_on_one_date", 24),
        ("log_starts_late", 40),
    ]


def test_columns_of_one_namespace_share_their_spellings(tmp_path):
    generators = "unit_id,capacity_mw,maintenance_weeks\nunit1,10,2\nAB,10,2\nnew,10,2\n"
    study = load(tmp_path, assets=register("Unit 1", "ab", "AB"), generators=generators)
    assert study.tables["generators"]["unit_id"].to_list() == ["Unit 1", "AB", "new"]
