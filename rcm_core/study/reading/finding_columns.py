"""Which columns of a sheet of inspections hold findings, for the draft and for the warning of one left unread."""

import re
from typing import Literal

import polars as pl

from rcm_core.study.reading.bounds import BOUND
from rcm_core.study.reading.spelling import header_key, is_blank
from rcm_core.study.reading.units import MEASURED_IN
from rcm_core.study.reading.vocabulary import meaning_of, words_of

Form = Literal["grades", "letters", "ticks", "numbers", "words"]

_MOST, _FEW_WORDS = 0.7, 6
# The steps of each usual scale from best to worst, with the words for each step.
_LADDERS = (
    "Very Good, Excellent; Good; Fair; Poor, Bad; Very Poor, Critical",
    "None, Nil, No; Minor, Slight, Light; Moderate; Severe, Major, Heavy, Extensive",
    "Pass, Passed, OK, Satisfactory, Sat; Fail, Failed, Not OK, Defective, Unsatisfactory, Unsat",
)
YES_AND_NO = "No, N, False; Yes, Y, True"
_FIGURE = rf"^[-+]?[0-9]*[.,]?[0-9]+\s*(?:{MEASURED_IN})?$"
# What a header may say of the asset or the visit, as concepts of the vocabulary and as other words.
_CONTEXT = frozenset(
    "id code name row serial class material install made date year age text cost count site place feeder latitude "  # noqa: SIM905
    "longitude order planned weight work customers load capacity outcome reason status labour currency".split()
)
_CONTEXT_WORDS = (
    r"\b(ambient|weather|wind|humidity|(air|outside) temp\w*|inspector|tester|technician|engineer|crew|team|"
    r"phase|priority|counter|height|species|method|gps|[xy]|easting|northing|units?|uom)\b"
)
_NAMES_NOTHING = frozenset(
    {"asset", "inspection", "time", "time_unit", "start", "finish", "report", "change"}
)


def grades_on(ladder: str, texts: pl.Series) -> list[str] | None:
    """All the ladder's steps, in the texts' own words, if most texts are on it. A step not yet seen may be, later."""
    keys = {text: header_key(text[:60]) for text in texts.unique(maintain_order=True).head(60)}
    steps = [step.split(", ") for step in ladder.split("; ")]
    seen = [
        [text for word in step for text, key in keys.items() if key == header_key(word)] for step in steps
    ]
    if texts.is_in([text for step in seen for text in step]).sum() <= _MOST * len(texts):
        return None
    spelled = [{keys[text]: text for text in reversed(step)} for step in seen]
    return [
        text
        for step, words in zip(steps, spelled, strict=True)
        for text in [*words.values()][::-1] or step[:1]
    ]


def usual_grades(texts: pl.Series) -> list[str] | None:
    """From best to worst. "No" is a step of severity only where the column is more than yes and no."""
    if texts.str.contains(r"(?i)^(yes|no)$").all():
        return None
    return next(filter(None, (grades_on(ladder, texts) for ladder in _LADDERS)), None)


def form_of_findings(header: str, cells: pl.Series) -> Form | None:
    """None if the column seems to describe the asset or the visit, and not its condition."""
    texts = pl.select(pl.lit(cells).filter(~is_blank(pl.lit(cells)))).to_series().drop_nulls()
    meaning = meaning_of(header)
    if (
        texts.is_empty()
        or "planned" in meaning.concepts
        or re.search(_CONTEXT_WORDS, " ".join(words_of(header)))
    ):
        return None
    if "text" not in meaning.concepts and usual_grades(texts):
        return "grades"
    if meaning.concepts & _CONTEXT or not (meaning.unknown or meaning.concepts - _NAMES_NOTHING):
        return None
    if texts.str.replace(BOUND, "").str.contains(_FIGURE).sum() > _MOST * len(texts):
        return "numbers"
    if grades_on(YES_AND_NO, texts):
        return "ticks"
    if texts.str.contains(r"^[A-Fa-f]$").sum() > _MOST * len(texts):
        return "letters"
    return "words" if 1 < texts.n_unique() <= min(_FEW_WORDS, len(texts) / 3) else None
