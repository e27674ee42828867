"""Ad-hoc SQL, which can change no file."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb

from rcm_core.errors import InputError, did_you_mean
from rcm_core.resources import SQL
from rcm_core.store.database import FILE_NAME, Connection, connect, open_results


@dataclass(frozen=True)
class Answer:
    columns: list[str]
    rows: Iterator[tuple[Any, ...]]


def query_text(query: str) -> str:
    """The SQL itself, given as such, as a .sql file or as the name of a ready-made query."""
    ready_made = {path.stem: path for path in sorted((SQL / "queries").glob("*.sql"))}
    if query in ready_made:
        return ready_made[query].read_text(encoding="utf-8")
    if query.isidentifier():
        raise InputError(f"There is no ready-made query '{query}'. {did_you_mean(query, ready_made)}")
    if not query.lower().endswith(".sql"):
        return query
    try:
        content = Path(query).read_bytes()
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(f"Cannot read the query in {query} as UTF-8 or UTF-16 text: {error}") from error


def _second_name(database: Path, scratch: Path, stack: ExitStack) -> Path:
    """A hard link to the file and its log, in a folder of its own; or a copy, where a link cannot be taken away."""
    log = database.with_name(f"{database.name}.wal")
    files = {FILE_NAME: database} | ({f"{FILE_NAME}.wal": log} if log.exists() else {})
    if os.name != "nt":
        try:
            folder = Path(
                stack.enter_context(tempfile.TemporaryDirectory(prefix=".query-", dir=database.parent))
            )
            for name, file in files.items():
                os.link(file, folder / name)
            return folder / FILE_NAME
        except OSError:
            if not any(os.access(path, os.W_OK) for path in (database.parent, *files.values())):
                return database
    for name, file in files.items():
        shutil.copyfile(file, scratch / name)
    return scratch / FILE_NAME


@contextmanager
def _sealed(study: Path) -> Iterator[Connection]:
    """DuckDB always lets a query reach the paths of its own database, and attach them again for writing.

    So the file is opened under a second name, which is gone before the query runs.
    """
    open_results(study).close()  # its errors name the real file
    with tempfile.TemporaryDirectory(prefix="rcm-sql-") as scratch:
        with ExitStack() as names:
            path = _second_name((study / FILE_NAME).resolve(), Path(scratch), names)
            connection = connect(path, read_only=True, temp_directory=Path(scratch, "spill"))
        with connection:
            yield connection


@contextmanager
def ask(study: Path, sql: str) -> Iterator[Answer]:
    with _sealed(study) as connection:
        try:
            connection.execute("SET lock_configuration = true")
            if not connection.extract_statements(sql):
                raise InputError("The query is empty. Try: SELECT * FROM maintenance_priorities LIMIT 10")
            result = connection.execute(sql)

            def rows() -> Iterator[tuple[Any, ...]]:
                while batch := result.fetchmany(10_000):
                    yield from batch

            yield Answer([column[0] for column in result.description or ()], rows())
        except duckdb.Error as error:
            raise InputError(f"The query failed. {error}") from error
