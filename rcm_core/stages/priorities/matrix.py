"""The 5 × 5 matrix of likelihood against consequence, now and after the plan."""

import numpy as np
import polars as pl

from rcm_core.arrays import FloatArray
from rcm_core.stages.models import column, failure_models
from rcm_core.stages.stage import Tables

LIKELIHOOD_EDGES = np.array([0.003, 0.01, 0.03, 0.1])


def _consequence_edges(costs: FloatArray) -> FloatArray:
    """Four round amounts that span the fleet's consequences, a whole or half power of ten apart."""
    low, high = np.log10(np.quantile(costs, [0.02, 0.98]).clip(1e-3))
    step = 2 if high - low > 3 else 1
    halves = np.round(low + high - 1.5 * step).astype(int) + step * np.arange(4)
    return np.where(halves % 2, 3.0, 1.0) * 10.0 ** (halves // 2)


def _cells(failures: FloatArray, risk: FloatArray, cost_edges: FloatArray) -> pl.DataFrame:
    with np.errstate(invalid="ignore"):
        cell = 5 * np.digitize(failures, LIKELIHOOD_EDGES) + np.digitize(
            np.nan_to_num(risk / failures), cost_edges
        )
    likelihood, consequence = np.divmod(np.arange(25), 5)
    return pl.DataFrame(
        {
            "likelihood_band": likelihood + 1,
            "consequence_band": consequence + 1,
            "failures_per_year_from": np.insert(LIKELIHOOD_EDGES, 0, 0)[likelihood],
            "consequence_cost_from": np.insert(cost_edges, 0, 0)[consequence],
            "assets": np.bincount(cell, minlength=25),
            "risk_per_year": np.bincount(cell, risk, 25),
        }
    )


def risk_matrix(ranked: pl.DataFrame, tables: Tables) -> Tables:
    """After the plan, the assets to be replaced now stand as new ones."""
    costs = tables["consequences"].select("asset_id", "failure_consequence_cost", "repair_consequence_cost")
    priced = ranked.filter(pl.col("risk_per_year").is_not_null()).join(
        costs, on="asset_id", maintain_order="left"
    )
    if priced.is_empty():
        return {}
    failures, risk = column(priced, "expected_failures_per_year"), column(priced, "risk_per_year")
    new, renewed = failure_models(priced, new=True), (priced["action"] == "replace").to_numpy()
    ending, repairs = new.failure_probability(0.0), new.expected_repairs(0.0)
    new_risk = ending * column(priced, "failure_consequence_cost", 0) + repairs * column(
        priced, "repair_consequence_cost", 0
    )
    edges = _consequence_edges(column(priced, "consequence_cost"))
    states = {
        "now": _cells(failures, risk, edges),
        "after_plan": _cells(
            np.where(renewed, ending + repairs, failures), np.where(renewed, new_risk, risk), edges
        ),
    }
    return {
        "risk_matrix": pl.concat(cells.with_columns(state=pl.lit(state)) for state, cells in states.items())
    }
