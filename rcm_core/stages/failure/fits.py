"""Rows of `weibull_fits`, `repair_fits` and `condition_fits`: what the records say on their own."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from rcm_core.failure import RepairRecords, WeibullFit, fit_median_ranks, fit_p_value, fit_weibull
from rcm_core.failure.lifetimes import Lifetimes
from rcm_core.stages.failure.classes import AssetClass, history
from rcm_core.stages.failure.lifetimes import lifetimes_of

_NUMBERS = ("failures", "shape", "scale", "shape_low", "shape_high", "scale_low", "scale_high")
FIT_SCHEMA: dict[str, Any] = {
    "asset_class": pl.String,
    "status": pl.String,
    **dict.fromkeys((*_NUMBERS, "log_likelihood", "fit_p_value"), pl.Float64),
}
_LIFE_SCHEMA: dict[str, Any] = FIT_SCHEMA | {
    "median_rank_shape": pl.Float64,
    "median_rank_scale": pl.Float64,
    "covariates": pl.List(
        pl.Struct({"name": pl.String, "coefficient": pl.Float64, "standard_error": pl.Float64})
    ),
}


def lives(group: AssetClass) -> pl.DataFrame:
    """The class's rows of `lifetimes`, or else its dated assets in that form. Major event days are included."""
    if group.lifetimes is not None:
        return group.lifetimes
    life = history(group.assets, group.failures, "replaced")
    rows = group.assets.select(
        "covariates",
        time=life.end - life.born,
        entry=life.start - life.born,
        event=life.failures.totals(len(life)) > 0,
        count=1.0,
        time_upper=None,
    )
    return rows.filter(pl.col("time").is_not_nan(), (pl.col("time") > pl.col("entry")) | pl.col("event"))


def repairs(group: AssetClass) -> RepairRecords:
    """Of the dated assets. Major event days are included."""
    every = history(group.assets, group.failures, "repaired")
    dated = every.take(np.flatnonzero(~np.isnan(every.born)))
    born, failed = dated.born, dated.failures
    age = np.maximum(failed.time - born[failed.asset], 1e-3)
    return RepairRecords(dated.start - born, dated.end - born, dated.size, failed.asset, age)


def fit_row(name: str, fit: WeibullFit, data: Lifetimes) -> dict[str, Any]:
    numbers = (fit.failures, fit.shape, fit.scale, *fit.shape_bounds, *fit.scale_bounds)
    return {
        "asset_class": name,
        "status": fit.status,
        **dict(zip(_NUMBERS, numbers, strict=True)),
        "log_likelihood": fit.log_likelihood,
        "fit_p_value": fit_p_value(data, fit.curve) if fit.ok and not fit.coefficients else None,
    }


def weibull_fits(classes: Mapping[str, pl.DataFrame], covariates: Sequence[str]) -> pl.DataFrame:
    """From each class's rows of `lifetimes`."""
    rows = []
    for name in sorted(classes):
        data, places = lifetimes_of(classes[name])
        fit, ranked = fit_weibull(data), fit_median_ranks(data)
        effects = zip(
            [covariates[at] for at in places], fit.coefficients, fit.coefficient_errors, strict=False
        )
        rows.append(
            fit_row(name, fit, data)
            | {
                "median_rank_shape": ranked.shape if fit.ok else None,
                "median_rank_scale": ranked.scale if fit.ok else None,
                "covariates": [{"name": n, "coefficient": c, "standard_error": e} for n, c, e in effects],
            }
        )
    return pl.DataFrame(rows, schema=_LIFE_SCHEMA).fill_nan(None)
