"""Whether each covariate holds numbers or text, and where it is lacking."""

from dataclasses import replace

import polars as pl

from rcm_core.errors import InputError
from rcm_core.formatting.lists import quoted
from rcm_core.study.findings import Finding
from rcm_core.study.reading.cells import without_blanks
from rcm_core.study.reading.extract import text_of
from rcm_core.study.reading.filters import is_left_out
from rcm_core.study.reading.numbers import are_numbers
from rcm_core.study.reading.rows import Rows
from rcm_core.study.reading.spelling import is_one_of
from rcm_core.study.schema import Column

_NUMERIC_SHARE = 0.8
_DOUBTFUL_SHARE = 0.5


def settle_kinds(tables: list[Rows]) -> None:
    """Tell each table's job which covariates are text. The tables decide together, so that they agree."""
    texts = {name for name in tables[0].job.covariates if _is_text(name, tables)}
    for rows in tables:
        rows.job = replace(rows.job, text_covariates=frozenset(texts))


def _is_text(name: str, tables: list[Rows]) -> bool:
    for column in (column for rows in tables for column in rows.job.table.columns if column.name == name):
        return column.kind != "number"  # feeders named 1, 2 and 3 are not amounts
    filled = [rows for rows in tables if rows.frame.height]
    cells = [_are_numbers(rows, rows.job.columns[name]) for rows in filled]
    count, numbers = sum(map(len, cells)), sum(int(each.sum()) for each in cells)
    if numbers >= _NUMERIC_SHARE * count:
        return False
    if numbers > _DOUBTFUL_SHARE * count:
        job = next(rows.job for rows, each in zip(filled, cells, strict=True) if not each.all())
        job.note(
            "covariate_read_as_text",
            count - numbers,
            f"The covariate '{name}' has {numbers:,} numbers, but {count - numbers:,} other values.",
            "Read as text, so each value is a group of its own. If it is an amount, correct those cells or "
            f"{job.advise(f'values.{name}.WORD', '')}.",
        )
    return True


def _are_numbers(rows: Rows, column: Column) -> pl.Series:
    """For each cell that is not blank, once the settings have given their words and default."""
    options = rows.job.options
    written = rows.text(column.name)
    meant = written
    for word, value in options.values.get(column.name, {}).items():
        meant = pl.when(is_one_of(written, (word,))).then(pl.lit(value.strip())).otherwise(meant)
    data = rows.frame.filter(~pl.col("is_header"), ~is_left_out(rows.job))
    texts = without_blanks(
        rows.job, column, data.with_columns(meant.alias(text_of(column.name)))[text_of(column.name)]
    )
    if texts.is_null().all() and column.name in options.defaults:
        texts = without_blanks(rows.job, column, pl.Series([options.defaults[column.name].strip()]))
    return are_numbers(texts.drop_nulls(), column, rows.job.settings.study.currency)


def _given(rows: Rows) -> set[str]:
    return {name for part in rows.parts for name in (*part.headers, *part.options.defaults)}


def require_numbers(lifetimes: Rows) -> None:
    """Lifetimes have all the numeric covariates or none. A single file is read for them, so it has all."""
    job, given = lifetimes.job, _given(lifetimes)
    if job.has_study and given.isdisjoint(job.numeric_covariates):
        return
    for name in job.numeric_covariates:
        if name not in given:
            raise InputError(
                f"{lifetimes.parts[0].label} has no column '{name}', which is named as a covariate. "
                "Add the column, or leave the covariate out."
            )
        lifetimes.set_aside(
            pl.col(name).is_null(), "missing_value", name, "Blank, but it is a covariate. Fill it in."
        )


def note_lacking(tables: list[Rows], names: tuple[str, ...]) -> list[Finding]:
    """Note the rows that lack a covariate. Returns a finding for each covariate that no table has."""
    found = [name for name in names if any(name in _given(rows) for rows in tables)]
    for rows in tables:
        if _given(rows).isdisjoint(found):
            continue
        lacked = [name for name in found if rows.frame[name].has_nulls()]
        rows.note(
            pl.any_horizontal(pl.col(found).is_null()),
            "covariates_missing",
            rows.job.table.columns[0].name,
            f"lacks {'one of ' * (len(lacked) > 1)}{quoted(lacked)}.",
            "Kept. The asset is taken as average for the value that it lacks.",
        )
    return [
        Finding(
            "covariate_not_found",
            "",
            0,
            f"failure.covariates names '{name}', but neither assets nor lifetimes has that column.",
            "It has no effect. Correct the name, or give its header in columns under [inputs.assets].",
        )
        for name in names
        if name not in found
    ]
