from datetime import date

import fastexcel
import polars as pl
import pytest
from pypdf import PdfReader

from rcm_core.pipeline.annual import run_study
from rcm_core.stages.failure.backtest import _testable
from rcm_core.stages.failure.classes import asset_classes
from rcm_core.stages.reliability.causes import cause_groups
from rcm_core.study.exports.start import start_study
from rcm_core.study.load import load_study
from rcm_core.study.settings.reliability import ReliabilitySettings
from tests.stages.reliability.logs import STUDY, indices, observed, outage, regular, together, warnings
from tests.support import OUTSIDE, analysed, needs_outside_data, with_database, write_study


def test_the_worked_example_counts_only_what_lasts_more_than_five_minutes(tmp_path):
    rows = [(200, 8.17), (600, 71.3), (25, 30.3), (90, 267.2), (700, 120), (1500, 10), (100, 40), (900, 5)]
    log = together(
        *(outage(f"2026-0{n}-15 10:00", size, minutes / 60) for n, (size, minutes) in enumerate(rows, 1))
    )
    results = observed(tmp_path, log, "customers_served = 2000")
    assert indices(results) == pytest.approx((1.6075, 86.10975 / 60), rel=1e-9)
    assert results["observed_reliability"]["caidi_hours"][0] == pytest.approx(86.10975 / 60 / 1.6075)
    shorter = observed(tmp_path, log, "customers_served = 2000\nmomentary_minutes = 1")
    assert indices(shorter)[0] == pytest.approx(1.6075 + 0.45)


@needs_outside_data
def test_bc_hydro_as_it_is(tmp_path):
    (tmp_path / "outages.csv").symlink_to(OUTSIDE / "bc_hydro" / "outages.csv")
    start_study(tmp_path)
    with (tmp_path / "study.toml").open("a") as settings:
        settings.write('customers_served = 2_200_000\ntimezone = "America/Vancouver"\n')
    results = analysed(tmp_path)
    assert indices(results, 2024) == pytest.approx((2.15791, 9.95554), abs=5e-6)
    assert indices(results, 2024, with_major_events=False) == pytest.approx((1.76900, 6.88376), abs=5e-6)
    days = results["major_events"]
    assert days["day"].to_list() == [*(date(2024, 11, day) for day in (4, 19, 20)), date(2024, 12, 14)]
    assert 60 * days["threshold_hours"][0] == pytest.approx(10.949, abs=5e-4)
    assert results["observed_reliability"].filter("whole_year")["year"].unique().to_list() == [2024]
    assert "206 customers for 205 days" in warnings(results)


TWO_FEEDERS = together(
    regular(2025, feeder="A", cause="Cable fault"), regular(2025, customers=20, feeder="B", cause="Planned")
)


def test_a_feeder_has_indices_only_with_its_own_customers(tmp_path):
    results = observed(tmp_path, TWO_FEEDERS, "customers_served = { 2025 = 1000, 2026 = 2000 }")
    assert (indices(results, 2025), indices(results)) == ((2.16, 4.32), (1.08, 2.16))
    assert indices(results, feeder="A") == (None, None)
    assert results["worst_feeders"].select("feeder", "ranked_by", "customer_hours").row(0) == (
        "B",
        "customer_hours",
        5760,
    )

    results = observed(
        tmp_path, TWO_FEEDERS, "customers_served = { a = 100, B = { 2025 = 400, 2026 = 900 } }"
    )
    assert (indices(results), indices(results, feeder="A")) == ((2.16, 4.32), (7.2, 14.4))
    assert results["worst_feeders"].select("feeder", "saidi_hours").rows() == [
        ("A", 14.4),
        ("B", pytest.approx(5.2)),
    ]


def test_load_points_stand_for_the_system_only_if_they_have_all_the_logs_feeders(tmp_path):
    points = "load_point,feeder,average_mw,customers\nP,A,1,100\n"
    results = observed(tmp_path, TWO_FEEDERS, "", load_points=points)
    assert (indices(results), indices(results, feeder="A")) == ((None, None), (7.2, 14.4))
    assert "customers are not known: 'B'. Set customers_served" in warnings(results)
    assert indices(observed(tmp_path, TWO_FEEDERS, "", load_points=points + "Q,B,1,900\n")) == (2.16, 4.32)


