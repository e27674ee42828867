"""Inspections and oil tests as one list of findings."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from rcm_core.health.index import DAYS, Findings, Items, Visits
from rcm_core.health.scales import ItemScale
from rcm_core.numerics.arrays import FloatArray, IntArray
from rcm_core.numerics.columns import column
from rcm_core.stages.fleet.register import table_or_empty
from rcm_core.stages.health.checklists import Item, as_table, class_items
from rcm_core.stages.health.oil import VALUES
from rcm_core.stages.stage import Tables

_FIRST_DAY = (date.min - date(1970, 1, 1)).days


def day_of(dates: pl.Expr) -> pl.Expr:
    return dates.to_physical().cast(pl.Int64) - _FIRST_DAY


def dates_of(days: IntArray) -> pl.Series:
    return pl.Series(days + _FIRST_DAY).cast(pl.Date)


@dataclass(frozen=True)
class Records:
    items: list[Item]
    rows: (
        pl.DataFrame
    )  # as `Findings`, with the item's `number`, a row's own `weight`, and the `finding` or `value`

    def visits(self, items: list[Item]) -> Visits:
        """With the weights of these items, which are `self.items` or those with fitted weights."""
        table, number = as_table(items), self.rows["number"].to_numpy()
        share, changed = (
            column(table, "share"),
            [new.weight != old.weight for new, old in zip(items, self.items, strict=True)],
        )
        by_row = ((table["basis"] == "inspections") & ~table["is_overall"]).to_numpy() & ~np.array(
            changed, bool
        )
        weight = np.where(
            by_row[number], column(self.rows, "weight") / column(table, "total")[number], share[number]
        )
        asset, day = (self.rows[name].to_numpy() for name in ("asset", "day"))
        flags = table["governs"], table["is_overall"], table["oil"].is_not_null()
        return Visits.of(
            Findings(asset, number, day, column(self.rows, "score"), weight),
            Items(share, *(flag.to_numpy() for flag in flags)),
        )


def _oil_scores(values: FloatArray, scale: ItemScale) -> FloatArray:
    """The laboratory's value is no error for lying beyond the scale."""
    if scale.best is not None and scale.worst is not None:
        values = values.clip(min(scale.best, scale.worst), max(scale.best, scale.worst))
    return scale.scores(values)


def _oil_rows(samples: pl.DataFrame, items: list[Item]) -> list[pl.DataFrame]:
    by_class, found = samples.partition_by("asset_class", as_dict=True), []
    for number, item in enumerate(items):
        if item.oil and item.scale and (rows := by_class.get((item.asset_class,))) is not None:
            rows = rows.select("asset", "day", value=pl.col(VALUES[item.oil]).cast(pl.Float64)).drop_nulls()
            scores = pl.Series(_oil_scores(column(rows, "value"), item.scale), dtype=pl.Float64)
            found.append(rows.with_columns(number=pl.lit(number, pl.Int64), score=scores, weight=1.0))
    return found


def _one_a_day(rows: pl.DataFrame, items: pl.DataFrame) -> pl.DataFrame:
    """Sorted. An item found twice in a day has the mean, or the worst if it governs."""
    rows = rows.with_columns(
        key=(pl.col("asset") * len(items) + pl.col("number")) * DAYS + pl.col("day")
    ).sort("key")
    again = pl.col("key").diff() == 0
    twice = (again | again.shift(-1)).fill_null(False)
    if (repeats := rows.filter(twice)).is_empty():
        return rows.drop("key")
    score, weight = pl.col("score"), pl.col("weight")
    merged = (
        repeats.with_columns(governs=items["governs"].gather(repeats["number"]))
        .sort("key", "score", "weight", "finding")
        .group_by("key", maintain_order=True)
        .agg(
            pl.col("asset", "number", "day", "finding", "value").last(),
            weight.sum(),
            score=pl.when(pl.col("governs").first())
            .then(score.max())
            .otherwise((score * weight).sum() / weight.sum()),
        )
    )
    return rows.filter(~twice).merge_sorted(merged.select(rows.columns), "key").drop("key")


def records(register: pl.DataFrame, samples: pl.DataFrame, tables: Tables, as_of: date) -> Records:
    """`register` numbers the assets, and `samples` are the diagnosed oil tests."""
    found = (
        table_or_empty(tables, "inspections")
        .lazy()
        .filter(pl.col("inspection_date") <= as_of)
        .join(register.lazy().select("asset_id", "asset", "class"), on="asset_id")
        .select("asset", "class", "item", "score", "weight", "finding", day=day_of(pl.col("inspection_date")))
        .collect()
    )
    classes = register.select("class", "asset_class").unique()
    inspected = (
        found.group_by("class", "item").agg(pl.col("weight").mean().round(9)).join(classes, on="class")
    )
    samples = samples.select(
        "asset",
        *VALUES.values(),
        register["asset_class"].gather(samples["asset"]),
        day=day_of(pl.col("sample_date")),
    )
    tested = (
        samples.group_by("asset_class")
        .agg(**{item: pl.col(name).count() for item, name in VALUES.items()})
        .unpivot(index="asset_class")
        .filter(pl.col("value") > 0)
    )
    stated = table_or_empty(tables, "condition_items")
    items = class_items(stated, inspected.select("asset_class", "item", "weight"), tested.drop("value"))
    table = as_table(items)
    numbers = (
        table.filter(pl.col("oil").is_null())
        .join(classes, on="asset_class")
        .select("class", "number", pl.when(~pl.col("is_overall")).then("item"))
    )
    found = found.join(numbers, on=("class", "item"), nulls_equal=True).drop("class", "item")
    rows = pl.concat(
        [found.with_columns(value=pl.lit(None, pl.Float64)), *_oil_rows(samples, items)], how="diagonal"
    )
    return Records(items, _one_a_day(rows, table))
