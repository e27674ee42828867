"""Each blemish shows in the tables of the 4,000-asset synthetic fleet."""

import tomllib
from datetime import date

import polars as pl
import pytest

from rcm_core.examples.fleet import AS_OF, RECORDS_START, synthetic_fleet
from rcm_core.examples.fleet_blemishes import BAD_MAKE, BAD_SCORE, PURGED_BEFORE, STORMS
from rcm_core.examples.utility import utility

FLEET = synthetic_fleet(blemished=True)
CLASSES, ASSETS, INSPECTIONS, FAILURES = (
    FLEET.tables[name] for name in ("asset_classes", "assets", "inspections", "failures")
)
LOG = FAILURES.join(ASSETS, on="asset_id")
SCORES = INSPECTIONS.join(ASSETS, on="asset_id")
IN_SERVICE = pl.col("retire_date").is_null()
DAYS_OF_STORMS = [date.fromordinal(day.toordinal() + later) for day in STORMS for later in (0, 1)]


def age_at(day):
    return (day - pl.col("install_date")).dt.total_days() / 365.25


def failures_per_year(kind, youngest, oldest, among=True):
    """Logged failures outside storms over years of service between two ages, since the purge."""
    failed, ages = pl.col("failure_date"), (youngest, oldest)
    count = LOG.filter(
        among, age_at(failed).is_between(*ages), ~failed.is_in(DAYS_OF_STORMS), asset_class=kind
    )
    years = age_at(pl.col("retire_date").fill_null(AS_OF)).clip(*ages) - age_at(PURGED_BEFORE).clip(*ages)
    return len(count) / ASSETS.filter(among, asset_class=kind).select(years.sum()).item()


def cable_repairs_over_true(start, end):
    """Logged repairs between two dates, over those that the cables' true curves give."""
    cables = ASSETS.filter(asset_class="underground cable").drop_nulls("install_date")
    left = pl.col("retire_date").fill_null(AS_OF)
    first, last = (
        (age_at(pl.min_horizontal(left, day)).clip(0) / pl.col("true_scale_years")) ** pl.col("true_shape")
        for day in (start, end)
    )
    repairs = FAILURES.join(cables, on="asset_id").filter(pl.col("failure_date").is_between(start, end))
    return len(repairs) / cables.join(FLEET.truth, on="asset_id").select((last - first).sum()).item()


def test_new_pole_transformers_fail_more_often_than_settled_ones():
    assert failures_per_year("pole transformer", 0, 3) > 2 * failures_per_year("pole transformer", 4, 12)


def test_poles_fail_by_chance_long_before_they_wear_out():
    # Wear alone would give about 0.0002 a year.
    assert failures_per_year("wood pole", 0, 15) > 0.001


def test_storms_fell_poles_and_their_transformers_in_two_days():
    days = FAILURES["failure_date"].value_counts()
    assert set(days.filter(pl.col("count") > 5)["failure_date"]) == set(DAYS_OF_STORMS)
    felled = LOG.filter(pl.col("failure_date").is_in(DAYS_OF_STORMS))["asset_class"].value_counts()
    assert set(felled.filter(pl.col("count") > 30)["asset_class"]) == {"wood pole", "pole transformer"}


def test_the_log_of_cable_repairs_becomes_complete():
    assert cable_repairs_over_true(RECORDS_START, date(2010, 1, 1)) < 0.6
    assert cable_repairs_over_true(date(2021, 1, 1), AS_OF) == pytest.approx(1, abs=0.3)


def test_the_log_of_breakers_starts_when_their_class_says():
    kind, start = CLASSES.drop_nulls("records_start").select("asset_class", "records_start").row(0)
    truth = FLEET.truth.filter(asset_class=kind)
    assert FAILURES.join(truth, on="asset_id")["failure_date"].min() >= start > RECORDS_START
    assert len(truth.filter(pl.col("true_retire_date") < start, true_cause="wear")) > 20


