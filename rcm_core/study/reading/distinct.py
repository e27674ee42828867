"""Working on a column's distinct values, which are few where its rows are millions."""

import numpy as np
import polars as pl

_MANY_ROWS = 50_000


def _collected(query: pl.LazyFrame, rows: int) -> pl.Series:
    """The streaming engine uses every core and needs no table of all the rows, but is slow to start."""
    return query.collect(engine="streaming" if rows > _MANY_ROWS else "in-memory").to_series()


def distinct_of(values: pl.Series) -> pl.Series:
    """In no order, and without null."""
    return _collected(values.to_frame().lazy().unique(), len(values)).drop_nulls()


def coded(texts: pl.Series) -> tuple[pl.Series, pl.Series]:
    """The distinct texts, and the position of each row's among them; null for a null."""
    distinct = distinct_of(texts)
    codes = texts.to_frame().lazy().select(pl.first().cast(pl.Enum(distinct)).to_physical().cast(pl.UInt32))
    return distinct, _collected(codes, len(texts)).rechunk()


def places_among(keys: pl.Series, known: pl.Series) -> pl.Series:
    """The position of each key in `known`, which has them all; null for a null. Keys are whole numbers from 0."""
    places = pl.int_range(len(known), dtype=pl.UInt32, eager=True)
    size = int(known.to_numpy().max(initial=0)) + 1
    if size > len(keys):
        return keys.replace_strict(known, places, default=None, return_dtype=pl.UInt32)
    return pl.zeros(size, pl.UInt32, eager=True).scatter(known, places).gather(keys)


def look_up(texts: pl.Series, meaning: pl.Expr) -> pl.Series:
    """`meaning` is an expression of the column "text"."""
    distinct = distinct_of(texts).to_frame("text").with_columns(value=meaning)
    return texts.replace_strict(distinct["text"], distinct["value"], default=None)


def rewritten(texts: pl.Series, form: pl.Expr, holding: str = "") -> pl.Series:
    """As `look_up`, for a form that leaves most texts as they are. Only those `holding` this pattern can change."""
    runs = run_texts(texts) if holding else texts
    distinct = distinct_of(runs.filter(runs.str.contains(holding)) if holding else runs).to_frame("text")
    changed = distinct.with_columns(value=form).filter(pl.col("text").ne_missing(pl.col("value")))
    return texts.replace(changed["text"], changed["value"]) if changed.height else texts


def run_texts(texts: pl.Series) -> pl.Series:
    """The text of each run of equal cells. An asset's records mostly follow one another."""
    return texts.rle().struct.field("value").alias(texts.name)


def in_runs(texts: pl.Series) -> tuple[pl.Series, pl.Series]:
    """`run_texts`, and each row's run."""
    lengths, runs = texts.rle().struct.unnest().select("len", "value")
    run = np.repeat(np.arange(len(runs), dtype=np.uint32), lengths.to_numpy())
    return runs.alias(texts.name), pl.Series(run)
