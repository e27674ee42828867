"""The calendar of the synthetic fleet. Times are years from AS_OF, so the past is negative."""

from datetime import date

import numpy as np
import polars as pl

from rcm_core.numerics.arrays import FloatArray

AS_OF = date(2026, 12, 31)
RECORDS_START = date(1998, 1, 1)
DAYS_PER_YEAR = 365.25


def time_of(day: date) -> float:
    return (day - AS_OF).days / DAYS_PER_YEAR


def times_of(days: pl.Expr) -> pl.Expr:
    return (days - AS_OF).dt.total_days() / DAYS_PER_YEAR


def dates_of(times: FloatArray) -> pl.Series:
    return pl.Series(np.datetime64(AS_OF) + np.round(times * DAYS_PER_YEAR).astype("timedelta64[D]"))
