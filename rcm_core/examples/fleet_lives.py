"""How synthetic assets truly fail.

Each asset has a hidden weakness that multiplies its hazard of wear-out. For lives the weakness is positive
stable, which leaves the class as a whole exactly Weibull; for repairs it is gamma. A blemish adds another
cause of failure, and whichever comes first ends the life. An absent blemish draws no random number, so
blemishes never disturb the tidy fleet of a seed.
"""

import numpy as np
import polars as pl
from scipy.special import expit, log_ndtr

from rcm_core.examples.fleet_blemishes import (
    BAD_MAKE,
    DAMAGED_FAILURES_PER_YEAR,
    DEFECTIVE_LOG_SD,
    DEFECTIVE_MEDIAN_YEARS,
    MAKES,
    STORMS,
    Blemishes,
)
from rcm_core.examples.fleet_calendar import DAYS_PER_YEAR, time_of
from rcm_core.examples.fleet_classes import SyntheticClass
from rcm_core.examples.fleet_overhauls import with_overhauls
from rcm_core.numerics.arrays import FloatArray, floats

FRAILTY_VARIANCE = 0.7
STABLE_INDEX = 0.65  # 1 would make all assets of a class alike

_RETIRED_PER_YEAR = 0.002
_SHORTEST_LIFE_YEARS = 0.01  # so that nothing leaves on the day it was installed
_CAUSES = pl.Enum(["wear", "early", "chance", "damage", "storm", "condition", "other"])


def true_curves(kind: SyntheticClass, size: FloatArray, rng: np.random.Generator) -> tuple[float, FloatArray]:
    """The true shape, and each new asset's true scale; `size` is its length in km, or 1."""
    if kind.repairable:
        weakness = rng.gamma(1 / FRAILTY_VARIANCE, FRAILTY_VARIANCE, len(size))
        return kind.shape, kind.scale_years * (size * weakness) ** (-1 / kind.shape)
    # Kanter's representation of the positive stable law.
    index, angle, wait = STABLE_INDEX, rng.uniform(0, np.pi, len(size)), rng.exponential(size=len(size))
    weakness = np.sin(index * angle) / np.sin(angle) ** (1 / index)
    weakness *= (np.sin((1 - index) * angle) / wait) ** (1 / index - 1)
    return kind.shape / index, kind.scale_years * weakness ** (-index / kind.shape)


def _with_curves(
    kind: SyntheticClass, blemishes: Blemishes, places: pl.DataFrame, rng: np.random.Generator
) -> pl.DataFrame:
    size = places["length_km"].to_numpy() if kind.repairable else np.ones(len(places))
    if ratio := blemishes.wet_soil_ratio:
        # An S-curve about the middling soil, so that a log-linear covariate only approximates it.
        size = size * ratio ** (expit((places["soil_moisture"].to_numpy() - 0.3) / 0.04) - 0.5)
    shape, scale = true_curves(kind, size, rng)
    if factor := blemishes.bad_make_life:
        make = pl.Series(list(MAKES)).gather(rng.choice(len(MAKES), len(places), p=list(MAKES.values())))
        scale = scale * np.where((make == BAD_MAKE).to_numpy(), factor, 1.0)
        places = places.with_columns(make=make)
    return places.with_columns(true_shape=pl.lit(shape), true_scale_years=pl.Series(scale))


def _storm_lives(shares: tuple[float, ...], built: FloatArray, rng: np.random.Generator) -> FloatArray:
    life = np.full(len(built), np.inf)
    for day, share in zip(STORMS, shares, strict=True):
        age = time_of(day) - built
        felled = (age > _SHORTEST_LIFE_YEARS) & (rng.random(len(built)) < share)
        on_second_day = rng.random(len(built)) < 0.3
        life = np.minimum(life, np.where(felled, age + on_second_day / DAYS_PER_YEAR, np.inf))
    return life


