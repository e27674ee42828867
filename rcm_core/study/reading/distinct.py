"""Working on a column's distinct values, which are few where its rows are millions."""

import polars as pl


def coded(texts: pl.Series) -> tuple[pl.Series, pl.Series]:
    """The distinct texts, and the position of each row's among them; null for a null."""
    distinct = texts.unique().drop_nulls()
    return distinct, texts.cast(pl.Enum(distinct)).to_physical().cast(pl.UInt32)


def look_up(texts: pl.Series, meaning: pl.Expr) -> pl.Series:
    """`meaning` is an expression of the column "text"."""
    distinct = texts.drop_nulls().unique().to_frame("text").with_columns(value=meaning)
    return texts.replace_strict(distinct["text"], distinct["value"], default=None)


def rewritten(texts: pl.Series, form: pl.Expr, holding: str = "") -> pl.Series:
    """As `look_up`, for a form that leaves most texts as they are. Only those `holding` this pattern can change."""
    runs = in_runs(texts)[0]
    distinct = (
        (runs.filter(runs.str.contains(holding)) if holding else runs).unique().drop_nulls().to_frame("text")
    )
    changed = distinct.with_columns(value=form).filter(pl.col("text").ne_missing(pl.col("value")))
    return texts.replace(changed["text"], changed["value"]) if changed.height else texts


def in_runs(texts: pl.Series) -> tuple[pl.Series, pl.Series]:
    """The text of each run of equal cells, and each row's run. An asset's records mostly follow one another."""
    starts = texts.ne_missing(texts.shift()) | (pl.int_range(len(texts), eager=True) == 0)
    return texts.filter(starts), starts.cum_sum() - 1
