"""Formulas that were never calculated, and what the user is told of them."""

import polars as pl

from rcm_core.study.reading.grid import NOT_CALCULATED
from rcm_core.study.reading.rows import Rows

NEVER_CALCULATED = "A formula that was never calculated. Open the file in Excel and save it."


def note_not_calculated(rows: Rows) -> None:
    """In the columns that are read or filtered on. A totals row has no value to lose."""
    if all(part.sheet is None for part in rows.parts):
        return
    names = [name for name in rows.frame.columns if name.startswith(("text:", "filter:"))]
    found = rows.frame.filter(
        pl.any_horizontal(pl.col(names) == NOT_CALCULATED), ~pl.col("says_total").fill_null(False)
    )
    if found.height:
        first = found.row(0, named=True)
        name = next(name for name in names if first[name] == NOT_CALCULATED)
        place = rows.place(first["part"], first["source_row"], name[5:] if name.startswith("text:") else None)
        rows.job.note(
            "not_calculated",
            found.height,
            f"{place} holds a formula that was never calculated, as in a workbook that a program wrote.",
            "Taken as unreadable, and not as 0. Open the file in Excel and save it.",
            warn=True,
        )
