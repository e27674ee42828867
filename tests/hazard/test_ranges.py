"""The 90% ranges, against outcomes drawn from the truth."""

import numpy as np
import polars as pl
import pytest

from rcm_core.stages.graph import STAGES
from tests.hazard.fleets import Fleet, cables, settings
from tests.stages.in_memory import as_read


def ranges(tables):
    tables, options = as_read(tables), settings()
    for stage in STAGES:
        if stage.name in ("fleet", "failure_models", "consequences", "forecast"):
            tables |= stage.run(tables, options)
    return tables["forecast_ranges"], tables["forecast"]


def held(found, quantity, last_year, outcomes):
    low, high = found.filter(quantity=quantity, last_year=last_year).select("low", "high").row(0)
    return np.mean((outcomes >= low) & (outcomes <= high))


def test_nine_in_ten_outcomes_of_lives_and_their_costs_are_within_the_range():
    shares = []
    for seed in range(40):
        fleet, rng = Fleet(1200, seed, shape=4, chance=0.004 * (seed % 2)), np.random.default_rng(seed)
        assets = fleet.tables["assets"].with_columns(
            failure_cost=rng.lognormal(9, 0.8, len(fleet.tables["assets"]))
        )
        found, _ = ranges(fleet.tables | {"assets": assets})
        cost = pl.DataFrame({"asset_id": fleet.ids}).join(assets, on="asset_id", maintain_order="left")[
            "failure_cost"
        ]
        age, failures = np.tile(fleet.age, (100, 1)), []
        for _ in range(20):  # by half years; a failed unit's successor may fail in its turn
            failed = rng.random(age.shape) < -np.expm1(-0.5 * fleet.hazard(age + 0.25, 0, False))
            age = np.where(failed, 0.25, age + 0.5)
            failures.append(failed)
        shares.append(
            [
                held(found, quantity, last_year, np.sum(failures[:steps], axis=0) @ each)
                for last_year, steps in ((2027, 2), (2036, 20))
                for quantity, each in (("failures", np.ones(len(cost))), ("risk", cost.to_numpy()))
            ]
        )
    assert np.mean(shares, axis=0) == pytest.approx([0.9] * 4, abs=0.05)


def test_nine_in_ten_outcomes_are_within_the_range_when_the_level_wanders():
    shares = []
    for seed in range(50):
        rng = np.random.default_rng(seed)
        walk = np.cumsum(rng.normal(0, 0.07, 25))
        level = np.exp(walk - walk[-1] + rng.normal(0, 0.07, 25))
        tables, truth = cables(
            seed, lambda time, level=level: level[int(time + 25)] if time < 0 else 1.0, 5000
        )
        found, _ = ranges(tables)
        ahead = np.exp(np.cumsum(rng.normal(0, 0.07, (500, 10)), axis=1) + rng.normal(0, 0.07, (500, 10)))
        outcomes = rng.poisson(truth * ahead * np.sqrt(1 + np.arange(10) / 25))
        shares.append(
            [
                held(found, "failures", 2027, outcomes[:, 0]),
                held(found, "failures", 2036, outcomes.sum(axis=1)),
            ]
        )
    assert np.mean(shares, axis=0) == pytest.approx([0.9, 0.9], abs=0.05)


def test_the_expected_value_of_a_range_is_the_forecasts():
    fleet = Fleet(400)
    found, forecast = ranges(
        fleet.tables | {"assets": fleet.tables["assets"].with_columns(failure_cost=900.0)}
    )
    for row in found.iter_rows(named=True):
        years = forecast.filter(pl.col("year") <= row["last_year"]).rename(
            {"failure_replacements": "failures"}
        )
        assert row["low"] < row["expected"] == pytest.approx(years[row["quantity"]].sum())
        assert row["expected"] < row["high"]
    assert len(found) == 6
