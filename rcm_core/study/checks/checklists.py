"""The rows of `condition_items`: that each gives a usable scale, and names a class and an item that exist."""

import math
import re
from difflib import get_close_matches
from itertools import pairwise
from typing import Any, NoReturn

import polars as pl

from rcm_core.errors import InputError
from rcm_core.study.checklists import GAS, PAPER, parts_of, scale_of
from rcm_core.study.reading.items import Checklists, Item
from rcm_core.study.reading.rows import Rows
from rcm_core.study.reading.spelling import header_key, word_key, word_keys

_ALIKE, _MISSPELT = 0.5, 0.85
_TWO_WAYS = r"[1-9]\d{0,2}(,\d{3}|\.\d00)"
_WORN_PAPER = 200
# What each oil item's values are, and whether they rise as it worsens.
_OIL_VALUES = {
    GAS: ("the gas status, from 1 (best) to 3 (worst)", True),
    PAPER: ("the degree of polymerisation, which falls from about 1,000 to 200, and not furans", False),
    "moisture": ("ppm of water, which rise as the oil worsens", True),
    "acidity": ("mg KOH/g, which rise as the oil worsens", True),
    "breakdown voltage": ("kV, which fall as the oil worsens", False),
}


def _refuse(rows: Rows, row: dict[str, Any], column: str, problem: str) -> NoReturn:
    raise InputError(f"{rows.place(row['part'], row['source_row'], column)}: {problem}")


def tidy_items(rows: Rows) -> None:
    """One spelling for each item of a class, so that a repeat shows. "100%" is 100, as it is in a finding."""
    in_per_cent = {end: rows.text(end).str.ends_with("%") for end in ("best", "worst")}
    rows.frame = rows.frame.with_columns(
        pl.col("item").first().over("asset_class", word_key(pl.col("item"))),
        *(
            pl.when(where).then((100 * pl.col(end)).round_sig_figs(14)).otherwise(end).alias(end)
            for end, where in in_per_cent.items()
        ),
    )


def check_checklists(rows: Rows, assets: Rows | None) -> None:
    for row in rows.frame.iter_rows(named=True):
        _check_ends(rows, row)
        _check_thresholds(rows, row)
        grades = word_keys(parts_of(row["grades"]))
        if row["grades"] and len(set(grades)) < max(len(grades), 2):
            problem = "repeats a grade" if len(grades) > 1 else "has fewer than two grades"
            _refuse(
                rows,
                row,
                "grades",
                f"'{row['grades'][:80]}' {problem}. List each once, from best to worst, as in \"A; B; C\".",
            )
    counts = ((pl.col("weight") > 0) | pl.col("governs")).any().over("asset_class")
    for row in rows.frame.filter(~counts).iter_rows(named=True):
        _refuse(
            rows,
            row,
            "weight",
            f"every item of '{row['asset_class'][:60]}' has a weight of 0, and none governs. "
            "Give one a weight, or remove the class's rows.",
        )
    if assets:
        _note_unknown_classes(rows, assets.frame["asset_class"].unique().sort().to_list())


def _check_ends(rows: Rows, row: dict[str, Any]) -> None:
    if (row["best"] is None) != (row["worst"] is None):
        blank = "best" if row["best"] is None else "worst"
        _refuse(rows, row, blank, "blank, but best and worst come together. Give both, or neither.")
    if row["best"] is not None and row["best"] == row["worst"]:
        _refuse(
            rows, row, "worst", f"best and worst are both {row['best']:g}. Give the two ends of the scale."
        )


