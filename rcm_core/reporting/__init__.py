"""The PDF, the HTML page and the workbook, made from the database alone.

Each function imports what it needs when it is called: many runs never draw, and the PDF's process needs little.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rcm_core.study.settings.report import ReportSettings

__all__ = ["check_house_style", "render_reports"]


@contextmanager
def _without_collecting_garbage() -> Iterator[None]:
    """Modules and figures are many small objects that stay in use, and searching them again and again is slow."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def render_reports(study: Path | str, run_id: str | None = None) -> list[Path]:
    """Write plan.pdf, plan.html and plan.xlsx of a stored run, by default the latest; gives their paths."""
    from rcm_core.reporting.printer_process import printer_process

    # The printer starts while matplotlib is imported.
    with printer_process() as printer, _without_collecting_garbage():
        from rcm_core.reporting.render import render

        return render(Path(study), run_id, printer)


def check_house_style(study: Path, options: "ReportSettings") -> None:
    """Raises InputError for a logo or template that the report could not use, before any analysis runs."""
    from rcm_core.reporting import house_style

    house_style.check(study, options)
