"""Writing a run's three reports."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from rcm_core.errors import InputError, RcmError
from rcm_core.reporting.chapters import CHAPTERS
from rcm_core.reporting.document import Document
from rcm_core.reporting.first_page import for_print
from rcm_core.reporting.pdf import Printer
from rcm_core.reporting.workbook import write_workbook
from rcm_core.store.runs import StoredRun, open_run


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    """A draft that becomes the file only once it is whole."""
    draft = path.with_name(f".{os.getpid()}-{path.name}")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _write_workbook(run: StoredRun, path: Path) -> list[Path]:
    with _replacing(path) as draft:
        return write_workbook(run, [sheet for chapter in CHAPTERS for sheet in chapter.sheets], draft)


def render(study: Path, run_id: str | None) -> list[Path]:
    with open_run(study, run_id) as run:
        folder = study / "reports" / run.run_id
        pdf, html, workbook = (folder / f"plan.{kind}" for kind in ("pdf", "html", "xlsx"))
        try:
            folder.mkdir(parents=True, exist_ok=True)
            document = Document(run, CHAPTERS)
            with _replacing(html) as draft:
                draft.write_text(document.html(for_print=False), encoding="utf-8")
            with ThreadPoolExecutor(1) as beside:  # the PDF makes no more queries
                overflow = beside.submit(_write_workbook, run, workbook)
                with _replacing(pdf) as draft:
                    printer = Printer()
                    printer.write(for_print(document, printer), draft)
            lists = overflow.result()
        except (RcmError, OSError) as error:
            raise (InputError if isinstance(error, InputError) else RcmError)(
                f"The results are stored, but the reports are not finished. {error}\n"
                f"To finish them: rcm report {study} --run {run.run_id}"
            ) from error
    return [pdf, html, workbook, *lists]
