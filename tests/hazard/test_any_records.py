"""Odd mixtures of every blemish give finite results, and never a traceback."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from tests.hazard.fleets import days
from tests.support import analysed, write_study

STATED = (
    {},
    {"mean_life_years": 40},
    {"shape": 0.7, "scale_years": 30},
    {"rate_best": 0.01, "rate_average": 0.05, "rate_worst": 0.4},
    {"equipment_type": "overhead_line"},
    {"mean_life_years": 4, "records_start": date(2026, 12, 31)},
    {"records_start": date(2022, 6, 1), "overhaul_cost": 200},
)


def odd_class(name, rng):
    def some(values, share):
        return pl.Series(values).scatter(np.flatnonzero(rng.random(len(values)) >= share), None)

    count, scale = rng.choice([1, 3, 12, 60, 250]), rng.choice([2, 30, 70])
    born = -rng.uniform(0, rng.choice([0.5, 8, 90]), count) - rng.choice([0, 0, 25])
    end = np.minimum(born + scale * rng.weibull(rng.choice([0.6, 1, 4, 15]), count), 0)
    gone, ids = end < 0, pl.Series([f"{name}-{number}" for number in range(count)])
    undated = rng.choice(
        [np.zeros(count, bool), rng.random(count) < 0.4, born < -15, gone, np.ones(count, bool)]
    )
    assets = pl.DataFrame(
        {
            "asset_id": ids,
            "asset_class": name,
            "install_date": days(born).scatter(np.flatnonzero(undated), None),
            "retire_date": days(end).scatter(np.flatnonzero(~gone), None),
            "retire_reason": some(rng.choice(["failed", "condition"], count), rng.choice([0, 0.5])),
            "length_km": some(rng.lognormal(0, 1, count), rng.choice([0, 0, 0.8])),
            "make": some(rng.choice(["A", "B", "C"], count), 0.8),
            "load": some(rng.lognormal(3, 2, count).round(), 0.8),
        }
    )

    def visits(each):
        asset = rng.integers(count, size=int(each * count))
        return pl.DataFrame(
            {"asset_id": ids.gather(asset), "day": days(rng.uniform(born[asset], end[asset]))}
        )

    ends = assets.filter(gone & (rng.random(count) < rng.choice([0, 0.3, 1]))).select(
        "asset_id", day="retire_date"
    )
    log = pl.concat(
        [ends.with_columns(outcome=pl.lit("replaced")), visits(rng.choice([0, 0.1, 6]))], how="diagonal"
    )
    seen, grades = visits(rng.choice([0, 0.1, 4])), rng.choice([1, 2, 4, 100])
    seen = seen.with_columns(
        score=np.rint(rng.beta(*rng.choice([0.2, 1, 8], 2), len(seen)) * grades) / grades
    )
    work = visits(rng.choice([0, 0.05, 0.5, 3])).rename({"day": "work_date"})
    costs = {"asset_class": name, "replacement_cost": 1000, "failure_cost": 6000, "repair_cost": 300}
    return {
        "assets": assets,
        "failures": log.select("asset_id", pl.col("outcome").fill_null("repaired"), failure_date="day"),
        "inspections": seen.rename({"day": "inspection_date"}),
        "work_history": work,
        "asset_classes": pl.DataFrame([costs | STATED[rng.integers(len(STATED))]]),
    }


@pytest.mark.parametrize("seed", range(8))
def test_odd_records_give_finite_forecasts_within_their_ranges(tmp_path, seed):
    rng = np.random.default_rng(seed)
    classes = [odd_class(name, rng) for name in "abc"]
    tables = {
        name: pl.concat([each[name] for each in classes], how="diagonal_relaxed") for name in classes[0]
    }
    settings = """
        [study]
        as_of = 2026-12-31
        records_start = 2000-01-01
        [failure]
        covariates = ["make", "load"]
        [quality]
        max_invalid_share = 1
        [budget]
        per_year = 20_000
        """
    results = analysed(write_study(tmp_path, settings, **tables))
    modelled = results["asset_models"].filter(~pl.col("model_basis").str.starts_with("No estimate"))
    assert modelled["expected_failures_per_year"].is_between(0, 1e4).fill_null(False).all()
    assert modelled["age_years"].is_between(0, 200).fill_null(False).all()
    assert (modelled["life_shape"].is_null() == modelled["life_scale_years"].is_null()).all()
    ranges = results["forecast_ranges"]
    assert ranges.select(pl.col("expected").is_between("low", "high").fill_null(False).all()).item()
    first_year = ranges.filter(strategy="do_nothing", quantity="failures", last_year=2027)["expected"].sum()
    assert first_year >= 0.999 * modelled["expected_failures_per_year"].sum()
