"""Today's interval, the limits on the new one, and what follows the unit's wear."""

from datetime import date

import polars as pl
import pytest

from tests.support import analysed, write_study

SETTINGS = "[study]\nas_of = 2026-12-31\n"
CLASS = {"asset_class": ["tx"], "shape": 4, "scale_years": 60, "replacement_cost": 1e5, "failure_cost": 4e5}
CLASS |= {"inspection_cost": 500, "defect_repair_cost": 2000}


def study(folder, stated=(), installed=(("old", 1976), ("young", 2020)), settings="", **tables):
    assets = pl.DataFrame(
        [(name, "tx", date(year, 12, 31)) for name, year in installed],
        ["asset_id", "asset_class", "install_date"],
        orient="row",
    )
    classes = pl.DataFrame(CLASS | dict(stated))
    return analysed(write_study(folder, SETTINGS + settings, assets=assets, asset_classes=classes, **tables))


def intervals(found, name="interval_years"):
    return dict(found["inspection_intervals"].select("asset_id", name).rows())


def visits(**years):
    rows = [(name, date(year, 6, 1), 0.3) for name, seen in years.items() for year in seen]
    return pl.DataFrame(rows, ["asset_id", "inspection_date", "score"], orient="row")


def test_todays_interval_is_read_from_the_dates(tmp_path):
    seen = {name: range(2006, 2027, 4) for name in "abc"}
    seen |= {"missed": (2010, 2014, 2022, 2026), "yearly": range(2020, 2027), "lapsed": (2002, 2006, 2010)}
    seen |= {"changed": (2000, 2008, 2016, 2022, 2024, 2026), "once": (2025,)}
    installed = [(name, 1980) for name in (*seen, "never")] + [("new", 2025)]
    found = study(tmp_path, installed=installed, inspections=visits(**seen))
    assert intervals(found, "current_interval_years") == dict.fromkeys(
        ("a", "b", "c", "missed", "once", "new"), 4
    ) | {
        "yearly": 1,
        "changed": 2,
        "lapsed": None,
        "never": None,
    }


def test_one_survey_shows_no_interval_and_a_stated_one_prevails(tmp_path):
    survey = visits(old=(2026,), young=(2026,))
    assert set(intervals(study(tmp_path / "a", inspections=survey), "current_interval_years").values()) == {
        None
    }
    stated = study(
        tmp_path / "b", {"inspection_interval_years": 3}, inspections=visits(old=(2024, 2025, 2026))
    )
    assert intervals(stated, "current_interval_years") == {"old": 3, "young": 3}


def test_only_a_stated_share_lengthens_todays_interval(tmp_path):
    built_in = study(tmp_path / "a", {"inspection_interval_years": 5})
    assert intervals(built_in, "status") == {"old": "economic", "young": "as today"}
    assert intervals(built_in, "detectable_basis")["old"] == "built-in"
    old, young = built_in["asset_models"]["inspection_factor"]
    assert old < young == 1
    stated = study(tmp_path / "b", {"inspection_interval_years": 5, "detectable_share": 0.3})
    assert intervals(stated) == {"old": intervals(built_in)["old"], "young": None}
    becoming_failures = 0.5 / (0.5 + 1 / (7 / 365 + 2.5))
    assert stated["asset_models"]["inspection_factor"][1] == pytest.approx(
        1 / (0.7 + 0.3 * becoming_failures)
    )


@pytest.mark.parametrize(
    ("mode", "share", "young"),
    [
        ({"harms_at_once": "yes", "condition_task": "yes", "task_interval_years": 7}, 0.5, 7),
        ({"harms_at_once": "yes", "condition_task": "yes"}, 0.5, 5),
        ({"harms_with_second_failure": "yes", "failure_finding_task": "yes", "task_interval_years": 2}, 0, 2),
        ({"prevention_pays": "yes", "time_task": "yes", "task_interval_years": 2}, 0, 5),
    ],
)
def test_the_rcm_worksheet_sets_the_share_and_the_longest_interval(tmp_path, mode, share, young):
    sheet = pl.DataFrame({"asset_class": ["tx"], "failure_mode": "any"} | mode)
    found = study(tmp_path, {"inspection_interval_years": 5, "detectable_share": 0.5}, failure_modes=sheet)
    assert (intervals(found, "detectable_share")["young"], intervals(found)["young"]) == (share, young)
    assert (found["asset_models"]["inspection_factor"] == 1).all() == (share == 0)


def test_a_new_unit_needs_fewer_inspections_and_inspections_put_off_the_replacement(tmp_path):
    old = [("old", 1982)]
    inspected, blind = (study(tmp_path / str(d), {"detectable_share": d}, old) for d in (0.5, 0))
    year, sooner = (
        found["rcmr_decisions"].filter("recommended")["replace_year"].item() for found in (inspected, blind)
    )
    assert sooner < year <= 2035
    assert inspected["replacement_times"]["due_year"].item() == year
    spend = inspected["spend_by_year"].filter(strategy="recommended")
    before, after = (
        spend.filter(side)["inspection"] for side in (pl.col("year") < year, pl.col("year") >= year)
    )
    assert before[0] == pytest.approx(500 / intervals(inspected)["old"], rel=0.01)
    assert after.max() < 0.05 * before.min()


def test_intervals_that_follow_the_wear_cost_less_than_any_fixed_one(tmp_path):
    def present_cost(name, **limits):
        stated = {"detectable_share": 0.6, "overhaul_cost": 12_000} | limits
        return study(tmp_path / name, stated, [("old", 1985)])["rcmr_decisions"]["present_cost"].min()

    fixed = [
        present_cost(str(years), min_inspection_years=years, max_inspection_years=years)
        for years in (1, 2, 4, 8, 99)
    ]
    assert present_cost("free") < 0.99 * min(fixed)


def test_an_adopted_interval_keeps_its_effect_and_is_not_asked_for_again(tmp_path):
    def run(name, stated):
        return study(tmp_path / name, stated, [("old", 1976)], inspections=visits(old=range(2006, 2027, 5)))

    def failures(found, strategy):
        return found["forecast"].filter(strategy=strategy, year=2027)["failure_replacements"].sum()

    def warned(found):
        return found["notes"]["note"].str.contains("former_inspection_interval_years").any()

    before = run("before", {})
    adopted = {"inspection_interval_years": intervals(before)["old"]}
    after = run("after", adopted | {"former_inspection_interval_years": 5})
    assert adopted["inspection_interval_years"] < 2
    assert intervals(after) == pytest.approx(intervals(before), rel=1e-3)
    assert failures(after, "do_nothing") == pytest.approx(failures(before, "inspections_only"), rel=1e-3)
    assert failures(after, "do_nothing") < 0.95 * failures(before, "do_nothing")
    assert [warned(found) for found in (before, after, run("unsaid", adopted))] == [False, False, True]
