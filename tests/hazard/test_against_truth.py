"""The forecast on simulated records with each blemish, against the truth that made them."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from scipy import stats

from rcm_core.hazard import expected_failures
from rcm_core.numerics.columns import column
from rcm_core.stages.failure.hazards import hazards
from tests.hazard.fleets import Fleet, cables, days, models


def against_truth(fleet, results, years):
    assets = results["asset_models"]
    chance = expected_failures(*hazards(results), column(assets, "age_years"), float(years))[0]
    return assets.with_columns(chance=chance).join(fleet.true_chances(years), on="asset_id")


def assert_totals(fleet, results, within=0.1):
    for years in (1, 10):
        rows = against_truth(fleet, results, years)
        assert rows["chance"].sum() == pytest.approx(rows["true"].sum(), rel=within)


def basis(results):
    return results["class_models"]["model_basis"][0]


def test_a_small_clean_class_gets_the_plain_weibull():
    results = models(Fleet(300).tables)
    plan, textbook = results["class_models"].row(0, named=True), results["weibull_fits"].row(0, named=True)
    assert "as one Weibull" in plan["model_basis"]
    assert plan["life_shape"] == pytest.approx(textbook["shape"], rel=0.02)
    assert plan["life_scale_years"] == pytest.approx(textbook["scale"], rel=0.01)
    assert (hazards(results)[0].row < 0).all()


def test_additions_are_seldom_made_to_clean_records():
    found = [basis(models(Fleet(500, seed).tables, failure={"covariates": ["make"]})) for seed in range(30)]
    assert sum("as one Weibull" in words for words in found) >= 25


@pytest.mark.parametrize(
    ("blemish", "named"), [({"early": 0.06}, "early failures"), ({"chance": 0.007}, "failures by chance")]
)
def test_wear_out_is_told_from_early_and_chance_failures(blemish, named):
    fleet = Fleet(shape=5, **blemish)
    results = models(fleet.tables)
    assert named in basis(results)
    assert_totals(fleet, results)
    oldest = against_truth(fleet, results, 1).filter(pl.col("age_years") > 45)
    assert oldest["chance"].sum() == pytest.approx(oldest["true"].sum(), rel=0.12)
    new = hazards(results, new=True)[0][[0]].between(np.array([[0.0], [3.0]]))
    assert new.item() == pytest.approx(fleet.early + 3 * fleet.chance, rel=0.25)


def test_a_storm_is_reported_apart_and_not_read_as_wear():
    fleet, day = Fleet(), date(2020, 2, 11)
    assets = fleet.tables["assets"]
    hit = assets.filter(pl.col("install_date") < day, pl.col("retire_date").is_null()).gather_every(8)[
        "asset_id"
    ]
    struck = pl.col("asset_id").is_in(hit.implode())
    results = models(
        {
            "assets": assets.with_columns(retire_date=pl.when(struck).then(day).otherwise("retire_date")),
            "failures": pl.concat(
                [fleet.tables["failures"], pl.DataFrame({"asset_id": hit, "failure_date": day})]
            ),
        }
    )
    assert results["major_event_failures"]["failure_date"].unique().to_list() == [day]
    assert_totals(fleet, results)


def test_dates_known_only_to_the_year_are_no_storms():
    tables = Fleet().tables
    early = pl.col("failure_date") < date(2012, 1, 1)
    july = pl.when(early).then(pl.date(pl.col("failure_date").dt.year(), 7, 1)).otherwise("failure_date")
    results = models(tables | {"failures": tables["failures"].with_columns(failure_date=july)})
    assert results["major_event_failures"].is_empty()


@pytest.mark.parametrize(
    "level",
    [lambda time: np.interp(time, [-25, -7], [0.35, 1]), lambda time: np.interp(time, [-25, -5], [2.5, 1])],
    ids=["a log that improves", "a rate that fades"],
)
def test_the_forecast_is_at_the_recent_level(level):
    tables, truth = cables(0, level)
    results = models(tables)
    assert "the recent level" in basis(results)
    assert results["asset_models"]["expected_failures_per_year"].sum() == pytest.approx(truth, rel=0.1)
    assert results["class_models"]["repair_shape"][0] == pytest.approx(1.5, abs=0.1)


def test_lives_are_observed_only_since_retirements_were_kept():
    fleet, kept = Fleet(), date(2016, 1, 1)
    assets = fleet.tables["assets"].filter((pl.col("retire_date") >= kept).fill_null(True))
    failures = fleet.tables["failures"].filter(pl.col("failure_date") >= kept)
    assert_totals(fleet, models({"assets": assets, "failures": failures}, study={"retirements_start": kept}))
    classes = pl.DataFrame({"asset_class": ["unit"], "records_start": [kept]})
    assert_totals(fleet, models(fleet.tables | {"failures": failures, "asset_classes": classes}))


@pytest.mark.parametrize("older", [False, True], ids=["at random", "mostly the old"])
def test_undated_assets_keep_their_share_of_the_failures(older):
    fleet = Fleet()
    assets = fleet.tables["assets"]
    share = np.where(assets["install_date"] < days([-35])[0], 0.5, 0.08) if older else 0.3
    blank = pl.Series(np.random.default_rng(5).random(len(assets)) < share)
    results = models(fleet.tables | {"assets": assets.with_columns(pl.when(~blank).then("install_date"))})
    assert_totals(fleet, results)
    undated = against_truth(fleet, results, 1).filter("age_assumed")
    assert len(undated) == (blank & assets["retire_date"].is_null()).sum()
    assert undated["chance"].sum() == pytest.approx(undated["true"].sum(), rel=0.15)


def test_a_bad_make_is_found_with_its_bounds_and_does_not_pass_to_the_successor():
    fleet = Fleet(scale=60, bad_make=4, chance=0.004)
    results = models(fleet.tables, failure={"covariates": ["make"]})
    effect = results["covariate_effects"].row(
        by_predicate=pl.col("comparison") == "B against the rest", named=True
    )
    assert effect["used"]
    assert 3 < effect["low"] < 4 < effect["high"] < 6
    bad = against_truth(fleet, results, 1).filter(pl.col("life_covariate_factor") > 1)
    assert bad["chance"].sum() == pytest.approx(bad["true"].sum(), rel=0.1)
    assert results["asset_models"]["new_life_scale_years"].n_unique() == 1
    of_place = models(fleet.tables, failure={"covariates": ["make"], "unit_covariates": []})
    assert of_place["asset_models"]["new_life_scale_years"].n_unique() > 1


def test_a_numeric_covariate_of_repairs_is_recovered():
    dry, wet = cables(1, count=800)[0], cables(2, lambda time: 2.0, count=800)[0]
    tables = {
        name: pl.concat([dry[name], wet[name].with_columns(asset_id="W" + pl.col("asset_id"))])
        for name in dry
    }
    tables["assets"] = tables["assets"].with_columns(
        covariate_values=pl.Series([["10"]] * 800 + [["30"]] * 800)
    )
    (effect,) = models(tables, failure={"covariates": ["moisture"]})["covariate_effects"].to_dicts()
    assert (effect["kind"], effect["comparison"], effect["used"]) == ("repair", "30 against 10", True)
    assert 1.6 < effect["low"] < 2 < effect["high"] < 2.5


@pytest.mark.parametrize("shape", ["lognormal", "gamma", "Gompertz"])
def test_another_shape_of_life_is_taken_where_it_is_the_truth(shape):
    truth = {
        "lognormal": stats.lognorm(0.4, scale=37),
        "gamma": stats.gamma(6, scale=7),
        "Gompertz": stats.gompertz(1 / 150, scale=10),
    }[shape]
    time = truth.rvs(4000, random_state=3)
    assets = pl.DataFrame({"asset_id": ["a"], "asset_class": "k", "install_date": days([-50])})
    results = models(
        {"assets": assets, "lifetimes": pl.DataFrame({"asset_class": "k", "time": time, "event": True})}
    )
    assert f"{shape} wear-out" in basis(results)
    assert results["asset_models"]["failure_probability"][0] == pytest.approx(
        1 - truth.sf(51) / truth.sf(50), rel=0.06
    )


@pytest.mark.parametrize(
    "blemish",
    [{}, {"shocks": 0.005}, {"retire_from": 0.75}, {"suspects_only": True}],
    ids=["regular", "young and poor", "retired on condition", "only suspects"],
)
def test_condition_is_forecast_as_it_develops(blemish):
    fleet = Fleet(by_condition=True, **blemish)
    results = models(fleet.tables)
    assert_totals(fleet, results, within=0.15)
    assert ("suspects" in basis(results)) == fleet.suspects_only
    by_age = models({name: fleet.tables[name] for name in ("assets", "failures")})
    with_scores, without = (
        against_truth(fleet, found, 5).top_k(300, by="chance") for found in (results, by_age)
    )
    assert with_scores["true"].sum() > 1.15 * without["true"].sum()
    assert with_scores["chance"].sum() == pytest.approx(with_scores["true"].sum(), rel=0.2)


def test_scores_that_only_repeat_the_age_are_not_used():
    tables, rng = Fleet().tables, np.random.default_rng(2)
    visits = pl.concat(
        tables["assets"].with_columns(inspection_date=date(year, 6, 1)) for year in range(2004, 2027, 4)
    )
    day = pl.col("inspection_date")
    visits = visits.filter(day > pl.col("install_date"), (day < pl.col("retire_date")).fill_null(True))
    score = (day - pl.col("install_date")).dt.total_days() / 30_000 + pl.Series(
        rng.normal(0.1, 0.08, len(visits))
    )
    results = models(tables | {"inspections": visits.select("asset_id", day, score=score.clip(0, 1))})
    assert results["asset_models"].equals(results["asset_models"].with_columns(life_condition_factor=1.0))
    assert "no better than class and age" in results["notes"].filter("is_warning")["note"].item()


@pytest.mark.parametrize(("years_dated", "stated"), [(12, {"mean_life_years": 48.0}), (25, {}), (40, {})])
def test_where_dates_were_kept_only_from_some_year_the_undated_are_the_old(years_dated, stated):
    fleet = Fleet(1500, seed=years_dated)
    dated = pl.when(pl.col("install_date") > days([-years_dated])[0]).then("install_date")
    classes = pl.DataFrame({"asset_class": ["unit"], **stated})
    results = models(
        fleet.tables | {"assets": fleet.tables["assets"].with_columns(dated), "asset_classes": classes}
    )
    assert_totals(fleet, results, within=0.25)
    rows = against_truth(fleet, results, 5)
    assert rows.filter("age_assumed")["age_years"].min() > years_dated
    young = rows.filter(~pl.col("age_assumed"))
    assert young["chance"].sum() == pytest.approx(young["true"].sum(), rel=0.5)


@pytest.mark.parametrize(
    ("first", "last", "words"), [(-6, 0, "begin abruptly"), (-25, -1.5, "stop abruptly")]
)
def test_a_silent_end_of_the_log_is_not_time_without_failures(first, last, words):
    tables, truth = cables(3)
    log = tables["failures"].filter(pl.col("failure_date").is_between(*days([first, last])))
    results = models(tables | {"failures": log})
    assert results["asset_models"]["expected_failures_per_year"].sum() == pytest.approx(truth, rel=0.08)
    assert words in results["notes"].filter("is_warning")["note"].item()


def test_seasons_and_dates_by_the_year_are_no_silence():
    tables = cables(3)[0]
    for day in (pl.col("failure_date").dt.truncate("1y"), pl.col("failure_date").dt.replace(month=2, day=14)):
        log = tables["failures"].with_columns(failure_date=day)
        assert models(tables | {"failures": log})["notes"].filter("is_warning").is_empty()


def test_a_storm_without_a_day_does_not_become_the_level():
    tables, truth = cables(4)
    storm = (
        tables["assets"]
        .head(500)
        .select("asset_id", failure_date=date(2026, 7, 1), outcome=pl.lit("repaired"))
    )
    log = pl.concat([tables["failures"], storm]).with_columns(
        pl.col("failure_date").dt.replace(month=7, day=1)
    )
    results = models(tables | {"failures": log})
    assert results["asset_models"]["expected_failures_per_year"].sum() == pytest.approx(truth, rel=0.12)
    assert "The year to December 2026 had far more" in results["notes"].filter("is_warning")["note"].item()


def test_unknown_is_no_make_and_a_mistyped_number_is_no_extreme():
    tables, rng = Fleet(1500, seed=2).tables, np.random.default_rng(0)
    assets = tables["assets"]
    lost = rng.random(len(assets)) < np.where(assets["retire_date"].is_null(), 0.1, 0.7)
    life = (
        (assets["retire_date"].fill_null(date(2060, 1, 1)) - assets["install_date"])
        .dt.total_days()
        .to_numpy()
    )
    load = (100 - life / 1000 + rng.normal(0, 30, len(life))) * np.where(rng.random(len(life)) < 0.01, 100, 1)
    values = np.array(
        [np.where(lost, "Unknown", rng.choice(["A", "B"], len(lost))), load.astype(str)]
    ).T.tolist()
    tables["assets"] = assets.with_columns(covariate_values=pl.Series(values))
    results = models(tables, failure={"covariates": ["make", "load"]})
    assert results["covariate_effects"].filter("used")["covariate"].to_list() == ["load"]
    assert results["asset_models"]["life_covariate_factor"].max() < 3
