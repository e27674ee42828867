"""Checklists, and the findings that are read by them. All data is synthetic."""

import pytest

from rcm_core.study.load import load_study
from tests.study.studies import SETTINGS, aside, findings, load, refusal, write_workbook

ASSETS = (
    "asset_id,asset_class,install_date\nP,Pole,1980-01-01\nT,Transformer,1980-01-01\nC,Cable,1980-01-01\n"
)
HEADER = "asset_class,item,weight,best,worst,grades,thresholds,governs\n"
ITEMS = HEADER + (
    "pole,Strength,3,100,0,,90; 80; 67,yes\npole,Rot,1,,,None; Slight; Severe,,\npole,Lean,1,,,,,\n"
    "transformer,Timing (ms),1,,,pass; fail,50; 60,\ntransformer,Rot,1,5,1,,,\n"
)
OIL = "asset_id,sample_date,h2_ppm\nT,2020-01-01,5\n"


def long_form(*rows):
    lines = (f'{asset},2020-01-{day:02},{item},"{cell}"\n' for day, (asset, item, cell) in enumerate(rows, 1))
    return "asset_id,inspection_date,item,score\n" + "".join(lines)


def read(folder, *rows, settings="", items=ITEMS, **tables):
    return load(
        folder, settings, assets=ASSETS, condition_items=items, inspections=long_form(*rows), **tables
    )


def scored(study):
    return study.tables["inspections"].select("item", "finding", "score").rows()


def warnings(study):
    return study.findings.filter("is_warning")["finding"].to_list()


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (("P", "STRENGTH", "85 %"), ("Strength", "85 %", 1 / 3)),
        (("p", "Strength", "80"), ("Strength", "80", 1 / 3)),
        (("P", "Strength", "66,5"), ("Strength", "66,5", 1.0)),
        (("P", "Strength", "<80 %"), ("Strength", "<80 %", 2 / 3)),
        (("P", "Strength", "<=80"), ("Strength", "<=80", 1 / 3)),
        (("T", "timing", "> 60"), ("Timing (ms)", "> 60", 1.0)),
        (("P", "rot", "none"), ("Rot", "none", 0.0)),
        (("P", "Rot", "Slight"), ("Rot", "Slight", 0.5)),
        (("T", "Rot", "4"), ("Rot", "4", 0.25)),
        (("T", "timing", "55 ms"), ("Timing (ms)", "55 ms", 0.5)),
        (("T", "Timing (ms)", "Fail"), ("Timing (ms)", "Fail", 1.0)),
        (("P", "lean", "3"), ("Lean", "3", 0.3)),
        (("P", "", "3"), (None, None, 0.3)),
        (("C", "rot", "3"), ("rot", None, 0.3)),
    ],
)
def test_a_finding_is_scored_on_its_own_items_scale(tmp_path, row, expected):
    study = read(tmp_path, row, settings="[scores]\nworst = 10")
    assert scored(study) == [expected]
    assert study.tables["condition_items"]["asset_class"].unique().sort().to_list() == ["Pole", "Transformer"]


@pytest.mark.parametrize(
    ("row", "column", "reason"),
    [
        (("P", "Strenght", "85"), "item", "Did you mean 'Strength'?"),
        (("P", "Strength", "120"), "score", "from 100 (best) to 0 (worst)"),
        (("P", "Rot", "1"), "score", "grades None, Slight, Severe"),
        (("T", "Timing", "0.07 s"), "score", "is in ms"),
        (("P", "Strength", ""), "score", "Blank"),
        (("X", "Strength", "85"), "asset_id", "No asset_id in assets"),
    ],
)
def test_a_finding_that_cannot_be_scored_is_listed(tmp_path, row, column, reason):
    study = read(tmp_path, ("P", "Strength", "95"), row)
    assert aside(study) == [(3, column, "invalid")]
    assert reason in study.rejected["reason"][0]
    assert study.files.filter(table_name="inspections").row(0)[3:] == (2, 1, 1)


