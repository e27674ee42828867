"""The times of an outage log, of which nearly every one is distinct, and whose offsets from UTC matter."""

import polars as pl

from rcm_core.errors import InputError
from rcm_core.study.reading.date_forms import split_dates
from rcm_core.study.reading.dates import read_dates
from rcm_core.study.reading.distinct import distinct_of
from rcm_core.study.reading.rows import Rows
from rcm_core.study.reading.several import text_of
from rcm_core.study.reading.spelling import is_blank
from rcm_core.study.reading.vocabulary import Match, match
from rcm_core.study.schema import Column

ONLY_A_CLOCK = (  # 12.03 is one, but 12.03.19 is a date
    r"^(?:(?:1899-12-3[01]|190[04]-01-01)[ T])?\d\d?(?::\d\d(?:\D|$)[^/]*|[.h]\d\d(?:\s*\pL.*)?)$"
    r"|^\d{1,4}$|^0[.,]\d+$"
)
ENDS_WITHOUT_A_DATE = "ends_without_a_date"

_BEFORE_THE_CLOCK = r"[ Tt]\d\d?:\d\d"
_COMPACT = r"^(\d{8})[Tt ]?(\d\d)(\d\d)(\d\d)"
_FRACTION = r"(:\d\d:\d\d)([.,]\d+)"
_SAMPLE = 500
_TEXT = pl.col("text")


def offset_of(name: str) -> str:
    """The column of a time's offset as written."""
    return f"offset:{name}"


def _as_clock(texts: pl.Series) -> pl.Series:
    """Excel holds a time of day as one on its day 0, or as a share of a day. Others write 0930 or 9h30."""
    share = _TEXT.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    of_share = (pl.datetime(2000, 1, 1) + pl.duration(seconds=(share * 86_400).round())).dt.to_string("%T")
    clock = (
        pl.when(_TEXT.str.contains(r"^0[.,](\d|\d{3,})$"))
        .then(of_share)
        .when(_TEXT.str.contains(r"^\d{1,4}$"))
        .then(_TEXT.str.zfill(4).str.replace(r"^(\d\d)", "${1}:"))
        .otherwise(
            _TEXT.str.replace(r"^(1899-12-3[01]|190[04]-01-01)[ T]", "").str.replace(r"^(\d\d?)[h.]", "${1}:")
        )
    )
    distinct = distinct_of(texts).to_frame("text").with_columns(clock=pl.when(~is_blank(_TEXT)).then(clock))
    return texts.replace_strict(distinct["text"], distinct["clock"], default=None, return_dtype=pl.String)


def _day_and_clock(texts: pl.Series) -> tuple[pl.Series, pl.Series]:
    at = texts.str.find(_BEFORE_THE_CLOCK)
    if not at.count():
        return texts, texts.clear(len(texts))
    if texts.str.len_bytes().sum() != texts.str.len_chars().sum():  # `find` counts bytes
        at = texts.str.extract(f"^(.*?){_BEFORE_THE_CLOCK}").str.len_chars()
    parts = pl.DataFrame({"text": texts, "at": at}).select(
        day=_TEXT.str.slice(0, "at").str.strip_chars_end(" ,"),
        clock=pl.when(pl.col("at").is_not_null()).then(_TEXT.str.slice(pl.col("at") + 1)),
    )
    return parts["day"], parts["clock"]


def join_dates_and_times(rows: Rows) -> None:
    """Give `start` and `end` the times of day that have columns of their own. Such a column may hold the date too."""
    for name in ("start", "end"):
        if text_of(f"{name}_time") not in rows.frame:
            continue
        times = rows.frame[text_of(f"{name}_time")]
        are_clocks = times.drop_nulls().head(_SAMPLE).str.contains(ONLY_A_CLOCK)
        has_dates = text_of(name) in rows.frame
        if are_clocks.sum() <= len(are_clocks) / 2:
            whole = pl.coalesce(pl.when(~is_blank(pl.lit(times))).then(times), rows.text(name))
        else:
            if not has_dates:
                _check_no_dates_unread(rows, name)
                rows.frame = rows.frame.with_columns(pl.lit(True).alias(ENDS_WITHOUT_A_DATE))
            days = _day_and_clock(rows.frame[text_of(name if has_dates else "start")])[0]
            whole = pl.when(~is_blank(pl.lit(days))).then(days + " " + _as_clock(times))
        rows.frame = rows.frame.with_columns(whole.alias(text_of(name)))


def _check_no_dates_unread(rows: Rows, name: str) -> None:
    unread = [column.header for column in rows.parts[0].unread.values() if column.header]
    header = max(unread, key=lambda text: match(name, text), default="")
    is_named = match(name, header) >= Match.LIKELY and header not in rows.job.options.ignore
    if name == "start" or (is_named and match(name, header) > match("start", header)):
        first = rows.first(f"{name}_time", rows.text(f"{name}_time").is_not_null())
        raise InputError(
            f"{first} is a time with no date. To name the column of its date, "
            f"{rows.job.advise(f'columns.{name}', header if is_named else 'HEADER')}."
        )


def _without_seconds(clocks: pl.Series) -> tuple[pl.Series, pl.Series]:
    """That leaves a sixtieth as many to take apart. Also gives the seconds, rounded."""
    rounding = pl.lit(0)
    if clocks.head(_SAMPLE).str.contains(_FRACTION).any():
        rounding = pl.lit(clocks.str.contains(r":\d\d:\d\d[.,][5-9]")).cast(pl.Int64)
        clocks = clocks.str.replace(_FRACTION, "${1}")
    at, has_seconds = pl.col("at"), pl.col("has_seconds")
    parts = pl.DataFrame(
        {
            "text": clocks,
            "at": clocks.str.find(":", literal=True) + 3,
            "has_seconds": clocks.str.contains(r"^[0-9]+:[0-9]{2}:[0-5][0-9](?:[^0-9.,]|$)"),
        }
    ).select(
        pl.when(has_seconds).then(_TEXT.str.slice(0, at) + _TEXT.str.slice(at + 3)).otherwise(_TEXT),
        seconds=pl.when(has_seconds).then(_TEXT.str.slice(at + 1, 2)).cast(pl.Int64).fill_null(0) + rounding,
    )
    return parts["text"], parts["seconds"]


def read_moments(rows: Rows, column: Column, texts: pl.Series) -> tuple[pl.Series, pl.Series]:
    """As `read_dates`, with days and clocks read apart, since each has few values. Adds `offset_of` the column."""
    if texts.str.contains(_COMPACT).any():
        texts = texts.str.replace(_COMPACT, "${1} ${2}:${3}:${4}")
    days, clocks = _day_and_clock(texts)
    values, placeholders = read_dates(rows, column, days)
    clocks, seconds = _without_seconds(clocks)
    # A clock that is not set off by a space or a T stays with its day, and so does its offset.
    forms = split_dates(
        pl.concat([("2000-01-01 " + distinct_of(clocks)).rename("text"), distinct_of(days).rename("text")])
    )
    forms = forms.select("clock", "offset", text=_TEXT.str.strip_prefix("2000-01-01 ")).unique("text")
    found = clocks.fill_null(days).to_frame("text").join(forms, on="text", how="left", maintain_order="left")
    rows.frame = rows.frame.with_columns(found["offset"].alias(offset_of(column.name)))
    moments = pl.lit(values) + found["clock"] + pl.duration(seconds=pl.lit(seconds))
    return pl.select(pl.when(clocks.is_null()).then(values).otherwise(moments)).to_series(), placeholders
