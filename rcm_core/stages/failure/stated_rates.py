"""Rates of repaired failures that the study states by age, in place of fitted ones."""

import numpy as np
import polars as pl

from rcm_core.replacement.rcmr import StatedRates
from rcm_core.stages.models import column, failure_models
from rcm_core.stages.register import table_or_empty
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


def with_stated_rates(models: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """`asset_models` with the coming year's stated rate, as a constant, for the repairs of those classes.

    No Weibull follows a bathtub, so the analyses that look further ahead read the curve itself.
    """
    if "failure_rates" not in tables:
        return models
    stated, age = stated_rates(models, tables), column(models, "age_years")
    scale = pl.Series(1 / np.maximum(stated.in_year(age + 1), 1e-12))

    def where_stated(frame: pl.DataFrame, **values: pl.Series | pl.Expr | float | None) -> pl.DataFrame:
        follows = pl.Series(stated.curve >= 0)
        return frame.with_columns(
            pl.when(follows).then(value).otherwise(name).alias(name) for name, value in values.items()
        )

    basis = pl.lit("Repair rate as stated for its age")
    life_basis = pl.col("model_basis").str.replace(r"; repair rate [^;]*", "")
    models = where_stated(
        models,
        repair_shape=1.0,
        repair_scale_years=scale,
        new_repair_scale_years=scale,
        repair_condition_factor=None,
        history_factor=None,
        model_basis=pl.when(pl.col("life_shape").is_null())
        .then(basis)
        .otherwise(pl.format("{}. {}", basis, life_basis)),
    )
    repairs = pl.Series(failure_models(models).expected_repairs(age))
    return where_stated(
        models,
        expected_repairs_per_year=repairs,
        expected_failures_per_year=pl.col("failure_probability").fill_null(0) + repairs,
    )
