"""The checklists that the sheets of inspections show."""

import csv
import io

import polars as pl

from rcm_core.formatting.lists import quoted
from rcm_core.study.exports.scales import Scale
from rcm_core.study.reading.spelling import word_key

_MOST_ITEMS = 100  # a column with more values holds remarks
_HEADER = ("asset_class", "item", "weight", "best", "worst", "grades", "thresholds", "governs", "note")


def draft_checklists(scales: list[Scale]) -> str | None:
    """The text of condition_items.csv, if any class has several items. Its question goes with the scale's."""
    rows = []
    for scale in scales:
        if any(draft.doubt or "weight" in draft.columns for draft in scale.drafts):
            continue
        items = (
            scale.scores.drop_nulls(["item", "text"])
            .group_by(
                word_key(pl.col("asset_class")).alias("class"),
                word_key(pl.col("item")).alias("key"),
                maintain_order=True,
            )
            .agg(pl.col("asset_class", "item").first())
            .filter(pl.len().over("class").is_between(2, _MOST_ITEMS))
            .sort("class", maintain_order=True)
        )
        if items.is_empty():
            continue
        cells = _scale_cells(scale)
        note = "" if any(cells) else "On the scale under [scores] in study.toml."
        rows += [(*names, 1, *cells, "", "no", note) for names in items.select("asset_class", "item").rows()]
        own = " Their scale is there too, and prevails over this one." * any(cells)
        scale.ask(
            f"condition_items.csv gives each item of {quoted(items['asset_class'].to_list())} a weight of 1, and lets "
            f"none govern. Which matter more, and which alone make an asset bad?{own}"
        )
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_HEADER, *rows])
    return text.getvalue() if rows else None


def _scale_cells(scale: Scale) -> tuple[str, str, str]:
    """Best, worst and grades. A checklist spaces its grades evenly, so any others stay under [scores]."""
    steps = [n / max(len(scale.grades) - 1, 1) for n in range(len(scale.grades))]
    has_numbers = bool(scale.scores.filter(~pl.col("text").is_in(scale.codes))["number"].count())
    if (has_numbers and not scale.ends) or len(steps) == 1 or list(scale.grades.values()) != steps:
        return "", "", ""
    best, worst = (f"{end:g}" for end in scale.ends) if scale.ends else ("", "")
    return best, worst, "; ".join(scale.grades)
