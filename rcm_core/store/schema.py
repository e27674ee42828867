"""Bringing a database up to this version's format.

A migration comments its tables in place: the lines above a CREATE TABLE and the remark after each
column become their COMMENTs, and those of the table's view.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from rcm_core.store.database import Connection, format_version, migrations, quoted, tables_in, view_body
from rcm_core.study.schema import Table
from rcm_core.study.tables import TABLES

_TABLE = re.compile(r"((?:^--[^\n]*\n)+)CREATE TABLE history\.(\w+) \(\n(.*?)^\);", re.MULTILINE | re.DOTALL)
_COLUMN = re.compile(r'^\s+"?(\w+)"? [^\n]*?-- (.+)$', re.MULTILINE)

_SQL_TYPES = {
    pl.String: "VARCHAR",
    pl.Float64: "DOUBLE",
    pl.Int64: "BIGINT",
    pl.Boolean: "BOOLEAN",
    pl.Date: "DATE",
    pl.Datetime: "TIMESTAMP",
    pl.List: "DOUBLE[]",
}
_INPUT_COMMENTS = {
    "content_hash": "Key of this copy of the table; see history.input_tables.",
    "covariates": "Values of the covariates named in the settings, in that order.",
    "source_file": "The file that the row came from.",
    "source_row": "Its row in that file.",
}


@dataclass(frozen=True)
class Description:
    name: str
    comment: str
    columns: dict[str, str]


def _described(script: str) -> Iterator[Description]:
    for above, name, body in _TABLE.findall(script):
        comment = " ".join(line.removeprefix("--").strip() for line in above.splitlines())
        columns = {"run_id": "The run that the row belongs to."} | dict(_COLUMN.findall(body))
        yield Description(name, comment, columns)


def result_tables() -> dict[str, Description]:
    """The tables that a run can publish."""
    scripts = (path.read_text(encoding="utf-8") for path in migrations())
    return {table.name: table for script in scripts for table in _described(script)}


def _comment(connection: Connection, kind: str, schema: str, table: Description) -> None:
    target = f'{schema}."{table.name}"'
    statements = [f"COMMENT ON {kind} {target} IS {quoted(table.comment)}"]
    statements += [
        f'COMMENT ON COLUMN {target}."{name}" IS {quoted(text)}' for name, text in table.columns.items()
    ]
    connection.execute(";".join(statements))


def _columns(connection: Connection, schema: str, name: str) -> dict[str, str]:
    query = """SELECT column_name, coalesce(comment, '') FROM duckdb_columns()
               WHERE schema_name = ? AND table_name = ? ORDER BY column_index"""
    return dict(connection.execute(query, [schema, name]).fetchall())


def _create_view(connection: Connection, table: Description, body: str) -> None:
    if table.name not in tables_in(connection, "main"):  # an analyst's own table keeps its name
        connection.execute(f'CREATE OR REPLACE VIEW main."{table.name}" AS {body}')
        _comment(connection, "VIEW", "main", table)


def _declare_input(connection: Connection, table: Table) -> None:
    """Input tables follow their declarations, which only ever gain columns."""
    present = _columns(connection, "inputs", table.name)
    if table.schema.keys() <= present.keys():
        return
    statements = [f"CREATE TABLE IF NOT EXISTS inputs.{table.name} (content_hash VARCHAR NOT NULL)"]
    statements += [
        f'ALTER TABLE inputs.{table.name} ADD COLUMN "{name}" {_SQL_TYPES[dtype.base_type()]}'
        for name, dtype in table.schema.items()
        if name not in present
    ]
    connection.execute(";".join(statements))
    declared = {c.name: f"{c.description}{f' Unit: {c.unit}.' * bool(c.unit)}" for c in table.columns}
    comments = {name: (declared | _INPUT_COMMENTS)[name] for name in ("content_hash", *table.schema)}
    _comment(connection, "TABLE", "inputs", Description(table.name, table.description, comments))


def _create_views(connection: Connection) -> None:
    latest = view_body("latest_run")
    for table in result_tables().values():
        body = view_body("result", table=table.name, run=latest)
        current = Description(table.name, table.comment, _columns(connection, "history", table.name))
        _create_view(connection, current, "SELECT * FROM history.runs" if table.name == "runs" else body)
    for declared in TABLES.values():
        columns = _columns(connection, "inputs", declared.name)
        del columns["content_hash"]
        body = view_body("input", table=declared.name, run=latest)
        _create_view(connection, Description(declared.name, declared.description, columns), body)


def migrate(connection: Connection) -> None:
    version = format_version(connection)
    if version == 0:
        connection.execute("CREATE SCHEMA IF NOT EXISTS history; CREATE SCHEMA IF NOT EXISTS inputs")
        connection.execute("CREATE TABLE history.format (version INTEGER NOT NULL)")
        about = Description(
            "format", "The migrations that this file has had.", {"version": "A migration's number."}
        )
        _comment(connection, "TABLE", "history", about)
    for number, path in enumerate(migrations()[version:], start=version + 1):
        script = path.read_text(encoding="utf-8")
        connection.execute(script)
        for table in _described(script):
            _comment(connection, "TABLE", "history", table)
        connection.execute("INSERT INTO history.format VALUES (?)", [number])
    for declared in TABLES.values():
        _declare_input(connection, declared)
    _create_views(connection)
