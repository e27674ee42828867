"""The workbook: the full lists, with typed cells, filters and frozen headers."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import polars as pl
import xlsxwriter

from rcm_core.numbers import counted
from rcm_core.reporting.chapter import Sheet
from rcm_core.reporting.wording import label
from rcm_core.store.runs import StoredRun
from rcm_core.store.schema import result_tables

MAX_ROWS = 1_048_575  # Excel's limit, less the header

_OPTIONS = {
    "constant_memory": True,
    "strings_to_formulas": False,
    "strings_to_urls": False,
    "use_zip64": True,
}


def _number_format(values: pl.Series) -> str:
    if values.dtype == pl.Date:
        return "yyyy-mm-dd"
    if values.dtype.is_temporal():
        return "yyyy-mm-dd hh:mm"
    if not values.dtype.is_float():
        return "General"
    typical = values.abs().filter(values != 0).median()
    size = typical if isinstance(typical, float) else 1.0
    if values.name in ("latitude", "longitude", "asai") or size < 0.1:
        return "0.00000"
    return "#,##0" if size >= 200 or (values == values.round()).all() else "#,##0.00"


def _flat(values: pl.Series) -> pl.Series:
    """A column that cells can hold: lists as text, and no infinities."""
    if values.dtype.is_nested():
        items = values.to_list()
        simple = values.dtype == pl.List and not values.explode().dtype.is_nested()
        words = [
            None if not v else ", ".join(map(str, v)) if simple else json.dumps(v, default=str) for v in items
        ]
        return pl.Series(values.name, words, pl.String)
    return (
        values.replace([float("inf"), float("-inf")], None).fill_nan(None)
        if values.dtype.is_float()
        else values
    )


def _write_sheet(book: Any, title: str, table: pl.DataFrame) -> None:
    sheet = book.add_worksheet(title)
    header = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#E4E7EB"})
    table = pl.DataFrame([_flat(values) for values in table])
    writers: list[Callable[..., object]] = []
    formats = []
    for index, values in enumerate(table):
        is_text = values.dtype == pl.String
        longest = values.head(1000).str.len_chars().max() if is_text else 12
        formats.append(book.add_format({"num_format": "@" if is_text else _number_format(values)}))
        sheet.set_column(index, index, min(90, max(14, longest + 2 if isinstance(longest, int) else 0)))
        sheet.write_string(0, index, label(values.name), header)
        kind = "string" if is_text else "datetime" if values.dtype.is_temporal() else "number"
        writers.append(getattr(sheet, f"write_{'boolean' if values.dtype == pl.Boolean else kind}"))
    sheet.set_row(0, 45)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), table.width - 1)
    for row, cells in enumerate(table.iter_rows(), start=1):
        for index, value in enumerate(cells):
            if value is not None:
                writers[index](row, index, value, formats[index])


def write_workbook(run: StoredRun, sheets: Sequence[Sheet], path: Path) -> list[Path]:
    """Gives the Parquet files, beside the workbook, of the lists that were too long for it."""
    described, study = result_tables(), run.settings.study
    about = [
        ("Study", study.name + " (synthetic data)" * (study.synthetic and "synthetic" not in study.name)),
        ("Run", run.run_id),
        ("As of", study.as_of.isoformat()),
        ("Currency", study.currency or "not stated"),
    ]
    meanings, overflow = [], []
    with xlsxwriter.Workbook(path, _OPTIONS) as book:
        for sheet in (sheet for sheet in sheets if run.has(sheet.view)):
            table, view = run.table(sheet.view), described[sheet.view]
            note = ""
            if len(table) > MAX_ROWS:
                overflow.append(path.with_name(f"{sheet.view}.parquet"))
                table.write_parquet(overflow[-1])
                note = f" The sheet has the first {MAX_ROWS:,} of {counted(len(table), 'row')}; all are in {overflow[-1].name}."
            _write_sheet(book, sheet.title, table.head(MAX_ROWS))
            about.append((sheet.title, view.comment + note))
            meanings += [(sheet.title, label(name), view.columns.get(name)) for name in table.columns]
        _write_sheet(book, "About", pl.DataFrame(about, ["item", "description"], orient="row"))
        _write_sheet(book, "Columns", pl.DataFrame(meanings, ["sheet", "column", "meaning"], orient="row"))
    return overflow
