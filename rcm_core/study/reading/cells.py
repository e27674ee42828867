"""From each column's text to its declared type, setting aside the rows where that fails."""

import polars as pl

from rcm_core.errors import InputError
from rcm_core.study.reading.dates import read_dates
from rcm_core.study.reading.extract import TOTAL, Part, text_of
from rcm_core.study.reading.job import Job
from rcm_core.study.reading.numbers import read_numbers
from rcm_core.study.reading.rows import Rows
from rcm_core.study.reading.scores import read_scores, score_fault
from rcm_core.study.reading.spelling import is_blank, is_one_of, word_key, word_keys
from rcm_core.study.schema import DTYPES, Column

# Not T and F: in a table of lifetimes, F stands for "failed".
_BOOLEANS = dict.fromkeys("1 yes y true ja wahr oui vrai si sí sim verdadero vero waar".split(), True)  # noqa: SIM905
_BOOLEANS |= dict.fromkeys("0 no n false nein falsch non faux não nee falso onwaar".split(), False)  # noqa: SIM905
_DAMAGED_ID = r"^([0-9]([.,][0-9]+)?[eE]\+[0-9]{2}|#[A-Z/0 ]+[!?])$"  # 1.23457E+11, #REF!
_NUMERIC = ("number", "integer", "score")
_TEXT = pl.col("text")


def read_cells(rows: Rows) -> None:
    """Give `rows.frame` a typed column for each of the job's, with defaults filled in.

    A lenient column's bad cells are left blank, and marked under `fault_of`.
    """
    job = rows.job
    _set_aside_what_is_not_data(rows)
    for column in job.columns.values():
        _read_column(rows, column)
    _set_aside_totals(rows)
    _set_aside_other_kinds(rows)
    for column in job.columns.values():
        _set_aside_faults(rows, column)
    for group in job.table.one_of:
        reason = f"Blank, but one of {', '.join(group)} is required. Fill one in."
        rows.set_aside(pl.all_horizontal(pl.col(group).is_null()), "missing_value", group[0], reason)
    faults = [fault_of(name) for name, column in job.columns.items() if not column.lenient]
    marks = ("overflows", "says_total", "is_header", "excluded_by", "^number:.*$")
    rows.frame = rows.frame.drop(*marks, *faults, strict=False)


def fault_of(name: str) -> str:
    return f"fault:{name}"


def _set_aside_what_is_not_data(rows: Rows) -> None:
    job = rows.job
    rows.set_aside(pl.col("is_header"), "not_data", None, "The header, repeated.", "excluded")
    rows.set_aside(
        pl.col("overflows"),
        "extra_cells",
        None,
        "More cells than the header, so its values may be in the wrong columns. "
        "Put quotation marks round any cell that holds the delimiter.",
    )
    for rule, header in enumerate(job.options.exclude):
        rows.set_aside(
            pl.col("excluded_by").str.starts_with(f"{rule}:"),
            "excluded",
            header,
            f"Listed in inputs.{job.table.name}.exclude.",
            "excluded",
            pl.col("excluded_by").str.strip_prefix(f"{rule}:"),
        )
    for column in job.table.columns:
        if column.kind == "score" and (codes := job.settings.scores.not_inspected):
            reason = "A code for 'not inspected'."
            rows.set_aside(
                is_one_of(rows.text(column.name), codes), "not_inspected", column.name, reason, "excluded"
            )


def _read_column(rows: Rows, column: Column) -> None:
    """Add the column's values and, under `fault_of`, which cells could not be read."""
    name, dtype = column.name, DTYPES[column.kind]
    value, fault = pl.lit(None, dtype), pl.lit(False)
    if text_of(name) in rows.frame:
        texts = rows.frame[text_of(name)]
        words = rows.job.options.values.get(name, {})
        masks = {word: pl.select(is_one_of(pl.lit(texts), (word,))).to_series() for word in words}
        for mask in masks.values():
            texts = texts.set(mask, None)
        values, unreadable = (_parse_leniently if column.lenient else _parse)(rows, column, texts)
        value, fault = pl.lit(values), pl.lit(unreadable)
        for word, mask in masks.items():
            value = pl.when(mask).then(_setting(rows.job, column, words[word], "values")).otherwise(value)
    if name in rows.job.options.defaults:
        value = value.fill_null(_setting(rows.job, column, rows.job.options.defaults[name], "defaults"))
    if column.default is not None:
        value = value.fill_null(pl.lit(column.default).cast(dtype))
    rows.frame = rows.frame.with_columns(value.alias(name), fault.alias(fault_of(name)))


