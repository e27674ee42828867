"""What must hold of the failure models on any records."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.hazard.fleets import TODAY, Fleet, days, models

STATED = {
    "nothing": {},
    "a life": {"mean_life_years": 50.0},
    "rates": {"rate_best": 0.002, "rate_average": 0.02, "rate_worst": 0.15},
    "built-in rates": {"equipment_type": "power_transformer"},
}


def stating(name):
    return {"asset_classes": pl.DataFrame({"asset_class": ["unit"], **STATED[name]})}


def risks(results):
    return dict(results["asset_models"].select("asset_id", "expected_failures_per_year").iter_rows())


@pytest.mark.parametrize(
    ("places", "stated"), [(25, "a life"), (60, "rates"), (150, "built-in rates"), (800, "nothing")]
)
def test_of_twins_the_one_with_the_worse_score_never_has_the_lower_risk(places, stated):
    tables, scores = Fleet(places, seed=places, by_condition=True, shocks=0.003).tables, np.linspace(0, 1, 11)
    twins = pl.DataFrame({"age": [3, 22, 48]}).join(pl.DataFrame({"ago": [0.1, 2.5]}), how="cross")
    twins = twins.join(pl.DataFrame({"score": scores}), how="cross").with_row_index()
    twins = twins.with_columns(
        asset_id=pl.format("T{}", "index"), asset_class=pl.lit("unit"), install_date=days(-twins["age"])
    ).with_columns(inspection_date=days(-twins["ago"]))
    tables["assets"] = pl.concat(
        [tables["assets"], twins.select(tables["assets"].columns[:3])], how="diagonal"
    )
    tables["inspections"] = pl.concat([tables["inspections"], twins.select(tables["inspections"].columns)])
    found = twins.join(models(tables | stating(stated))["asset_models"], on="asset_id").sort("index")
    risk = found["expected_failures_per_year"].to_numpy().reshape(-1, len(scores))
    assert (np.diff(risk) >= -1e-6 * risk[:, 1:]).all()
    assert (risk[:, -1] > risk[:, 0]).all()


@pytest.mark.parametrize("seed", range(4))
def test_making_an_assets_latest_score_worse_never_lowers_its_risk(seed):
    tables = Fleet(120, seed, by_condition=True).tables | stating(list(STATED)[seed % 4])
    before, rng = risks(models(tables)), np.random.default_rng(seed)
    scores = tables["inspections"].sort("inspection_date").with_row_index()
    latest = scores.filter(
        pl.col("asset_id").is_last_distinct(), pl.col("asset_id").is_in(before), pl.col("score") < 0.8
    )
    for row in latest[rng.choice(len(latest), 2)].iter_rows(named=True):
        worse = scores.with_columns(score=pl.col("score") + 0.2 * (pl.col("index") == row["index"]))
        assert risks(models(tables | {"inspections": worse}))[row["asset_id"]] >= before[row["asset_id"]]


@pytest.mark.parametrize("stated", STATED)
@pytest.mark.parametrize("outcome", ["replaced", "repaired"])
def test_one_more_failure_never_lowers_the_classs_rate(stated, outcome):
    """From no failure to 35, each on the record of an asset of its own. Past a dozen a prior counts for little."""
    fleet = Fleet(150, seed=4)
    assets, log = fleet.tables["assets"], fleet.tables["failures"].with_columns(outcome=pl.lit(outcome))
    log = log.sample(35, shuffle=True, seed=1)[: 35 if stated == "nothing" else 12]
    other = pl.DataFrame({"asset_id": ["other"], "failure_date": date(2003, 1, 1), "outcome": "replaced"})
    elsewhere = other.select("asset_id", asset_class=pl.lit("other"), install_date=date(1970, 1, 1))
    rates = []
    for count in range(len(log) + 1):
        tables = {
            "assets": pl.concat([assets, elsewhere], how="diagonal"),
            "failures": pl.concat([log[:count], other]),
        }
        rates.append(models(tables | stating(stated))["asset_models"]["expected_failures_per_year"].sum())
    assert (np.diff(rates) > 0).all()


@pytest.mark.parametrize("stated", STATED)
def test_logging_repairs_never_changes_the_life_ending_hazard(stated):
    tables = Fleet(200, seed=2, by_condition=True).tables | stating(stated)
    serving, rng = tables["assets"].filter(pl.col("retire_date").is_null()), np.random.default_rng(0)
    serving = serving[rng.choice(len(serving), 400)]
    repairs = serving.select("asset_id", "install_date", failure_date=days(-rng.uniform(0, 20, 400)))
    storm = serving.head(60).select(
        "asset_id", "install_date", failure_date=tables["failures"]["failure_date"].max()
    )
    repairs = pl.concat([repairs, storm]).filter(pl.col("failure_date") > pl.col("install_date"))
    log = pl.concat([tables["failures"], repairs.with_columns(outcome=pl.lit("repaired"))], how="diagonal")
    before, after = (models(given)["asset_models"] for given in (tables, tables | {"failures": log}))
    life = pl.col("failure_probability", "^(new_)?life_.*$")
    assert_frame_equal(before.select(life), after.select(life), rel_tol=1e-9)
    assert after["expected_repairs_per_year"].sum() > 5


@pytest.mark.parametrize("seed", range(3))
def test_row_order_and_ids_change_nothing(seed):
    tables = Fleet((200, 600, 4000)[seed], seed, by_condition=True, bad_make=3).tables
    undated = pl.int_range(pl.len()) % 7 == 0
    tables["assets"] = tables["assets"].with_columns(pl.when(~undated).then("install_date"))
    renamed = pl.col("asset_id").str.reverse()
    mixed = {
        name: rows.sample(fraction=1, shuffle=True, seed=seed).with_columns(renamed)
        for name, rows in tables.items()
    }
    before, after = (
        models(given, failure={"covariates": ["make"]})["asset_models"] for given in (tables, mixed)
    )
    assert_frame_equal(before.sort("asset_id"), after.with_columns(renamed).sort("asset_id"), rel_tol=1e-5)


def test_an_old_score_fades_and_an_earlier_one_still_counts():
    tables = Fleet(800, by_condition=True).tables
    histories = {
        "good now": [(-0.2, 0.1)],
        "good long ago": [(-18, 0.1)],
        "never seen": [],
        "poor twice": [(-1.2, 0.7), (-0.2, 0.7)],
        "poor once": [(-1.2, 0.55), (-0.2, 0.7)],
    }
    ids, times, scores = zip(
        *((name, *visit) for name, visits in histories.items() for visit in visits), strict=True
    )
    twins = pl.DataFrame(
        {"asset_id": list(histories), "asset_class": "unit", "install_date": TODAY.replace(year=1991)}
    )
    visits = pl.DataFrame({"asset_id": ids, "inspection_date": days(times), "score": scores})
    tables["assets"] = pl.concat([tables["assets"], twins], how="diagonal")
    risk = risks(models(tables | {"inspections": pl.concat([tables["inspections"], visits])}))
    assert (
        risk["good now"] < risk["good long ago"] < risk["never seen"] < risk["poor once"] < risk["poor twice"]
    )
