"""The 5 × 5 matrix of likelihood against consequence, now and after the plan."""

from dataclasses import replace

import numpy as np
import polars as pl

from rcm_core.numerics.arrays import FloatArray, floats
from rcm_core.numerics.columns import column
from rcm_core.replacement.rcmr import Assets
from rcm_core.stages.plan.assets import forecaster
from rcm_core.stages.plan.work import chosen_work
from rcm_core.stages.stage import Tables
from rcm_core.study.settings import Settings

LIKELIHOOD_EDGES = np.array([0.003, 0.01, 0.03, 0.1])


def _consequence_edges(costs: FloatArray) -> FloatArray:
    """Four round amounts that span the fleet's consequences, a whole or half power of ten apart."""
    low, high = np.log10(np.quantile(costs, [0.02, 0.98]).clip(1e-3))
    step = 2 if high - low > 3 else 1
    halves = np.round(low + high - 1.5 * step).astype(int) + step * np.arange(4)
    return floats(np.where(halves % 2, 3.0, 1.0) * 10.0 ** (halves // 2))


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


def risk_matrix(assets: Assets, tables: Tables, settings: Settings) -> Tables:
    """The coming year before and after its work, and the plan's last year without and with the plan."""
    failures = column(tables["asset_models"], "expected_failures_per_year")
    consequence = column(tables["consequences"], "consequence_cost")
    now = np.array([failures, failures * consequence])
    priced = np.isfinite(now[1])
    if not priced.any():
        return {}
    model, work = forecaster(assets, tables, settings)[0], chosen_work(tables)
    at_once = work.take(work.first_year == 0)
    after = now.copy()
    after[:, at_once.asset] = replace(model, years=1).last_year(at_once)[:, at_once.asset]
    without, with_plan = model.last_year(None), model.last_year(work)
    states = {"now": now, "after_plan": after, "end_without_plan": without, "end_with_plan": with_plan}
    edges = _consequence_edges(consequence[priced])
    cells = (
        _cells(figures[0, priced], figures[1, priced], edges).with_columns(state=pl.lit(state))
        for state, figures in states.items()
    )
    return {"risk_matrix": pl.concat(cells)}
