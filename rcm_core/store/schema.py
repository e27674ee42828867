"""Bringing a database up to this version's format.

A migration comments its tables in place: the lines above a CREATE TABLE and the remark after each
column become their COMMENTs, and those of the table's view. A later one remarks on a column that it adds
in the same way, and describes an existing one anew with a line "-- history.table.column: ...".
"""

import logging
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import polars as pl

from rcm_core.store.database import (
    Connection,
    format_version,
    migrations,
    one_thread,
    quoted,
    tables_in,
    view_body,
)
from rcm_core.study.schema import Table
from rcm_core.study.tables import TABLES

log = logging.getLogger("rcm")

_TABLE = re.compile(r"((?:^--[^\n]*\n)+)CREATE TABLE history\.(\w+) \(\n(.*?)^\);", re.MULTILINE | re.DOTALL)
_COLUMN = re.compile(r'^\s+"?(\w+)"? [^\n]*?-- (.+)$', re.MULTILINE)
_LATER = re.compile(
    r"^(?:ALTER TABLE history\.(\w+) ADD COLUMN (\w+) [^\n]*?--|-- history\.(\w+)\.(\w+):) (.+)$",
    re.MULTILINE,
)
_LATER_OF_TABLE = re.compile(r"^-- history\.(\w+): (.+)$", re.MULTILINE)
_TABLE_READ = re.compile(r'\b(?:history|inputs)"?\."?(\w+)')

