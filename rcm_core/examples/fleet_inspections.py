"""Inspections of synthetic assets, which glimpse the hidden wear through noise, and the retirements they prompt."""

import numpy as np
import polars as pl

from rcm_core.examples.fleet_blemishes import BAD_SCORE, BAD_SCORES_ACTED_ON, DAMAGED_SCORE, Blemishes
from rcm_core.examples.fleet_calendar import dates_of, times_of
from rcm_core.examples.fleet_classes import CLASSES, SyntheticClass
from rcm_core.numerics.arrays import floats

_INSPECTED_FROM = -20.0
_ITEMS = {"oil": 3.0, "bushings": 1.0, "tap changer": 2.0}
_SUSPECT_WEAR = 0.35
_UNSUSPECTED_INSPECTED = 0.06
_YEARS_TO_RETIRE = (0.2, 1.5)


def inspect(
    kind: SyntheticClass, blemishes: Blemishes, assets: pl.DataFrame, every: float, rng: np.random.Generator
) -> pl.DataFrame:
    """Rows of the `inspections` table, from a round every so many years that misses some assets."""
    built, left, scale = (assets[name].to_numpy() for name in ("built", "left", "true_scale_years"))
    rounds = np.arange(np.ceil(-_INSPECTED_FROM / every)) + rng.random((len(built), 1))
    when = _INSPECTED_FROM + every * rounds
    kept = (
        (when > built[:, None] + 0.01)
        & (when < left.clip(max=0)[:, None] - 0.01)
        & (rng.random(when.shape) < 0.85)
    )
    which, when = np.nonzero(kept)[0], when[kept]
    credit = assets["credit"].to_numpy()[which] * (when > assets["overhauled"].to_numpy()[which])
    wear = floats(0.75 * ((when - built[which] - credit) / scale[which]) ** 1.5)
    wear = np.maximum(wear, DAMAGED_SCORE * (when > assets["damaged"].to_numpy()[which]))
    visits = pl.DataFrame(
        {"asset_id": assets["asset_id"].gather(which), "inspection_date": dates_of(when), "score": wear}
    )
    if blemishes.suspects_inspected:
        visits = visits.filter((wear > _SUSPECT_WEAR) | (rng.random(len(wear)) < _UNSUSPECTED_INSPECTED))
    if kind is CLASSES[0]:
        items = pl.DataFrame({"item": list(_ITEMS), "weight": list(_ITEMS.values())})
        visits = visits.join(items, how="cross", maintain_order="left_right")
    return visits.with_columns(
        (pl.col("score") + pl.Series(rng.normal(0, 0.07, len(visits)))).clip(0, 1).round(2)
    )


def retire_on_condition(
    assets: pl.DataFrame, inspections: pl.DataFrame, rng: np.random.Generator
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Both tables after some bad scores were acted on. An asset may still fail while it waits for the crew."""
    inspected = times_of(pl.col("inspection_date"))
    bad = (
        inspections.group_by("asset_id", "inspection_date", maintain_order=True)
        .agg(pl.col("score").mean())
        .filter(pl.col("score") >= BAD_SCORE)
    )
    orders = (
        bad.with_columns(due=inspected + pl.Series(rng.uniform(*_YEARS_TO_RETIRE, len(bad))))
        .filter(rng.random(len(bad)) < BAD_SCORES_ACTED_ON)
        .group_by("asset_id")
        .agg(pl.col("due").min())
    )
    assets = assets.join(orders, on="asset_id", how="left", maintain_order="left").with_columns(
        left=pl.min_horizontal("left", "due"),
        cause=pl.when(pl.col("due") < pl.col("left"))
        .then(pl.lit("condition", assets.schema["cause"]))
        .otherwise("cause"),
    )
    inspections = inspections.join(orders, on="asset_id", how="left", maintain_order="left").filter(
        inspected < pl.col("due").fill_null(np.inf) - 0.01
    )
    return assets.drop("due"), inspections.drop("due")