def test_the_log_keeps_the_failures_of_purged_assets():
    orphans = FAILURES.join(ASSETS, on="asset_id", how="anti")
    assert len(orphans) > 100
    assert orphans["failure_date"].max() < PURGED_BEFORE <= ASSETS["retire_date"].min()


def test_a_retirement_on_condition_follows_a_bad_score_and_is_no_failure():
    retired = ASSETS.filter(retire_reason="condition")
    worst = SCORES.filter(retire_reason="condition").group_by("asset_id").agg(pl.col("score").max())
    assert len(worst) == len(retired) > 30
    assert worst["score"].min() >= BAD_SCORE
    assert FAILURES.join(retired, on="asset_id").is_empty()


def test_retire_reasons_are_sometimes_blank_and_agree_with_the_log():
    assert set(ASSETS.filter(~IN_SERVICE)["retire_reason"]) == {"failed", "condition", "other", None}
    assert set(ASSETS.filter(IN_SERVICE)["retire_reason"]) == {None}
    assert set(ASSETS.filter(retire_reason="failed")["asset_id"]) <= set(FAILURES["asset_id"])


def test_a_few_young_assets_are_in_very_bad_condition():
    young = SCORES.filter(IN_SERVICE, age_at(AS_OF) < 20, pl.col("score") > 0.8)
    assert 3 <= young["asset_id"].n_unique() <= 30


def test_the_switches_inspected_are_mostly_suspects():
    switches = SCORES.filter(asset_class="disconnect switch")
    assert (switches["score"] > 0.3).mean() > 0.6
    assert switches["asset_id"].n_unique() < 0.4 * len(ASSETS.filter(asset_class="disconnect switch"))


def test_old_assets_lack_an_install_date_more_often():
    poles = ASSETS.filter(asset_class="wood pole")
    poles, old = poles.join(FLEET.truth, on="asset_id"), pl.col("true_install_date") < date(1985, 1, 1)
    older, newer = (poles.filter(which)["install_date"].is_null().mean() for which in (old, ~old))
    assert older > 3 * newer > 0


def test_a_few_assets_have_their_age_in_place_of_the_date():
    aged = ASSETS.drop_nulls("age_years").join(FLEET.truth, on="asset_id")
    assert 5 < len(aged) == aged["install_date"].null_count() < 50
    error = pl.col("age_years") - age_at(AS_OF)
    assert (
        aged.with_columns(install_date="true_install_date").select(error.is_between(-0.01, 1.01).all()).item()
    )


def test_one_make_of_pole_transformer_wears_out_sooner():
    bad = pl.col("make") == BAD_MAKE
    assert failures_per_year("pole transformer", 20, 45, bad) > 2 * failures_per_year(
        "pole transformer", 20, 45, ~bad
    )


def test_cables_in_wet_soil_need_more_repairs():
    wet = pl.col("soil_moisture") > 0.3
    wetter, drier = (len(LOG.filter(soil)) / ASSETS.filter(soil)["length_km"].sum() for soil in (wet, ~wet))
    assert wetter > 1.7 * drier


def test_capacitor_banks_state_only_a_mean_life():
    assert CLASSES.filter(asset_class="capacitor bank")["mean_life_years"].item() == 53
    assert {"shape", "scale_years"}.isdisjoint(CLASSES.columns)


def test_no_record_falls_outside_its_assets_service():
    for records, day in ((FAILURES, "failure_date"), (INSPECTIONS, "inspection_date")):
        served = pl.col(day).is_between("true_install_date", pl.col("true_retire_date").fill_null(AS_OF))
        assert len(records.join(FLEET.truth, on="asset_id").filter(served)) == len(records)


def test_the_utility_example_has_this_register_and_names_its_covariates():
    example = utility()
    others = pl.col("asset_class") != "circuit breaker"  # whose overhauls lengthen their lives
    assert example.tables["assets"].select(ASSETS.columns).filter(others).equals(ASSETS.filter(others))
    assert tomllib.loads(example.settings)["failure"]["covariates"] == ["make", "soil_moisture"]
