"""What a command says while it works, on standard error: a line for each step, or on a terminal a bar."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

log = logging.getLogger("rcm")


@contextmanager
def _handled_by(handler: logging.Handler) -> Iterator[None]:
    before = log.handlers, log.propagate
    log.setLevel(logging.INFO)
    log.handlers, log.propagate = [handler], False
    try:
        yield
    finally:
        log.handlers, log.propagate = before


@contextmanager
def progress_lines() -> Iterator[None]:
    with _handled_by(logging.StreamHandler(sys.stderr)):
        yield


@contextmanager
def progress_bar() -> Iterator[None]:
    """The step under way and the time so far, in place of the lines. Warnings are printed above it."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True, markup=False, highlight=False, emoji=False)
    if not console.is_interactive:
        yield
        return
    columns = BarColumn(20), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=False, refresh_per_second=2
    ) as bar:
        task = bar.add_task("Start", total=None)

        class Show(logging.Handler):
            def emit(self, record: logging.LogRecord) -> None:
                if steps := getattr(record, "steps", None):
                    bar.update(
                        task,
                        description=record.getMessage(),
                        completed=steps[0],
                        total=steps[1],
                        refresh=True,
                    )
                else:
                    console.print(record.getMessage(), soft_wrap=True)

        with _handled_by(Show()):
            yield
