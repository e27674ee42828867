"""A seeded synthetic fleet whose true failure process is known.

Whatever fails or is retired gets a successor, and assets gone before the records start are missing from the
register, as in a real one. A tidy fleet only wears out, and its records are complete. A blemished one also
has what `fleet_blemishes` lists, drawn from a process unlike the model that the product fits.
"""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from rcm_core.examples.fleet_blemishes import BLEMISHES, Blemishes
from rcm_core.examples.fleet_calendar import AS_OF, RECORDS_START, dates_of, time_of
from rcm_core.examples.fleet_classes import CLASSES, SyntheticClass
from rcm_core.examples.fleet_inspections import inspect, retire_on_condition
from rcm_core.examples.fleet_lives import FRAILTY_VARIANCE, new_assets, true_curves, with_next_year
from rcm_core.examples.fleet_overhauls import TRUE_EFFECTS, work_history
from rcm_core.examples.fleet_records import FAILED, class_row, logged, registered
from rcm_core.numerics.arrays import FloatArray, IntArray

__all__ = ["AS_OF", "FRAILTY_VARIANCE", "RECORDS_START", "SyntheticFleet", "synthetic_fleet", "true_curves"]

_RECORDED_FROM = time_of(RECORDS_START)
_SITES = 24
_REGISTER = (
    *("asset_id", "asset_class", "install_date", "age_years", "retire_date", "retire_reason", "make", "site"),
    *("length_km", "soil_moisture", "load_kw", "sector", "backup_fraction", "latitude", "longitude"),
)


@dataclass(frozen=True)
class SyntheticFleet:
    """`truth` has asset_id, repairable, true_shape and true_scale_years: the asset's own curve of wear.

    That of a blemished fleet covers the assets purged from the register too, and also has:

    - asset_class, true_install_date and true_retire_date;
    - true_cause, why it left: wear, early, chance, damage, storm, condition or other;
    - defective, from new, and damaged, by the time it left or by AS_OF;
    - expected_failures_next_year, given that hidden state, and simulated_failures_next_year, one outcome. Both
      are for an asset in service that is left alone, outside storms, and without its successor's failures.
    """

    tables: dict[str, pl.DataFrame]
    truth: pl.DataFrame


def _places(
    kind: SyntheticClass, blemishes: Blemishes, count: int, sites: FloatArray, rng: np.random.Generator
) -> pl.DataFrame:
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
    if blemishes.wet_soil_ratio:
        places["soil_moisture"] = rng.beta(6, 14, count).round(2)  # share of the soil's volume
    return pl.DataFrame(places)


