from datetime import date

import pytest

from tests.study.studies import findings, load, refusal

LIVES = "asset_class,shape,scale_years,mean_life_years\n"
ASSETS = "asset_id,asset_class,install_date\nA,early,1970\nB,late,1970\nC,omitted,1970\nD,plain,1970\n"
STARTS = "asset_class,records_start\nearly,1980-01-01\nlate,2010-01-01\nomitted,2026-12-31\nplain,\n"
LOG = "asset_id,failure_date,outcome\n"


def test_a_mean_life_comes_with_or_without_a_shape(tmp_path):
    classes = load(tmp_path, asset_classes=LIVES + "a,,,40\nb,2,,50\n").tables["asset_classes"]
    assert classes.select("shape", "mean_life_years").rows() == [(None, 40), (2, 50)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2,,", "needs scale_years or mean"),
        (",45,", "together"),
        (",,0", "above 0"),
    ],
)
def test_a_life_is_stated_in_one_way(tmp_path, row, message):
    assert message in refusal(tmp_path, asset_classes=f"{LIVES}a,{row}\n")


def test_a_class_has_its_own_start_of_records(tmp_path):
    log = "A,1985-03-01,repaired\nB,2005-03-01,replaced\nC,2026-12-31,repaired\n"
    log += "D,1985-03-01,repaired\nD,2005-03-01,repaired\n"
    study = load(tmp_path, assets=ASSETS, asset_classes=STARTS, failures=LOG + log)
    assert study.tables["failures"]["source_row"].to_list() == [2, 6]
    assert study.rejected["kind"].to_list() == ["out_of_period"] * 3
    assert study.tables["assets"]["retire_date"].to_list() == [None, date(2005, 3, 1), None, None]


def test_the_assumed_start_ignores_classes_with_their_own(tmp_path):
    log = LOG + "A,1985-03-01,repaired\nD,2005-03-01,repaired\n"
    study = load(
        tmp_path, base="[study]\nas_of = 2026-12-31", assets=ASSETS, asset_classes=STARTS, failures=log
    )
    assert study.settings.study.records_start == date(2005, 1, 1)


def test_a_late_class_is_advised_to_state_its_start(tmp_path):
    log = LOG + "".join(f"D,{year}-03-01,repaired\n" for year in range(1998, 2027))
    log += "".join(f"B,{year}-0{month}-01,repaired\n" for year in range(2010, 2027) for month in (2, 5, 8))
    study = load(tmp_path, assets=ASSETS, failures=log)
    assert "asset_classes" in study.findings.filter(finding="class_log_starts_late")["action_taken"].item()
    assert "class_log_starts_late" not in findings(load(tmp_path, asset_classes=STARTS))
