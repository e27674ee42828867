"""Rows of `spend_by_year`: the forecast of the register's assets, and the feeders' other parts."""

import polars as pl

from rcm_core.stages.stage import Tables

_FROM_FORECAST = {
    "replacement": "replacement_spend",
    "overhaul": "overhaul_spend",
    "inspection": "inspection_spend",
    "maintenance": "maintenance_spend",
    "failures": "failure_spend",
}


def _feeder_parts(tables: Tables, strategy: str) -> dict[str, float]:
    """A year's spend on what no asset of the register stands for."""
    spend = dict.fromkeys(_FROM_FORECAST, 0.0)
    if "feeder_faults" not in tables:
        return spend
    faults, rate = tables["feeder_faults"], pl.col("failures_per_year")
    parts = {"failures": rate * pl.col("repair_cost")}
    if strategy != "do_nothing" and "feeder_rounds" in tables:
        faults = tables["feeder_rounds"]
        parts = {
            "failures": parts["failures"] * pl.col("round_factor"),
            "inspection": pl.col("round_cost_per_year"),
            "maintenance": rate * pl.col("round_cost_per_failure"),
        }
    totals = faults.filter(kind="stock").select(**parts).sum()
    return spend | totals.row(0, named=True)


def spend_by_year(forecast: pl.DataFrame, strategies: list[str], tables: Tables) -> pl.DataFrame:
    parts = []
    for strategy in strategies:
        others = _feeder_parts(tables, strategy)
        rows = (
            forecast.filter(strategy=strategy)
            .group_by("strategy", "year", maintain_order=True)
            .agg(**{name: pl.col(source).sum() + others[name] for name, source in _FROM_FORECAST.items()})
        )
        parts.append(
            rows.with_columns(total=pl.sum_horizontal(*_FROM_FORECAST), feeder_parts=sum(others.values()))
        )
    return pl.concat(parts)
