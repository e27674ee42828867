"""Drafting checklists and oil tests, and the example checklists. All data is synthetic."""

import pytest

from rcm_core.errors import InputError
from rcm_core.examples import write_checklists
from rcm_core.study.load import load_study
from tests.study.exports.test_drafts import REGISTER, draft, uncomment
from tests.study.studies import load

CHECKS = [["Checklist (5 = as new, 1 = very poor)"], ["Asset ID", "Inspection Date", "Top", "Butt"]]
CHECKS += [[f"A{n}", "2020-03-15", 1 + n % 5, 5 - n % 3] for n in range(40)]


def laboratory(headers, cells):
    return [["Asset ID", "Sampled", *headers], *([f"A{n}", "2021-06-20", *cells(n)] for n in range(20))]


def test_a_sheet_of_items_becomes_a_checklist_with_its_scale(tmp_path):
    assert "which alone make an asset bad?" in draft(tmp_path, register=REGISTER, checks=CHECKS)
    tables = load_study(tmp_path).tables
    items = tables["condition_items"].select("asset_class", "item", "weight", "best", "worst", "governs")
    assert items.rows() == [("pole", "Top", 1, 5, 1, False), ("pole", "Butt", 1, 5, 1, False)]
    assert tables["inspections"].filter(asset_id="A1").select("finding", "score").rows() == [
        ("2", 0.75),
        ("4", 0.25),
    ]


def test_grades_that_are_not_evenly_spaced_keep_their_scores(tmp_path):
    rows = [[f"A{n}", "2020-03-15", ("Good", "Fair", "Poor")[n % 3], "Good"] for n in range(40)]
    draft(tmp_path, register=REGISTER, checks=[CHECKS[1], *rows])
    found = load_study(tmp_path).tables["inspections"]
    assert set(found.select("finding", "score").rows()) == {("Good", 0.25), ("Fair", 0.5), ("Poor", 0.75)}


def test_a_checklist_that_is_there_is_left_alone(tmp_path):
    own = "asset_class,item,weight\npole,Top,3\npole,Butt,2\n"
    draft(tmp_path, register=REGISTER, checks=CHECKS, condition_items=own)
    assert load_study(tmp_path).tables["condition_items"]["weight"].to_list() == [3, 2]


def test_oil_tests_are_drafted_without_other_compartments(tmp_path):
    sheet = laboratory(
        ["C2H2", "Furans (ppb)", "Compartment"], lambda n: ["<1", 250, "Main"] if n else [900, 0, "LTC"]
    )
    assert "--checklists" in draft(tmp_path, register=REGISTER, lab=sheet)
    study = load_study(tmp_path)
    assert study.tables["oil_tests"].select("c2h2_ppm", "furan_ppm").rows() == [(0, 0.25)] * 19
    assert study.findings.filter("is_warning").is_empty()


def test_furans_without_a_unit_wait_for_an_answer(tmp_path):
    summary = draft(tmp_path, register=REGISTER, lab=laboratory(["H2", "2-FAL"], lambda n: [n, 250]))
    assert "in ppm or in ppb?" in summary
    assert load_study(tmp_path).tables["oil_tests"]["furan_ppm"].count() == 0
    uncomment(tmp_path, "columns.furan_ppb")
    assert set(load_study(tmp_path).tables["oil_tests"]["furan_ppm"]) == {0.25}


def test_a_row_for_each_gas_is_not_taken_for_scores(tmp_path):
    sheet = laboratory(["Gas", "Result"], lambda n: [("H2", "CH4")[n % 2], n])
    assert "a row for each result" in draft(tmp_path, register=REGISTER, lab=sheet)
    assert "inspections" not in load_study(tmp_path).tables


def test_the_example_checklists_score_a_study_and_overwrite_nothing(tmp_path):
    write_checklists(tmp_path)
    study = load(
        tmp_path,
        assets=REGISTER.replace("pole", "Wood Pole").replace(
            "Asset Type,Installed", "asset_class,install_date"
        ),
        inspections="asset_id,inspection_date,Remaining strength,Decay\nA1,2020-01-01,60 %,none\n",
    )
    assert study.tables["inspections"]["score"].to_list() == [1, 0]
    assert study.tables["condition_items"]["note"].str.starts_with("Example to adapt.").all()
    assert study.findings.filter("is_warning").is_empty()
    with pytest.raises(InputError, match="never overwritten"):
        write_checklists(tmp_path)


@pytest.mark.parametrize(
    ("usual", "rare", "worst"), [(4, 5, 5), (3, 5, 5), (10, 11, 11), (4, 99, 4), (4, 40, 4)]
)
def test_a_drafted_scale_holds_a_rare_mark_unless_it_is_far_off(tmp_path, usual, rare, worst):
    marks = [
        [f"A{n}", f"{year}-03-15", *[usual - n * usual // 40] * 2]
        for year in range(2015, 2021)
        for n in range(40)
    ]
    draft(tmp_path, register=REGISTER, checks=[CHECKS[1], *marks, ["A0", "2021-03-15", rare, usual]])
    tables = load_study(tmp_path).tables
    assert set(tables["condition_items"]["worst"]) == {worst}
    assert (str(rare) in tables["inspections"]["finding"]) == (rare == worst)


def test_a_row_of_units_gives_the_furans_theirs_beside_one_that_is_unknown(tmp_path):
    header, *rows = laboratory(["H2", "2-FAL", "IFT"], lambda n: [n, 250, 35])
    summary = draft(tmp_path, register=REGISTER, lab=[header, ["", "", "ppm", "ppb", "mN/m"], *rows])
    assert "in ppm or in ppb?" not in summary
    assert set(load_study(tmp_path).tables["oil_tests"]["furan_ppm"]) == {0.25}
