"""What every kind of file is reduced to: rows of text cells, with the header still to be found."""

from collections.abc import Sequence
from typing import Protocol

import polars as pl

from rcm_core.errors import InputError
from rcm_core.study import limits
from rcm_core.study.reading.spelling import trimmed

# What a grid shows for a cell that has no value and is not blank.
ERROR, NOT_CALCULATED = "#ERROR!", "#NOT CALCULATED!"


class Grid(Protocol):
    label: str
    sheet: str | None
    """None for a file that has no sheets."""
    head: list[list[str]]
    """The first rows, among which is the header."""
    delimiter: str | None
    guessed_encoding: str | None
    counts_from_1904: bool
    """Whether a day number counts from 1904 and not from 1900, as in workbooks from Excel for the Mac."""

    def select(self, header_row: int, expressions: Sequence[pl.Expr]) -> pl.DataFrame:
        """Expressions over the rows below `head[header_row]`.

        They see each column as `trimmed` text, named by `cell`; `source_row`; and `overflows`, which marks a row with
        more cells than the header.
        """

    def numbers(self, header_row: int, positions: Sequence[int]) -> dict[int, pl.Series]:
        """For the same rows, the cells that the file itself stores as numbers, and null for the others."""


def cell(position: int) -> str:
    return f"cell_{position}"


def with_cells_trimmed(rows: pl.LazyFrame) -> pl.LazyFrame:
    """A step of its own, or each expression that uses a cell would trim it again."""
    return rows.with_columns(trimmed(pl.col("^cell_[0-9]+$")))


def check_shape(label: str, rows: int, columns: int) -> None:
    if columns > limits.COLUMNS:
        raise InputError(
            f"{label} has {columns:,} columns, and the limit is {limits.COLUMNS:,}. Remove the unused ones."
        )
    if rows > limits.TABLE_ROWS:
        raise InputError(
            f"{label} has {rows:,} rows, and the limit for a table is {limits.TABLE_ROWS:,}. Split the study."
        )
