"""The `rcm` command. Commands import what they need when they run, so that start-up stays quick."""

import atexit
import gc
import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from rcm_core.errors import InputError, RcmError
from rcm_flows.commands import calculators, operations, results, studies
from rcm_flows.progress import progress_lines

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)

for _command in (*studies.COMMANDS, *results.COMMANDS, *operations.COMMANDS, *calculators.COMMANDS):
    app.command()(_command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"rcm {version('rcm')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Asset planning for electric utilities: what to inspect, overhaul and replace, and when."""


@contextmanager
def _stopping_cleanly() -> Iterator[None]:
    """Ctrl-C and a request to terminate give one message, whatever error a library turns them into."""
    asked = []

    def stop(number: int, frame: object) -> None:
        asked.append(number)
        raise KeyboardInterrupt

    numbers = [n for n in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(n) != signal.SIG_IGN]
    before = {number: signal.signal(number, stop) for number in numbers}
    try:
        yield
    except BaseException as error:
        if not asked or (isinstance(error, SystemExit) and not error.code):
            raise
        raise RcmError("Interrupted. Nothing was half written.") from None
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def main() -> None:
    """Exit status 0 when done, 2 when the input is wrong, 1 otherwise."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a narrow locale must not lose users' names
        sys.stdout.reconfigure(encoding="utf-8")
    # Searching the imported modules for garbage, again and again and at the exit, takes a tenth of a short command.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    try:
        with progress_lines(), _stopping_cleanly():
            app(prog_name="rcm")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (RcmError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