_SQL_TYPES: dict[object, str] = {
    pl.String: "VARCHAR",
    pl.Float64: "DOUBLE",
    pl.Int64: "BIGINT",
    pl.Boolean: "BOOLEAN",
    pl.Date: "DATE",
    pl.Datetime: "TIMESTAMP",
}
_INPUT_COMMENTS = {
    "content_hash": "Key of this copy of the table; see history.input_tables.",
    "covariates": "Values of the numeric covariates, in the order of the settings; null in place of a text one.",
    "covariate_values": "Values of all the covariates as text, in the order of the settings; null where blank.",
    "defaulted": "The columns that were blank, and have their value from the settings' defaults.",
    "written_id": "The id as the register has it, where asset_id differs, as by a prefix.",
    "finding": "The grade or value as written, for an item of a checklist.",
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
    tables: dict[str, Description] = {}
    for script in (path.read_text(encoding="utf-8") for path in migrations()):
        tables |= {table.name: table for table in _described(script)}
        for *names, remark in _LATER.findall(script):
            table, column = filter(None, names)
            tables[table].columns[column] = remark
        for table, comment in _LATER_OF_TABLE.findall(script):
            tables[table] = replace(tables[table], comment=comment)
    return tables


def _comment(connection: Connection, kind: str, schema: str, table: Description) -> None:
    target = f'{schema}."{table.name}"'
    statements = [f"COMMENT ON {kind} {target} IS {quoted(table.comment)}"]
    statements += [
        f'COMMENT ON COLUMN {target}."{name}" IS {quoted(text)}' for name, text in table.columns.items()
    ]
    connection.execute(";".join(statements))


def _columns(connection: Connection) -> dict[tuple[str, str], dict[str, str]]:
    """The comment of each column, by schema and table."""
    query = """SELECT schema_name, table_name, column_name, coalesce(comment, '') FROM duckdb_columns()
               WHERE schema_name IN ('history', 'inputs', 'main') AND NOT internal ORDER BY column_index"""
    found: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for schema, table, column, comment in connection.execute(query).fetchall():
        found[schema, table][column] = comment
    return found


def _create_view(connection: Connection, table: Description, body: str) -> None:
    connection.execute(f'CREATE OR REPLACE VIEW main."{table.name}" AS {body}')
    _comment(connection, "VIEW", "main", table)


def _views(connection: Connection) -> dict[str, tuple[str, str | None]]:
    """The statement and the comment of each view in main."""
    query = "SELECT view_name, sql, comment FROM duckdb_views() WHERE schema_name = 'main' AND NOT internal"
    return {name: (sql, comment) for name, sql, comment in connection.execute(query).fetchall()}


def analysts_names(connection: Connection) -> set[str]:
    """Tables and views in main that are not ours. Ours have a comment, and read the table of their name."""
    theirs = [
        name
        for name, (sql, comment) in _views(connection).items()
        if not (comment and name in _TABLE_READ.findall(sql))
    ]
    return {name.lower() for name in (*theirs, *tables_in(connection, "main"))}


def _terms(sql: str) -> list[str]:
    """A statement without what DuckDB changes as it stores one: remarks, spacing, brackets and quotes."""
    return re.findall(r"[^\s();]+", re.sub(r'--.*|"', "", sql))


def _sql_type(dtype: pl.DataType) -> str:
    if isinstance(dtype, pl.List):
        return f"{_SQL_TYPES[dtype.inner.base_type()]}[]"
    return _SQL_TYPES[dtype.base_type()]


def _declare_input(connection: Connection, table: Table, present: dict[str, str]) -> None:
    """Input tables follow their declarations, which only ever gain columns."""
    statements = [f"CREATE TABLE IF NOT EXISTS inputs.{table.name} (content_hash VARCHAR NOT NULL)"]
    statements += [
        f'ALTER TABLE inputs.{table.name} ADD COLUMN "{name}" {_sql_type(dtype)}'
        for name, dtype in table.schema.items()
        if name not in present
    ]
    connection.execute(";".join(statements))
    declared = {c.name: f"{c.description}{f' Unit: {c.unit}.' * bool(c.unit)}" for c in table.columns}
    comments = {name: (declared | _INPUT_COMMENTS)[name] for name in ("content_hash", *table.schema)}
    _comment(connection, "TABLE", "inputs", Description(table.name, table.description, comments))


def _create_views(connection: Connection, *, afresh: bool) -> None:
    """Unless `afresh`, a view that is as this version would make it stays, since its comments are slow to write."""
    latest, views, present = view_body("latest_run"), _views(connection), _columns(connection)
    taken = analysts_names(connection)
    tables = [("history", table.name, table.comment) for table in result_tables().values()]
    tables += [("inputs", table.name, table.description) for table in TABLES.values()]
    for schema, name, comment in tables:
        if name in taken:
            log.warning(
                "Warning: the database has a table or view '%s' of your own, so rcm's is left out.", name
            )
            continue
        columns = present[schema, name]
        if schema == "inputs":
            del columns["content_hash"]
        body = view_body("input" if schema == "inputs" else "result", table=name, run=latest)
        body = "SELECT * FROM history.runs" if name == "runs" else body
        sql, stated = views.get(name, ("", None))
        wanted = _terms(f"CREATE VIEW {name} AS {body}"), comment, columns
        if afresh or (_terms(sql), stated, present["main", name]) != wanted:
            _create_view(connection, Description(name, comment, columns), body)


def migrate(connection: Connection) -> None:
    with one_thread(connection):
        _migrate(connection)


def _migrate(connection: Connection) -> None:
    version = format_version(connection)
    if version == 0:
        connection.execute("CREATE SCHEMA IF NOT EXISTS history; CREATE SCHEMA IF NOT EXISTS inputs")
        connection.execute("CREATE TABLE history.format (version INTEGER NOT NULL)")
        about = Description(
            "format", "The migrations that this file has had.", {"version": "A migration's number."}
        )
        _comment(connection, "TABLE", "history", about)
    for number, path in enumerate(migrations()[version:], start=version + 1):
        connection.execute(path.read_text(encoding="utf-8"))
        connection.execute("INSERT INTO history.format VALUES (?)", [number])
    if version < len(migrations()):
        for table in result_tables().values():
            _comment(connection, "TABLE", "history", table)
    present = _columns(connection)
    lacking = [
        table for table in TABLES.values() if table.schema.keys() - present["inputs", table.name].keys()
    ]
    for declared in lacking:
        _declare_input(connection, declared, present["inputs", declared.name])
    _create_views(connection, afresh=bool(lacking) or version < len(migrations()))
