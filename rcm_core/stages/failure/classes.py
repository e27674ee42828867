"""From the input tables to each class's records and assumptions, as they were known on a date."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from rcm_core.arrays import FloatArray
from rcm_core.failure import ConditionCurve, Lifetimes, RepairRecords, Weibull
from rcm_core.failure.class_curves import Assumptions
from rcm_core.failure.defaults import defaults_for
from rcm_core.failure.records import ClassRecords, Scores
from rcm_core.stages.models import column
from rcm_core.stages.register import DAYS_PER_YEAR, age_on, register_on, table_or_empty
from rcm_core.stages.stage import Tables
from rcm_core.study.settings import Settings

# A failure on the day of installation came some time during that day.
_HALF_A_DAY = 0.5 / DAYS_PER_YEAR


@dataclass(frozen=True)
class AssetClass:
    name: str
    assets: pl.DataFrame  # one row per asset of `records`; `position` is its place in the register
    records: ClassRecords
    stated: Assumptions


def covariates_of(frame: pl.DataFrame) -> FloatArray:
    """One column per covariate, nan where blank; no columns if no row has any."""
    lists = frame["covariates"]
    width = lists.list.len().fill_null(0).to_numpy().max(initial=0)
    columns = [lists.list.get(index, null_on_oob=True).fill_null(np.nan).to_numpy() for index in range(width)]
    matrix = np.column_stack(columns) if columns else np.empty((len(frame), 0))
    return matrix if np.isfinite(matrix).any() else matrix[:, :0]


def lifetimes_by_class(table: pl.DataFrame) -> dict[str, Lifetimes]:
    return {
        str(name): Lifetimes.of(
            column(rows, "time"),
            rows["event"].to_numpy(),
            column(rows, "entry"),
            column(rows, "count"),
            column(rows, "time_upper"),
            covariates_of(rows),
        )
        for (name,), rows in table.group_by("asset_class", maintain_order=True)
    }


def _assumptions(name: str, row: dict[str, Any], settings: Settings, has_curve: bool) -> Assumptions:
    rates = [row.get(f"rate_{level}") for level in ("best", "average", "worst")]
    kind = row.get("equipment_type") or (name if settings.failure.use_defaults else "")
    return Assumptions(
        life=Weibull(row["shape"], row["scale_years"]) if row.get("shape") else None,
        rates=ConditionCurve(*(rate or 0 for rate in rates)) if any(rates) else None,
        defaults=None if has_curve else defaults_for(kind),  # they would count its failures twice
        repairable=row.get("repairable"),
        prior_failures=settings.failure.prior_failures,
        by_mttf_regression=settings.failure.from_inspections == "mttf_regression",
    )


def _watched(tables: Tables, settings: Settings, day: date) -> pl.DataFrame:
    """The register by class, with the ages between which each asset's failures would have been logged."""
    start = (settings.study.records_start or date.min) if "failures" in tables else date.max
    ended = pl.col("ended_date").is_not_null()
    leaving = age_on(pl.min_horizontal("retire_date", "ended_date", pl.lit(day)))
    leaving = pl.when(ended).then(leaving.clip(_HALF_A_DAY)).otherwise(leaving)
    return (
        register_on(tables, day)
        .select(
            *("asset_id", "asset_class", "install_date", "in_service", "age_years"),
            *("length_km", "length_assumed", "covariates"),
            position=pl.int_range(pl.len()),
            ended=ended,
            entry=pl.min_horizontal(age_on(start).clip(0), leaving),
            exit=leaving,
        )
        .sort("asset_class", "position")
        .with_columns(asset=pl.int_range(pl.len()))
    )


def asset_classes(
    tables: Tables, settings: Settings, day: date, with_lifetimes: bool
) -> Iterator[AssetClass]:
    register = _watched(tables, settings, day)
    index = register.lazy().select("asset_id", "asset", "install_date")
    repairs = (
        table_or_empty(tables, "failures")
        .lazy()
        .filter(pl.col("outcome") == "repaired", pl.col("failure_date") <= day)
        .join(index, on="asset_id")
        .select("asset", age=age_on(pl.col("failure_date")).clip(_HALF_A_DAY))
        .sort("asset", "age")
        .collect()
    )
    scores = _scores(table_or_empty(tables, "inspections"), index, day)
    latest = scores.filter(pl.col("asset").is_last_distinct())
    register = register.join(
        latest.select("asset", inspected_score="score", inspection_date="inspection_date"),
        on="asset",
        how="left",
        maintain_order="left",
    )
    given = lifetimes_by_class(table_or_empty(tables, "lifetimes")) if with_lifetimes else {}
    stated = table_or_empty(tables, "asset_classes").rows_by_key("asset_class", named=True, unique=True)
    with_curve = set(table_or_empty(tables, "failure_rates")["asset_class"])

    first = 0
    for name, size in register["asset_class"].rle().struct.unnest().select("value", "len").iter_rows():
        assets = register.slice(first, size)
        repaired, scored = (_of_assets(events, first, size) for events in (repairs, scores))
        records = ClassRecords(
            RepairRecords(
                column(assets, "entry"),
                column(assets, "exit"),
                column(assets, "length_km", 1.0),
                repaired["asset"].to_numpy(),
                column(repaired, "age"),
            ),
            assets["ended"].to_numpy(),
            covariates_of(assets),
            Scores(scored["asset"].to_numpy(), column(scored, "age"), column(scored, "score")),
            per_km=assets["length_km"].is_not_null().any(),
            lifetimes=given.get(name),
        )
        assumed = _assumptions(name, stated.get(name, {}), settings, name in with_curve)
        yield AssetClass(name, assets, records, assumed)
        first += size


def _scores(inspections: pl.DataFrame, index: pl.LazyFrame, day: date) -> pl.DataFrame:
    """One score per asset and day, the weighted mean of its items, summed in a fixed order."""
    items = (
        inspections.lazy()
        .filter(pl.col("inspection_date") <= day)
        .join(index, on="asset_id", maintain_order="left")
        .select("asset", "inspection_date", "score", "weight", age=age_on(pl.col("inspection_date")))
        .sort("asset", "inspection_date", maintain_order=True)
        .collect()
    )
    starts = items.select(
        pl.any_horizontal(pl.col("asset", "inspection_date").to_physical().diff().ne_missing(0))
    )
    is_first = starts.to_series().to_numpy()
    inspection, weight = np.cumsum(is_first) - 1, column(items, "weight")
    score = np.bincount(inspection, weight * column(items, "score")) / np.bincount(inspection, weight)
    return (
        items.drop("weight")
        .filter(is_first)
        .with_columns(score=pl.Series(score, dtype=pl.Float64).clip(0, 1))
    )


def _of_assets(events: pl.DataFrame, first: int, size: int) -> pl.DataFrame:
    start, end = events["asset"].search_sorted(pl.Series([first, first + size])).to_list()
    return events[start:end].with_columns(pl.col("asset") - first)
