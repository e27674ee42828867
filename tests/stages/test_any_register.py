"""Seeded odd little studies: every stage runs, and what it publishes is finite and adds up."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from rcm_core.stages.graph import survey
from rcm_core.store.schema import result_tables
from tests.stages.in_memory import as_read, settings_with

TODAY = date(2026, 12, 31)
COSTS = ("replacement_cost", "failure_cost", "repair_cost", "inspection_cost", "overhaul_cost", "safety_cost")


def odd_study(rng):
    def sometimes(value, chance=0.6):
        return value if rng.random() < chance else None

    names = ["fuse", "power transformer", "11 kV line", "own"][rng.integers(3) :]
    classes, assets, failures, inspections = [], [], [], []
    for name in names:
        life = sometimes(
            {"shape": rng.choice([0.3, 1, 1.05, 3, 15]), "scale_years": rng.choice([2.0, 40, 900])}, 0.4
        )
        costs = {cost: sometimes(rng.choice([0.0, 50, 4000, 2e6])) for cost in COSTS}
        policy = rng.choice(["age", "age", "block", "minimal-repair", "single-failure"])
        classes.append({"asset_class": name, "replacement_policy": str(policy), **costs, **(life or {})})
        has_length, one_day = rng.random() < 0.4, sometimes(int(rng.integers(1, 30_000)), 0.2)
        for number in range(rng.choice([1, 3, 40])):
            age = one_day or int(rng.choice([0, rng.integers(1, 40_000)], p=[0.05, 0.95]))
            asset = {
                "asset_id": f"{name} {number}",
                "asset_class": name,
                "install_date": TODAY - timedelta(age),
            }
            assets.append(asset | {"length_km": sometimes(rng.lognormal(0, 2), 0.9 * has_length)})
            ago = np.sort(rng.integers(0, min(age, 10_000) + 1, rng.poisson(rng.choice([0.1, 2]))))[::-1]
            outcomes = ["repaired"] * len(ago)
            if len(ago) and rng.random() < 0.4:
                outcomes[-1] = "replaced"
            last = ago[-1] if "replaced" in outcomes else 0
            for days, outcome in zip(ago.tolist(), outcomes, strict=True):
                failures.append(asset | {"failure_date": TODAY - timedelta(days), "outcome": outcome})
            for days in rng.integers(last, age + 1, rng.integers(3)).tolist():
                score = rng.choice([0, 1, rng.random()])
                inspections.append(asset | {"inspection_date": TODAY - timedelta(days), "score": score})
    rows = {"asset_classes": classes, "assets": assets, "failures": failures, "inspections": inspections}
    tables = {name: pl.DataFrame(given, infer_schema_length=None) for name, given in rows.items() if given}
    study = {"as_of": TODAY, "records_start": date(1998, 1, 1), "discount_rate": rng.choice([0, 0.06, 0.3])}
    return as_read(tables), settings_with(study=study, budget=sometimes({"per_year": 1e5}) or {})


@pytest.mark.parametrize("seed", range(7))
def test_an_odd_study_gives_finite_results_that_add_up(seed):
    tables, settings = odd_study(np.random.default_rng(seed))
    for stage, lack in survey(tables, settings).items():
        if lack is None:
            tables |= {name: table.fill_nan(None) for name, table in stage.run(tables, settings).items()}
    for name in tables.keys() & result_tables().keys():
        endless = [c.name for c in tables[name] if c.dtype.is_float() and c.is_infinite().any()]
        assert not endless, name
    if "fleet" not in tables:  # every asset has failed
        return
    ranked = tables["maintenance_priorities"]
    assert sorted(ranked["asset_id"]) == sorted(tables["fleet"]["asset_id"])
    assert ranked["reason"].null_count() == ranked["action"].null_count() == 0
    unmodelled = ranked["model_basis"].str.starts_with("No estimate")
    assert ranked["expected_failures_per_year"].is_null().equals(unmodelled)
    assert (ranked["expected_failures_per_year"].drop_nulls() >= 0).all()
    if "replacement_times" in tables:
        times = tables["replacement_times"]
        assert times["cost_per_year"].null_count() == 0
        assert times.filter(pl.col("cost_per_year") > pl.col("run_to_failure_cost_per_year")).is_empty()
