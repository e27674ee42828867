"""Rates of repaired failures that the study states by age, in place of fitted ones."""

import polars as pl

from rcm_core.numerics.columns import column
from rcm_core.replacement.rcmr import StatedRates
from rcm_core.stages.fleet.register import table_or_empty
from rcm_core.stages.stage import Tables


def stated_rates(assets: pl.DataFrame, tables: Tables) -> StatedRates:
    """The curve that each of these assets follows, if any."""
    by_class = table_or_empty(tables, "failure_rates").sort("year_of_life").partition_by("asset_class")
    numbers = {rows["asset_class"][0]: number for number, rows in enumerate(by_class)}
    return StatedRates(
        curves=tuple((column(rows, "year_of_life"), column(rows, "failures_per_year")) for rows in by_class),
        curve=assets["asset_class"].replace_strict(numbers, default=-1, return_dtype=pl.Int64).to_numpy(),
        multiplier=column(assets, "length_km", 1.0),
    )
