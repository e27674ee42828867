"""The register joined to the network, through the whole run."""

import math

import polars as pl
import pytest

from tests.stages.distribution.studies import write
from tests.support import results_of

CUSTOMERS = 1908
SAIFI, SAIDI = 0.248211, 3.6125873
CLASSES = pl.DataFrame(
    {
        "asset_class": ["Pole transformer", "XLPE cable", "wood pole", "spare transformer"],
        "shape": [3.0, 1.0, 1.0, None],
        "scale_years": [40.0, 10.0, 50.0, None],
        "replacement_cost": [6000, 90_000, 5000, 6000],
        "outage_hours": [None, None, 8, None],
    }
)
# A transformer of 40 years: the chance that it fails within a year, and that a new one does.
OLD, NEW = 1 - math.exp(1 - (41 / 40) ** 3), 1 - math.exp(-(40.0**-3))


def study(folder, *assets, toml=""):
    rows = [
        dict(zip(("asset_id", "asset_class", "section", "length_km"), row, strict=False)) for row in assets
    ]
    register = pl.DataFrame(rows).with_columns(install_date=pl.lit("1986-12-31"))
    return write(folder, f"{toml}\n[distribution]\nmethods = []", assets=register, asset_classes=CLASSES)


def by(table, key):
    return table.rows_by_key(key, named=True, unique=True)


@pytest.fixture(scope="module")
def joined(tmp_path_factory):
    folder = study(
        tmp_path_factory.mktemp("joined"),
        ("homes", "Pole transformer", "S2"),
        ("shops", "Pole transformer", "S9"),
        ("elsewhere", "Pole transformer", None),
        ("cable", "XLPE cable", "S12", 0.5),
        ("pole", "wood pole", "S13"),
        ("unknown", "spare transformer", "S3"),
    )
    views = (
        "maintenance_priorities",
        "consequences",
        "feeder_components",
        "feeder_indices",
        "feeder_outlook",
    )
    return dict(zip(views, results_of(folder, *views), strict=True))


def test_like_transformers_take_their_consequence_and_rank_from_their_place(joined):
    costs, ranked = by(joined["consequences"], "asset_id"), by(joined["maintenance_priorities"], "asset_id")
    assert costs["homes"]["failure_interruption_cost"] == pytest.approx(535 * (15.69 + 48 * (15.69 - 4.914)))
    assert costs["shops"]["failure_interruption_cost"] == pytest.approx(454 * (83.01 + 48 * (83.01 - 31.32)))
    assert costs["pole"]["failure_interruption_cost"] == pytest.approx(1000 * 55.808)
    assert costs["elsewhere"]["failure_interruption_cost"] is None
    assert ranked["shops"]["rank"] < ranked["homes"]["rank"] < ranked["elsewhere"]["rank"]


def test_an_asset_replaces_the_stated_rate_of_just_what_it_makes_up(joined):
    rates = {
        key: row["failures_per_year"]
        for key, row in by(joined["feeder_components"], ["section", "part"]).items()
    }
    assert rates["S2", "transformer"] == pytest.approx(OLD)
    assert rates["S2", "conductor"] == pytest.approx(0.6 * 0.065)
    assert rates["S12", "conductor"] == pytest.approx(0.25 * 0.065 + 1 - math.exp(-1 / 10))
    assert rates["S13", "other"] == pytest.approx(1 - math.exp(-1 / 50))
    assert rates["S3", "transformer"] == 0.015  # it has no model


def test_without_a_budget_the_plan_replaces_what_is_due_now(joined):
    due = joined["maintenance_priorities"].filter(action="replace")["asset_id"]
    assert set(due) == {"homes", "shops"}
    today, row = by(joined["feeder_indices"], "feeder")["F1"], by(joined["feeder_outlook"], "feeder")["F1"]
    assert today["saifi"] == pytest.approx(0.2479931 + (OLD - 0.015) * 220 / 652)
    assert row["no_plan_saifi"] == pytest.approx(today["saifi"], rel=1e-5)
    assert row["no_plan_saidi_hours"] - row["saidi_hours"] == pytest.approx(
        (OLD - NEW) * 200 * 220 / 652, rel=1e-4
    )


def test_a_budgeted_replacement_changes_the_indices_from_its_year(tmp_path):
    toml = "[budget]\nyears = 3\nper_year = [0, 6000, 0]"
    folder = study(
        tmp_path, ("spare", "Pole transformer", None), ("homes", "Pole transformer", "S2"), toml=toml
    )
    plan, outlook = results_of(folder, "capital_plan", "feeder_outlook")
    assert plan.select("asset_id", "year").rows() == [("homes", 2028)]
    years = by(outlook.filter(feeder="system"), "year")
    assert years[2027]["saifi"] == years[2027]["no_plan_saifi"]
    second = (1 - OLD) * (1 - math.exp((41 / 40) ** 3 - (42 / 40) ** 3))
    assert years[2028]["no_plan_saifi"] == pytest.approx(SAIFI + (second - 0.015) * 210 / CUSTOMERS, rel=1e-5)
    assert years[2028]["saidi_hours"] == pytest.approx(
        SAIDI + (NEW - 0.015) * 200 * 210 / CUSTOMERS, rel=1e-4
    )


def test_an_overhaul_in_the_plan_lowers_the_indices(tmp_path):
    folder = study(
        tmp_path, ("homes", "Pole transformer", "S2"), toml="[budget]\nyears = 2\nper_year = [0, 500]"
    )
    CLASSES.with_columns(overhaul_cost=500, overhaul_effect=0.5).write_csv(folder / "asset_classes.csv")
    plan, outlook = results_of(folder, "capital_plan", "feeder_outlook")
    assert plan.select("action", "year").rows() == [("overhaul", 2028)]
    after = (1 - OLD) * (1 - math.exp((20.5 / 40) ** 3 - (21.5 / 40) ** 3))
    found = outlook.filter(feeder="system", year=2028)["saifi"].item()
    assert found == pytest.approx(SAIFI + (after - 0.015) * 210 / CUSTOMERS, rel=1e-5)


def test_an_asset_scales_the_policys_rates_and_a_setting_names_its_part(tmp_path):
    folder = study(tmp_path, ("pole", "wood pole", "S13"))
    (folder / "study.toml").write_text(
        '[study]\nas_of = 2026-12-31\n[distribution]\nmethods = ["exact"]\nclass_parts = {"wood pole" = "conductor"}'
    )
    actions = by(results_of(folder, "feeder_policy_actions"), "section")
    share = (1 - math.exp(-1 / 50)) / (0.8 * 0.065)
    for rate in ("unmaintained_failures_per_year", "failures_per_year", "major_jobs_per_year"):
        assert actions["S13"][rate] == pytest.approx(share * actions["S15"][rate])


def test_the_check_refuses_an_asset_on_an_unknown_section(tmp_path, rcm):
    result = rcm("check", study(tmp_path, ("homes", "Pole transformer", "S99")))
    assert result.status == 2
    assert "assets.csv, row 2, column section: homes is on 'S99'" in result.err
