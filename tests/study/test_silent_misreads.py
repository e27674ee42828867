"""Ordinary files that would give a plausible wrong plan if they were read without a word."""

from datetime import date

import pytest

from tests.study.studies import findings, load, refusal

REGISTER = "asset_id,asset_class,install_date,retire_date\n"
LOG = "asset_id,failure_date,outcome\n"


def test_a_bare_year_or_month_gives_way_to_the_assets_other_dates(tmp_path):
    study = load(
        tmp_path,
        assets=REGISTER
        + "A,pole,1970,2005\nB,pole,2003-08-20,\nC,pole,1970,2010-03\nD,pole,2001-05-05,2001\nE,pole,1970,2005\n",
        failures=LOG + "A,2005-06-15,replaced\nB,2003,repaired\nC,2010,replaced\nE,2006-01-02,replaced\n",
        inspections="asset_id,inspection_date,score\nC,2010-03-09,0.9\nC,2010-07-01,0.1\n",
    )
    retired = [date(2005, 6, 15), None, date(2010, 3, 9), date(2001, 5, 5), date(2005, 1, 1)]
    assert study.tables["assets"]["retire_date"].to_list() == retired
    assert study.tables["failures"]["failure_date"].to_list() == [retired[0], date(2003, 8, 20), retired[2]]
    assert study.rejected.select("table_name", "row_number").rows() == [("inspections", 3), ("failures", 5)]
    assert study.findings.filter(finding="dates_moved")["rows_affected"].sum() == 5


def test_assets_that_only_the_log_takes_out_of_service_are_counted(tmp_path):
    study = load(
        tmp_path,
        assets=REGISTER
        + "A,pole,1970-01-01,\nB,pole,1970-01-01,2020-01-01\nC,pole,1970-01-01,2010-03-01\n"
        + "D,pole,1970-01-01,2030-01-01\n",
        failures="asset_id,failure_date\nA,2010-01-05\nB,2010-01-05\nC,2010-01-05\n",
    )
    assert (findings(study)["replaced_not_retired"], findings(study)["retires_later"]) == (2, 1)


@pytest.mark.parametrize("header", ["load_kw", "Load (GW)", "LoadKW"])
def test_no_mapping_is_proposed_across_units(tmp_path, header):
    message = refusal(tmp_path, load=f"date,{header}\n2027-01-01,5\n")
    assert 'load_mw = "?"' in message
    assert "set units.load_mw = " in message


def test_a_mapping_across_units_and_a_class_column_in_the_register_are_reported(tmp_path):
    study = load(
        tmp_path,
        '[inputs.assets]\ncolumns = { length_km = "Length (ft)", load_kw = "Load (kW)" }\n',
        assets="asset_id,asset_class,install_date,Length (ft),Load (kW),shape\nA,cable,1970-01-01,900,5,2\n",
    )
    described = dict(study.findings.select("finding", "description").rows())
    assert study.findings["finding"].to_list().count("unit_differs") == 1
    assert "Length (ft)" in described["unit_differs"]
    assert "shape" in described["column_not_used"]


def test_the_source_may_be_written_in_any_case(tmp_path):
    study = load(tmp_path, sections="section,feeder,from_node,to_node,length_km\nS1,F1,Source,B1,1\n")
    assert study.tables["sections"]["from_node"].to_list() == ["SOURCE"]


def test_a_class_that_joined_the_log_late_is_reported(tmp_path):
    classes = {"pole": (1970, 1998), "cable": (1970, 2015), "relay": (2014, 2015)}
    assets = "".join(f"{name},{name},{built}-01-01,\n" for name, (built, _) in classes.items())
    failures = "".join(
        f"{name},{year}-{month:02}-01,repaired\n"
        for name, (_, first) in classes.items()
        for year in range(first, 2027)
        for month in (1, 7)
    )
    found = load(tmp_path, assets=REGISTER + assets, failures=LOG + failures).findings
    ((rows, words),) = (
        found.filter(finding="class_log_starts_late").select("rows_affected", "description").rows()
    )
    assert (rows, "'cable' is on 2015-01-01" in words) == (24, True)


@pytest.mark.parametrize(("unknown", "warned"), [(4, False), (6, True)])
def test_a_log_that_loses_many_rows_is_a_warning(tmp_path, unknown, warned):
    study = load(
        tmp_path,
        assets=REGISTER + "".join(f"A{n},pole,1970-03-04,\n" for n in range(40)),
        failures=LOG + "".join(f"A{n},{2000 + n % 20}-05-06,repaired\n" for n in range(40 + unknown)),
    )
    found = study.findings.filter("is_warning", finding="many_invalid")
    assert found["rows_affected"].to_list() == [unknown] * warned


@pytest.mark.parametrize(("highest", "warned"), [(50, True), (99, False)])
def test_a_pile_of_worst_scores_far_from_the_rest_may_be_a_code(tmp_path, highest, warned):
    scores = [n / 100 for n in range(highest)] + [1] * 8
    study = load(
        tmp_path,
        assets=REGISTER + "".join(f"A{n},pole,1970-03-04,\n" for n in range(len(scores))),
        inspections="asset_id,inspection_date,score\n"
        + "".join(f"A{n},2020,{s}\n" for n, s in enumerate(scores)),
    )
    assert ("scores_piled_at_worst" in study.findings["finding"]) == warned
    assert "many_on_one_date" not in study.findings.filter(table_name="inspections")["finding"]
