"""The printer in a process of its own, so that pages are laid out while the charts are drawn.

It is a new interpreter, not one of multiprocessing's: a fork is unsafe beside DuckDB's and polars' threads, and a
spawn runs the caller's script again. It writes no report, so it can be killed at any moment, and it ends by
itself when its caller does.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

from rcm_core.errors import RcmError
from rcm_core.reporting.drawing.marks import Drawing
from rcm_core.reporting.pdf import Printed, Printer

_SECONDS_TO_END = 10
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def serve() -> None:
    """Answer calls of a Printer's methods until standard input closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the caller decides what Ctrl-C means
    gc.disable()  # nearly all that a layout makes is needed until the PDF is written
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # nothing that a library prints may pass for an answer
    printer: Printer | RcmError
    try:
        printer = Printer()
    except RcmError as error:
        printer = error
    with suppress(EOFError, pickle.UnpicklingError, BrokenPipeError):
        while True:
            method, arguments = pickle.load(sys.stdin.buffer)
            _send(printer if isinstance(printer, RcmError) else getattr(printer, method)(*arguments), answers)


class RemotePrinter:
    """The methods of `Printer`, for one thread at a time."""

    def __init__(self, process: "subprocess.Popen[bytes]", errors: Path) -> None:
        self._process, self._errors = process, errors

    def _call(self, method: str, *arguments: object) -> Any:
        assert self._process.stdin
        assert self._process.stdout
        try:
            _send((method, arguments), self._process.stdin)
            answer = pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_SECONDS_TO_END)
            self.stop()
            status = self._process.wait()
            last_words = self._errors.read_text(errors="replace").strip().rpartition("\n")[2]
            raise RcmError(
                f"The process that makes the PDF ended with status {status}. {last_words}".strip()
            ) from None
        if isinstance(answer, RcmError):
            raise answer
        return answer

    def page_of(self, anchor: str, html: str) -> int | None:
        page: int | None = self._call("page_of", anchor, html)
        return page

    def lay_out(self, html: str) -> None:
        self._call("lay_out", html)

    def paint(self, charts: Mapping[str, Drawing]) -> Printed:
        printed: Printed = self._call("paint", charts)
        return printed

    def stop(self) -> None:
        """A call that is waiting for its answer fails."""
        self._process.kill()


@contextmanager
def printer_process() -> Iterator[RemotePrinter]:
    with TemporaryDirectory(prefix="rcm-pdf-", ignore_cleanup_errors=True) as scratch:
        errors = Path(scratch, "errors")
        with errors.open("wb") as error_file:
            process = subprocess.Popen(
                [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=error_file,
                env=os.environ | {"TMPDIR": scratch},  # killed, WeasyPrint would leave its fonts behind
            )
        try:
            yield RemotePrinter(process, errors)
        finally:
            process.kill()
            process.wait()
            for pipe in filter(None, (process.stdin, process.stdout)):
                with suppress(OSError):  # what was still to be sent has no reader
                    pipe.close()
