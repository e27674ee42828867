"""A seeded synthetic fleet whose true failure process is known.

Each asset has a hidden weakness that multiplies its hazard, and inspections glimpse it through noise.
For lives the weakness is positive stable, which leaves the class as a whole exactly Weibull; for repairs
it is gamma. Whatever fails or is retired gets a successor, and assets gone before the records start are
missing from the register, as in a real one.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from rcm_core.arrays import FloatArray, IntArray, floats
from rcm_core.examples.fleet_classes import CLASSES, SyntheticClass

AS_OF = date(2026, 12, 31)
RECORDS_START = date(1998, 1, 1)
FRAILTY_VARIANCE = 0.7
STABLE_INDEX = 0.65  # 1 would make all assets of a class alike

# Times are years from AS_OF, so the past is negative.
_RECORDED_FROM = (RECORDS_START - AS_OF).days / 365.25
_INSPECTED_FROM = -20.0
_RETIRED_PER_YEAR = 0.002
_SITES = 24
_ITEMS = {"oil": 3.0, "bushings": 1.0, "tap changer": 2.0}


@dataclass(frozen=True)
class SyntheticFleet:
    """`truth` has asset_id, repairable, true_shape and true_scale_years: the asset's own curve."""

    tables: dict[str, pl.DataFrame]
    truth: pl.DataFrame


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


def _dates(years: FloatArray) -> pl.Series:
    return pl.Series(np.datetime64(AS_OF) + np.round(years * 365.25).astype("timedelta64[D]"))


def _places(kind: SyntheticClass, count: int, sites: FloatArray, rng: np.random.Generator) -> pl.DataFrame:
    site = rng.integers(len(sites), size=count)
    position = sites[site] + rng.normal(0, 0.001 if kind.in_substation else 0.022, (count, 2))
    boom = rng.random(count) < 0.5
    places = {
        "built": np.where(boom, rng.normal(-50, 5, count), rng.uniform(-68, -0.5, count)),
        "site": np.char.add("Substation ", np.char.zfill((site + 1).astype(str), 2)),
        "latitude": position[:, 0].round(5),
        "longitude": position[:, 1].round(5),
        "load_kw": (kind.load_kw * rng.lognormal(-0.18, 0.6, count)).round(),
        "sector": rng.choice(["residential", "commercial", "industrial"], count, p=[0.7, 0.2, 0.1]),
    }
    if kind.repairable:
        places["length_km"] = rng.lognormal(-0.6, 0.6, count).round(3)
    if kind.in_substation:
        places["backup_fraction"] = rng.choice([0.0, 0.6, 1.0], count, p=[0.2, 0.3, 0.5])
    return pl.DataFrame(places)


def _occupants(kind: SyntheticClass, places: pl.DataFrame, rng: np.random.Generator) -> pl.DataFrame:
    """Every asset that has stood in these places since the records start."""
    generations = []
    while len(places):
        built = places["built"].to_numpy()
        shape, scale = true_curves(
            kind, places["length_km"].to_numpy() if kind.repairable else np.ones(len(built)), rng
        )
        life = np.inf if kind.repairable else np.maximum(scale * rng.weibull(shape, len(built)), 0.01)
        retirement = 0.01 + rng.exponential(1 / _RETIRED_PER_YEAR, len(built))
        assets = places.with_columns(
            true_shape=pl.lit(shape),
            true_scale_years=pl.Series(scale),
            left=pl.Series(built + np.minimum(life, retirement)),
            failed=pl.Series(life < retirement),
        )
        generations.append(assets.filter(pl.col("left") > _RECORDED_FROM))
        places = assets.filter(pl.col("left") < 0).with_columns(built="left").select(places.columns)
    number = pl.int_range(1, pl.len() + 1).cast(pl.String).str.zfill(5)
    return pl.concat(generations).with_columns(
        asset_id=f"{kind.prefix}-" + number, asset_class=pl.lit(kind.name)
    )


