"""Changing the database whole or not at all.

The change goes into a copy, which then takes the file's place in one step. Whatever stops it before that
leaves the file as it was, and analysts who have it open read-only keep the view that they had.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import duckdb
from filelock import FileLock

from rcm_core.errors import RcmError
from rcm_core.store.database import FILE_NAME, Connection, DatabaseBusy, connect
from rcm_core.store.disk import flush
from rcm_core.store.schema import migrate


class _Files:
    """The database and its copy, each with the log in which a writer that crashed leaves its commits."""

    def __init__(self, study: Path) -> None:
        self.target = (study / FILE_NAME).resolve()
        name = self.target.name
        self.log = self.target.with_name(f"{name}.wal")
        self.lock, self.draft, self.draft_log, self.absorbed_log = (
            self.target.with_name(f".{name}.{suffix}") for suffix in ("lock", "new", "new.wal", "absorbed")
        )

    def tidy(self) -> None:
        """Safe after a stop at any point. A log that the file has absorbed would keep it from opening."""
        replaced = self.absorbed_log.exists() and not self.draft.exists()
        if replaced and self.log.exists() and self.log.read_bytes() == self.absorbed_log.read_bytes():
            self.log.unlink()
        for file in (self.absorbed_log, self.draft_log, self.draft):
            file.unlink(missing_ok=True)

    def copy(self, held: ExitStack) -> None:
        if not self.target.exists():
            if self.log.exists():  # without its database it would only block the new one
                self.log.replace(self.log.with_suffix(".wal.orphan"))
            return
        # The read lock keeps writers out. POSIX drops it when any handle on the file closes, so the one
        # that copies stays open too.
        held.enter_context(connect(self.target, read_only=True))
        if not os.access(self.target, os.W_OK):
            raise RcmError(f"{self.target} is read-only. Give this account permission to write it.")
        with self.draft.open("wb") as copy:
            shutil.copyfileobj(held.enter_context(self.target.open("rb")), copy, 1 << 22)
        with suppress(OSError):  # not every file system has these, and only root may give a file away
            shutil.copymode(self.target, self.draft)
            if hasattr(os, "chown"):
                os.chown(self.draft, -1, self.target.stat().st_gid)
                os.chown(self.draft, self.target.stat().st_uid, -1)
        if self.log.exists():
            shutil.copyfile(self.log, self.draft_log)
            flush(shutil.copyfile(self.log, self.absorbed_log))

    def replace(self) -> None:
        flush(self.draft)
        try:
            self.draft.replace(self.target)
        except PermissionError as error:
            raise DatabaseBusy(f"{self.target} cannot be replaced while it is open. Close it.") from error
        self.tidy()
        flush(self.target.parent)


def recover(study: Path) -> None:
    """Makes the file readable again after a stop between its replacement and the removal of its old log."""
    files = _Files(study)
    if files.absorbed_log.exists():
        with FileLock(files.lock):
            files.tidy()


@contextmanager
def rewriting(study: Path) -> Iterator[Connection]:
    """A connection to an up-to-date copy of the database, which replaces it if the block succeeds."""
    files = _Files(study)
    try:
        with FileLock(files.lock), ExitStack() as held:
            files.tidy()
            try:
                files.copy(held)
                with connect(files.draft, read_only=False) as connection:
                    connection.execute("BEGIN")
                    migrate(connection)
                    yield connection
                    connection.execute("COMMIT; CHECKPOINT")
                if os.name == "nt":  # Windows replaces no file that is open
                    held.close()
                files.replace()
            finally:
                files.tidy()
    except (OSError, duckdb.OperationalError, duckdb.FatalException) as error:
        reason = getattr(error, "strerror", None) or str(error).splitlines()[0]
        raise RcmError(f"Could not write {files.target}: {reason}. Check the disk's free space.") from error