def _check_thresholds(rows: Rows, row: dict[str, Any]) -> None:
    def refuse(problem: str) -> NoReturn:
        _refuse(rows, row, "thresholds", f"'{row['thresholds'][:80]}' {problem}")

    if not row["thresholds"]:
        return
    try:
        scale = scale_of(row)
    except ValueError:
        scale = None
    if scale is None or not scale.thresholds or not all(map(math.isfinite, scale.thresholds)):
        refuse('is not a list of numbers. Write them with no unit and with semicolons, as in "90; 80; 67".')
    if any(re.fullmatch(_TWO_WAYS, part) for part in parts_of(row["thresholds"])):
        refuse("could have a decimal mark or a thousands separator. Write 1500, or 1.5.")
    if re.fullmatch(r"[1-9]\d+,\d\d+", row["thresholds"]):
        refuse("could be one number or two. Write a decimal point, or a semicolon between them.")
    steps = [after - before for before, after in pairwise(scale.thresholds)]
    if not (all(step > 0 for step in steps) or all(step < 0 for step in steps)):
        refuse("neither rises nor falls throughout. List each limit once, from best to worst.")
    if scale.best is None or scale.worst is None:
        if not steps:
            refuse("does not show which side of it is bad. Give best and worst too, or a second threshold.")
        return
    ends = f"best ({scale.best:g}) to worst ({scale.worst:g})"
    if steps and steps[0] * (scale.worst - scale.best) < 0:
        refuse(f"runs against the scale from {ends}. Reverse the list, or swap the ends.")
    # A value equal to a threshold passes, so none could fail one that lies at the worst end.
    if not all(0 <= (limit - scale.best) / (scale.worst - scale.best) < 1 for limit in scale.thresholds):
        refuse(
            f"has a limit outside the scale from {ends}, or at its worst end. Correct it, or widen the scale."
        )


def _note_unknown_classes(rows: Rows, classes: list[str]) -> None:
    listed = rows.frame["asset_class"].unique(maintain_order=True).to_list()
    by_key = {header_key(name): name for name in classes}
    for name in (name for name in listed if classes and name not in classes):
        nearest = get_close_matches(header_key(name), by_key, 1, _ALIKE)
        rows.note(
            pl.col("asset_class") == name,
            "checklist_not_used",
            "asset_class",
            "is no class of the register." + "".join(f" Did you mean '{by_key[key]}'?" for key in nearest),
            "Its items are not used. To use them, write the class as the register has it.",
            warn=bool(get_close_matches(header_key(name), by_key, 1, _MISSPELT)),
        )


def name_oil_items(rows: Rows, lists: Checklists) -> None:
    """Respell the items that come from oil tests. Which do is known once the findings are read."""
    names: dict[tuple[str, str], str] = {}
    for row, item in zip(rows.frame.iter_rows(named=True), lists.items, strict=True):
        oil = lists.oil_item(item)
        if oil:
            _check_oil_scale(rows, row, item, oil)
        if earlier := names.get(key := (item.asset_class, oil or item.name)):
            _refuse(
                rows, row, "item", f"'{item.name}' and '{earlier}' are both the oil item {key[1]}. Keep one."
            )
        names[key] = item.name
    spelled = pl.Series([name for _, name in names], dtype=pl.String)
    if changed := [f"'{written}' as {name}" for (_, name), written in names.items() if written != name]:
        action = f"Read {', '.join(dict.fromkeys(changed))}."
        rows.job.note("oil_items_named", len(changed), "Some items name results of oil tests.", action)
    rows.frame = rows.frame.with_columns(item=spelled)


def _check_oil_scale(rows: Rows, row: dict[str, Any], item: Item, oil: str) -> None:
    values, rises = _OIL_VALUES[oil]
    source = f"'{item.name}' comes from oil_tests, and its values are {values}."
    if item.grades:
        _refuse(
            rows,
            row,
            "grades",
            f"{source} Give thresholds in place of grades, or another name to an item that is inspected.",
        )
    if not (marks := item.marks) or item.scale is None:
        return
    fits = (marks[-1] > marks[0]) == rises
    if oil == GAS:
        fits &= (item.scale.best, item.scale.worst) in ((1, 3), (1, 4), (None, None))
        fits &= all(1 <= limit < 3 for limit in item.scale.thresholds)
    if not fits or (oil == PAPER and marks[0] <= _WORN_PAPER):
        column = "thresholds" if item.scale.thresholds else "best"
        _refuse(
            rows,
            row,
            column,
            f"{source} Give its scale in those terms, or leave it blank for the built-in one.",
        )
