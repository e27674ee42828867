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


def _where(
    frame: pl.DataFrame, stated: pl.Expr, **values: pl.Series | pl.Expr | float | None
) -> pl.DataFrame:
    return frame.with_columns(
        pl.when(stated).then(value).otherwise(name).alias(name) for name, value in values.items()
    )


def with_stated_rates(results: dict[str, pl.DataFrame], tables: Tables) -> dict[str, pl.DataFrame]:
    """The models, with the coming year's stated rate as a constant for the repairs of those classes.

    No Weibull follows a bathtub, so the analyses that look further ahead read the curve itself.
    """
    if "failure_rates" not in tables:
        return results
    stated = pl.col("asset_class").is_in(tables["failure_rates"]["asset_class"].implode())
    words = pl.lit("Repair rate as stated for its age")
    of_life = pl.col("model_basis").str.replace(r"; repair rate [^;]*", "")
    basis = pl.when(pl.col("life_shape").is_null()).then(words).otherwise(pl.format("{}. {}", words, of_life))

    assets, age = results["asset_models"], column(results["asset_models"], "age_years")
    scale = pl.Series(1 / np.maximum(stated_rates(assets, tables).in_year(age + 1), 1e-12))
    assets = _where(
        assets,
        stated,
        repair_shape=1.0,
        repair_scale_years=scale,
        new_repair_scale_years=scale,
        repair_condition_factor=None,
        history_factor=None,
        model_basis=basis,
    )
    repairs = pl.Series(failure_models(assets).expected_repairs(age))
    total = pl.col("failure_probability").fill_null(0) + repairs
    return results | {
        "asset_models": _where(
            assets, stated, expected_repairs_per_year=repairs, expected_failures_per_year=total
        ),
        "class_models": _where(
            results["class_models"],
            stated,
            repair_shape=None,
            repair_scale_years=None,
            repair_records_weight=None,
            repair_condition_strength=None,
            model_basis=basis,
        ),
    }
