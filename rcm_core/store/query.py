"""Ad-hoc SQL. The file is open read-only with no access to other files, and a query cannot lift either."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb

from rcm_core.errors import InputError, did_you_mean
from rcm_core.resources import SQL
from rcm_core.store.database import open_results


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


@contextmanager
def ask(study: Path, sql: str) -> Iterator[Answer]:
    with open_results(study) as connection:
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
