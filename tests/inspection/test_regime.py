"""The hazard under another interval than today's, against the paper and against a simulation."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from tests.inspection.defects import Units, schedule
from tests.support import analysed, write_study

TODAY = date(2026, 12, 31)
SETTINGS = f"[study]\nas_of = {TODAY}\nrecords_start = 2007-01-01\n[backtest]\nyears = 0\n"


def days(times):
    return [TODAY + timedelta(int(np.floor(time * 365.25))) for time in times]


def test_with_every_failure_detectable_and_no_inspections_today_the_papers_intervals_come_out(tmp_path):
    rates, megawatts = np.array([0.00366, 0.00366, 0.00113, 0.00113]), np.array([20, 10, 20, 10])
    names = ["B2", "A1", "B1", "A2"]
    classes = pl.DataFrame(
        {
            "asset_class": names,
            "shape": 1,
            "scale_years": 1 / rates,
            "failure_cost": 50_000 + 6000 * megawatts,
        }
    ).with_columns(replacement_cost=40_000, inspection_cost=30, defect_repair_cost=1000, detectable_share=1)
    assets = pl.DataFrame({"asset_id": names, "asset_class": names, "install_date": date(2000, 1, 1)})
    found = analysed(write_study(tmp_path, SETTINGS, assets=assets, asset_classes=classes))
    intervals = found["inspection_intervals"]
    assert intervals["interval_years"].to_list() == pytest.approx(
        [0.50023, 0.64254, 0.99871, 1.32404], abs=1e-5
    )
    assert intervals["cost_per_year"].to_list() == pytest.approx(
        [136.964, 108.312, 70.467, 55.062], rel=0.002
    )
    becoming_failures = 0.5 / (0.5 + 1 / (7 / 365 + intervals["interval_years"] / 2))
    hazard = -np.log1p(-found["asset_models"]["failure_probability"])
    assert hazard.to_list() == pytest.approx((rates * becoming_failures).to_list())


@pytest.mark.parametrize(("before", "after"), [(6, 1), (2, 8), (4, 0.5)])
def test_real_defects_and_inspections_confirm_the_forecast_under_a_changed_interval(tmp_path, before, after):
    rng = np.random.default_rng(before)
    units, phase = Units(rng.uniform(1, 50, 1200)), rng.random(1200)
    (unit, time), _ = units.events(rng, -20, 0, schedule(phase, before, before))
    classes = {
        "asset_class": ["cable"],
        "repair_cost": 9000,
        "inspection_cost": 50,
        "defect_repair_cost": 400,
    }
    classes |= {"detectable_share": units.detectable, "inspection_interval_years": before}
    found = analysed(
        write_study(
            tmp_path,
            SETTINGS,
            assets=pl.DataFrame(
                {"asset_id": range(1200), "asset_class": "cable", "install_date": days(-units.ages)}
            ),
            failures=pl.DataFrame({"asset_id": unit, "failure_date": days(time), "outcome": "repaired"}),
            asset_classes=pl.DataFrame(
                classes | {"min_inspection_years": after, "max_inspection_years": after}
            ),
        )
    )
    ranges = (
        found["forecast_ranges"]
        .filter(quantity="failures", last_year=2036)
        .rows_by_key("strategy", named=True)
    )
    (changed,), (unchanged,) = ranges["inspections_only"], ranges["do_nothing"]
    futures = [units.events(rng, 0, 10, schedule(phase, before, after)) for _ in range(100)]
    failures, mended = np.array([[len(times) for _, times in future] for future in futures]).T
    assert np.mean((changed["low"] <= failures) & (failures <= changed["high"])) >= 0.75
    assert not unchanged["low"] <= failures.mean() <= unchanged["high"]
    spend = found["spend_by_year"].filter(strategy="inspections_only")
    assert spend["inspection"].sum() == pytest.approx(1200 * 10 / after * 50)
    if (
        after < units.defect_to_failure_years
    ):  # at long intervals the chain finds more defects than real rounds do
        assert spend["maintenance"].sum() == pytest.approx(400 * mended.mean(), rel=0.2)
