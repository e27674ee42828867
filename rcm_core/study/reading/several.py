"""A column that is read from several headers."""

import re

import polars as pl

from rcm_core.study.reading.job import Job
from rcm_core.study.reading.mapping import are_dates, date_in
from rcm_core.study.reading.spelling import POINT_ZERO, header_key, is_blank, trimmed
from rcm_core.study.schema import Column

DATE_PARTS = ("year", "month", "day")
_JOINS = {"id": "/", "text": "/", "number": " + ", "integer": " + "}


def text_of(name: str) -> str:
    return f"text:{name}"


def stored_number_of(name: str) -> str:
    return f"number:{name}"


def terms(name: str, headers: list[str] | tuple[str, ...]) -> list[str]:
    """The name under which the cells of each header are kept."""
    return [name] if len(headers) == 1 else [f"{name}, part {n + 1}" for n in range(len(headers))]


def combine(frame: pl.DataFrame, column: Column, headers: list[str]) -> pl.DataFrame:
    """Give the column one text. The terms of a sum stay, since each is read as a number of its own."""
    if len(headers) == 1:
        return frame
    names = [text_of(term) for term in terms(column.name, headers)]
    filled: list[pl.Expr] = [pl.when(~is_blank(pl.col(name))).then(name) for name in names]
    if column.kind == "id":
        filled = [text.str.replace(POINT_ZERO, "${1}") for text in filled]
    whole = pl.coalesce(filled)
    if column.kind == "date" and tuple(map(header_key, headers)) == DATE_PARTS:
        whole = pl.concat_str((text.str.replace(POINT_ZERO, "${1}") for text in filled), separator="-")
    if column.kind in _JOINS:
        whole = trimmed(pl.concat_str(filled, separator=_JOINS[column.kind], ignore_nulls=True))
    frame = frame.with_columns(whole.alias(text_of(column.name)))
    return frame if column.kind in ("number", "integer") else frame.drop(names)


def what_headers_say(headers: list[str], has_date: bool) -> dict[str, list[str | None]]:
    """The date or the item, or both, of the scores under each header."""
    if has_date or not are_dates(headers):
        return {"item": list(headers)} if len(headers) > 1 else {}
    dates = list(map(date_in, headers))
    if len(set(dates)) == len(dates):
        return {"inspection_date": dates}
    rest = (header.replace(date or "", "") for header, date in zip(headers, dates, strict=True))
    return {"inspection_date": dates, "item": [re.sub(r"^[\W_]+|[\W_]+$", "", text) or None for text in rest]}


def unpivot_scores(frame: pl.DataFrame, headers: list[str], job: Job) -> pl.DataFrame:
    """A row for each score. A row of the file that has none, or is no data, stays as one row."""
    said = what_headers_say(headers, text_of("inspection_date") in frame)
    if len(headers) == 1:
        has_item = text_of("item") in frame or "item" in job.options.defaults
        if not has_item and job.checklists.named_by(headers[0]):
            said = {"item": [headers[0]]}
        elif not said or "inspection_date" in job.options.defaults:
            return frame
    names = terms("score", headers)
    no_score = pl.all_horizontal(is_blank(pl.col(text_of(name))) for name in names) | pl.col("is_header")
    pieces = []
    for n, name in enumerate(names):
        stored = (
            pl.col(stored_number_of(name)) if stored_number_of(name) in frame else pl.lit(None, pl.Float64)
        )
        kept = pl.when(no_score).then(n == 0).otherwise(~is_blank(pl.col(text_of(name))))
        pieces.append(
            frame.filter(kept).with_columns(
                pl.col(text_of(name)).alias(text_of("score")),
                stored.alias(stored_number_of("score")),
                *(
                    pl.when(~no_score).then(pl.lit(values[n], pl.String)).alias(text_of(column))
                    for column, values in said.items()
                ),
            )
        )
    if len(pieces) == 1:
        return pieces[0]
    return pl.concat(pieces).drop("^(text|number):score, part .*$").sort("source_row", maintain_order=True)
