"""Mid-life overhauls of synthetic assets, which truly undo some of their wear. All figures are invented."""

from datetime import date

import numpy as np
import polars as pl

from rcm_core.examples.fleet_calendar import dates_of, time_of
from rcm_core.numerics.arrays import FloatArray

TRUE_EFFECTS = {"circuit breaker": 0.5}

_FIRST = date(2008, 1, 1)
_SHARE, _AGES = 0.6, (25, 50)
_WEAR_OUT_YEARS = 10
_COST = 11_000


def with_overhauls(
    assets: pl.DataFrame, life: FloatArray, effect: float, rng: np.random.Generator
) -> tuple[pl.DataFrame, FloatArray]:
    """Add the time at which each is `overhauled` if it lasts, and its `credit` in years; and lengthen its life.

    The cumulative hazard that an asset had left to spend is spent from the lower effective age.
    """
    built, shape = (assets[name].to_numpy() for name in ("built", "true_shape"))
    age = rng.uniform(*_AGES, len(built))
    done = (
        (rng.random(len(built)) < _SHARE) & (age < life) & (built + age > time_of(_FIRST)) & (built + age < 0)
    )
    credit = done * effect * (age - _WEAR_OUT_YEARS)
    longer = credit + ((age - credit) ** shape + np.maximum(life**shape - age**shape, 0)) ** (1 / shape)
    assets = assets.with_columns(overhauled=np.where(done, built + age, np.inf), credit=credit)
    return assets, np.where(done, longer, life)


def work_history(assets: pl.DataFrame, rng: np.random.Generator) -> pl.DataFrame:
    done = assets.filter(pl.col("overhauled") < pl.col("left"))
    return done.select(
        "asset_id",
        work_date=dates_of(done["overhauled"].to_numpy()),
        work=pl.lit("overhaul"),
        cost=(_COST * rng.lognormal(0, 0.2, len(done))).round(-1),
    ).sort("work_date", "asset_id")
