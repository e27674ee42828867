"""Ad-hoc SQL, which cannot change the database."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb

from rcm_core.errors import InputError
from rcm_core.store.database import open_results

_READING = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)


@dataclass(frozen=True)
class Answer:
    columns: list[str]
    rows: Iterator[tuple[Any, ...]]


@contextmanager
def ask(study: Path, sql: str) -> Iterator[Answer]:
    with open_results(study) as connection:
        try:
            connection.execute("SET lock_configuration = true")
            statements = connection.extract_statements(sql)
            # A PIVOT is parsed into several statements, and only its last is a SELECT.
            if (
                not statements
                or statements[-1].type not in _READING
                or sum(s.type in _READING for s in statements) > 1
            ):
                raise InputError("Give one query that reads, such as SELECT. The database is open read-only.")
            result = connection.execute(sql)

            def rows() -> Iterator[tuple[Any, ...]]:
                while batch := result.fetchmany(10_000):
                    yield from batch

            yield Answer([column[0] for column in result.description], rows())
        except duckdb.Error as error:
            raise InputError(f"The query failed. {error}") from error