def _failures(kind: SyntheticClass, assets: pl.DataFrame, rng: np.random.Generator) -> pl.DataFrame:
    built, left, scale = (assets[name].to_numpy() for name in ("built", "left", "true_scale_years"))
    which: IntArray
    if kind.repairable:
        first, last = (
            ((time - built) / scale) ** kind.shape for time in (built.clip(_RECORDED_FROM), left.clip(max=0))
        )
        which = np.repeat(np.arange(len(built)), rng.poisson(last - first))
        when = built[which] + scale[which] * rng.uniform(first[which], last[which]) ** (1 / kind.shape)
    else:
        which = np.flatnonzero(assets["failed"].to_numpy() & (left < 0))
        when = left[which]
    return pl.DataFrame(
        {
            "asset_id": assets["asset_id"].gather(which),
            "failure_date": _dates(when),
            "outage_hours": (kind.outage_hours * rng.lognormal(-0.08, 0.4, len(which))).round(1),
        }
    ).with_columns(outcome=pl.lit("repaired" if kind.repairable else "replaced"))


def _inspections(assets: pl.DataFrame, every: float, by_item: bool, rng: np.random.Generator) -> pl.DataFrame:
    built, left, scale = (assets[name].to_numpy() for name in ("built", "left", "true_scale_years"))
    rounds = np.arange(np.ceil(-_INSPECTED_FROM / every)) + rng.random((len(built), 1))
    when = _INSPECTED_FROM + every * rounds
    kept = (
        (when > built[:, None] + 0.01)
        & (when < left.clip(max=0)[:, None] - 0.01)
        & (rng.random(when.shape) < 0.85)
    )
    which, when = np.nonzero(kept)[0], when[kept]
    wear = floats(0.75 * ((when - built[which]) / scale[which]) ** 1.5)
    visits = pl.DataFrame(
        {"asset_id": assets["asset_id"].gather(which), "inspection_date": _dates(when), "score": wear}
    )
    if by_item:
        items = pl.DataFrame({"item": list(_ITEMS), "weight": list(_ITEMS.values())})
        visits = visits.join(items, how="cross", maintain_order="left_right")
    return visits.with_columns(
        (pl.col("score") + pl.Series(rng.normal(0, 0.07, len(visits)))).clip(0, 1).round(2)
    )


def synthetic_fleet(size: int = 4000, seed: int = 2027, inspection_rate: float = 1.0) -> SyntheticFleet:
    """About `size` assets in service; `inspection_rate` multiplies how often they are inspected."""
    rng = np.random.default_rng(seed)
    sites = np.array([45.0, -80.0]) + rng.uniform(-1, 1, (_SITES, 2)) * [0.16, 0.3]
    registers, failures, inspections = [], [], []
    for kind in CLASSES:
        assets = _occupants(kind, _places(kind, max(1, round(size * kind.share)), sites, rng), rng)
        registers.append(assets.with_columns(repairable=kind.repairable))
        failures.append(_failures(kind, assets, rng))
        if every := kind.inspected_every_years:
            inspections.append(_inspections(assets, every / inspection_rate, kind is CLASSES[0], rng))
    assets = pl.concat(registers, how="diagonal")
    assets = assets.with_columns(
        install_date=_dates(assets["built"].to_numpy()),
        retire_date=pl.when(pl.col("left") < 0).then(_dates(assets["left"].to_numpy().clip(max=0))),
    )
    register = (
        "asset_id",
        "asset_class",
        "install_date",
        "retire_date",
        "site",
        "length_km",
        "load_kw",
        "sector",
    )
    tables = {
        "asset_classes": pl.DataFrame([{"asset_class": kind.name, **kind.stated} for kind in CLASSES]),
        "assets": assets.select(*register, "backup_fraction", "latitude", "longitude"),
        "inspections": pl.concat(inspections, how="diagonal"),
        "failures": pl.concat(failures).sort("failure_date", "asset_id", maintain_order=True),
    }
    return SyntheticFleet(tables, assets.select("asset_id", "repairable", "true_shape", "true_scale_years"))
