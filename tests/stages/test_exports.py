"""What the analyses make of costs in the log, customers, default dates and doubts about the files."""

import polars as pl
import pytest

from tests.stages.test_warnings import ASSETS, REPAIRS, SETTINGS, WHOLE
from tests.support import analysed, write_study


def run(folder, settings="", assets=ASSETS, failures=REPAIRS, **changes):
    classes = pl.DataFrame({"asset_class": ["tx"]} | WHOLE | changes)
    return analysed(
        write_study(folder, SETTINGS + settings, assets=assets, failures=failures, asset_classes=classes)
    )


def warnings(found):
    return " ".join(found["notes"].filter("is_warning")["note"])


def test_the_logs_costs_price_a_repair_only_where_none_is_stated(tmp_path):
    log = REPAIRS.with_columns(cost=pl.Series([9e5] * 6 + [1000.0, 4000.0] * 10))
    log = pl.concat([log, log.tail(1).with_columns(asset_id=pl.lit("T30"), cost=0.0)])
    assert run(tmp_path / "a", failures=log)["consequences"]["repair_direct_cost"].unique().to_list() == [6e4]
    costs = run(tmp_path / "b", failures=log, repair_cost=None)["consequences"]
    assert costs["repair_direct_cost"].unique().to_list() == [2500]
    assert "failure log" in costs["consequence_basis"][0]


def test_customers_stand_in_for_a_blank_load(tmp_path):
    settings = "[consequence]\nvalue_of_lost_load_per_kwh = 10\nkw_per_customer = 2\n"
    assets = ASSETS.with_columns(customers=300, load_kw=pl.Series([50.0] + [None] * 39))
    found = run(tmp_path / "a", settings, assets, load_kw=None, outage_hours=3)
    assert found["consequences"]["failure_interruption_cost"][:2].to_list() == pytest.approx([1500, 18_000])
    assert "built-in" not in warnings(found)
    found = run(tmp_path / "b", settings, assets, load_kw=None)
    assert found["consequences"]["failure_interruption_cost"][1] == pytest.approx(24_000)
    assert "built-in 4 hours" in warnings(found)


def test_a_default_install_date_is_marked_as_assumed(tmp_path):
    assets = ASSETS.with_columns(pl.when(pl.col("asset_id") != "T39").then("install_date"))
    models = run(tmp_path, "[inputs.assets]\ndefaults.install_date = 1990-12-31\n", assets)["asset_models"]
    assert models.filter("age_assumed").select("asset_id", pl.col("age_years").round()).rows() == [
        ("T39", 36)
    ]


def test_a_doubt_about_the_files_is_a_warning_with_its_share_of_the_risk(tmp_path):
    assets = ASSETS.with_columns(replacement_cost=pl.Series(["TBD"] * 4 + [None] * 36))
    found = run(tmp_path, assets=assets)
    (warning,) = found["notes"].filter("is_warning").to_dicts()
    assert "'TBD'" in warning["note"]
    idle = found["forecast"].filter(strategy="do_nothing")["risk"].sum()
    assert warning["at_stake"] == pytest.approx(idle / 10, rel=1e-4)
