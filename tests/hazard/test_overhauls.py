"""Overhauls in the failure models, on simulated records against the truth that made them."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from rcm_core.hazard.overhaul_effect import EFFECTS, OverhaulEffect
from rcm_core.numerics.columns import column
from rcm_core.stages.failure.backtest import STAGE as BACKTEST
from rcm_core.stages.failure.backtest import _testable
from rcm_core.stages.failure.hazards import coming_hazard, hazards
from rcm_core.stages.failure.hindcast import hindcast
from tests.hazard.fleets import TODAY, models, settings
from tests.hazard.overhauled_fleets import OverhauledFleet
from tests.stages.in_memory import as_read

KINDS = {"lives": {}, "repairs": {"repaired": True}, "scores": {"scored": True}}


def effect_of(results):
    return results["overhaul_effects"].row(0, named=True)


def next_year(results):
    return results["asset_models"]["expected_failures_per_year"].sum()


def warnings(results):
    return " ".join(results["notes"].filter("is_warning")["note"])


@pytest.mark.parametrize("kind", KINDS)
def test_the_effect_is_recovered_and_the_forecast_holds(kind):
    fleet = OverhauledFleet(0.6, 2500, **KINDS[kind])
    results = models(fleet.tables)
    found = effect_of(results)
    assert found["prior_effect"] < found["low"] < 0.6 < found["high"]
    assert found["effect"] == pytest.approx(0.6, abs=0.1)
    assert found["records_weight"] > 0.8
    assert found["evidence"] == ("scores and failures" if fleet.scored else "failures")
    assert next_year(results) == pytest.approx(fleet.next_year, rel=0.12)
    assert "on paper" not in warnings(results)


@pytest.mark.parametrize("kind", KINDS)
def test_no_effect_is_found_where_assets_were_chosen_and_nothing_was_done(kind):
    fleet = OverhauledFleet(0.0, **KINDS[kind])
    results = models(fleet.tables, rcmr={"overhaul_effect": 0.5})
    assert effect_of(results)["effect"] < 0.05
    assert "not the stated 50%" in warnings(results)
    assert next_year(results) == pytest.approx(fleet.next_year, rel=0.12)


def test_overhauling_the_most_repaired_does_not_flatten_the_curve():
    results = models(OverhauledFleet(0.6, repaired=True).tables)
    assert results["class_models"]["repair_shape"].item() == pytest.approx(2.5, abs=0.15)


def test_scores_that_are_reset_on_paper_are_found_out():
    results = models(OverhauledFleet(0.0, scored=True, on_paper=True).tables)
    assert effect_of(results)["effect"] < 0.08
    assert "reset on paper" in warnings(results)


@pytest.mark.parametrize("kind", KINDS)
def test_one_overhaul_last_month_leaves_the_prior_standing(kind):
    tables = OverhauledFleet(0.0, 400, eagerness=0, **KINDS[kind]).tables
    oldest = tables["assets"].filter(pl.col("retire_date").is_null()).sort("install_date").head(1)
    work = oldest.select("asset_id", work_date=date(2026, 12, 1))
    found = effect_of(models(tables | {"work_history": work}))
    assert found["effect"] == pytest.approx(0.3, abs=0.02)
    assert found["records_weight"] < 0.05


def test_a_few_overhauls_leave_wide_bounds():
    found = effect_of(models(OverhauledFleet(0.6, 60, repaired=True, eagerness=0.03).tables))
    assert 3 < found["overhauls"] < 15
    assert found["low"] < 0.6 < found["high"]
    assert found["high"] - found["low"] > 0.3


@pytest.mark.parametrize("assumed", [0, 0.05, 0.3, 0.9, 1])
def test_any_assumed_effect_stands_without_evidence_and_yields_to_it(assumed):
    prior = OverhaulEffect.assumed(assumed, is_stated=True)
    assert prior.given(0 * EFFECTS, "failures").mean == pytest.approx(assumed)
    for true in (0, 0.5):
        assert prior.given(-(((EFFECTS - true) / 0.03) ** 2) / 2, "failures").mean == pytest.approx(
            true, abs=0.04
        )


@pytest.mark.parametrize("where", ["work_history", "assets"])
def test_overhauls_known_only_of_survivors_are_no_evidence_and_are_not_credited_twice(where):
    fleet = OverhauledFleet(0.3, 4000)
    assets, work = fleet.tables["assets"], fleet.tables["work_history"]
    tables = {"assets": assets, "failures": fleet.tables["failures"]}
    work = work.join(assets.filter(pl.col("retire_date").is_null()), on="asset_id", how="semi")
    last = work.group_by("asset_id").agg(last_overhaul_date=pl.col("work_date").max())
    tables[where] = work if where == "work_history" else assets.join(last, on="asset_id", how="left")
    results = models(tables)
    assert (effect_of(results)["effect"], effect_of(results)["evidence"]) == (0.3, None)
    assert next_year(results) == pytest.approx(fleet.next_year, rel=0.1)


def test_the_credit_is_the_effect_times_the_years_of_wear_and_the_factors_multiply_out():
    assets = pl.DataFrame(
        {
            "asset_id": ["none", "logged", "own effect", "too young", "in the future"],
            "asset_class": "unit",
            "install_date": date(1986, 12, 31),
            "overhaul_effect": [None, None, 1.0, None, None],
            "last_overhaul_date": [
                None,
                date(2006, 12, 31),
                date(2016, 12, 31),
                date(1990, 1, 1),
                date(2030, 1, 1),
            ],
        }
    )
    stated = {
        "asset_class": "unit",
        "shape": 3,
        "scale_years": 50,
        "overhaul_effect": 0.5,
        "wear_out_years": 10,
    }
    work = pl.DataFrame({"asset_id": ["logged"], "work_date": date(2016, 12, 31)})
    results = models({"assets": assets, "asset_classes": pl.DataFrame([stated]), "work_history": work})
    rows, ages = results["asset_models"], np.array([40, 30, 20, 40, 40])
    assert column(rows, "effective_age_years") == pytest.approx(ages, abs=0.01)
    assert rows["overhaul_effect"].to_list() == [0.5, 0.5, 1, 0.5, 0.5]
    assert rows["last_overhaul_date"].dt.year().to_list() == [None, 2016, 2016, 1990, None]
    expected = pytest.approx(((ages + 1) ** 3 - ages**3) / 50**3, rel=1e-3)
    factors = pl.col("life_class_hazard") * pl.col("life_overhaul_factor")
    life, repairs = hazards(results)
    assert rows.select(factors).to_series().to_numpy() == expected
    assert rows.select(coming_hazard("life")).to_series().to_numpy() == expected
    assert life.between(column(rows, "age_years") + np.arange(2.0)[:, None])[0] == expected
    assert repairs.credit == pytest.approx(40 - ages, abs=0.01)


def test_an_overhaul_gives_what_the_plan_said_until_an_inspection_supersedes_it():
    tables = OverhauledFleet(0.0, scored=True, eagerness=0).tables
    before = models(tables)
    rows = before["asset_models"].with_row_index().filter(pl.col("inspection_date") < date(2026, 1, 1))
    worst = rows.sort("failure_probability").row(-1, named=True)
    at, age = worst["index"], worst["age_years"]
    tables["assets"] = tables["assets"].with_columns(
        last_overhaul_date=pl.when(asset_id=worst["asset_id"]).then(date(2026, 7, 1))
    )

    def ten_years(hazard):
        return hazard.between(age + np.array([[0.0], [10.0]])).item()

    untouched, credited = (hazards(results)[0][[at]] for results in (before, models(tables)))
    assert credited.credit == pytest.approx(0.3 * (age - 0.5), abs=0.01)
    assert ten_years(credited) == pytest.approx(
        ten_years(replace(untouched, credit=credited.credit)), rel=0.05
    )
    assert ten_years(credited) < 0.6 * ten_years(untouched)

    def inspected(score):
        seen = pl.DataFrame({"asset_id": [worst["asset_id"]], "inspection_date": TODAY, "score": score})
        return hazards(models(tables | {"inspections": pl.concat([tables["inspections"], seen])}))[0][[at]]

    as_bad, as_new = inspected(worst["inspected_score"]), inspected(0.1)
    assert as_bad.credit == as_new.credit == 0
    assert ten_years(as_bad) > 0.75 * ten_years(untouched)
    assert ten_years(as_new) < ten_years(credited)


def test_the_back_test_reads_the_work_before_its_cut_and_none_after():
    tables, cut = as_read(OverhauledFleet(0.6, 600).tables), date(2016, 12, 31)
    work = tables["work_history"]

    def forecast(**changed):
        return hindcast(_testable(tables | changed, cut), settings(), cut, TODAY)[0]

    whole, later = forecast(), tables["assets"].with_columns(last_overhaul_date=date(2020, 1, 1))
    unseen = forecast(work_history=work.filter(pl.col("work_date") <= cut), assets=later)
    assert_frame_equal(*(rows.drop("expected", "in_storms") for rows in (whole, unseen)))
    assert forecast(work_history=work.clear())["model"].sum() != pytest.approx(
        whole["model"].sum(), rel=0.005
    )


def test_a_programme_of_overhauls_in_the_tested_years_is_no_error_of_the_forecast():
    fleet = OverhauledFleet(0.6, 2000, eagerness=2)
    found = BACKTEST.run(as_read(fleet.tables), settings())["backtest_summary"].filter(ranking="model")
    low, observed, high = found.select("expected_low", "observed_failures", "expected_high").row(0)
    assert low <= observed <= high


def test_scores_and_overhauls_with_no_failure_log_leave_the_stated_life_standing():
    """Some scores are a code for none, which no state explains."""
    tables = OverhauledFleet(0.6, 1500, scored=True, eagerness=3).tables
    code = pl.when(pl.int_range(pl.len()) % 70 == 0).then(1.0).otherwise(0.2 + pl.col("score") / 5)
    found = models(
        {
            "assets": tables["assets"].filter(pl.col("retire_date").is_null()),
            "inspections": tables["inspections"].with_columns(score=code),
            "work_history": tables["work_history"],
            "asset_classes": pl.DataFrame({"asset_class": ["unit"], "mean_life_years": 75.0}),
        },
        study={"records_start": None},
    )
    age = column(found["asset_models"], "age_years")
    by_stated_life = (((age + 1) / 83.36) ** 3.5 - (age / 83.36) ** 3.5).sum()
    assert 0.3 < next_year(found) / by_stated_life < 1.5
    assert effect_of(found)["evidence"] in ("scores", None)


def test_stated_failure_rates_are_read_at_the_effective_age():
    assets = pl.DataFrame({"asset_id": ["A"], "asset_class": "unit", "install_date": date(1986, 12, 31)})
    rates = pl.DataFrame({"asset_class": "unit", "year_of_life": [1, 101], "failures_per_year": [0.0, 1.0]})
    results = models({"assets": assets.with_columns(last_overhaul_date=TODAY), "failure_rates": rates})
    assert next_year(results) == pytest.approx(0.7 * 40 / 100, rel=1e-3)
