"""What a bad cell costs: in the register and its records only itself, unless the row means nothing without it."""

import polars as pl

from rcm_core.study.reading.formulas import NEVER_CALCULATED
from rcm_core.study.reading.grid import NOT_CALCULATED
from rcm_core.study.reading.job import Job
from rcm_core.study.reading.rows import Rows
from rcm_core.study.reading.scores import score_fault
from rcm_core.study.reading.several import text_of
from rcm_core.study.reading.spelling import is_blank
from rcm_core.study.schema import Column


def fault_of(name: str) -> str:
    return f"fault:{name}"


def is_spared(job: Job, column: Column) -> bool:
    """Whether a row is kept without this cell, when it is bad."""
    return column.lenient or (job.table.spares_rows and not (column.required or column.decisive))


def unreadable(job: Job, column: Column, in_file: bool = True) -> str:
    if column.kind in ("choice", "boolean"):
        choices = column.choices or ("yes", "no", "1", "0")
        how = job.advise(f"values.{column.name}.WORD", *(column.choices or ("yes", "no")))
        how = how if job.has_study else f'pass --value "{column.name}:WORD={choices[0]}"'
        return f"Not one of {', '.join(choices)}. Correct it{f', or {how}' * in_file}."
    if column.kind == "score":
        return score_fault(job.settings.scores)
    if column.kind == "id":
        return "A spreadsheet has damaged this id. Export the file again, with the column as text."
    if column.kind in ("number", "integer"):
        return f"Not a {'whole ' * (column.kind == 'integer')}number. Write it in digits, with no unit."
    return f"Not a readable date. Write it as 2024-12-31{' 18:00' * (column.kind == 'timestamp')}."


def _unreadable_cells(rows: Rows, column: Column) -> list[tuple[pl.Expr, str]]:
    is_bad, is_formula = pl.col(fault_of(column.name)), rows.text(column.name).eq_missing(NOT_CALCULATED)
    return [(is_bad & is_formula, NEVER_CALCULATED), (is_bad & ~is_formula, unreadable(rows.job, column))]


def range_faults(column: Column) -> list[tuple[pl.Expr, str]]:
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


def set_aside_faults(rows: Rows, column: Column, *, has_default: bool) -> None:
    name = column.name
    if text_of(name) not in rows.frame and not column.required:
        return
    for where, why in _unreadable_cells(rows, column):
        rows.set_aside(where, "bad_value", name, why)
    if column.required and not has_default:
        blank = pl.when(is_blank(rows.text(name))).then(pl.lit("Blank, but required. Fill it in."))
        reason = blank.otherwise(pl.lit("A placeholder for a blank, but a value is required. Fill it in."))
        rows.set_aside(pl.col(name).is_null(), "missing_value", name, reason)
    for where, reason_text in range_faults(column):
        rows.set_aside(where, "bad_value", name, reason_text)


def blank_faults(rows: Rows, column: Column) -> None:
    """The age and the lenient choices have checks of their own, which say more."""
    name = column.name
    if text_of(name) not in rows.frame or name == "age_years" or (column.lenient and column.choices):
        return
    for where, reason in _unreadable_cells(rows, column) + range_faults(column):
        rows.blank(where, name, reason)
