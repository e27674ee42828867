"""Few failures, doubtful records and mistyped parameters, from the files to the action and the warning."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from tests.hazard.fleets import Fleet
from tests.support import analysed, write_study

SETTINGS = "[study]\nas_of = 2026-12-31\nrecords_start = 2002-01-01\n[backtest]\nyears = 0\n"
UNITS = pl.DataFrame({"age": range(2, 52)}).select(
    asset_id=pl.format("T{}", "age"),
    asset_class=pl.lit("tx"),
    install_date=pl.date(2026 - pl.col("age"), 12, 31),
)
# A failure of another class shows that there is a log, and that the register keeps retired assets.
POLE = pl.DataFrame(
    {
        "asset_id": ["P"],
        "asset_class": "pole",
        "install_date": date(1960, 1, 1),
        "retire_date": date(2002, 3, 1),
    }
)
POLE_FAILS = "asset_id,failure_date,outcome\nP,2002-03-01,replaced\n"
COSTS = {"asset_class": ["tx"], "replacement_cost": 800_000, "failure_cost": 2_800_000}


def run(folder, assets=UNITS, settings=SETTINGS, stated=(), **tables):
    write_study(folder, settings, assets=assets, asset_classes=pl.DataFrame(COSTS | dict(stated)), **tables)
    ranked, models, notes = map(analysed(folder).get, ("maintenance_priorities", "asset_models", "notes"))
    ranked = ranked.join(
        models.select("asset_id", "failure_probability"), on="asset_id", maintain_order="left"
    )
    return ranked, " ".join(notes.filter("is_warning")["note"])


def ending(ranked):
    return ranked["failure_probability"].sum()


def test_years_without_a_failure_are_evidence_unless_the_log_omits_the_class_or_only_survivors_are_kept(
    tmp_path,
):
    life, both = {"shape": 1.0, "scale_years": 40}, pl.concat([UNITS, POLE], how="diagonal")
    stated = 50 * -np.expm1(-1 / 40)
    silent, warnings = run(tmp_path / "a", both, stated=life, failures=POLE_FAILS)
    expected = np.minimum(np.arange(2, 52), 25).sum() / 40
    assert ending(silent) == pytest.approx(50 * -np.expm1(-3 / (3 + expected) / 40), rel=0.002)
    assert "set its records_start to as_of" in warnings
    assert set(silent["action"]) == {"review"}
    omitted, _ = run(tmp_path / "b", both, stated=life | {"records_start": "2026-12-31"}, failures=POLE_FAILS)
    survivors, _ = run(
        tmp_path / "c", stated=life, failures="asset_id,failure_date,outcome\nT40,2002-03-01,repaired\n"
    )
    assert ending(omitted) == pytest.approx(stated) == ending(survivors)


def test_a_mean_life_is_the_mean_of_the_weibull_that_stands_for_it(tmp_path):
    run(tmp_path, stated={"mean_life_years": 45})
    shape, scale, basis = (
        analysed(tmp_path)["class_models"].select("life_shape", "life_scale_years", "model_basis").row(0)
    )
    assert (scale * np.random.default_rng(0).weibull(shape, 200_000)).mean() == pytest.approx(45, rel=0.003)
    assert "stated mean life (with a built-in shape of 3.5)" in basis


def test_a_class_with_a_failure_cost_and_no_end_of_life_says_so(tmp_path):
    log = pl.DataFrame({"asset_id": [f"T{age}" for age in range(26, 51)], "outcome": "repaired"})
    log = log.with_columns(failure_date=pl.date(2002 + pl.int_range(25) * 7 % 25, 5, 5))
    ranked, warnings = run(tmp_path, stated={"repair_cost": 500}, failures=log)
    assert "No end of life" in warnings
    assert "mean_life_years" in warnings
    assert set(ranked["action"]) == {"review"}


def test_a_young_asset_in_the_worst_condition_fails_at_the_worst_rate(tmp_path):
    scores = UNITS.select("asset_id", inspection_date=date(2026, 9, 1), score=(pl.int_range(50) / 60) ** 1.5)
    scores = scores.with_columns(score=pl.when(asset_id="T3").then(1.0).otherwise(pl.col("score").round(2)))
    stated = {"mean_life_years": 55, "rate_best": 0.004, "rate_average": 0.03, "rate_worst": 0.2}
    top = run(tmp_path, stated=stated, inspections=scores)[0].row(0, named=True)
    assert (top["asset_id"], top["action"]) == ("T3", "replace")
    assert top["failure_probability"] == pytest.approx(-np.expm1(-0.2), rel=0.1)


@pytest.mark.parametrize("stated", [{"mean_life_years": 55}, {"equipment_type": "power_transformer"}])
def test_where_only_suspects_were_inspected_the_rest_are_not_taken_to_be_like_them(tmp_path, stated):
    suspects = [f"T{age}" for age in (14, 21, 25, 30, 33)]
    scores = pl.DataFrame({"asset_id": suspects, "inspection_date": date(2026, 9, 1), "score": 1.0})
    twins = pl.concat([UNITS, UNITS.with_columns(asset_id="twin " + pl.col("asset_id"))])
    ranked, _ = run(tmp_path, twins, stated=stated, inspections=scores)
    assert set(ranked.filter(action="replace")["asset_id"]) >= set(suspects)
    risk = dict(ranked.select("asset_id", "failure_probability").iter_rows())
    assert all(risk[name] > 3 * risk[f"twin {name}"] for name in suspects)


def test_retirements_without_a_reason_are_shown_as_failures_until_a_reason_settles_it(tmp_path):
    fleet = Fleet(1500)
    assets = fleet.tables["assets"].drop("covariate_values").with_columns(asset_class=pl.lit("tx"))
    log, true = fleet.tables["failures"].gather_every(4), fleet.true_chances(1)["true"].sum()
    ranked, warnings = run(tmp_path / "a", assets, failures=log)
    assert ending(ranked) < 0.35 * true
    assert float(warnings.partition("expect ")[2].split()[0]) == pytest.approx(true, rel=0.12)

    def because(reason):
        return assets.with_columns(
            retire_reason=pl.when(pl.col("retire_date").is_not_null()).then(pl.lit(reason))
        )

    for name, tables in (("b", {"failures": log}), ("c", {})):
        failed, warnings = run(tmp_path / name, because("failed"), **tables)
        assert ending(failed) == pytest.approx(true, rel=0.12)
        assert "retirements" not in warnings
    other, warnings = run(tmp_path / "d", because("other"), failures=log)
    assert ending(other) == pytest.approx(ending(ranked))
    assert "retirements" not in warnings


def test_without_a_life_assets_rank_by_score_and_then_age(tmp_path):
    scores = "asset_id,inspection_date,score\nT5,2026-12-31,0.9\nT20,2026-12-31,0.4\nT30,2026-12-31,0.4\n"
    ranked, warnings = run(
        tmp_path, UNITS.filter(pl.col("asset_id").is_in(["T5", "T20", "T30"])), inspections=scores
    )
    assert ranked["asset_id"].to_list() == ["T5", "T30", "T20"]
    assert "mean_life_years" in warnings


@pytest.mark.parametrize(
    ("stated", "named"),
    [
        ({"shape": 60, "scale_years": 3.5}, "shape of 60"),
        ({"shape": 3, "scale_years": 18_250}, "scale_years of 18,250"),
        ({"mean_life_years": 600}, "mean_life_years of 600"),
        ({"rate_best": 0.5, "rate_average": 2, "rate_worst": 10}, "rate_average of 2"),
        ({"mean_life_years": 50, "failure_cost": 300_000}, "failure_cost of 300,000"),
    ],
)
def test_an_implausible_value_is_named_and_never_means_run_to_failure(tmp_path, stated, named):
    ranked, warnings = run(tmp_path, stated=stated)
    assert set(ranked["action"]) == {"review"}
    assert ranked["reason"].str.contains(named).all()
    assert named.split()[0] in warnings


def test_a_curve_that_the_records_reject_never_means_run_to_failure(tmp_path):
    rng = np.random.default_rng(0)
    time = np.concatenate([rng.normal(12, 1, 300), rng.normal(60, 12, 400).clip(20)])
    lives = pl.DataFrame({"asset_class": "tx", "time": time, "event": 1})
    ranked, warnings = run(tmp_path, stated={"failure_cost": 810_000}, lifetimes=lives)
    assert "No curve that was tried fits" in warnings
    assert set(ranked["action"]) == {"review"}


def test_a_shape_of_life_that_fits_as_well_and_would_change_the_plan_is_named(tmp_path):
    fleet = Fleet(1200, seed=1, scale=75)
    assets = fleet.tables["assets"].drop("covariate_values").with_columns(asset_class=pl.lit("tx"))
    _, warnings = run(tmp_path, assets, stated={"failure_cost": 3_500_000}, failures=fleet.tables["failures"])
    shapes = analysed(tmp_path)["life_shapes"]
    assert shapes["shape"].to_list() == ["Weibull", "lognormal", "gamma", "Gompertz"]
    due = dict(shapes.select("shape", "assets_due").iter_rows())
    assert due["lognormal"] <= due["gamma"] < due["Weibull"] < due["Gompertz"]
    assert any(
        f"{shape} wear-out fits the records as well" in warnings
        for shape in shapes.filter("changes_plan")["shape"]
    )


def test_a_class_without_any_install_date_is_planned_and_marked(tmp_path):
    undated = UNITS.with_columns(install_date=None)
    seen = "asset_id,inspection_date,score\nT2,1990-01-01,0.1\n"
    ranked, warnings = run(tmp_path, undated, stated={"mean_life_years": 50}, inspections=seen)
    assert ranked["age_assumed"].all()
    assert ranked["reason"].str.ends_with("(its age is assumed).").all()
    assert ranked.filter(asset_id="T2")["age_years"].item() > 37 > ranked["age_years"].median()
    assert "no install date" in warnings


def test_a_storm_is_priced_apart_at_its_long_run_cost(tmp_path):
    fleet, day = Fleet(600), date(2016, 1, 20)
    assets = fleet.tables["assets"].drop("covariate_values").with_columns(asset_class=pl.lit("tx"))
    hit = assets.filter(pl.col("install_date") < day, pl.col("retire_date").is_null()).head(40)["asset_id"]
    log = pl.concat([fleet.tables["failures"], pl.DataFrame({"asset_id": hit, "failure_date": day})])
    run(tmp_path, assets, failures=log)
    (event,) = analysed(tmp_path)["major_events"].to_dicts()
    assert (event["day"], event["failures"], event["cost"]) == (day, 40, 40 * 2_800_000)
    assert event["cost_per_year"] == pytest.approx(40 * 2_800_000 / 25, rel=1e-3)


def test_unexplained_retirements_are_weighed_in_any_class(tmp_path):
    fleet = Fleet(400)
    unlogged = fleet.tables["assets"].drop("covariate_values").with_columns(asset_class=pl.lit("tx"))
    logged = unlogged.with_columns(asset_id="x" + pl.col("asset_id"), asset_class=pl.lit("earlier"))
    log = fleet.tables["failures"].with_columns(asset_id="x" + pl.col("asset_id"))
    ranked, warnings = run(tmp_path, pl.concat([logged, unlogged]), failures=log)
    assert "100% of the retirements of 'tx'" in warnings
    assert float(warnings.partition("expect ")[2].split()[0]) == pytest.approx(ending(ranked), rel=0.02)


@pytest.mark.parametrize(
    ("stated", "words"),
    [
        ({"mean_life_years": 5}, "The records prevail"),
        ({"replacement_cost": 80}, "over 500 times the replacement cost"),
        ({"max_life_years": 6}, "that second replacement is in no total"),
    ],
)
def test_what_would_mislead_a_budget_is_a_warning(tmp_path, stated, words):
    fleet = Fleet(200)
    assets = fleet.tables["assets"].drop("covariate_values").with_columns(asset_class=pl.lit("tx"))
    assert words in run(tmp_path, assets, stated=stated, failures=fleet.tables["failures"])[1]
