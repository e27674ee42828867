"""Inspection scores, from the user's scale or grades to 0 (as new) to 1 (worst)."""

from dataclasses import replace

import polars as pl

from rcm_core.errors import InputError
from rcm_core.study.reading.numbers import read_numbers
from rcm_core.study.reading.rows import Rows
from rcm_core.study.reading.spelling import word_key, word_keys
from rcm_core.study.schema import Column
from rcm_core.study.settings.inputs import ScoreSettings

_DECIMALS = 12  # so that 7 on a scale of 10 to 0 is exactly 0.3


def score_fault(scale: ScoreSettings) -> str:
    known = f"one of the grades {', '.join(scale.grades)}" if scale.grades else "a grade"
    if _takes_numbers(scale):
        known = f"a score from {scale.best:g} (best) to {scale.worst:g} (worst), nor {known}"
    return (
        f"Not {known}. Correct it, or set best and worst, grades or not_inspected "
        "under [scores] in study.toml."
    )


def _is_default(scale: ScoreSettings) -> bool:
    return (scale.best, scale.worst) == (0, 1)


def _takes_numbers(scale: ScoreSettings) -> bool:
    """Among grades, a stray 1 must not pass for the worst score."""
    return not (scale.grades and _is_default(scale))


def read_scores(rows: Rows, column: Column, texts: pl.Series) -> pl.Series:
    """The score of each text, and null where it is neither a grade nor on the scale."""
    scale = rows.job.settings.scores
    graded = pl.lit(None, pl.Float64)
    if scale.grades:
        grades = dict(zip(word_keys(list(scale.grades)), scale.grades.values(), strict=True))
        graded = word_key(pl.lit(texts)).replace_strict(grades, default=None, return_dtype=pl.Float64)
    if not _takes_numbers(scale):
        return pl.select(graded).to_series()
    in_percent = max(scale.best, scale.worst) == 100
    numbers = read_numbers(rows, replace(column, unit="%" if in_percent else ""), texts)
    _check_scale(rows, column, numbers, in_percent)
    score = ((pl.lit(numbers) - scale.best) / (scale.worst - scale.best)).abs()
    on_scale = pl.lit(numbers).is_between(min(scale.best, scale.worst), max(scale.best, scale.worst))
    score = pl.lit(numbers) if _is_default(scale) else score.round(_DECIMALS)
    return pl.select(pl.coalesce(graded, pl.when(on_scale).then(score))).to_series()


def _check_scale(rows: Rows, column: Column, numbers: pl.Series, in_percent: bool) -> None:
    """On the wrong scale, the scores that happen to fit it would be misread in silence."""
    fractions = numbers.is_between(0, 1, closed="none")
    above = numbers > 1
    if (
        _is_default(rows.job.settings.scores)
        and above.sum() > fractions.sum()
        and (not fractions.any() or above.sum() > 2)
    ):
        raise InputError(
            f"{rows.first(column.name, above)} is above 1, and the scores run from {numbers.min()!s} to "
            f"{numbers.max()!s}. Give your scale as best and worst under [scores] in study.toml."
        )
    if in_percent and fractions.any() and not above.any():
        raise InputError(
            f"{rows.first(column.name, fractions)} is a fraction, and no score is above 1, but [scores] in "
            "study.toml gives a scale to 100. A spreadsheet stores 100% as 1: end the scale there."
        )