def new_assets(
    kind: SyntheticClass, blemishes: Blemishes, places: pl.DataFrame, rng: np.random.Generator
) -> pl.DataFrame:
    """An asset for each place, with its hidden state, the time it `left` and the `cause` of that.

    `fails` is when it would fail if nobody retired it, and `damaged` when it would come to harm.
    """
    assets = _with_curves(kind, blemishes, places, rng)
    built, shape, scale = (assets[name].to_numpy() for name in ("built", "true_shape", "true_scale_years"))
    count = len(built)
    never = np.full(count, np.inf)
    lives = {"wear": never if kind.repairable else scale * rng.weibull(shape)}
    assets = assets.with_columns(overhauled=np.inf, credit=0.0)
    if blemishes.overhaul_effect is not None:
        assets, lives["wear"] = with_overhauls(assets, lives["wear"], blemishes.overhaul_effect, rng)
    defective, damage_age = np.zeros(count, dtype=bool), never
    if blemishes.defective_share:
        defective = rng.random(count) < blemishes.defective_share
        short = rng.lognormal(np.log(DEFECTIVE_MEDIAN_YEARS), DEFECTIVE_LOG_SD, count)
        lives["early"] = np.where(defective, short, np.inf)
    if blemishes.chance_per_year:
        lives["chance"] = rng.exponential(1 / blemishes.chance_per_year, count)
    if blemishes.damage_per_year:
        damage_age = rng.exponential(1 / blemishes.damage_per_year, count)
        lives["damage"] = damage_age + rng.exponential(1 / DAMAGED_FAILURES_PER_YEAR, count)
    if blemishes.storm_shares:
        lives["storm"] = _storm_lives(blemishes.storm_shares, built, rng)
    lives["other"] = _SHORTEST_LIFE_YEARS + rng.exponential(1 / _RETIRED_PER_YEAR, count)
    ends = built + np.maximum(list(lives.values()), _SHORTEST_LIFE_YEARS)
    return assets.with_columns(
        defective=pl.Series(defective),
        damaged=pl.Series(built + damage_age),
        fails=pl.Series(ends[:-1].min(axis=0)),
        left=pl.Series(ends.min(axis=0)),
        cause=pl.Series(list(lives), dtype=_CAUSES).gather(ends.argmin(axis=0)),
    )


def _expected_next_year(kind: SyntheticClass, blemishes: Blemishes, assets: pl.DataFrame) -> FloatArray:
    """Repairs are the rise in the cumulative hazard; a life ends unless it survives every cause."""
    built, shape, scale = (assets[name].to_numpy() for name in ("built", "true_shape", "true_scale_years"))
    ages = np.array([-built, 1 - built])
    wear = np.diff(((ages - assets["credit"].to_numpy()) / scale) ** shape, axis=0)[0]
    if kind.repairable:
        return floats(wear)
    early = -np.diff(log_ndtr(-np.log(ages / DEFECTIVE_MEDIAN_YEARS) / DEFECTIVE_LOG_SD), axis=0)[0]
    survival = np.exp(-wear - early * assets["defective"].to_numpy() - blemishes.chance_per_year)
    # A sound asset must first be damaged and then fail: the sum of two exponential times.
    harm, failure = blemishes.damage_per_year, DAMAGED_FAILURES_PER_YEAR
    if_sound = (failure * np.exp(-harm) - harm * np.exp(-failure)) / (failure - harm)
    return floats(1 - survival * np.where(assets["damaged"].to_numpy() < 0, np.exp(-failure), if_sound))


def with_next_year(
    kind: SyntheticClass, blemishes: Blemishes, assets: pl.DataFrame, rng: np.random.Generator
) -> pl.DataFrame:
    """Add the coming year's failures of each asset in service, with no storm, no work and no successor."""
    expected = _expected_next_year(kind, blemishes, assets)
    simulated = rng.poisson(expected) if kind.repairable else assets["fails"].to_numpy() < 1
    in_service = pl.when(pl.col("left") >= 0)
    return assets.with_columns(
        expected_failures_next_year=in_service.then(pl.Series(expected)),
        simulated_failures_next_year=in_service.then(pl.Series(simulated).cast(pl.Int64)),
    )
