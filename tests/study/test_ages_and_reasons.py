from datetime import date

import pytest

from tests.study.studies import aside, findings, load, refusal

BOTH = "asset_id,asset_class,install_date,age_years,retire_date\n"
LOG = "asset_id,failure_date,outcome\n"


def column(study, name):
    return study.tables["assets"][name].to_list()


def test_an_undated_asset_keeps_its_records(tmp_path):
    study = load(
        tmp_path,
        assets=BOTH + "A,pole,,,\nB,pole,1900-01-01,,2015\nC,pole,soon,,\nSUM1,pole,,,\nTotal,4,,,\n",
        failures=LOG + "A,2001-02-03,repaired\nB,2015-06-01,replaced\nB,2015-07-01,repaired\n",
        inspections="asset_id,inspection_date,score\nA,1950,0.5\n",
    )
    assert column(study, "asset_id") == ["A", "B", "C", "SUM1"]
    assert column(study, "install_date") == [None] * 4
    assert findings(study)["install_date_unknown"] == 4
    assert study.tables["inspections"].height == 1
    assert aside(study) == [
        (6, None, "excluded"),
        (4, "failure_date", "invalid"),
    ]


@pytest.mark.parametrize(("header", "name"), [("Commissioned", "install_date"), ("Age", "age_years")])
def test_a_misnamed_header_does_not_undate_the_fleet(tmp_path, header, name):
    message = refusal(tmp_path, assets=f"asset_id,asset_class,{header}\nA,pole,1990\n")
    assert "no column install_date or age_years" in message
    assert f'columns = {{ {name} = "{header}" }}' in message


def test_an_age_gives_the_install_date(tmp_path):
    rows = "".join(f"{n},pole,40\n" for n in range(12)) + "A,pole,0.5\nB,pole,0\nC,pole,1975\n"
    study = load(tmp_path, assets="asset_id,asset_class,Age (years)\n" + rows)
    assert column(study, "install_date")[-4:-1] == [date(1986, 12, 31), date(2026, 7, 1), date(2026, 12, 31)]
    assert findings(study) == {
        "bad_cell": 1,
        "install_date_from_age": 14,
        "install_date_unknown": 1,
        "no_retired_assets": 15,
    }
    assert "goes in install_date" in study.findings["description"][0]


def test_a_whole_age_allows_a_record_in_the_year_before(tmp_path):
    study = load(
        tmp_path,
        assets=BOTH + "A,pole,,4,\nB,pole,,4,\nC,pole,,4.5,\nD,pole,,4,2022-01-10\nE,pole,,4,2010-01-01\n",
        failures=LOG + "A,2022-01-20,repaired\nB,2021-12-01,repaired\nC,2022-06-01,repaired\n",
    )
    assert column(study, "install_date") == [
        date(2022, 1, 10),
        date(2022, 12, 31),
        date(2022, 7, 1),
        date(2022, 1, 5),
    ]
    assert study.tables["failures"]["asset_id"].to_list() == ["A"]
    assert aside(study)[0] == (6, "age_years", "invalid")


def test_an_age_never_costs_a_dated_row(tmp_path):
    rows = [("A", 36, ""), ("B", 20, ""), ("C", 1990, ""), ("D", "old", ""), ("E", 10, 2000), ("A", 35, "")]
    study = load(
        tmp_path, assets=BOTH + "".join(f"{n},pole,1990-05-01,{age},{end}\n" for n, age, end in rows)
    )
    assert column(study, "install_date") == [date(1990, 5, 1)] * 5
    assert findings(study)["age_disagrees"] == 3


def test_an_ambiguous_age_stops_the_run_only_without_install_dates(tmp_path):
    study = load(tmp_path, assets="asset_id;asset_class;install_date;age_years\nA;pole;1990-05-01;36,667\n")
    assert findings(study)["column_not_used"] == 1
    assert "decimal" in refusal(tmp_path, assets="asset_id;asset_class;age_years\nA;pole;36,667\n")


def test_retire_reasons(tmp_path):
    assets = "asset_id,asset_class,install_date,retire_date,retire_reason\n" + "".join(
        f"{name},pole,1990-05-01,{'2015-06-01' * (name != 'D')},{reason}\n"
        for name, reason in zip(
            "ABCDEF", ["Failed", "Rot", "Road works", "other", "condition", "other"], strict=True
        )
    )
    study = load(tmp_path, assets=assets, failures=LOG + "A,2015-06-01,\nE,2015-06-01,\n", strict=True)
    assert column(study, "retire_reason") == ["failed", None, None, None, None, "other"]
    counts = [findings(study)[f"retire_reason_{name}"] for name in ("unknown", "without_date", "disagrees")]
    assert counts == [2, 1, 1]
    unknown = study.findings.filter(finding="retire_reason_unknown").row(0, named=True)
    assert "'Road works' and 'Rot'" in unknown["description"]
    assert "values.retire_reason" in unknown["action_taken"]
    study = load(tmp_path, "[inputs.assets]\nvalues.retire_reason.Rot = 'condition'")
    assert column(study, "retire_reason")[1] == "condition"