def test_planned_outages_and_loss_of_supply_count_unless_excluded(tmp_path):
    log = together(
        regular(cause="Tree", planned="Planned"),
        regular(cause="Loss of supply"),
        regular(customers=20, cause="C12"),
    )
    causes = observed(tmp_path, log)["observed_causes"].filter("with_major_events")
    assert dict(causes.select("cause_group", "saidi_share").rows()) == {
        "planned": 0.25,
        "supply": 0.25,
        "unknown": 0.5,
    }
    settings = 'customers_served = 1000\nexclude = ["planned", "supply"]\n'
    settings += 'causes = { c12 = "equipment", C13 = "supply" }'
    results = observed(tmp_path, log, settings)
    assert indices(results) == (1.44, 2.88)
    assert results["observed_causes"]["cause_group"].unique().to_list() == ["equipment"]
    assert "names 'C13', which no row" in warnings(results)


def test_causes_are_grouped_by_their_words():
    groups = {
        "equipment": ["Defective Equipment", "Wire down", "Transformer burn out", "Unplanned - cable fault"],
        "substation": ["Substation fault"],
        "vegetation": ["Tree down across our wires", "VEGETATION"],
        "external": ["Wind storm", "Wire dug up", "Customer's equipment", "Foreign Interference", "Tempête"],
        "supply": ["Transmission circuit failure", "Loss of Supply"],
        "planned": ["Planned work being done on our equipment", "Scheduled Outage", "Pole replacement"],
        "unknown": ["Under investigation", "Other", "Non-scheduled", "Street light", "Winding", "17", None],
    }
    log = pl.DataFrame(
        [(cause, name) for name, causes in groups.items() for cause in causes],
        ["cause", "right"],
        orient="row",
    )
    found = cause_groups(log.with_columns(planned=pl.lit(None, pl.Boolean)), ReliabilitySettings())
    assert log.filter(found != log["right"]).rows() == []


def test_doubtful_logs_are_warned_of(tmp_path):
    log = together(regular(2024, 2024), regular(), outage("2026-03-01 10:00", 2000, 24 * 30))
    results = observed(tmp_path, log)
    assert 2025 not in results["observed_reliability"]["year"]
    for words in ("2025 (none)", "2,000 customers for 30 days", "2,000, where the system has 1,000"):
        assert words in warnings(results)


def test_major_event_days_are_storms_for_the_failure_models_without_looking_ahead(tmp_path):
    # The day stands out in its own year only once the quiet months after it are known.
    spring = together(*(outage(f"2025-0{month}-10 10:00", 10**month, 1) for month in (1, 2)))
    log = together(
        spring, outage("2025-03-10 10:00", 900, 9), regular(2025).filter(pl.col("start") > date(2025, 4, 1))
    )
    log = together(log, outage("2026-07-08 10:00", 900, 90))
    assets = pl.DataFrame({"asset_id": list("ABCD"), "asset_class": "cable", "install_date": "1990-01-01"})
    days = ["2020-02-02", "2025-03-10", "2025-08-08", "2025-03-10"]
    failures = assets.select("asset_id", failure_date=pl.Series(days), outcome=pl.lit("repaired"))
    settings = f"{STUDY}customers_served = 1000\n[backtest]\nyears = 0\n"
    results = analysed(write_study(tmp_path, settings, interruptions=log, assets=assets, failures=failures))
    assert results["major_events"].select("day", "failures", "saidi_hours").rows() == [
        (date(2025, 3, 10), 2, 8.1),
        (date(2026, 7, 8), 0, 81.0),
    ]
    assert "2 of the 4 failures of 'cable' fell on" in warnings(results)
    for day, used in ((date(2026, 12, 31), 2), (date(2025, 3, 31), 3)):
        (cables,) = asset_classes(_testable(results, day), load_study(tmp_path).settings, day)
        assert len(cables.records.repairs.failures) == used


def test_a_log_alone_gives_a_first_page_a_chapter_and_sheets(tmp_path):
    storm = outage("2026-11-05 10:00", 900, 10, feeder="A", cause="<b>Wind")
    write_study(tmp_path, STUDY + "customers_served = 1000", interruptions=together(TWO_FEEDERS, storm))
    run_study(with_database(tmp_path))
    (pdf,) = tmp_path.glob("reports/*/plan.pdf")
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(pdf).pages]
    for words in (
        "3.06 interruptions (SAIFI) and 13.3 hours",
        "Without its 1 major event day, 2.16 and 4.32",
        "67% came from causes that no asset work can touch",
        "B (67%) and A (33%)",
    ):
        assert words in pages[0]
    assert "<b>Wind" in " ".join(pages[1:])
    sheets = fastexcel.read_excel(pdf.with_suffix(".xlsx")).sheet_names
    assert {"Observed reliability", "Outage causes", "Worst feeders", "Major events"} <= set(sheets)
