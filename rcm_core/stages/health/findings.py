"""Inspections and oil tests as one list of findings."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Self

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rcm_core.health.index import DAYS, Findings, Items, Visits, sort_keys
from rcm_core.health.scales import ItemScale
from rcm_core.numerics.arrays import FloatArray, IntArray
from rcm_core.numerics.columns import column
from rcm_core.numerics.threads import side_by_side
from rcm_core.stages.fleet.register import places_in, table_or_empty
from rcm_core.stages.health.checklists import Item, as_table, class_items
from rcm_core.stages.health.oil import VALUES
from rcm_core.stages.stage import Tables
from rcm_core.study.reading.distinct import distinct_of, places_among

_FIRST_DAY = (date.min - date(1970, 1, 1)).days
_OIL_ROWS = pl.Schema(
    {"asset": pl.Int64, "day": pl.Int64, "value": pl.Float64, "number": pl.Int64}
    | {"score": pl.Float64, "weight": pl.Float64}
)


def day_of(dates: pl.Expr) -> pl.Expr:
    return dates.to_physical().cast(pl.Int64) - _FIRST_DAY


def dates_of(days: IntArray) -> pl.Series:
    return pl.Series(days + _FIRST_DAY).cast(pl.Date)


@dataclass(frozen=True)
class Records:
    items: list[Item]
    rows: pl.DataFrame  # as `Findings`, with the item's `number` and the row's `source`
    texts: pl.Series  # the inspections' findings as written, by `source`
    values: pl.Series  # those of the oil tests, whose `source` counts on from the inspections'

    def written(self, at: IntArray) -> pl.DataFrame:
        """These rows, with an inspection's `finding` or an oil test's `value`."""
        rows, source, count = self.rows[at], pl.col("source"), len(self.texts)
        return rows.with_columns(
            finding=pl.lit(self.texts).gather(pl.when(source < count).then(source)),
            value=pl.lit(self.values).gather(pl.when(source >= count).then(source - count)),
        )

    def visits(self, items: list[Item]) -> Visits:
        """With the weights of these items, which are `self.items` or those with fitted weights."""
        table, number = as_table(items), self.rows["number"].to_numpy()
        is_fitted = np.array(
            [new.weight != old.weight for new, old in zip(items, self.items, strict=True)], bool
        )
        by_row = ((table["basis"] == "inspections") & ~table["is_overall"]).to_numpy() & ~is_fitted
        share = column(table, "share")
        weight = share[number]
        if by_row.any():
            own = column(self.rows, "weight") / column(table, "total")[number]
            weight = np.where(by_row[number], own, weight)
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


def _oil_rows(samples: pl.DataFrame, items: list[Item]) -> pl.DataFrame:
    by_class, found = samples.partition_by("asset_class", as_dict=True), []
    for number, item in enumerate(items):
        if item.oil and item.scale and (rows := by_class.get((item.asset_class,))) is not None:
            rows = rows.select("asset", "day", value=pl.col(VALUES[item.oil]).cast(pl.Float64)).drop_nulls()
            scores = pl.Series(_oil_scores(column(rows, "value"), item.scale), dtype=pl.Float64)
            found.append(rows.with_columns(number=pl.lit(number, pl.Int64), score=scores, weight=1.0))
    return pl.concat([pl.DataFrame(schema=_OIL_ROWS), *found])


def _in_order(parts: list[pl.DataFrame], items: int) -> pl.DataFrame:
    """The rows of all the parts as one table, in order of their `key`."""

    def joined(name: str) -> NDArray[Any]:
        return np.concatenate([part[name].to_numpy() for part in parts])

    def keys(part: pl.DataFrame) -> IntArray:
        return sort_keys(part["asset"].to_numpy(), part["number"].to_numpy(), part["day"].to_numpy(), items)

    key = np.concatenate([keys(part) for part in parts])
    order = np.argsort(key, kind="stable")  # quick where an asset's rows come together
    names = ("key", "score", "weight", "source")
    columns = side_by_side(lambda name: (key if name == "key" else joined(name)).take(order), names)
    rows = pl.DataFrame(dict(zip(names, columns, strict=True)))
    pair = pl.col("key") // DAYS
    return rows.with_columns(asset=pair // items, number=pair % items, day=pl.col("key") % DAYS)


def _one_a_day(rows: pl.DataFrame, items: pl.DataFrame) -> pl.DataFrame:
    """Of rows `_in_order`. An item found twice in a day has the mean, or the worst if it governs."""
    key = rows["key"].to_numpy()
    again = np.zeros(len(key), bool)
    again[1:] = key[1:] == key[:-1]
    if not again.any():
        return rows.drop("key")
    twice = pl.Series(again | np.roll(again, -1))
    repeats = rows.filter(twice)
    score, weight = pl.col("score"), pl.col("weight")
    merged = (
        repeats.with_columns(governs=items["governs"].gather(repeats["number"]))
        .sort("key", "score", "weight", "source")
        .group_by("key", maintain_order=True)
        .agg(
            pl.col("asset", "number", "day", "source").last(),
            weight.sum(),
            score=pl.when(pl.col("governs").first())
            .then(score.max())
            .otherwise((score * weight).sum() / weight.sum()),
        )
    )
    return rows.filter(~twice).merge_sorted(merged.select(rows.columns), "key").drop("key")


@dataclass(frozen=True)
class Inspected:
    """The inspections, with numbers in place of their texts."""

    rows: pl.DataFrame
    pairs: pl.DataFrame  # the class, item and mean weight of each `pair`
    texts: pl.Series  # the findings as written, by `source`

    @classmethod
    def of(cls, register: pl.DataFrame, tables: Tables, as_of: date) -> Self:
        inspections = table_or_empty(tables, "inspections")
        names = distinct_of(inspections["item"]).sort()
        rows = inspections.select(
            "score",
            "weight",
            asset=places_in(register["asset_id"], inspections["asset_id"]),
            item=pl.col("item").cast(pl.Enum(names)).to_physical().cast(pl.UInt32).fill_null(len(names)),
            day=pl.col("inspection_date").to_physical() - _FIRST_DAY,
            source=pl.int_range(pl.len(), dtype=pl.UInt32),
        ).filter(pl.col("asset") >= 0, pl.col("day") <= day_of(pl.lit(as_of)))
        key = (register["class"].cast(pl.Int64) * (len(names) + 1)).gather(rows["asset"]) + rows["item"]
        keys = distinct_of(key).sort()
        classes = register.select("class", "asset_class").unique().sort("class")["asset_class"]
        pairs = pl.DataFrame(
            {
                "asset_class": classes.gather(keys // (len(names) + 1) - 1),
                "item": names.extend_constant(None, 1).gather(keys % (len(names) + 1)),
            }
        )
        rows = rows.drop("item").with_columns(pair=places_among(key, keys))
        weights = rows.group_by("pair").agg(pl.col("weight").mean().round(9))
        return cls(
            rows, pairs.with_row_index("pair").join(weights, on="pair").sort("pair"), inspections["finding"]
        )


def records(register: pl.DataFrame, inspected: Inspected, samples: pl.DataFrame, tables: Tables) -> Records:
    """`register` numbers the assets, and `samples` are the diagnosed oil tests."""
    found, pairs = inspected.rows, inspected.pairs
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
    items = class_items(stated, pairs.select("asset_class", "item", "weight"), tested.drop("value"))
    table = as_table(items)
    named = table.filter(pl.col("oil").is_null()).select(
        "asset_class", "number", pl.when(~pl.col("is_overall")).then("item")
    )
    numbers = pairs.join(named, on=("asset_class", "item"), nulls_equal=True).sort("pair")["number"]
    found = found.with_columns(number=numbers.cast(pl.Int32).gather(found["pair"]))
    oil = _oil_rows(samples, items).with_row_index("source", len(inspected.texts))
    rows = _one_a_day(_in_order([found, oil], max(len(items), 1)), table)
    return Records(items, rows, inspected.texts, oil["value"])
