"""Rows of `weibull_fits` and `repair_fits`: what the records say on their own."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from rcm_core.failure import Lifetimes, WeibullFit, fit_median_ranks, fit_p_value, fit_weibull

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


def fit_row(name: str, fit: WeibullFit, data: Lifetimes) -> dict[str, Any]:
    numbers = (fit.failures, fit.shape, fit.scale, *fit.shape_bounds, *fit.scale_bounds)
    return {
        "asset_class": name,
        "status": fit.status,
        **dict(zip(_NUMBERS, numbers, strict=True)),
        "log_likelihood": fit.log_likelihood,
        "fit_p_value": fit_p_value(data, fit.curve) if fit.ok and not fit.coefficients else None,
    }


def weibull_fits(lives: Mapping[str, Lifetimes], covariates: Sequence[str]) -> pl.DataFrame:
    rows = []
    for name, data in sorted(lives.items()):
        fit, ranked = fit_weibull(data), fit_median_ranks(data)
        effects = zip(covariates, fit.coefficients, fit.coefficient_errors, strict=False)
        rows.append(
            fit_row(name, fit, data)
            | {
                "median_rank_shape": ranked.shape if fit.ok else None,
                "median_rank_scale": ranked.scale if fit.ok else None,
                "covariates": [{"name": n, "coefficient": c, "standard_error": e} for n, c, e in effects],
            }
        )
    return pl.DataFrame(rows, schema=_LIFE_SCHEMA).fill_nan(None)
