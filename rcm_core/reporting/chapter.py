"""What a chapter of the report is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from rcm_core.store.runs import StoredRun

Context = Mapping[str, object]

EXCEL_ROWS = 1_048_575  # Excel's limit, less the header


@dataclass(frozen=True)
class Sheet:
    """A view as a sheet of the workbook. It is left out when the run has no rows for it.

    A longer list than `most_rows` is cut there, and written in full as Parquet beside the workbook.
    """

    title: str
    view: str
    most_rows: int = 25_000


@dataclass(frozen=True)
class Chapter:
    """`build` gives the values for templates/chapters/<name>.html, or None to leave the chapter out."""

    name: str
    title: str
    build: Callable[[StoredRun], Context | None]
    sheets: tuple[Sheet, ...] = ()