def _setting(job: Job, column: Column, text: str, key: str) -> pl.Expr:
    """A value given in the settings, read like a cell of a plain file."""
    plain = Job(job.table, job.settings, job.has_study)
    frame = pl.DataFrame({"part": [0], "source_row": [1], text_of(column.name): [text.strip()]})
    rows = Rows(plain, [Part(f"inputs.{job.table.name}.{key}", "", 1, {}, ",")], frame)
    values, unreadable = _parse(rows, column, frame[text_of(column.name)])
    faults = [
        reason for where, reason in _range_faults(column) if values.to_frame(column.name).select(where).item()
    ]
    if unreadable.any() or faults:
        where = f"study.toml: inputs.{job.table.name}.{key}.{column.name}" if job.has_study else "--value"
        raise InputError(f"{where} ('{text}'): {faults[0] if faults else _unreadable(job, column, False)}")
    return pl.lit(values[0], values.dtype)


def _choice_key(text: pl.Expr) -> pl.Expr:
    return word_key(text).str.replace_all(r"[_\-–]", "")


def without_blanks(job: Job, column: Column, texts: pl.Series) -> pl.Series:
    short = texts.filter(texts.str.len_bytes() <= 8).unique().to_frame("text")
    blank = is_blank(_TEXT)
    if column.kind not in ("id", "text", "choice", "boolean"):
        blank |= _TEXT.str.contains(r"(?i)^(none|nat|\p{Sc} *-|- *\p{Sc})$")
    meant = [*column.choices, *(job.settings.scores.grades if column.kind == "score" else ())]
    blanks = short.filter(blank, ~word_key(_TEXT).is_in(word_keys(meant)))["text"]
    return (
        pl.select(pl.when(~texts.is_in(blanks.implode())).then(texts)).to_series() if len(blanks) else texts
    )


def _parse(rows: Rows, column: Column, texts: pl.Series) -> tuple[pl.Series, pl.Series]:
    """The values, and which cells are neither blank nor readable."""
    texts = without_blanks(rows.job, column, texts)
    filled = texts.is_not_null()
    match column.kind:
        case "text":
            values = texts.str.replace_all("\r\n", "\n", literal=True).str.normalize("NFC")
        case "id":
            text = pl.lit(texts).str.replace(r"""^(?:="(.*)"|'([0-9]+))$""", "${1}${2}")
            values = pl.select(pl.when(~text.str.contains(_DAMAGED_ID), text != "").then(text)).to_series()
        case "choice":
            keys = pl.DataFrame({"text": column.choices}).select(_choice_key(_TEXT))["text"]
            values = _look_up(texts, _choice_key(_TEXT).replace_strict(keys, column.choices, default=None))
        case "boolean":
            values = _look_up(
                texts, word_key(_TEXT).str.replace(r"\.0+$", "").replace_strict(_BOOLEANS, default=None)
            )
        case "date" | "timestamp":
            values, placeholders = read_dates(rows, column, texts)
            filled &= ~placeholders
        case "score":
            values = read_scores(rows, column, texts)
        case "number":
            values = read_numbers(rows, column, texts)
        case "integer":
            numbers = read_numbers(rows, column, texts)
            values = pl.select(pl.when(numbers % 1 == 0).then(numbers)).to_series()
    values = values.cast(DTYPES[column.kind], strict=False)
    return values, filled & values.is_null()


def _parse_leniently(rows: Rows, column: Column, texts: pl.Series) -> tuple[pl.Series, pl.Series]:
    """As `_parse`, with values out of range as unreadable. An ambiguous column that can be spared is."""
    try:
        values, bad = _parse(rows, column, texts)
    except InputError as error:
        if any(
            {name for name in group if text_of(name) in rows.frame} == {column.name}
            for group in rows.job.required
        ):
            raise
        rows.job.note("column_not_used", texts.count(), str(error), "The column is not used.")
        values, bad = _parse(rows, column, texts.clear(len(texts)))
    for where, _ in _range_faults(column):
        bad |= values.to_frame(column.name).select(where.fill_null(False)).to_series()
    return pl.select(pl.when(~bad).then(values)).to_series(), bad


