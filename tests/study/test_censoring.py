"""The ways in which censored lifetimes are written, and what `rcm fit` says of a file."""

import json
import logging

import pytest

from rcm_core.errors import InputError
from rcm_core.study.lifetimes_file import read_lifetimes
from rcm_flows.commands.calculators import fit
from tests.study.studies import load

EXACT, WORKING, BETWEEN, BEFORE = (10, True, None), (20, False, None), (30, True, 35), (0, True, 5)
ALL = [EXACT, WORKING, BETWEEN, BEFORE]


@pytest.fixture
def write(tmp_path):
    def written(text):
        (tmp_path / "lives.csv").write_text(text.replace(" / ", "\n") + "\n")
        return tmp_path / "lives.csv"

    return written


@pytest.mark.parametrize(
    ("text", "lives"),
    [
        ("time,time_upper,event / 10,10,1 / 20,inf,0 / 30,35,1 / ,5,1", ALL),
        ("time,time_upper,event / 10,,1 / 20,20,0 / 30,35,1 / -inf,5,1", ALL),
        ("time,time_upper / 10,10 / 20,Inf / 30,35 / 0,5", ALL),
        ("lower_bound,upper_bound / 10,10 / 20, / 30,35 / NA,5", ALL),
        ("lower_bound,upper_bound,event / 10,10,1 / 20,inf,0 / 30,35,1 / 0,5,1", ALL),
        ("lower_bound,upper_bound,observed / 10,10,True / 20,inf,False / 30,35,False / -inf,5,False", ALL),
        ("lower_bound,upper_bound,E / 20,inf,0 / 30,35,0", [WORKING, BETWEEN]),
        ("xl,xr / 10,10 / 20,inf / 30,35 / -inf,5", ALL),
        ("xl,xr,c / 10,10,0 / 20,20,1 / 30,35,2 / 5,5,-1", ALL),
        ("xl,xr,c,tr / 10,10,0.0,inf / 20,inf,1.0,inf / 30,35,2.0, / -inf,5,-1.0,inf", ALL),
        ('x,c / 10,0 / 20,1 / "[30, 35]",2 / 5,-1', ALL),
        ("time,censored / 10,no / 20,right / 5,left", [EXACT, WORKING, BEFORE]),
        ("time,censored / 10,FALSE / 20,TRUE", ALL[:2]),
        ("time,event,censored / 10,1,never / 20,0,2020-01-01", ALL[:2]),
        ("Pumps, by unit, in years / T,E / 10,1 / 20,0", ALL[:2]),
        ("duration;observed / 10;1 / 20;0", ALL[:2]),
        ("time,event / 10,F / 20,S", ALL[:2]),
        ("Time,State / 10,Failed / 20,Suspended", ALL[:2]),
    ],
)
def test_forms(write, tmp_path, text, lives):
    file = write(text)
    found = read_lifetimes(file, strict=True)
    assert found.table.select("time", "event", "time_upper").rows() == lives
    in_study = load(tmp_path, "[inputs.lifetimes]\nfile = 'lives.csv'")
    assert in_study.tables["lifetimes"].equals(found.table)


@pytest.mark.parametrize(
    "text", ["x,c,n,tl / 10,0,3,2 / 20,1,4,-inf", "T,E,weights,entry / 10,1,3,2 / 20,0,4,"]
)
def test_counts_and_entries(write, text):
    assert read_lifetimes(write(text)).table.select("count", "entry").rows() == [(3, 2), (4, 0)]


def test_a_failure_before_the_first_visit_came_after_entry(write):
    found = read_lifetimes(write("time,time_upper,entry,event / 0,15,10,1 / ,8,10,1"))
    assert found.table.select("time", "time_upper", "entry").rows() == [(10, 15, 10)]
    assert found.rejected["column_name"].to_list() == ["entry"]


