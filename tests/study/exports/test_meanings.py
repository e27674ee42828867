"""What a draft makes of exports whose plain reading would be wrong."""

from datetime import date, timedelta

import pytest

from rcm_core.study.load import load_study
from tests.study.exports.test_drafts import REGISTER, draft, settings
from tests.study.studies import write_workbook

FAILED = [date(2010, 1, 15) + timedelta(days=130 * n) for n in range(40)]


def log(header, cell):
    rows = [[f"A{n}", str(day), *cell(n)] for n, day in enumerate(FAILED)]
    return [["Asset ID", "Fault Date", *header], *rows]


def table(folder, name):
    return load_study(folder).tables[name]


def test_units_in_headers_and_in_a_row_of_their_own_are_converted(tmp_path):
    rows = [[f"A{n}", "pole", 1960 + n, 450] for n in range(40)]
    draft(
        tmp_path,
        register=[["Asset ID", "Type", "Baujahr", "Wiederbeschaffungswert"], ["", "", "", "TEUR"], *rows],
        faults=log(["Durée (min)", "Coût (k€)"], lambda n: [90, 3.7]),
    )
    assert table(tmp_path, "assets")["replacement_cost"].to_list() == [450_000] * 40
    assert table(tmp_path, "failures").select("outage_hours", "cost").unique().rows() == [(1.5, 3700)]


@pytest.mark.parametrize(
    ("header", "planned", "forced"),
    [
        ("Cause", "Planned Outage", "Unplanned"),
        ("Cause", "000 Power supply", "Construction defect"),
        ("Planned", "Y", "N"),
        ("Momentary", "Y", "N"),
    ],
)
def test_planned_and_other_outages_are_no_failures(tmp_path, header, planned, forced):
    draft(tmp_path, register=REGISTER, outages=log([header], lambda n: [planned if n < 15 else forced]))
    assert table(tmp_path, "failures").height == 25


def test_a_tick_says_which_failures_ended_a_life(tmp_path):
    draft(tmp_path, register=REGISTER, faults=log(["Asset Replaced"], lambda n: ["Y" if n < 7 else "N"]))
    assert table(tmp_path, "failures").filter(outcome="replaced").height == 7


def test_retirements_that_are_booked_late_still_follow_their_failure(tmp_path):
    rows = [
        [f"A{n}", "pole", 1960, day + timedelta(days=4 * n) if n < 28 else ""] for n, day in enumerate(FAILED)
    ]
    draft(
        tmp_path, register=[["Asset ID", "Type", "Installed", "Retired"], *rows], faults=log([], lambda n: [])
    )
    assert table(tmp_path, "failures").filter(outcome="replaced").height == 28


def test_the_steps_of_one_outage_are_one_failure(tmp_path):
    header, *rows = log(["Event ID", "Step"], lambda n: [100 + n, 1])
    draft(tmp_path, register=REGISTER, outages=[header, *rows, *([*row[:-1], 2] for row in rows[:10])])
    assert table(tmp_path, "failures").height == 40


def test_a_workbook_kept_by_hand(tmp_path):
    header = ["Unit #", "Type", "Année de pose"]
    sheets = {
        "In service": [header, *([n, "Recloser", 1970 + n] for n in range(1, 31)), ["Total reclosers", 30]],
        "Junked": [[*header, "Date Pulled"], *([n, "Recloser", 1960, "2020-05-16"] for n in range(31, 41))],
        "Spares": [header, *([n, "Recloser", 2020] for n in range(41, 45))],
    }
    write_workbook(tmp_path / "List.xlsx", sheets)
    draft(tmp_path)
    assets = table(tmp_path, "assets")
    assert (assets.height, assets["retire_date"].count(), assets["asset_class"].n_unique()) == (40, 10, 1)


