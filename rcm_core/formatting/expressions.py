"""Numbers inside the sentences of a table, formatted once per distinct value."""

from collections.abc import Callable

import polars as pl

from rcm_core.formatting import numbers


def _worded(values: pl.Expr, word: Callable[[float], str]) -> pl.Expr:
    def each(column: pl.Series) -> pl.Series:
        distinct = column.drop_nulls().unique()
        words = pl.Series([word(value) for value in distinct], dtype=pl.String)
        return column.replace_strict(distinct, words, default=None, return_dtype=pl.String)

    return values.cast(pl.Float64).map_batches(each, return_dtype=pl.String)


def figure(values: pl.Expr, digits: int = 2) -> pl.Expr:
    return _worded(values.round_sig_figs(digits), lambda value: numbers.figure(value, digits))


def money(values: pl.Expr, currency: str) -> pl.Expr:
    return _worded(values.round_sig_figs(3), lambda value: numbers.money(value, currency))


def counted(values: pl.Expr, noun: str) -> pl.Expr:
    return _worded(values.round(), lambda value: numbers.counted(value, noun))