@pytest.mark.parametrize(
    "row",
    [
        "10,5,1,",
        "10,15,0,",
        "10,inf,1,",
        ",,1,",
        ",5,0,",
        "0,,1,",
        "10,,,",
        "10,,1,1",
        "10,,,2",
        "10,,,7",
        "3,9,,-1",
    ],
)
def test_a_row_with_no_one_meaning_is_set_aside(write, row):
    found = read_lifetimes(write(f"time,time_upper,event,censored / 30,35,1, / {row}"))
    assert found.rejected.select("row_number", "kind").rows() == [(3, "invalid")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("T,C / 10,1", "--column"),
        ("time,cens / 10,1", "in censored, 1 is an asset still working"),
        ("left,right / 10,15", '--column "time=left" --column "time_upper=right"'),
        ("time,status / 10,1", '--column "event=status"'),
        ("x,event / 10,1", "--column"),
        ("age,duration,event / 10,2,1", "--column"),
        ("time,event / 10,F / 20,T / 30,F", "Not one of"),
        ("time,time_upper / 10,15 / 20,", "Add a column event"),
        ("x,c,tr / 10,0,inf / 20,0,25", "row 3, column 'tr': right truncation is not supported"),
    ],
)
def test_what_could_be_mistaken_is_refused(write, text, words):
    with pytest.raises(InputError, match=words):
        read_lifetimes(write(text))


def test_a_header_that_is_spoken_for_keeps_its_use(write):
    file = write("time,event,weights,n / 10,1,3,4")
    assert read_lifetimes(file, ["weights"]).table["count"].to_list() == [1]
    found = read_lifetimes(write("time,cens / 10,1"), columns={"event": "cens"})
    assert found.table["event"].to_list() == [True]
    assert [finding.finding for finding in found.findings if finding.is_warning] == ["censoring_read"]


def test_the_limit_on_bad_rows_weighs_them_by_count(write):
    with pytest.raises(InputError, match="900 of 950 assets"):
        read_lifetimes(write("time,event,count / ?,1,900 / 10,1,20 / 20,0,30"))
    assert read_lifetimes(write("time,event,count / 10,0,900" + " / ?,1,2" * 8)).count_set_aside == 16
    with pytest.raises(InputError, match="too many"):
        read_lifetimes(write("time,event,count / 10,0,0.1" + " / ?,1,0.1" * 9))


@pytest.mark.parametrize(
    ("text", "shape", "scale"),
    [
        ("time,time_upper,event / 10,10,1 / 12,12,1 / 30,35,1 / 40,45,1 / 50,,0", 1.5377, 36.715),
        ("time,time_upper,event / 10,15,1 / 20,25,1 / 40,inf,0", 1.6289, 34.131),
        ("time,time_upper,event,count / ,10,1,900 / 10,20,1,50 / 20,30,1,30 / 30,,0,20", 0.4535, 1.601),
        ("time,time_upper,entry,event / 0,15,10,1 / 30,,10,1 / 42,,10,1 / 50,,10,0", 1.2605, 35.906),
    ],
)
def test_fits(write, capsys, text, shape, scale):
    fit(write(text), as_json=True)
    (found,) = json.loads(capsys.readouterr().out)
    assert (found["shape"], found["scale"]) == pytest.approx((shape, scale), rel=3e-4)
    assert found["rows_set_aside"] == 0


def test_fit_reports_what_it_did_not_use(write, capsys, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("rcm"), "handlers", [caplog.handler])
    file = write("time,event,quantity,remark / 10,1,1,a / 20,1,1,b / 30,0,100,c / ?,1,3,d")
    fit(file, as_json=True)
    (found,) = json.loads(capsys.readouterr().out)
    assert found["columns_not_read"] == ["quantity", "remark"]
    assert any(each["is_warning"] and "'quantity'" in each["description"] for each in found["findings"])
    assert '--column "count=quantity"' in caplog.text
    assert "'remark'" in caplog.text
    fit(file, column=["count=quantity"], as_json=True)
    (found,) = json.loads(capsys.readouterr().out)
    assert (found["shape"], found["scale"]) == pytest.approx((1.3383, 561.31), rel=1e-4)
    assert (found["rows_read"], found["rows_set_aside"], found["count_set_aside"]) == (4, 1, 3)
    assert found["set_aside"][0]["row_number"] == 5
    assert "1 of 4 rows" in caplog.text
