"""Between the `asset_models` table and the mathematics."""

import numpy as np
import polars as pl

from rcm_core.arrays import FloatArray
from rcm_core.failure import FailureModel, Weibull


def column(frame: pl.DataFrame, name: str, blank: float = np.nan) -> FloatArray:
    return frame[name].cast(pl.Float64).fill_null(blank).to_numpy()


def failure_models(models: pl.DataFrame, new: bool = False) -> FailureModel:
    """Each asset's own model, or with `new` that of its replacement. A kind that it lacks never fails."""
    prefix = "new_" if new else ""
    return FailureModel(
        Weibull(
            column(models, f"{prefix}life_shape", 1.0), column(models, f"{prefix}life_scale_years", np.inf)
        ),
        Weibull(column(models, "repair_shape", 1.0), column(models, f"{prefix}repair_scale_years", np.inf)),
    )


def finite(values: FloatArray) -> pl.Series:
    """Null in place of nan and inf."""
    return pl.Series(np.where(np.isfinite(values), values, np.nan), nan_to_null=True)