def test_poles_are_numbered_within_their_section(tmp_path):
    poles = [[f"M{n // 10}", n % 10] for n in range(40)]
    draft(
        tmp_path,
        poles=[["Map Section", "Pole No", "Year Set"], *([*key, 1960 + n] for n, key in enumerate(poles))],
        survey=[
            ["Map Section", "Pole No", "Inspection Date", "Condition"],
            *([*key, "2020-05-16", 50 + n] for n, key in enumerate(poles)),
        ],
    )
    assert table(tmp_path, "inspections")["asset_id"].n_unique() == table(tmp_path, "assets").height == 40


def test_a_forecast_of_health_is_no_score_and_a_stray_mark_is_a_code(tmp_path):
    rows = [[f"A{n}", "pole", 1960 + n, 9 if n % 10 == 0 else 5 - n // 8, 5, 5] for n in range(40)]
    header = ["Asset ID", "Type", "Installed", "Health Score", "Health Score 2098", "Health Score 2099"]
    draft(tmp_path, register=[header, *rows])
    assert settings(tmp_path)["scores"] == {"best": 1, "worst": 5, "not_inspected": ["9"]}
    assert table(tmp_path, "inspections").height == 36


def test_surveys_on_two_scales_are_not_pooled(tmp_path):
    def survey(year, score):
        return [
            ["Asset ID", "Inspection Date", "Score"],
            *([f"A{n}", f"{year}-05-16", score(n)] for n in range(40)),
        ]

    surveys = {
        "survey 2017": survey(2017, lambda n: 5 - n // 8),
        "survey 2024": survey(2024, lambda n: 50 + n),
    }
    assert "another scale" in draft(tmp_path, register=REGISTER, **surveys)
    assert set(table(tmp_path, "inspections")["inspection_date"].dt.year()) == {2024}


def test_the_later_register_is_taken_and_logs_are_found_in_a_folder(tmp_path):
    (tmp_path / "logs").mkdir()
    files = {"register 2024": REGISTER, "register 2026": REGISTER.replace("pole", "tower")}
    draft(tmp_path, **files, **{"logs/faults": log([], lambda n: [])})
    assert set(table(tmp_path, "assets")["asset_class"]) == {"tower"}
    assert table(tmp_path, "failures").height == 40


def test_a_year_missing_from_the_log_is_a_warning(tmp_path):
    days = [date(2010, 1, 15) + timedelta(days=20 * n) for n in range(120)]
    rows = [[f"A{n % 40}", str(day)] for n, day in enumerate(days) if day.year != 2013]
    draft(tmp_path, register=REGISTER, faults=[["Asset ID", "Fault Date"], *rows])
    assert "log_has_a_gap" in load_study(tmp_path).findings.filter("is_warning")["finding"]


def test_a_logs_own_counter_is_not_taken_for_its_asset(tmp_path):
    register = [["ID", "Type", "Installed"], *([n + 1, "pole", 1940 + n] for n in range(60))]
    rows = [[n + 1, 60 - n % 5, str(day)] for n, day in enumerate(FAILED)]
    draft(tmp_path, equipment=register, faults=[["ID", "EquipmentID", "Fault Date"], *rows])
    assert set(table(tmp_path, "failures")["asset_id"]) == {"56", "57", "58", "59", "60"}


def test_kinds_that_are_each_numbered_from_one_stay_apart(tmp_path):
    def register(kind, word):
        return [[f"{kind} No", "Installed", "Condition"], *([n + 1, 1960 + n, word] for n in range(40))]

    faults = [["Transformer No", "Fault Date"], *([40 - n, str(day)] for n, day in enumerate(FAILED))]
    draft(
        tmp_path, poles=register("Pole", "Good"), transformers=register("Transformer", "Poor"), faults=faults
    )
    tables = load_study(tmp_path).tables
    scores = (
        tables["assets"].join(tables["inspections"], on="asset_id").group_by("asset_class", "score").len()
    )
    assert sorted(scores.rows()) == [("poles", 0.25, 40), ("transformers", 0.75, 40)]
    assert tables["failures"]["asset_id"].str.starts_with("transformers/").sum() == 40
