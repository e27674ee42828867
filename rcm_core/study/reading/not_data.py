"""Setting aside the rows that are no record of the table: headers, units, totals, and those left out on purpose."""

from typing import Any

import polars as pl

from rcm_core.study.reading.extract import TOTAL, text_of
from rcm_core.study.reading.faults import fault_of
from rcm_core.study.reading.filters import filters_of
from rcm_core.study.reading.rows import Rows
from rcm_core.study.reading.spelling import is_blank, is_one_of
from rcm_core.study.reading.units import UNIT_CELL, other_unit

_TYPED = ("number", "integer", "score", "date", "timestamp")
_HEAD_ROWS = 20


def set_aside_unread(rows: Rows) -> None:
    """Those that their text alone shows, so that they have no say in how a column is read."""
    job = rows.job
    rows.set_aside(pl.col("is_header"), "not_data", None, "The header, repeated.", "excluded")
    _set_aside_units(rows)
    rows.set_aside(
        pl.col("overflows"),
        "extra_cells",
        None,
        "More cells than the header, so its values may be in the wrong columns. "
        "Put quotation marks round any cell that holds the delimiter.",
    )
    for rule in filters_of(job):
        reason = f"{'Not listed' if rule.setting == 'include' else 'Listed'} in inputs.{job.table.name}.{rule.setting}."
        rows.set_aside(
            rule.leaves_out, "excluded", rule.header, reason, "excluded", pl.col(rule.name).fill_null("")
        )
    if job.table.name == "inspections":
        if codes := job.settings.scores.not_inspected:
            is_code = is_one_of(rows.text("score"), codes)
            rows.set_aside(is_code, "not_inspected", "score", "A code for 'not inspected'.", "excluded")
        if "score" not in job.options.defaults:
            is_empty = is_blank(rows.text("score")) & is_blank(rows.text("inspection_date"))
            rows.set_aside(is_empty, "not_inspected", "score", "No score and no date.", "excluded")


def _first_rows(frame: pl.DataFrame) -> pl.DataFrame:
    """Those near the top of each part, with their `position`."""
    pieces, start = [frame.clear().with_row_index("position")], 0
    for length in frame["part"].rle().struct.field("len"):
        numbers = frame["source_row"].slice(start, length)  # they never fall within a part
        count = numbers.search_sorted(numbers[0] + _HEAD_ROWS)
        pieces.append(frame.slice(start, count).with_row_index("position", start))
        start += length
    return pl.concat(pieces)


def _set_aside_units(rows: Rows) -> None:
    """Rows above a file's first figure, with units or a second header where the numbers and dates belong."""
    columns = [column for column in rows.job.columns.values() if text_of(column.name) in rows.frame]
    typed = [rows.text(column.name) for column in columns if column.kind in _TYPED]
    if not typed:
        return
    head = _first_rows(rows.frame)
    is_unit = [text.str.contains(UNIT_CELL).fill_null(False) for text in typed]
    has_figure = pl.any_horizontal(
        text.str.contains(r"\d").fill_null(False) & ~unit for text, unit in zip(typed, is_unit, strict=True)
    )
    named = pl.any_horizontal(
        False, *(rows.text(c.name).str.contains(r"\d") for c in columns if c.kind == "id")
    )
    words = [rows.text(c.name) for c in columns if c.kind in _TYPED and c.kind != "score"]
    is_second_header = (pl.sum_horizontal(0, *(~is_blank(text) for text in words)) > 1) & ~named.fill_null(
        False
    )
    found = head.filter(
        has_figure.cum_sum().over("part") == 0,
        pl.any_horizontal(is_unit) | (is_second_header & has_figure.any().over("part")),
    )
    if found.height:
        where = pl.int_range(pl.len(), dtype=pl.UInt32).is_in(found["position"].implode())
        rows.set_aside(where, "not_data", None, "A row of units, or a second header.", "excluded")
        for row in found.iter_rows(named=True):
            _note_other_units(rows, row)


def _note_other_units(rows: Rows, row: dict[str, Any]) -> None:
    for name, column in rows.job.columns.items():
        if unit := other_unit(column, text := row.get(text_of(name)) or ""):
            where = f"{rows.place(row['part'], row['source_row'], name)} has '{text[:60]}'"
            rows.job.note_unit(name, unit, rows.parts[row["part"]].rows, where)


def set_aside_totals(rows: Rows) -> None:
    """A row that starts with "Total" and is no valid record; or is last, with that word as its key."""
    job = rows.job
    required = [pl.col(group).is_null() for group in job.required if len(group) == 1]
    faults = [pl.col(fault_of(name)) for name, column in job.columns.items() if not column.lenient]
    broken = pl.any_horizontal(*required, *faults)
    if job.table.name == "assets":  # a total has no date, but nor need an asset named SUM1
        undated = pl.col("install_date").is_null() | is_blank(rows.text("install_date"))
        broken |= undated & ~rows.text("asset_id").str.contains(r"\p{L}[0-9]")
    elif job.table.name == "interruptions":
        broken |= pl.col("start").is_null()
    elif job.table.key and not any(c.required and c.kind == "date" for c in job.table.columns):
        is_last = pl.col("part").ne_missing(pl.col("part").shift(-1))
        broken |= is_last & rows.text(job.table.key[0]).str.contains(TOTAL)
    rows.set_aside(pl.col("says_total") & broken, "not_data", None, "A totals row.", "excluded")


def set_aside_other_kinds(rows: Rows) -> None:
    for name, column in rows.job.columns.items():
        if column.selects_rows:
            how = rows.job.advise(f"values.{name}.WORD", column.choices[0])
            reason = f"Only {', '.join(column.choices)} is used. If this word means that, {how}."
            rows.set_aside(pl.col(fault_of(name)), "other_kind", name, reason, "excluded")
