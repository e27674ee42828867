"""The log of work."""

from datetime import date

from tests.study.studies import REGISTER, aside, findings, load

HEADER = "asset_id,work_date,work,cost\n"


def test_other_kinds_of_work_are_left_out_and_never_stop_a_study(tmp_path):
    others = "".join(f"nobody,day {number},Oil sample,\n" for number in range(50))
    study = load(
        tmp_path, strict=True, assets=REGISTER, work_history=f"{HEADER}A,2010-03-04,OVERHAUL,900\n{others}"
    )
    assert study.tables["work_history"].select("work_date", "cost").rows() == [(date(2010, 3, 4), 900)]
    assert findings(study)["other_kind"] == 50
    assert "values.work" in study.rejected["reason"][0]
    assert "work_history" not in load(tmp_path, assets=REGISTER, work_history=HEADER + others).tables


def test_a_word_like_overhaul_is_pointed_out_and_can_be_declared_one(tmp_path):
    words = '[inputs.work_history]\nvalues = { work = { Refurbished = "overhaul" } }\n'
    log = f"{HEADER}A,2010-03-04,Refurbished,\nA,2011-03-04,Painted,\n"
    assert findings(load(tmp_path, assets=REGISTER, work_history=log))["work_may_be_overhaul"] == 1
    assert load(tmp_path, words, assets=REGISTER, work_history=log).tables["work_history"].height == 1


def test_work_outside_a_life_or_the_period_is_set_aside(tmp_path):
    jobs = (
        "A,1989-01-01",
        "B,2016-01-01",
        "A,2027-01-01",
        "A,someday",
        "C,2010-01-01",
        "A,1995-01-01",
        "A,1995-01-01",
    )
    study = load(
        tmp_path, assets=REGISTER, work_history=HEADER + "".join(f"{job},overhaul,\n" for job in jobs)
    )
    assert aside(study) == [
        (2, "work_date", "invalid"),
        (3, "work_date", "invalid"),
        (4, "work_date", "out_of_period"),
        (5, "work_date", "invalid"),
        (6, "asset_id", "invalid"),
        (8, "asset_id", "invalid"),
    ]
    assert study.tables["work_history"]["work_date"].to_list() == [date(1995, 1, 1)]


def test_a_job_of_no_kind_or_with_a_bad_cost_is_kept_with_a_finding(tmp_path):
    log = "asset_id,work_date,activity,cost\nA,2010-03-04,paint,see invoice\nB,2011-03-04,overhaul,700\n"
    study = load(tmp_path, assets=REGISTER, work_history=log)
    assert study.tables["work_history"].select("work", "cost").rows() == [
        ("overhaul", None),
        ("overhaul", 700),
    ]
    assert (findings(study)["work_not_named"], findings(study)["bad_cell"]) == (2, 1)
