"""Each class's items: those of `condition_items`, or else those that its records have."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from rcm_core.health.scales import ItemScale
from rcm_core.study.checklists import GAS, OIL_ITEMS, OVERALL, PAPER, scale_of

# Each oil item's weight, as a multiple of all the inspection items together, and its scale.
BUILT_IN = {
    GAS: (1.0, ItemScale(1, 4)),  # the limit of status 3 is a percentile of a fleet, and no proven fault
    PAPER: (1 / 2, ItemScale(thresholds=(600, 450, 300, 200))),
    "moisture": (1 / 6, ItemScale(thresholds=(25, 35))),
    "acidity": (1 / 6, ItemScale(thresholds=(0.1, 0.2))),
    "breakdown voltage": (1 / 6, ItemScale(thresholds=(40, 30))),
}
_SCHEMA = pl.Schema(
    dict.fromkeys(("asset_class", "item", "basis", "oil"), pl.String)
    | {"weight": pl.Float64, "governs": pl.Boolean, "is_overall": pl.Boolean}
)


@dataclass(frozen=True)
class Item:
    asset_class: str
    name: str
    basis: str
    weight: float
    governs: bool = False
    oil: str | None = None  # the item of OIL_ITEMS that it is
    scale: ItemScale | None = None  # of an oil item; findings of the others were scored when they were read
    is_overall: bool = False


def _oil_items(
    name: str, stated: dict[str, dict[str, Any]], tested: set[str], others: list[Item]
) -> Iterator[Item]:
    inspection_weight = sum(item.weight for item in others) or 1.0
    for oil, (multiple, scale) in BUILT_IN.items():
        is_taken = any(item.name == oil for item in others)
        if (row := stated.get(oil)) and not is_taken:
            yield Item(
                name, oil, "condition_items", row["weight"], row["governs"], oil, scale_of(row) or scale
            )
        elif oil in tested:
            title = f"{oil} (oil test)" if is_taken else oil
            yield Item(name, title, "built-in", multiple * inspection_weight, oil in (GAS, PAPER), oil, scale)


def _items_of(
    name: str, stated: list[dict[str, Any]], seen: dict[str | None, float], tested: set[str]
) -> list[Item]:
    listed = {row["item"]: row for row in stated}
    items = [
        Item(name, item, "condition_items", row["weight"], row["governs"])
        for item, row in listed.items()
        if item not in OIL_ITEMS or item in seen
    ]
    items += [
        Item(name, item, "inspections", seen[item]) for item in sorted(filter(None, seen.keys() - listed))
    ]
    overall = Item(name, OVERALL, "inspections", sum(item.weight for item in items) or 1.0, is_overall=True)
    items += [overall] * (None in seen)
    return [*items, *_oil_items(name, listed, tested, [item for item in items if not item.is_overall])]


def class_items(stated: pl.DataFrame, inspected: pl.DataFrame, tested: pl.DataFrame) -> list[Item]:
    """`inspected` has the asset_class, item and weight of the inspections, and `tested` the first two of oil tests."""
    listed = stated.rows_by_key("asset_class", named=True)
    seen, oils = (rows.rows_by_key("asset_class") for rows in (inspected, tested))
    return [
        item
        for name in sorted(seen.keys() | oils.keys())
        for item in _items_of(
            name, listed.get(name, []), dict(seen.get(name, ())), {o for (o,) in oils.get(name, ())}
        )
    ]


def with_weights(items: list[Item], weights: dict[int, float]) -> list[Item]:
    """These weights by place in the list. An overall score keeps the weight of the items that it stands for."""
    items = [replace(item, weight=weights.get(at, item.weight)) for at, item in enumerate(items)]
    totals = inspection_weights(items)
    return [
        replace(item, weight=totals.get(item.asset_class) or item.weight) if item.is_overall else item
        for item in items
    ]


def inspection_weights(items: list[Item]) -> dict[str, float]:
    """By class, the total weight of the items that are neither oil tests nor an overall score."""
    totals: dict[str, float] = {}
    for item in items:
        if not item.is_overall and not item.oil:
            totals[item.asset_class] = totals.get(item.asset_class, 0.0) + item.weight
    return totals


def as_table(items: list[Item]) -> pl.DataFrame:
    """With each item's `number`, and its `share` of its class's weight."""
    rows = [(i.asset_class, i.name, i.basis, i.oil, i.weight, i.governs, i.is_overall) for i in items]
    weight, overall, is_oil = pl.col("weight"), pl.col("is_overall"), pl.col("oil").is_not_null()
    inspection = pl.max_horizontal(weight.filter(overall).sum(), weight.filter(~overall, ~is_oil).sum())
    total = (inspection + weight.filter(is_oil).sum()).over("asset_class").replace(0, 1)
    return pl.DataFrame(rows, _SCHEMA, orient="row").with_columns(
        number=pl.int_range(pl.len()), total=total, share=weight / total
    )