@pytest.mark.parametrize(
    "row", [("P", "Strenght", "20"), ("P", "Strength", "115%"), ("T", "Rot", "<3"), ("P", "", "bent")]
)
def test_one_lost_finding_warns_and_names_its_asset(tmp_path, row):
    study = read(tmp_path, ("C", "", "0.5"), row)
    (action,) = study.findings.filter("is_warning")["action_taken"]
    assert "keeps its earlier finding" in action
    assert f"'{row[0]}'" in action


def test_values_translate_a_word_into_the_items_own_terms(tmp_path):
    settings = '[inputs.inspections]\nvalues.score = { leicht = "Slight" }'
    assert scored(read(tmp_path, ("P", "Rot", "leicht"), settings=settings)) == [("Rot", "leicht", 0.5)]


def test_a_code_for_not_inspected_that_could_be_a_finding_warns(tmp_path):
    rows = ("P", "Strength", "99"), ("P", "Strength", "-1"), ("P", "Strength", "70")
    study = read(tmp_path, *rows, settings="[scores]\nnot_inspected = [99, -1]")
    assert warnings(study) == ["code_on_scale"]


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("rot,Strength (%),Crew", "Severe,85,2", [("Rot", "Severe", 1.0), ("Strength", "85", 1 / 3)]),
        ("Strength", "85", [("Strength", "85", 1 / 3)]),
    ],
)
def test_a_column_for_each_item_needs_no_mapping(tmp_path, header, cells, expected):
    wide = f"asset_id,inspection_date,{header}\nP,2020-01-01,{cells}\n"
    assert scored(load(tmp_path, assets=ASSETS, condition_items=ITEMS, inspections=wide)) == expected


def test_a_misspelt_header_of_an_item_warns(tmp_path):
    wide = "asset_id,inspection_date,Rot,Strenght\nP,2020-01-01,Severe,50\n"
    assert warnings(load(tmp_path, assets=ASSETS, condition_items=ITEMS, inspections=wide)) == [
        "column_not_used"
    ]


@pytest.mark.parametrize(
    ("cells", "column", "words"),
    [
        ("1,5,,,,", "worst", "come together"),
        ("1,5,5,,,", "worst", "both 5"),
        ("1,,,,high; low,", "thresholds", "not a list of numbers"),
        ("1,,,,1; nan,", "thresholds", "not a list of numbers"),
        ('1,,,,"1,000; 500",', "thresholds", "thousands"),
        ('1,100,0,,"90,80",', "thresholds", "one number or two"),
        ("1,,,,1; 3; 2,", "thresholds", "neither rises nor falls"),
        ("1,,,,1; 1,", "thresholds", "neither rises nor falls"),
        ("1,100,0,,67; 80,", "thresholds", "runs against"),
        ("1,100,0,,120; 80,", "thresholds", "outside"),
        ("1,,,,67,", "thresholds", "which side"),
        ("1,,,good,,", "grades", "fewer than two"),
        ("1,,,A; B; a,,", "grades", "repeats"),
        ("0,,,,,no", "weight", "none governs"),
    ],
)
def test_an_unusable_scale_is_refused_by_its_cell(tmp_path, cells, column, words):
    message = refusal(tmp_path, assets=ASSETS, condition_items=f"{HEADER}pole,Rot,{cells}\n")
    assert message.startswith(f"condition_items.csv, row 2, column '{column}'")
    assert words in message


def test_an_item_is_listed_once_whatever_its_case(tmp_path):
    items = HEADER + "pole,Top rot,1,,,,,\nPOLE,toprot,2,,,,,\n"
    assert "same asset_class and item" in refusal(tmp_path, assets=ASSETS, condition_items=items)


def test_ends_in_per_cent_match_findings_in_per_cent(tmp_path):
    study = read(tmp_path, ("P", "Shell", "75%"), items=HEADER + "pole,Shell,1,100%,0%,,,\n")
    assert scored(study) == [("Shell", "75%", 0.25)]


@pytest.mark.parametrize(("name", "warns"), [("Poles", True), ("breaker", False)])
def test_a_class_that_the_register_lacks_warns_only_if_misspelt(tmp_path, name, warns):
    study = load(tmp_path, assets=ASSETS, condition_items=f"{HEADER}{name},Rot,1,,,,,\npole,Top,1,,,,,\n")
    assert study.findings.filter(finding="checklist_not_used")["is_warning"].to_list() == [warns]
    assert study.findings["description"].str.contains("Did you mean 'Pole'").any() == warns


