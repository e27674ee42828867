"""From each column's text to its declared type, setting aside the rows where that fails."""

from dataclasses import replace

import polars as pl

from rcm_core.errors import InputError
from rcm_core.study.reading.bounds import just_past
from rcm_core.study.reading.dates import read_dates
from rcm_core.study.reading.distinct import distinct_of, look_up, rewritten
from rcm_core.study.reading.extract import Part
from rcm_core.study.reading.faults import (
    blank_faults,
    fault_of,
    is_spared,
    range_faults,
    set_aside_faults,
    unreadable,
)
from rcm_core.study.reading.formulas import note_not_calculated
from rcm_core.study.reading.grid import ERROR, NOT_CALCULATED
from rcm_core.study.reading.item_scores import read_findings, set_aside_findings
from rcm_core.study.reading.job import Job
from rcm_core.study.reading.laboratory import as_figures, has_detection_limit
from rcm_core.study.reading.moments import join_dates_and_times, read_moments
from rcm_core.study.reading.not_data import set_aside_other_kinds, set_aside_totals, set_aside_unread
from rcm_core.study.reading.numbers import read_numbers
from rcm_core.study.reading.rows import Rows
from rcm_core.study.reading.scores import read_scores
from rcm_core.study.reading.several import terms, text_of
from rcm_core.study.reading.spelling import POINT_ZERO, is_blank, is_one_of, word_key, word_keys
from rcm_core.study.reading.words import usual_meaning
from rcm_core.study.schema import DTYPES, Column

# Not T and F: in a table of lifetimes, F stands for "failed".
_BOOLEANS = dict.fromkeys("1 yes y true ja wahr oui vrai si sí sim verdadero vero waar".split(), True)  # noqa: SIM905
_BOOLEANS |= dict.fromkeys("0 no n false nein falsch non faux não nee falso onwaar".split(), False)  # noqa: SIM905
_PLANNED = {"planned": True, "scheduled": True, "unplanned": False, "unscheduled": False, "forced": False}
_DAMAGED_ID = r"^([0-9]([.,][0-9]+)?[eE]\+[0-9]{2}|#[A-Z/0 ]+[!?])$"  # 1.23457E+11, #REF!
_TEXT = pl.col("text")


def read_cells(rows: Rows) -> None:
    """Give `rows.frame` a typed column for each of the job's, with defaults filled in.

    A lenient column's bad cells are marked under `fault_of`.
    """
    job = rows.job
    note_not_calculated(rows)
    set_aside_unread(rows)
    if job.table.name == "interruptions":
        join_dates_and_times(rows)
    for column in sorted(job.columns.values(), key=lambda column: column.kind == "score"):  # after its item
        _read_column(rows, column)
    set_aside_totals(rows)
    set_aside_findings(rows)
    set_aside_other_kinds(rows)
    for column in job.columns.values():
        if not is_spared(job, column):
            set_aside_faults(rows, column, has_default=_default(rows, column) is not None)
    for column in job.columns.values():
        if is_spared(job, column):
            blank_faults(rows, column)
        _fill_blanks(rows, column)
    for group in job.table.one_of:
        reason = f"Blank, but one of {', '.join(group)} is required. Fill one in."
        rows.set_aside(pl.all_horizontal(pl.col(group).is_null()), "missing_value", group[0], reason)
    faults = [fault_of(name) for name, column in job.columns.items() if not column.lenient]
    marks = ("overflows", "says_total", "is_header", "^filter:.*$", "^number:.*$", "^text:.*, part .*$")
    rows.frame = rows.frame.drop(*marks, *faults, strict=False)


def default_of(name: str) -> str:
    """Marks the cells that a default filled, in a column that has one."""
    return f"default:{name}"


