"""What the workbook library does not tell of a sheet: its extent, merged cells, and cells without a value."""

from dataclasses import dataclass, field
from typing import Protocol

from rcm_core.errors import InputError
from rcm_core.study import limits
from rcm_core.study.reading.grid import NOT_CALCULATED


@dataclass
class SheetMarks:
    """Rows and columns count from 0."""

    rows: int = 0
    columns: int = 0
    unreadable: dict[tuple[int, int], str] = field(default_factory=dict)  # what to show at a column and row
    merged_down: set[tuple[int, int, int]] = field(default_factory=set)  # column, first row, last row

    def reach(self, column: int, row: int) -> None:
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)

    def merge(self, column: int, first: int, last: int) -> None:
        if last > first:
            self.merged_down.add((column, first, last))

    def not_calculated(self, cells: list[tuple[int, int]]) -> None:
        self.unreadable |= dict.fromkeys(cells, NOT_CALCULATED)

    def check_extent(self, label: str) -> None:
        """A sheet is loaded as a full rectangle, so one stray cell in a far corner could exhaust memory."""
        if self.rows * self.columns > limits.SHEET_CELLS:
            raise InputError(
                f"{label} spans {self.rows:,} rows and {self.columns:,} columns, and the "
                f"limit is {limits.SHEET_CELLS:,} cells. Delete stray cells, or save the table as CSV."
            )


class Structure(Protocol):
    """One kind of workbook, as far as the library does not read it."""

    counts_from_1904: bool

    def marks(self, sheet: str, label: str) -> SheetMarks: ...