def test_a_synonym_is_an_oil_item_only_with_oil_tests_and_no_findings(tmp_path):
    items = HEADER + "".join(f"transformer,{name},1,,,,,\n" for name in ("DGA", "Water", "Acidity"))
    with_oil = read(tmp_path / "a", ("T", "water", "0.5"), items=items, oil_tests=OIL)
    without = read(tmp_path / "b", ("T", "water", "0.5"), items=items)
    assert with_oil.tables["condition_items"]["item"].to_list() == ["dissolved gas", "Water", "acidity"]
    assert without.tables["condition_items"]["item"].to_list() == ["DGA", "Water", "acidity"]


def test_a_checklist_of_oil_items_allows_any_other(tmp_path):
    study = read(tmp_path, ("T", "Tank", "0.5"), items=HEADER + "transformer,BDV,1,,,,,\n", oil_tests=OIL)
    assert scored(study) == [("Tank", None, 0.5)]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("Furans,1,,,,0.1; 1; 5,", "not furans"),
        ("paper,1,5,1,,,", "degree of polymerisation"),
        ("DGA,1,1,5,,,", "gas status"),
        ("BDV,1,,,,30; 40,", "fall"),
        ("moisture,1,,,dry; wet,,", "in place of grades"),
        ("DP,1,,,,,\ntransformer,furans,1,,,,,", "both the oil item paper"),
    ],
)
def test_an_oil_item_on_another_scale_is_refused(tmp_path, cells, words):
    assert words in refusal(
        tmp_path, assets=ASSETS, condition_items=f"{HEADER}transformer,{cells}\n", oil_tests=OIL
    )


def test_percentages_that_a_spreadsheet_stored_as_fractions_are_refused(tmp_path):
    rows = [["asset_id", "inspection_date", "Strength", "Rot"], ["P", "2020-01-01", 0.85, "None"]]
    write_workbook(tmp_path / "inspections.xlsx", {"Sheet1": rows})
    assert "stores 85% as 0.85" in refusal(tmp_path, assets=ASSETS, condition_items=ITEMS)


@pytest.mark.parametrize("cells", ["1 2 3 4 5", "95 90 0.85", "120 130 140 90 80"])
def test_an_item_whose_values_do_not_suit_its_scale_warns(tmp_path, cells):
    others = [("P", "Rot", "None")] * 6
    study = read(tmp_path, *(("P", "Strength", cell) for cell in cells.split()), *others)
    assert warnings(study) == ["scale_differs", *["bad_value"] * cells.startswith("120")]


@pytest.mark.parametrize(("ends", "expected"), [("0,40", []), ("40,0", ["scores_improve_with_age"])])
def test_an_upside_down_item_is_named_and_the_studys_scale_is_not_blamed(tmp_path, ends, expected):
    assets = "asset_id,asset_class,install_date\n" + "".join(
        f"P{n},pole,{2000 - n}-01-01\n" for n in range(28)
    )
    rows = [(f"P{n}", "Wear", n / 7 + 2) for n in range(28)]
    (tmp_path / "study.toml").write_text(SETTINGS + "[scores]\nworst = 50")
    (tmp_path / "assets.csv").write_text(assets)
    (tmp_path / "condition_items.csv").write_text(f"{HEADER}pole,Wear,1,{ends},,,\n")
    (tmp_path / "inspections.csv").write_text(long_form(*rows))
    study = load_study(tmp_path)
    assert warnings(study) == expected
    assert all("'Wear'" in text for text in study.findings.filter("is_warning")["description"])


def test_two_findings_that_score_alike_are_no_duplicates(tmp_path):
    text = "asset_id,inspection_date,item,score\n" + "".join(
        f"P,2020-01-01,Strength,{n}\n" for n in (95, 96, 96)
    )
    study = load(tmp_path, assets=ASSETS, condition_items=ITEMS, inspections=text)
    assert (findings(study)["duplicate_rows"], findings(study)["same_asset_same_day"]) == (1, 2)