def _read_column(rows: Rows, column: Column) -> None:
    """Add the column's values and, under `fault_of`, which cells could not be read."""
    name = column.name
    value, fault = pl.lit(None, DTYPES[column.kind]), pl.lit(False)
    if column.kind == "score" and rows.job.checklists.items and text_of(name) in rows.frame:
        if "item" in rows.job.options.defaults:
            rows.frame = rows.frame.with_columns(pl.col("item").fill_null(rows.job.options.defaults["item"]))
        value, fault = map(pl.lit, read_findings(rows, column, lambda rest: _read_term(rest, column, name)))
    elif text_of(name) in rows.frame:
        headers = rows.job.options.headers.get(name, ())
        is_sum = len(headers) > 1 and column.kind in ("number", "integer")
        read = [
            tuple(map(pl.lit, _read_term(rows, column, term)))
            for term in (terms(name, headers) if is_sum else [name])
        ]
        value, fault = read[0]
        if is_sum:
            fault = pl.any_horizontal(bad for _, bad in read)
            any_given = pl.any_horizontal(term.is_not_null() for term, _ in read)
            value = pl.when(any_given & ~fault).then(pl.sum_horizontal(term for term, _ in read))
        if name == "asset_id" and (prefix := rows.job.options.id_prefix):
            value = pl.concat_str(pl.lit(prefix), value.str.replace(POINT_ZERO, "${1}"))
    rows.frame = rows.frame.with_columns(value.alias(name), fault.alias(fault_of(name)))


def _read_term(rows: Rows, column: Column, term: str) -> tuple[pl.Series, pl.Series]:
    texts = rows.frame[text_of(term)]
    words = rows.job.options.values.get(column.name, {})
    masks = {word: pl.select(is_one_of(pl.lit(texts), (word,))).to_series() for word in words}
    for mask in masks.values():
        texts = texts.set(mask, None)
    values, bad = (_parse_leniently if column.lenient else _parse)(rows, replace(column, name=term), texts)
    for word, mask in masks.items():
        if mask.any() or not rows.job.checklists.items:  # a word may stand for a grade of one item
            meant = _setting(rows.job, column, words[word], "values")
            values = pl.select(pl.when(mask).then(meant).otherwise(values)).to_series()
    return values, bad


def _default(rows: Rows, column: Column) -> pl.Expr | None:
    job = rows.job
    if column.name in job.options.defaults:
        return _setting(job, column, job.options.defaults[column.name], "defaults")
    if column.name == "inspection_date" and column.kind == "date" and text_of(column.name) not in rows.frame:
        return pl.lit(job.settings.study.as_of)
    return None if column.default is None else pl.lit(column.default).cast(DTYPES[column.kind])


def _fill_blanks(rows: Rows, column: Column) -> None:
    name, job = column.name, rows.job
    if (default := _default(rows, column)) is None:
        return
    blank, value = pl.col(name).is_null(), pl.col(name).fill_null(default)
    if column.default is not None:
        value = value.fill_null(pl.lit(column.default).cast(DTYPES[column.kind]))
    count = rows.frame.select(blank.sum()).item()
    if count and (column.default is None or name in job.options.defaults):
        part, row = rows.frame.filter(blank).select("part", "source_row").row(0)
        stated = job.options.defaults.get(name)
        job.note(
            "default_used",
            count,
            f"Rows have no {name}, the first being {rows.place(part, row, None)}.",
            f"Taken as '{stated[:60]}', from inputs.{job.table.name}.defaults."
            if stated is not None
            else f"Taken as as_of ({job.settings.study.as_of}). If they are older, "
            f"{job.advise('defaults.inspection_date', f'{job.settings.study.as_of.year - 1}-06-30')}.",
        )
    rows.frame = rows.frame.with_columns(value, blank.alias(default_of(name)))


def _setting(job: Job, column: Column, text: str, key: str) -> pl.Expr:
    """A value given in the settings, read like a cell of a plain file."""
    plain = Job(job.table, job.settings, job.has_study)
    frame = pl.DataFrame({"part": [0], "source_row": [1], text_of(column.name): [text.strip()]})
    rows = Rows(plain, [Part(f"inputs.{job.table.name}.{key}", "", 1, {}, ",")], frame)
    values, bad = _parse(rows, column, frame[text_of(column.name)])
    faults = [
        reason for where, reason in range_faults(column) if values.to_frame(column.name).select(where).item()
    ]
    if bad.any() or faults:
        where = f"study.toml: inputs.{job.table.name}.{key}.{column.name}" if job.has_study else "--value"
        raise InputError(f"{where} ('{text}'): {faults[0] if faults else unreadable(job, column, False)}")
    return pl.lit(values[0], values.dtype)