def _look_up(texts: pl.Series, meaning: pl.Expr) -> pl.Series:
    distinct = texts.drop_nulls().unique().to_frame("text").with_columns(value=meaning)
    return texts.replace_strict(distinct["text"], distinct["value"], default=None)


def _set_aside_totals(rows: Rows) -> None:
    """A row that starts with "Total" and is no valid record; or is last, with that word as its key."""
    job = rows.job
    required = [pl.col(group).is_null() for group in job.required if len(group) == 1]
    faults = [pl.col(fault_of(name)) for name, column in job.columns.items() if not column.lenient]
    broken = pl.any_horizontal(*required, *faults)
    if job.table.name == "assets":  # a total has no date, but nor need an asset named SUM1
        broken |= pl.col("install_date").is_null() & ~rows.text("asset_id").str.contains(r"\p{L}[0-9]")
    elif job.table.key and not any(c.required and c.kind == "date" for c in job.table.columns):
        is_last = pl.col("part").ne_missing(pl.col("part").shift(-1))
        broken |= is_last & rows.text(job.table.key[0]).str.contains(TOTAL)
    rows.set_aside(pl.col("says_total") & broken, "not_data", None, "A totals row.", "excluded")


def _set_aside_other_kinds(rows: Rows) -> None:
    for name, column in rows.job.columns.items():
        if column.selects_rows:
            how = rows.job.advise(f"values.{name}.WORD", column.choices[0])
            reason = f"Only {', '.join(column.choices)} is used. If this word means that, {how}."
            rows.set_aside(pl.col(fault_of(name)), "other_kind", name, reason, "excluded")


def _unreadable(job: Job, column: Column, in_file: bool = True) -> str:
    if column.kind in ("choice", "boolean"):
        choices = column.choices or ("yes", "no", "1", "0")
        how = job.advise(f"values.{column.name}.WORD", choices[0])
        how = how if job.has_study else f'pass --value "{column.name}:WORD={choices[0]}"'
        return f"Not one of {', '.join(choices)}. Correct it{f', or {how}' * in_file}."
    if column.kind == "score":
        return score_fault(job.settings.scores)
    if column.kind == "id":
        return "A spreadsheet has damaged this id. Export the file again, with the column as text."
    if column.kind in _NUMERIC:
        return f"Not a {'whole ' * (column.kind == 'integer')}number. Write it in digits, with no unit."
    return f"Not a readable date. Write it as 2024-12-31{' 18:00' * (column.kind == 'timestamp')}."


def _range_faults(column: Column) -> list[tuple[pl.Expr, str]]:
    value = pl.col(column.name)
    faults = []
    if column.minimum is not None:
        faults.append((value < column.minimum, f"Must be at least {column.minimum:,g}. Correct it."))
    if column.above is not None:
        faults.append((value <= column.above, f"Must be above {column.above:,g}. Correct it."))
    if column.maximum is not None:
        hint = "Write a share as 0.05 or 5%." if column.maximum == 1 else "Correct it."
        faults.append((value > column.maximum, f"Must be at most {column.maximum:,g}. {hint}"))
    return faults


def _set_aside_faults(rows: Rows, column: Column) -> None:
    name = column.name
    if column.lenient or (text_of(name) not in rows.frame and not column.required):
        return
    rows.set_aside(pl.col(fault_of(name)), "bad_value", name, _unreadable(rows.job, column))
    if column.required:
        blank = pl.when(is_blank(rows.text(name))).then(pl.lit("Blank, but required. Fill it in."))
        reason = blank.otherwise(pl.lit("A placeholder for a blank, but a value is required. Fill it in."))
        rows.set_aside(pl.col(name).is_null(), "missing_value", name, reason)
    for where, reason_text in _range_faults(column):
        rows.set_aside(where, "bad_value", name, reason_text)
