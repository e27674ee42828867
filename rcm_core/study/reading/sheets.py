"""A sheet as a grid, whatever kind of file holds it."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Protocol, TypeVar

import numpy as np
import polars as pl

from rcm_core.errors import InputError
from rcm_core.study import limits
from rcm_core.study.reading.grid import cell, check_shape, with_cells_trimmed
from rcm_core.study.reading.sheet_marks import SheetMarks

T = TypeVar("T", str, float)


@dataclass(frozen=True)
class Sheet:
    """Columns of one length, by their place in the sheet, from its first row on."""

    texts: dict[int, pl.Series]
    numbers: Callable[[], dict[int, pl.Series]]
    """The cells that are stored as numbers, and null for the others."""
    marks: SheetMarks


@dataclass
class SparseSheet:
    """Cells by column and then row."""

    texts: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    numbers: dict[int, dict[int, float]] = field(default_factory=lambda: defaultdict(dict))
    marks: SheetMarks = field(default_factory=SheetMarks)

    def put(self, column: int, row: int, text: str, stored: str | None, rows: int) -> None:
        if text:
            self.texts[column][row] = text
            self.marks.reach(column, row)
            self.marks.merge(column, row, row + rows - 1)
        with suppress(ValueError):
            if text and stored and math.isfinite(float(stored)):
                self.numbers[column][row] = float(stored)

    def _columns(self, cells: dict[int, dict[int, T]], dtype: pl.DataType) -> dict[int, pl.Series]:
        rows = range(self.marks.rows)
        return {
            column: pl.Series([values.get(n) for n in rows], dtype=dtype) for column, values in cells.items()
        }

    def sheet(self, label: str) -> Sheet:
        self.marks.check_extent(label)
        texts = self._columns(self.texts, pl.String())
        return Sheet(texts, lambda: self._columns(self.numbers, pl.Float64()), self.marks)


def cut_short(label: str) -> InputError:
    return InputError(
        f"{label} is damaged or cut short. Export it again, or open it in Excel and save it as XLSX."
    )


class Book(Protocol):
    label: str
    sheets: list[str]
    counts_from_1904: bool
    guessed_encoding: str | None

    def read(self, sheet: str, label: str) -> Sheet: ...


class SheetGrid:
    delimiter: str | None = None

    def __init__(self, book: Book, sheet: str) -> None:
        self.label = book.label if len(book.sheets) == 1 else f"{book.label} [{sheet}]"
        self.sheet: str | None = sheet
        self.counts_from_1904, self.guessed_encoding = book.counts_from_1904, book.guessed_encoding
        self._sheet = book.read(sheet, self.label)
        texts = self._sheet.texts
        self._unreadable: dict[int, dict[int, str]] = defaultdict(dict)
        for (column, row), shown in self._sheet.marks.unreadable.items():
            self._unreadable[column][row] = shown
        filled = [*texts, *self._unreadable]
        self._columns = range(min(filled, default=0), max(filled, default=-1) + 1)
        self._height = max(
            [0, *map(len, texts.values()), *(max(rows) + 1 for rows in self._unreadable.values())]
        )
        check_shape(self.label, self._height, len(self._columns))
        self._texts = pl.DataFrame({cell(n): self._text(column) for n, column in enumerate(self._columns)})
        self.head = [[text or "" for text in row] for row in self._texts.head(limits.TITLE_ROWS + 1).rows()]

    def _padded(self, values: pl.Series) -> pl.Series:
        return values.extend_constant(None, self._height - len(values))

    def _text(self, column: int) -> pl.Series:
        """Neither #DIV/0! nor a formula that was never calculated may pass for a blank."""
        texts = self._padded(self._sheet.texts.get(column, pl.Series(dtype=pl.String)))
        shown = dict(sorted(self._unreadable.get(column, {}).items()))
        return texts.scatter(list(shown), list(shown.values())) if shown else texts

    def _below(self, header_row: int, position: int, values: pl.Series) -> pl.Series:
        """A column's cells under the header. A cell merged over several rows is in each of them."""
        source = np.arange(len(values))
        for column, first, last in self._sheet.marks.merged_down:
            if column == self._columns[position] and first > header_row:
                source[first : last + 1] = first
        return values.gather(source[header_row + 1 :])

    def select(self, header_row: int, expressions: Sequence[pl.Expr]) -> pl.DataFrame:
        rows = pl.DataFrame([self._below(header_row, n, column) for n, column in enumerate(self._texts)])
        numbered = rows.lazy().with_row_index("source_row", header_row + 2).with_columns(overflows=False)
        return with_cells_trimmed(numbered).select(expressions).collect()

    def numbers(self, header_row: int, positions: Sequence[int]) -> dict[int, pl.Series]:
        numbers = self._sheet.numbers() if positions else {}
        stored = {}
        for n in positions:
            column = self._columns[n]
            values = self._padded(numbers.get(column, pl.Series(dtype=pl.Float64)))
            if column in self._unreadable:
                values = values.scatter(sorted(self._unreadable[column]), None)
            stored[n] = self._below(header_row, n, values)
        return stored
