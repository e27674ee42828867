"""Refusing input rows by their place."""

import polars as pl

from rcm_core.errors import InputError


def refuse(rows: pl.DataFrame, wrong: pl.Expr, column: str, message: str) -> None:
    """Raise for the first wrong row. The message may name that row's columns in braces."""
    found = rows.filter(wrong)
    if found.height:
        row = found.row(0, named=True)
        more = f" The same holds for {found.height - 1} more." if found.height > 1 else ""
        raise InputError(f"{place(row, column)}: {message.format_map(row)}{more}")


def place(row: dict[str, object], column: str = "") -> str:
    return f"{row['source_file']}, row {row['source_row']}" + f", column {column}" * bool(column)


def named(rows: pl.DataFrame, key: str, noun: str = "") -> list[str]:
    """Each row's identifier with its file and row, as the errors of the topology show it."""
    text = pl.format("{}{} ({}, row {})", pl.lit(noun), key, "source_file", "source_row")
    return rows.select(text).to_series().to_list()