def _occupants(
    kind: SyntheticClass,
    blemishes: Blemishes,
    places: pl.DataFrame,
    every: float | None,
    rng: np.random.Generator,
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Every asset that has stood in these places since the records start, and any inspections that could retire it."""
    generations: list[pl.DataFrame] = []
    inspections = []
    recorded = pl.col("left") > _RECORDED_FROM
    while len(places):
        number = (recorded.cum_sum() + sum(map(len, generations))).cast(pl.String).str.zfill(5)
        assets = new_assets(kind, blemishes, places, rng).with_columns(
            asset_id=pl.when(recorded).then(f"{kind.prefix}-" + number)
        )
        if every and blemishes.retired_on_condition:
            # These scores decide when the successor is installed, so they cannot wait for the whole history.
            assets, scores = retire_on_condition(assets, inspect(kind, blemishes, assets, every, rng), rng)
            inspections.append(scores)
        generations.append(assets.filter(recorded))
        places = assets.filter(pl.col("left") < 0).with_columns(built="left").select(places.columns)
    assets = pl.concat(generations)
    return assets.with_columns(
        asset_class=pl.lit(kind.name),
        repairable=kind.repairable,
        install_date=dates_of(assets["built"].to_numpy()),
        retire_date=pl.when(pl.col("left") < 0).then(dates_of(assets["left"].to_numpy().clip(max=0))),
    ), inspections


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
        which = np.flatnonzero(assets.select(FAILED).to_series().to_numpy() & (left < 0))
        when = left[which]
    return pl.DataFrame(
        {
            "asset_id": assets["asset_id"].gather(which),
            "failure_date": dates_of(when),
            "outage_hours": (kind.outage_hours * rng.lognormal(-0.08, 0.4, len(which))).round(1),
        }
    ).with_columns(outcome=pl.lit("repaired" if kind.repairable else "replaced"))


def _truth(assets: pl.DataFrame, blemished: bool) -> pl.DataFrame:
    curve = ("asset_id", "repairable", "true_shape", "true_scale_years")
    if not blemished:
        return assets.select(curve)
    return assets.select(
        *curve,
        "asset_class",
        pl.col("install_date", "retire_date").name.prefix("true_"),
        pl.when(pl.col("left") < 0).then(pl.col("cause").cast(pl.String)).alias("true_cause"),
        "defective",
        pl.col("damaged") < pl.col("left").clip(upper_bound=0),
        "expected_failures_next_year",
        "simulated_failures_next_year",
    )


def _class_tables(
    kind: SyntheticClass,
    blemishes: Blemishes | None,
    places: pl.DataFrame,
    every: float | None,
    rng: np.random.Generator,
) -> dict[str, list[pl.DataFrame]]:
    """Its part of each table, and of the truth."""
    blemished, blemishes = blemishes is not None, blemishes or Blemishes()
    assets, scores = _occupants(kind, blemishes, places, every, rng)
    log, register = _failures(kind, assets, rng), assets
    if every and not scores:
        scores = [inspect(kind, blemishes, assets, every, rng)]
    if blemished:
        log, register = logged(blemishes, log, rng), registered(blemishes, assets, rng)
        assets = with_next_year(kind, blemishes, assets, rng)
    return {
        "assets": [register],
        "failures": [log],
        "inspections": scores,
        "work_history": [] if blemishes.overhaul_effect is None else [work_history(assets, rng)],
        "truth": [_truth(assets, blemished)],
    }


def synthetic_fleet(
    size: int = 4000,
    seed: int = 2027,
    inspection_rate: float = 1.0,
    *,
    blemished: bool = False,
    overhauled: bool = False,
) -> SyntheticFleet:
    """About `size` assets in service; `inspection_rate` multiplies how often they are inspected.

    `overhauled` gives a blemished fleet a `work_history`, and leaves the classes that are not in it as they were.
    """
    rng = np.random.default_rng(seed)
    sites = np.array([45.0, -80.0]) + rng.uniform(-1, 1, (_SITES, 2)) * [0.16, 0.3]
    classes, parts = [], []
    for kind in CLASSES:
        blemishes = BLEMISHES[kind.name] if blemished else Blemishes()
        every = kind.inspected_every_years and kind.inspected_every_years / inspection_rate
        places = _places(kind, blemishes, max(1, round(size * kind.share)), sites, rng)
        classes.append(class_row(kind, blemishes))
        parts.append(_class_tables(kind, blemishes if blemished else None, places, every, rng))
        if blemished and overhauled and kind.name in TRUE_EFFECTS:
            # Longer lives need fewer random numbers, so the class is drawn again from a stream of its own.
            blemishes = replace(blemishes, overhaul_effect=TRUE_EFFECTS[kind.name])
            parts[-1] = _class_tables(kind, blemishes, places, every, rng.spawn(1)[0])
    frames = {name: [frame for part in parts for frame in part[name]] for name in parts[0]}
    tables = {name: pl.concat(found, how="diagonal") for name, found in frames.items() if found}
    truth, register = tables.pop("truth"), tables["assets"]
    tables["assets"] = register.select(name for name in _REGISTER if name in register.columns)
    tables["failures"] = tables["failures"].sort("failure_date", "asset_id", maintain_order=True)
    return SyntheticFleet({"asset_classes": pl.DataFrame(classes)} | tables, truth)
