"""Working on a column's distinct values, which are few where its rows are millions."""

import polars as pl


def coded(texts: pl.Series) -> tuple[pl.Series, pl.Series]:
    """The distinct texts, and the position of each row's among them; null for a null."""
    distinct = texts.unique().drop_nulls()
    return distinct, texts.cast(pl.Enum(distinct)).to_physical().cast(pl.UInt32)
