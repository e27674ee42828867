"""The checklists that the sheets of inspections show."""

import csv
import io

import polars as pl

from rcm_core.formatting.lists import quoted
from rcm_core.study.exports.draft import Draft
from rcm_core.study.exports.scales import ITEM_KEY, Scale
from rcm_core.study.exports.sheets import Sheet
from rcm_core.study.reading.spelling import header_key, word_key, word_keys

_MOST_ITEMS = 100  # a column with more values holds remarks
_HEADER = ("asset_class", "item", "weight", "best", "worst", "grades", "thresholds", "governs", "note")


def scaled_items(checklists: list[Sheet]) -> list[str]:
    """The `ITEM_KEY` of each item that the planner's own condition_items gives a scale."""
    keys: list[str] = []
    for sheet in checklists:
        cells = {header_key(field.header): field.texts for field in sheet.fields}
        scales = [cells[name].is_not_null() for name in ("best", "grades", "thresholds") if name in cells]
        if scales and {"assetclass", "item"} <= cells.keys():
            names = pl.DataFrame({"asset_class": cells["assetclass"], "item": cells["item"]})
            keys += (
                names.filter(pl.any_horizontal(scales)).select(ITEM_KEY).to_series().drop_nulls().to_list()
            )
    return keys


def draft_checklists(scales: list[Scale], drafts: list[Draft], assets: pl.DataFrame) -> str | None:
    """The text of condition_items.csv, if any class has several items. Its question goes with the scale's."""
    rows: list[tuple[object, ...]] = []
    asked: set[str] = set()
    for scale in scales:
        if any(draft.doubt or "weight" in draft.columns for draft in scale.drafts):
            continue
        fewest = 1 if any(draft.is_checklist for draft in scale.drafts) else 2
        items = (
            scale.scores.drop_nulls(["item", "text"])
            .group_by(
                word_key(pl.col("asset_class")).alias("class"),
                word_key(pl.col("item")).alias("key"),
                maintain_order=True,
            )
            .agg(pl.col("asset_class", "item").first())
            .filter(pl.len().over("class").is_between(fewest, _MOST_ITEMS))
            .sort("class", maintain_order=True)
        )
        if items.is_empty():
            continue
        cells = _scale_cells(scale)
        note = "" if any(cells) else "On the scale under [scores] in study.toml."
        rows += [(*names, 1, *cells, "", "no", note) for names in items.select("asset_class", "item").rows()]
        own = " Their scale is there too, and prevails over this one." * any(cells)
        scale.ask(_about_weights(items["asset_class"].to_list()) + own)
        asked.update(items["asset_class"])
    for draft in drafts:
        own_rows = [] if draft.doubt else _own_rows(draft, assets)
        if classes := [name for name, *_ in own_rows if name not in asked]:
            draft.ask(_about_weights(classes))
        asked.update(classes)
        rows += own_rows
    # Several sheets may have one item, which is listed once.
    keys = word_keys([f"{row[0]}/{row[1]}" for row in rows])
    rows = [row for n, row in enumerate(rows) if keys.index(keys[n]) == n]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_HEADER, *rows])
    return text.getvalue() if rows else None


def _about_weights(classes: list[str]) -> str:
    return (
        f"condition_items.csv gives each item of {quoted(classes)} a weight of 1, and lets "
        "none govern. Which matter more, and which alone make an asset bad?"
    )


def _own_rows(draft: Draft, assets: pl.DataFrame) -> list[tuple[str, ...]]:
    """An item belongs to each class that has a finding of it."""
    rows: list[tuple[str, ...]] = []
    for field, scale in draft.own_scales.items():
        owners = assets.filter(pl.col("key").is_in(draft.keys.filter(field.texts.is_not_null()).implode()))
        ends = [f"{end:g}" for end in scale.ends] or ["", ""]
        rows += [
            (name, field.header, "1", *ends, "; ".join(scale.grades), "", "no", "")
            for name in owners["asset_class"].unique().sort()
        ]
    return rows


def _scale_cells(scale: Scale) -> tuple[str, str, str]:
    """Best, worst and grades. A checklist spaces its grades evenly, so any others stay under [scores]."""
    steps = [n / max(len(scale.grades) - 1, 1) for n in range(len(scale.grades))]
    has_numbers = bool(scale.scores.filter(~pl.col("text").is_in(scale.codes))["number"].count())
    if (has_numbers and not scale.ends) or len(steps) == 1 or list(scale.grades.values()) != steps:
        return "", "", ""
    best, worst = (f"{end:g}" for end in scale.ends) if scale.ends else ("", "")
    return best, worst, "; ".join(scale.grades)