def _choice_key(text: pl.Expr) -> pl.Expr:
    return word_key(text).str.replace_all(r"[_\-–]", "")


def without_blanks(job: Job, column: Column, texts: pl.Series) -> pl.Series:
    starts_with_digit = (texts >= "0") & (texts < ":")  # far quicker than a pattern
    cells = texts.filter((texts.str.len_bytes() <= 8) & ~starts_with_digit)
    if cells.is_empty():
        return texts
    cells = distinct_of(cells)
    short = cells.filter(~cells.str.contains("[0-9]")).to_frame("text")
    blank = is_blank(_TEXT)
    if column.kind not in ("id", "text", "choice", "boolean"):
        blank |= _TEXT.str.contains(r"(?i)^(none|nat|\p{Sc} *-|- *\p{Sc})$")
    meant = [*column.choices, *(job.settings.scores.all_grades if column.kind == "score" else ())]
    blanks = short.filter(blank, ~word_key(_TEXT).is_in(word_keys(meant)))["text"]
    return (
        pl.select(pl.when(~texts.is_in(blanks.implode())).then(texts)).to_series() if len(blanks) else texts
    )


def _parse(rows: Rows, column: Column, texts: pl.Series) -> tuple[pl.Series, pl.Series]:
    """The values, and which cells are neither blank nor readable."""
    texts = written = without_blanks(rows.job, column, texts)
    if column.is_laboratory_result:
        units = {part.options.units.get(column.name, column.unit) for part in rows.parts}
        texts = as_figures(texts, column, units.pop() if len(units) == 1 else "")
    filled = texts.is_not_null()
    match column.kind:
        case "text":
            text = _TEXT.str.replace_all("\r\n", "\n", literal=True).str.normalize("NFC")
            values = rewritten(
                texts, pl.when(~_TEXT.is_in([ERROR, NOT_CALCULATED])).then(text), holding="[^ -~]|^#"
            )
        case "id":
            text = _TEXT.str.replace(r"""^(?:="(.*)"|'([0-9]+))$""", "${1}${2}")
            sound = pl.when(~text.str.contains(_DAMAGED_ID), text != "").then(text)
            values = rewritten(texts, sound, holding="[='#+]|^$")
        case "choice":
            keys = pl.DataFrame({"text": column.choices}).select(_choice_key(_TEXT))["text"]
            values = look_up(texts, _choice_key(_TEXT).replace_strict(keys, column.choices, default=None))
            if column.name in ("status", "decision", "protection"):
                others = texts.filter(values.is_null()).drop_nulls().unique()
                usual = pl.Series([usual_meaning(column.name, text) for text in others], dtype=pl.String)
                values = values.fill_null(
                    texts.replace_strict(others, usual, default=None, return_dtype=pl.String)
                )
        case "boolean":
            words = _BOOLEANS | (_PLANNED if column.name == "planned" else {})
            values = look_up(
                texts, word_key(_TEXT).str.replace(r"\.0+$", "").replace_strict(words, default=None)
            )
        case "date" | "timestamp":
            read = read_moments if rows.job.table.name == "interruptions" else read_dates
            values, placeholders = read(rows, column, texts)
            filled &= ~placeholders
        case "score":
            values = read_scores(rows, column, texts)
        case "number":
            values = read_numbers(rows, column, texts)
            if column.is_laboratory_result and not has_detection_limit(column):
                values = just_past(values, written)
        case "integer":
            numbers = read_numbers(rows, column, texts)
            values = pl.select(pl.when(numbers % 1 == 0).then(numbers)).to_series()
    values = values.cast(DTYPES[column.kind], strict=False)
    return values, filled & values.is_null()


def _parse_leniently(rows: Rows, column: Column, texts: pl.Series) -> tuple[pl.Series, pl.Series]:
    """As `_parse`, but an ambiguous column that can be spared is."""
    try:
        return _parse(rows, column, texts)
    except InputError as error:
        if any(
            {name for name in group if text_of(name) in rows.frame} == {column.name}
            for group in rows.job.required
        ):
            raise
        rows.job.note("column_not_used", texts.count(), str(error), "The column is not used.", warn=True)
        return _parse(rows, column, texts.clear(len(texts)))
