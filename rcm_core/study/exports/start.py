"""Writing a drafted study into its folder, and telling the planner what is left to do."""

import os
from pathlib import Path

from rcm_core.errors import InputError
from rcm_core.formatting.lists import quoted
from rcm_core.formatting.numbers import counted
from rcm_core.study.exports.lines import one_line
from rcm_core.study.exports.sheets import read_folder
from rcm_core.study.exports.survey import Survey, survey
from rcm_core.study.exports.writing import class_columns, classes_text, settings_text
from rcm_core.study.load import load_study
from rcm_core.study.reading.opening import files_named


def start_study(folder: Path) -> list[str]:
    """Write study.toml and the tables to fill in beside the exports, and return a summary. No file is overwritten."""
    settings = folder / "study.toml"
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}. Name the folder that holds your exports.")
    if os.path.lexists(settings):
        raise InputError(
            f"{settings} exists, and is never overwritten. Nothing was written. Rename it to draft another."
        )
    try:
        sheets, unreadable = read_folder(folder)
        found = survey(sheets, has_checklists=bool(files_named(folder, "condition_items")))
        found.unused |= unreadable
        if not found.drafts and found.as_they_are.keys() <= {"asset_classes"}:
            reasons = "".join(f"\n  {one_line(f'{label}: {why}')}" for label, why in found.unused.items())
            raise InputError(
                f"{folder} has no register: a table with a row for each asset, with its id and its install date "
                f"or age. Nor has it an outage log. Nothing was written.{reasons}"
            )
        text, questions = settings_text(found, folder)
        _write(settings, text, "utf-8")
        steps = _write_classes(folder, found) + _write_checklists(folder, found)
    except OSError as error:
        raise InputError(
            f"{error.filename or folder} cannot be used: {error.strerror}. Check its permissions."
        ) from None
    sections = {
        "Found:": _found(found),
        "Not used:": [f"{label}: {why}" for label, why in found.unused.items()],
        f"To decide, each marked DECIDE in {settings}:": [
            f"{n}. {text}" for n, text in enumerate(questions, 1)
        ],
        "Next:": [*_obstacle(folder), *steps, f"Then: rcm check {folder}, and rcm run {folder} --direct"],
    }
    lines = [f"Wrote {settings}."]
    for heading, entries in sections.items():
        lines += ["", heading, *(f"  {one_line(entry)}" for entry in entries)] * bool(entries)
    return lines


def _write(path: Path, text: str, encoding: str) -> None:
    with path.open("x", encoding=encoding, newline="") as file:
        file.write(text)


def _write_table(path: Path, text: str) -> None:
    """Excel needs the byte-order mark to show accents, and plain text is better without it."""
    _write(path, text, "utf-8" if text.isascii() else "utf-8-sig")


def _write_checklists(folder: Path, found: Survey) -> list[str]:
    path, examples = (
        folder / "condition_items.csv",
        "rcm init {} --checklists writes example checklists to adapt.",
    )
    if found.checklists:
        _write_table(path, found.checklists)
        return [f"Set the weights, and the items that govern, in {path}. {examples.format('OTHER_FOLDER')}"]
    has_own = "condition_items" in found.as_they_are or files_named(folder, "condition_items")
    return (
        []
        if has_own or not found.register
        else [f"For a health index from several items, {examples.format(folder)}"]
    )


def _write_classes(folder: Path, found: Survey) -> list[str]:
    if found.register is None:
        return []
    counts = (
        found.register.assets["asset_class"]
        .value_counts(name="n")
        .sort("n", "asset_class", descending=(True, False))
    )
    classes = list({"".join(name.casefold().split()): name for name in counts["asset_class"]}.values())
    existing = [sheet.label for sheet in found.as_they_are.get("asset_classes", [])]
    existing += [path.name for path in files_named(folder, "asset_classes")]
    budget = "Set per_year under [budget] for a budgeted plan."
    if existing:
        return [
            f"{existing[0]} is left as it is. It needs a row for each class: {quoted(classes, 30)}.",
            budget,
        ]
    path = folder / "asset_classes.csv"
    _write_table(path, classes_text(classes, class_columns(found)))
    return [f"Fill in costs and lives in {path}, which lists {quoted(classes, 12)}.", budget]


def _found(found: Survey) -> list[str]:
    own = [
        (table, sheet.label, sheet.rows, sheet.rows)
        for table, sheets in found.as_they_are.items()
        for sheet in sheets
    ]
    drafted = [(d.table, d.sheet.label, int(d.kept.sum()), d.sheet.rows) for d in found.drafts if not d.doubt]
    return [
        f"{table}: {label}, {f'{kept:,} of ' * (kept < rows)}{counted(rows, 'row')}"
        for table, label, kept, rows in drafted + own
    ]


def _obstacle(folder: Path) -> list[str]:
    try:
        load_study(folder)
    except InputError as error:
        return [f"The study cannot be read until this is settled: {error}"]
    return []
