"""Between the columns of a table and arrays."""

import numpy as np
import polars as pl

from rcm_core.numerics.arrays import FloatArray


def column(frame: pl.DataFrame, name: str, blank: float = np.nan) -> FloatArray:
    values = frame[name]
    if values.dtype == pl.Float64 and (np.isnan(blank) or not values.has_nulls()):
        return values.to_numpy()  # a cast costs far more, where there are many classes
    return values.cast(pl.Float64).fill_null(blank).to_numpy()


def finite(values: FloatArray) -> pl.Series:
    """Null in place of nan and inf."""
    return pl.Series(np.where(np.isfinite(values), values, np.nan), nan_to_null=True)
