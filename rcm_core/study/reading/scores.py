"""Inspection scores, from the user's scales or grades to 0 (as new) to 1 (worst)."""

from dataclasses import replace

import polars as pl

from rcm_core.errors import InputError
from rcm_core.study.reading.numbers import read_numbers
from rcm_core.study.reading.rows import Rows
from rcm_core.study.reading.several import text_of
from rcm_core.study.reading.spelling import word_key, word_keys
from rcm_core.study.reading.words import USUAL_GRADES
from rcm_core.study.schema import Column
from rcm_core.study.settings.inputs import Scale, ScoreSettings

_DECIMALS = 12  # so that 7 on a scale of 10 to 0 is exactly 0.3


def score_fault(scale: ScoreSettings) -> str:
    known = f"one of the grades {', '.join(scale.grades)}" if scale.grades else "a grade"
    if _takes_numbers(scale):
        known = f"a score from {scale.best:g} (best) to {scale.worst:g} (worst), nor {known}"
    if scale.classes:
        known = "on the scale of the asset's class"
    return (
        f"Not {known}. Correct it, or set best and worst, grades or not_inspected "
        "under [scores] in study.toml."
    )


def _is_default(scale: Scale) -> bool:
    return (scale.best, scale.worst) == (0, 1)


def _takes_numbers(scale: Scale) -> bool:
    """Among grades, a stray 1 must not pass for the worst score."""
    return not (scale.grades and _is_default(scale))


def read_scores(rows: Rows, column: Column, texts: pl.Series) -> pl.Series:
    """The score of each text, and null where it is neither a grade nor on its class's scale."""
    scales = rows.job.settings.scores
    if not scales.classes or rows.job.classes_of is None:
        return _on_scale(rows, column, texts, scales, "scores")
    classes = word_key(pl.lit(rows.job.classes_of(rows.frame["asset_id"])))
    keys = word_keys(list(scales.classes))
    each = [
        (classes == key, scale, f"scores.classes.{name}")
        for key, (name, scale) in zip(keys, scales.classes.items(), strict=True)
    ]
    scores = [
        _on_scale(rows, column, pl.select(pl.when(applies).then(texts)).to_series(), scale, section)
        for applies, scale, section in [*each, (~classes.is_in(keys), scales, "scores")]
    ]
    # A score of an unknown asset has no scale, and is set aside for its asset later.
    return pl.select(
        pl.coalesce(*scores, pl.when(classes.is_null(), texts.is_not_null()).then(0.0))
    ).to_series()


def _graded(texts: pl.Series, grades: dict[str, float]) -> pl.Series:
    known = dict(zip(word_keys(list(grades)), grades.values(), strict=True))
    distinct = texts.drop_nulls().unique()
    scores = word_key(pl.lit(distinct)).replace_strict(known, default=None, return_dtype=pl.Float64)
    return texts.replace_strict(
        distinct, pl.select(scores).to_series(), default=None, return_dtype=pl.Float64
    )


def _usually_graded(rows: Rows, column: Column, texts: pl.Series) -> pl.Series | None:
    """Where no grades are stated, and most of the column is the usual words."""
    if 2 * texts.str.contains(r"^\p{L}").sum() <= texts.count():
        return None
    scores = _graded(texts, USUAL_GRADES)
    if 2 * scores.count() <= texts.count():
        return None
    words = pl.DataFrame({"word": texts, "score": scores}).drop_nulls().unique().sort("score", "word")
    rows.note(
        pl.lit(scores).is_not_null(),
        "grades_assumed",
        column.name,
        "is a grade, and no grades are set under [scores].",
        f"Read as {', '.join(f'{word} = {score:g}' for word, score in words.head(10).rows())}, where 1 is worst.",
    )
    return scores


def _on_scale(rows: Rows, column: Column, texts: pl.Series, scale: Scale, section: str) -> pl.Series:
    if not scale.grades and (usual := _usually_graded(rows, column, texts)) is not None:
        if _is_default(scale):
            return usual
        graded = pl.lit(usual)
    else:
        graded = pl.lit(_graded(texts, scale.grades)) if scale.grades else pl.lit(None, pl.Float64)
    if not _takes_numbers(scale):
        return pl.select(graded).to_series()
    in_percent = max(scale.best, scale.worst) == 100
    numbers = read_numbers(rows, replace(column, unit="%" if in_percent else ""), texts)
    _check_scale(rows, column, numbers, scale, section)
    score = ((pl.lit(numbers) - scale.best) / (scale.worst - scale.best)).abs()
    on_scale = pl.lit(numbers).is_between(min(scale.best, scale.worst), max(scale.best, scale.worst))
    score = pl.lit(numbers) if _is_default(scale) else score.round(_DECIMALS)
    return pl.select(pl.coalesce(graded, pl.when(on_scale).then(score))).to_series()


def _check_scale(rows: Rows, column: Column, numbers: pl.Series, scale: Scale, section: str) -> None:
    """On the wrong scale, the scores that happen to fit it would be misread in silence."""
    fractions = numbers.is_between(0, 1, closed="none")
    above = numbers > 1
    if _is_default(scale) and above.sum() > fractions.sum() and (not fractions.any() or above.sum() > 2):
        raise InputError(
            f"{rows.first(column.name, above)} is above 1, and the scores run from {numbers.min()!s} to "
            f"{numbers.max()!s}. Give your scale as best and worst under [{section}] in study.toml."
            + " If items have scales of their own, list them in condition_items."
            * (text_of("item") in rows.frame)
        )
    if max(scale.best, scale.worst) == 100 and fractions.any() and not above.any():
        raise InputError(
            f"{rows.first(column.name, fractions)} is a fraction, and no score is above 1, but [{section}] in "
            "study.toml gives a scale to 100. A spreadsheet stores 100% as 1: end the scale there."
        )
