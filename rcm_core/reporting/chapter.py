"""What a chapter of the report is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from rcm_core.store.runs import StoredRun

Context = Mapping[str, object]


@dataclass(frozen=True)
class Sheet:
    """A view, in full, as a sheet of the workbook. It is left out when the run has no rows for it."""

    title: str
    view: str


@dataclass(frozen=True)
class Chapter:
    """`build` gives the values for templates/chapters/<name>.html, or None to leave the chapter out."""

    name: str
    title: str
    build: Callable[[StoredRun], Context | None]
    sheets: tuple[Sheet, ...] = ()
