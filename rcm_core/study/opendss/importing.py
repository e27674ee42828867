"""Writing a model's network into a study, with the list of what was assumed or left out."""

import os
import sys
from datetime import date
from pathlib import Path

import polars as pl

from rcm_core.errors import InputError
from rcm_core.formatting.lists import joined
from rcm_core.formatting.numbers import counted, figure
from rcm_core.study.exports.lines import one_line
from rcm_core.study.opendss.model import Model
from rcm_core.study.opendss.process import load_model
from rcm_core.study.opendss.tables import Row, network_tables
from rcm_core.study.reading.opening import files_named
from rcm_core.study.tables import distribution

NOTES_FILE = "network_import.log"
_NAMES_ON_SCREEN = 4


def write_network(file: Path, folder: Path) -> list[str]:
    """Returns the lines to show. Either every file is written or none, and none is overwritten."""
    _check_room(folder)
    return write_model(load_model(file), file.name, folder)


def write_model(model: Model, origin: str, folder: Path) -> list[str]:
    tables = network_tables(model)
    summary = one_line(f"{origin} has {_summary(tables)}.")
    texts = {f"{name}.csv": _csv(rows) for name, rows in tables.items() if rows}
    texts[NOTES_FILE] = "\n".join([summary, *_remarks(model, sys.maxsize), ""])
    if not os.path.lexists(folder / "study.toml"):
        texts["study.toml"] = f"[study]\nas_of = {date.today()}\n"
    _write(folder, texts)
    return [
        summary,
        f"Wrote {joined(texts)} in {folder}.",
        *_remarks(model, _NAMES_ON_SCREEN),
        "",
        f"{NOTES_FILE} has these lists in full. Review the tables, then: rcm check {folder}",
    ]


def _check_room(folder: Path) -> None:
    if not os.path.lexists(folder):
        return
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give --out a study's folder, or a new one.")
    taken = [path.name for table in distribution.TABLES for path in files_named(folder, table.name)]
    if taken := taken + [NOTES_FILE] * os.path.lexists(folder / NOTES_FILE):
        raise InputError(
            f"{folder} already has {joined(taken)}, and no file is overwritten. Nothing was written. Move them "
            "away, or import into another folder and compare."
        )


def _summary(tables: dict[str, list[Row]]) -> str:
    sections = tables["sections"]
    length_km = sum(float(row["length_km"] or 0) for row in sections)
    return joined(
        [
            counted(len({row["feeder"] for row in sections}), "feeder"),
            f"{counted(len(sections), 'section')} ({figure(length_km)} km)",
            counted(sum(int(row["customers"] or 0) for row in tables["load_points"]), "customer"),
            counted(sum(row["protection"] == "breaker" for row in sections), "breaker"),
            counted(sum(row["protection"] == "fuse" for row in sections), "fuse"),
            counted(sum(row.get("disconnector", "none") != "none" for row in sections), "disconnector"),
            counted(len(tables["ties"]), "open tie"),
        ]
    )


def _remarks(model: Model, most_names: int) -> list[str]:
    lines = []
    for heading, remarks in model.remarks.headed(most_names).items():
        lines += ["", f"{heading}:", *(f"  {one_line(remark)}" for remark in remarks)]
    return lines


def _csv(rows: list[Row]) -> str:
    """Text is quoted, so that a semicolon in a name starts no cell in any locale."""
    table = pl.DataFrame(rows, infer_schema_length=None).with_columns(pl.col(pl.Float64).round_sig_figs(12))
    return table.write_csv(quote_style="non_numeric")


def _write(folder: Path, texts: dict[str, str]) -> None:
    written: list[Path] = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            # Excel needs the byte-order mark to show accents.
            with (folder / name).open(
                "x", encoding="utf-8" if text.isascii() else "utf-8-sig", newline=""
            ) as file:
                written.append(folder / name)
                file.write(text)
    except BaseException as error:
        for path in written:
            path.unlink()
        if isinstance(error, OSError):
            raise InputError(
                f"{error.filename or folder} cannot be written: {error.strerror}. Nothing was written."
            ) from None
        raise
