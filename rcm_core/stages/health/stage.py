"""Each asset's health index today, and its scores over the years."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl

from rcm_core.health.index import Assessment, Visits
from rcm_core.numerics.columns import finite
from rcm_core.stages.fleet.register import REGISTER_TABLES, register_on
from rcm_core.stages.health import oil
from rcm_core.stages.health.checklists import as_table, with_weights
from rcm_core.stages.health.findings import Inspected, dates_of, records
from rcm_core.stages.health.remarks import remarks
from rcm_core.stages.health.today import health_today
from rcm_core.stages.health.weights import checked_weights, fitted_weights
from rcm_core.stages.stage import Stage, Tables
from rcm_core.study.settings import Settings

_USUAL_VISIT = 0.9  # the quantile of a class's visits that counts as complete, where it has no checklist


def _lacks(tables: Tables, settings: Settings) -> str | None:
    if "assets" in tables and ("inspections" in tables or "oil_tests" in tables):
        return None
    return "needs the inspections or oil_tests table" if "assets" in tables else "needs the assets table"


def _scores(
    register: pl.DataFrame, visits: Visits, assessed: Assessment, items: pl.DataFrame
) -> pl.DataFrame:
    """What the failure models read: a score for each visit, and the `weight` of its evidence from 0 to 1."""
    rows = register.select("asset_id", "class")[visits.asset].with_columns(
        inspection_date=dates_of(visits.day), score=finite(assessed.score), weight=assessed.recent_share
    )
    if np.any(assessed.recent_share < 1):
        listed = items.filter(pl.col("oil").is_null(), basis="condition_items")["asset_class"].implode()
        with_checklist = register.filter(pl.col("asset_class").is_in(listed))["class"].unique().implode()
        usual = pl.col("weight").quantile(_USUAL_VISIT, "higher").over("class")
        complete = pl.when(pl.col("class").is_in(with_checklist) | (usual == 0)).then(1.0).otherwise(usual)
        rows = rows.with_columns((pl.col("weight") / complete).clip(0, 1))
    return rows.filter(pl.col("score").is_not_null(), pl.col("weight") > 0).drop("class")


def run(tables: Tables, settings: Settings) -> Tables:
    register = register_on(tables, settings.study.as_of).select(
        *("asset_id", "asset_class", "install_date", "retire_date", "ended_date", "in_service", "length_km"),
        pl.col("asset_class").rank("dense").alias("class"),
        asset=pl.int_range(pl.len()),
    )
    with ThreadPoolExecutor(1) as beside:
        diagnosing = beside.submit(oil.diagnoses, register, tables, settings)
        inspected = Inspected.of(register, tables, settings.study.as_of)
        samples = diagnosing.result()
        found = records(register, inspected, samples, tables)
        del inspected
        items, visits = as_table(found.items), found.visits(found.items)
        checking = beside.submit(checked_weights, register, visits, items, tables, settings)
        if settings.health.weights == "fitted" and (fitted := fitted_weights(*checking.result())):
            reweighed = with_weights(found.items, fitted)
            items, visits = as_table(reweighed), found.visits(reweighed)
        assessed = visits.assess()
        results = {
            "scores": _scores(register, visits, assessed, items),
            **health_today(register, found, visits, assessed, items, samples, settings.health.bands),
            **({"oil_diagnoses": samples.select(oil.PUBLISHED)} if len(samples) else {}),
        }
        weights, results["health_weight_tests"] = checking.result()
    results["health_weights"] = weights.drop("number")
    results["notes"] = remarks(results, "gas_limits" in tables, settings.health.weights == "fitted")
    return {name: table for name, table in results.items() if name != "health_indices" or "fleet" in tables}


STAGE = Stage(
    "health",
    "Health indices",
    _lacks,
    run,
    reads=(
        *REGISTER_TABLES,
        "asset_classes",
        "inspections",
        "condition_items",
        "oil_tests",
        "gas_limits",
        "fleet",
    ),
    settings=("study.as_of", "study.records_start", "study.retirements_start", "health"),
    writes=("scores", "health_items", "health_weights", "health_weight_tests", "oil_diagnoses"),
    writes_per_asset=("health_indices",),
)
