"""Reading one stored run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

import polars as pl

from rcm_core.errors import InputError, did_you_mean
from rcm_core.store.database import Connection, open_results, quoted, tables_in, view_body
from rcm_core.study.settings import Settings


class StoredRun:
    """In its queries, every view's name means this run's rows, whether or not it is the latest."""

    def __init__(self, connection: Connection, study: Path, run_id: str) -> None:
        self._connection, self.study, self.run_id = connection, study, run_id
        self.views = set()
        for schema, kind in (("history", "result"), ("inputs", "input")):
            for name in set(tables_in(connection, schema)) - {"runs", "format"}:
                if name.isidentifier() and self._has_key(schema, name):
                    body = view_body(kind, table=name, run=f"SELECT {quoted(run_id)}")
                    connection.execute(f'CREATE TEMP VIEW "{name}" AS {body}')
                    self.views.add(name)
        record = self.row("SELECT * FROM history.runs WHERE run_id = ?", [run_id])
        self.settings = Settings.model_validate_json(record["settings"])
        self.started_at: datetime = record["started_at"]
        self.product_version: str = record["product_version"]

    def _has_key(self, schema: str, name: str) -> bool:
        """Tells the product's tables from any that an analyst has put beside them."""
        columns = self._connection.execute(f'SELECT * FROM {schema}."{name}" LIMIT 0').description
        return columns[0][0] in ("run_id", "content_hash")

    def query(self, sql: str, parameters: Sequence[object] = ()) -> pl.DataFrame:
        """DuckDB sums integers into decimals; here they are integers again."""
        frame: pl.DataFrame = self._connection.sql(sql, params=parameters).pl()
        decimals = {name: kind.scale for name, kind in frame.schema.items() if isinstance(kind, pl.Decimal)}
        return frame.cast({name: pl.Float64 if scale else pl.Int64 for name, scale in decimals.items()})

    def row(self, sql: str, parameters: Sequence[object] = ()) -> dict[str, Any]:
        """The first row of a query, or {} if it has none."""
        return next(self.query(sql, parameters).iter_rows(named=True), {})

    def has(self, name: str) -> bool:
        return name in self.views and bool(self.row(f'SELECT 1 FROM "{name}" LIMIT 1'))

    def table(self, name: str) -> pl.DataFrame:
        """All of a view's rows, in the order written, without run_id."""
        return self.query(f'SELECT * FROM "{name}"').drop("run_id", strict=False)


def finished_runs(connection: Connection) -> list[str]:
    """Oldest first."""
    if "runs" not in tables_in(connection, "history"):
        return []
    query = "SELECT run_id FROM history.runs WHERE status = 'finished' ORDER BY started_at, run_id"
    return [run_id for (run_id,) in connection.execute(query).fetchall()]


@contextmanager
def open_run(study: Path, run_id: str | None = None) -> Iterator[StoredRun]:
    """The latest finished run, unless another is named."""
    with open_results(study) as connection:
        finished = finished_runs(connection)
        if not finished:
            raise InputError(f"{study} has no finished run. Run it first: rcm run {study}")
        if run_id is not None and run_id not in finished:
            raise InputError(
                f"{study} has no finished run '{run_id}'. {did_you_mean(run_id, finished[-10:])}"
            )
        yield StoredRun(connection, study, run_id or finished[-1])
