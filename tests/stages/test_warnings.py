"""What could change the decision is said once, with what would settle it, the highest stake first."""

from datetime import date

import polars as pl
import pytest

from rcm_core.pipeline.steps import foreseen_warnings
from rcm_core.study.load import load_study
from tests.support import analysed, write_study

SETTINGS = "[study]\nas_of = 2026-12-31\nrecords_start = 2014-01-01\n[budget]\nper_year = 1e6\n"
ASSETS = pl.DataFrame({"n": range(40)}).select(
    asset_id=pl.format("T{}", "n"), asset_class=pl.lit("tx"), install_date=pl.date(1965 + pl.col("n"), 6, 1)
)
REPAIRS = pl.DataFrame(
    {"asset_id": [f"T{n * n % 19}" for n in range(26)], "outcome": "repaired"}
    | {"failure_date": [date(2014 + n // 2, 1 + n % 12, 15) for n in range(26)]}
)
WHOLE = {
    "replacement_cost": 9e5,
    "failure_cost": 26e5,
    "repair_cost": 6e4,
    "mean_life_years": 55,
    "load_kw": 0,
}


def warnings_of(folder, **changes):
    stated = {name: value for name, value in (WHOLE | changes).items() if value is not None}
    classes = pl.DataFrame({"asset_class": ["tx"]} | stated)
    found = analysed(write_study(folder, SETTINGS, assets=ASSETS, failures=REPAIRS, asset_classes=classes))
    return found["notes"].filter("is_warning"), found


def test_a_study_with_every_cost_has_no_warning(tmp_path):
    assert warnings_of(tmp_path)[0].is_empty()


@pytest.mark.parametrize(
    ("changes", "fact", "remedy"),
    [
        (
            dict.fromkeys(("failure_cost", "repair_cost", "mean_life_years")),
            "No plan could be made",
            "repair_cost",
        ),
        ({"replacement_cost": None}, "No plan could be made", "replacement_cost"),
        ({"repair_cost": None}, "priced at the whole failure_cost", "repair_cost"),
        ({"failure_cost": None}, "replacing early cannot pay", "failure_cost"),
        ({"load_kw": None}, "Interruptions to customers are left out", "load_kw"),
        ({"mean_life_years": None}, "No end of life", "mean_life_years"),
        ({"overhaul_cost": 1e5}, "assumed, not shown", "work_history"),
        ({"inspection_cost": 500}, "taken as never inspected", "inspection_interval_years"),
        ({"inspection_cost": 500, "inspection_interval_years": 8}, "built-in share", "detectable_share"),
    ],
)
def test_a_gap_is_named_with_what_would_settle_it(tmp_path, changes, fact, remedy):
    warnings, _ = warnings_of(tmp_path, **changes)
    assert fact in warnings["note"][0]
    assert remedy in warnings["note"][0].rsplit(". ", 1)[1]
    assert warnings["at_stake"][0] > 0


def test_the_check_gives_the_runs_warnings_in_the_order_of_their_stakes(tmp_path):
    warnings, found = warnings_of(
        tmp_path, overhaul_cost=1e5, repair_cost=None, load_kw=None, max_life_years=55
    )
    assert len(warnings) >= 4
    assert warnings["at_stake"].is_sorted(descending=True)
    stakes = {note.split()[0]: stake for note, stake in warnings.select("note", "at_stake").rows()}
    assert stakes["Mandatory"] == pytest.approx(found["capital_plan_summary"]["overspend"].item())
    assert foreseen_warnings(load_study(tmp_path)) == warnings["note"].to_list()


def test_the_risk_removed_from_one_asset_is_within_the_range_of_its_whole_risk(tmp_path):
    classes = pl.DataFrame({"asset_class": ["tx"]} | WHOLE)
    found = analysed(write_study(tmp_path, SETTINGS, assets=ASSETS.head(1), asset_classes=classes))
    idle = found["forecast_ranges"].filter(strategy="do_nothing", quantity="risk")
    assert 0 < found["plan_sensitivity"]["high"].max() <= idle["high"].max()
