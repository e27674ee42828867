"""Drafting sheets whose items are on different scales. All data is synthetic."""

import pytest

from rcm_core.study.load import load_study
from tests.study.exports.test_drafts import REGISTER, draft, register_with, uncomment

# A0 is the oldest, and is the worst in each.
COLUMNS = {
    "Top": lambda n: "EDCBA"[(n + 7) // 10],
    "Butt": lambda n: "DCBA"[n // 10],
    "Rot": lambda n: ("Moderate", "Slight", "None")[n // 14],
    "Arm": lambda n: ("Poor", "Fair", "Good")[n // 14],
    "Fire Damage": lambda n: "No" if n else "Yes",
    "Tagged": lambda n: "No" if n % 2 else "Yes",
    "Section Left (%)": lambda n: 20 + 2 * n,
    "Shell (mm)": lambda n: 30 + 3 * n,
    "Lean": lambda n: 10 - n // 4,
    "Guy": lambda n: 5 - n // 8,
    "Pin": lambda n: 5 - n // 8,
    "Ambient Temp": lambda n: n % 17,
    "Inspector": lambda n: ("Ann", "Bo")[n % 2],
    "Overall Condition": lambda n: 5 - n // 8,
}


def drafted(folder, *headers):
    rows = [[f"A{n}", "2020-03-15", *(COLUMNS[header](n) for header in headers)] for n in range(40)]
    return draft(folder, register=REGISTER, checks=[["Asset ID", "Inspection Date", *headers], *rows])


def oldest(folder):
    return dict(load_study(folder).tables["inspections"].filter(asset_id="A0").select("item", "score").rows())


def warned(folder):
    return load_study(folder).findings.filter("is_warning")["description"].to_list()


@pytest.mark.parametrize(
    "expected",
    [
        {"Top": 1, "Butt": 0.75, "Rot": 2 / 3},
        {"Arm": 0.75, "Fire Damage": 1, "Section Left (%)": 0.8},
        {"Guy": 1, "Pin": 1, "Lean": 1, "Rot": 2 / 3},
    ],
)
def test_each_column_of_findings_is_an_item_on_its_own_scale(tmp_path, expected):
    drafted(tmp_path, *expected, "Ambient Temp", "Inspector")
    assert oldest(tmp_path) == pytest.approx(expected)
    assert not warned(tmp_path)


@pytest.mark.parametrize(
    ("read", "header", "needs"),
    [
        ("Arm", "Shell (mm)", "thresholds"),
        ("Rot", "Tagged", "its grades"),
        ("Overall Condition", "Rot", "its grades"),
    ],
)
def test_a_column_that_is_not_read_is_asked_about_and_warns_until_ignored(tmp_path, read, header, needs):
    (question,) = [line for line in drafted(tmp_path, read, header).splitlines() if "is not read" in line]
    assert header in question
    assert needs in question
    (warning,) = warned(tmp_path)
    assert header in warning
    path = tmp_path / "study.toml"
    path.write_text(path.read_text().replace("\ncolumns.score", f'\nignore = ["{header}"]\ncolumns.score'))
    assert not warned(tmp_path)


def test_a_sheet_of_measurements_waits_for_its_limits(tmp_path):
    assert "under thresholds" in drafted(tmp_path, "Shell (mm)")
    assert "checks.csv" in warned(tmp_path)[0]
    (tmp_path / "condition_items.csv").write_text("asset_class,item,thresholds\npole,Shell (mm),60; 40\n")
    lines = ('file = "checks', "columns.asset_id", "columns.score", "columns.inspection_date")
    uncomment(tmp_path, "[[inputs.inspections]]", *lines)
    assert oldest(tmp_path) == {"Shell (mm)": 1}


def test_a_registers_other_figures_are_not_taken_for_findings(tmp_path):
    draft(tmp_path, register=register_with("Condition,Girth", lambda n: f"{5 - n // 8},{80 + n % 7}"))
    assert load_study(tmp_path).tables["inspections"].height == 40
    assert not warned(tmp_path)
