"""Writing a run into the database, whole or not at all.

The run goes into a copy, which then takes the file's place in one step. Whatever stops it before that
leaves the file as it was, and analysts who have it open read-only keep the view that they had.
"""

import hashlib
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock

from rcm_core.errors import RcmError
from rcm_core.store.database import FILE_NAME, Connection, DatabaseBusy, connect
from rcm_core.store.schema import migrate, result_tables
from rcm_core.store.workspace import FOLDER_NAME, Workspace, utc_now


def _with_log(path: Path) -> tuple[Path, Path]:
    return path, path.with_name(f"{path.name}.wal")


@contextmanager
def rewriting(study: Path) -> Iterator[Connection]:
    """A connection to an up-to-date copy of the database, which replaces it if the block succeeds."""
    target, log = _with_log((study / FILE_NAME).resolve())
    draft = target.with_name(f".{target.name}.new")
    (study / FOLDER_NAME).mkdir(exist_ok=True)
    with FileLock(study / FOLDER_NAME / "publish.lock"), ExitStack() as held:

        def discard_draft() -> None:
            for file in _with_log(draft):
                file.unlink(missing_ok=True)

        discard_draft()
        held.callback(discard_draft)
        if not target.exists():
            log.unlink(missing_ok=True)  # without its database it would only block the new one
        else:
            if log.exists():  # someone's commits are still in it: fold them in, or the copy would lose them
                connect(target, read_only=True).close()
                connect(target, read_only=False).close()
            # The read lock keeps writers out. POSIX drops it when any handle on the file closes, so
            # the one that copies stays open too.
            held.enter_context(connect(target, read_only=True))
            with draft.open("wb") as copy:
                shutil.copyfileobj(held.enter_context(target.open("rb")), copy, 1 << 22)
            shutil.copymode(target, draft)
        try:
            with connect(draft, read_only=False) as connection:
                connection.execute("BEGIN")
                migrate(connection)
                yield connection
                connection.execute("COMMIT; CHECKPOINT")
        except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
            raise RcmError(f"Could not write {target}: {error}") from error
        if os.name == "nt":  # Windows replaces no file that is open
            held.pop_all().close()
        try:
            draft.replace(target)
        except PermissionError as error:
            raise DatabaseBusy(
                f"{target} cannot be replaced while it is open. Close it elsewhere."
            ) from error


def _insert(connection: Connection, table: str, file: Path, key: str, value: str) -> None:
    with file.open("rb") as opened:
        parquet = pq.ParquetFile(opened)
        connection.register(
            "incoming", pa.RecordBatchReader.from_batches(parquet.schema_arrow, parquet.iter_batches())
        )
        connection.execute(f"INSERT INTO {table} BY NAME SELECT ? AS {key}, * FROM incoming", [value])
        connection.unregister("incoming")


def _record(connection: Connection, workspace: Workspace, status: str, error: str | None = None) -> bool:
    """False if the run is there already."""
    if connection.execute("SELECT 1 FROM history.runs WHERE run_id = ?", [workspace.run_id]).fetchall():
        return False
    row = workspace.record | {"status": status, "error": error, "finished_at": utc_now()}
    connection.execute(
        f"INSERT INTO history.runs ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})",
        list(row.values()),
    )
    return True


def publish(workspace: Workspace) -> None:
    with rewriting(workspace.study) as connection:
        if not _record(connection, workspace, "finished"):
            return
        for name, file in workspace.files("inputs").items():
            with file.open("rb") as opened:
                content = hashlib.file_digest(opened, "sha256").hexdigest()
            stored = "SELECT 1 FROM history.input_tables WHERE table_name = ? AND content_hash = ?"
            if not connection.execute(stored, [name, content]).fetchall():
                _insert(connection, f"inputs.{name}", file, "content_hash", content)
            connection.execute(
                "INSERT INTO history.input_tables VALUES (?, ?, ?)", [workspace.run_id, name, content]
            )
        known = result_tables()
        for name, file in workspace.files("results").items():
            if name in known:
                _insert(connection, f"history.{name}", file, "run_id", workspace.run_id)


def record_failure(workspace: Workspace, status: str, error: str) -> None:
    with rewriting(workspace.study) as connection:
        _record(connection, workspace, status, error)
