"""The columns of a checklist that are not on their sheet's common scale: each one's own, or a question."""

import re
from datetime import date

import polars as pl

from rcm_core.formatting.lists import quoted
from rcm_core.study.exports.draft import Draft, OwnScale
from rcm_core.study.exports.fields import Field
from rcm_core.study.exports.marks import CODES, top_of, trend_with_age
from rcm_core.study.reading.finding_columns import YES_AND_NO, Form, form_of_findings, grades_on, usual_grades
from rcm_core.study.reading.units import MEASURED_IN
from rcm_core.study.reading.vocabulary import words_of

_LETTERS = "ABCDEF"
_DEFECT = r"\b(damag|leak|crack|decay|rot(ten)?\b|corro|rust|defect|broken|split|overheat)"
_DENIAL = r"\b(no|not|without|free|ok|repair\w*|fixed|check\w*|test\w*|treat\w*)\b"


def finding_fields(draft: Draft) -> dict[Field, Form]:
    free = [field for field in draft.sheet.fields if field not in draft.settled | draft.offered]
    forms = {field: form_of_findings(field.header, field.texts) for field in free}
    return {
        field: form
        for field, form in forms.items()
        if form and not field.is_counter and (form == "numbers" or not field.is_dates)
    }


def own_scales(draft: Draft, forms: dict[Field, Form], assets: pl.DataFrame) -> dict[Field, OwnScale]:
    """Of those fields whose words, or whose unit and the assets' ages, show both ends."""
    lettered = [field for field, form in forms.items() if form == "letters"]
    found: dict[Field, OwnScale | None] = {}
    for field, form in forms.items():
        if form == "letters":
            found[field] = _by_letters(draft, lettered, assets)
        elif form == "numbers":
            found[field] = _by_ends(draft, field, assets)
        elif grades := _by_words(field, form):
            found[field] = OwnScale(grades=tuple(grades))
    return {field: scale for field, scale in found.items() if scale}


def _trend(draft: Draft, values: list[pl.Series], assets: pl.DataFrame) -> int:
    rows = pl.concat(pl.DataFrame({"key": draft.keys, "found": each}) for each in values).join(
        assets, on="key"
    )
    return trend_with_age(
        rows.with_columns(age=pl.coalesce(date.today().year - pl.col("born"), "age")), pl.col("found")
    )


def _by_words(field: Field, form: Form) -> list[str] | None:
    """Yes is bad only under a header that plainly names a defect."""
    texts, words = field.texts.drop_nulls(), " ".join(words_of(field.header))
    if form == "ticks" and re.search(_DEFECT, words) and not re.search(_DENIAL, words):
        return grades_on(YES_AND_NO, texts)
    return usual_grades(texts) if form == "grades" else None


def _by_letters(draft: Draft, fields: list[Field], assets: pl.DataFrame) -> OwnScale | None:
    """A sheet's items share their letters, though few reach the last. A is best unless age shows otherwise."""
    ranks = [
        field.texts.str.to_uppercase().replace_strict(list(_LETTERS), range(len(_LETTERS)), default=None)
        for field in fields
    ]
    letters = tuple(_LETTERS[: max(pl.concat(ranks).drop_nulls().unique()) + 1])
    return OwnScale(grades=letters[:: _trend(draft, ranks, assets) or 1]) if len(letters) > 2 else None


def _by_ends(draft: Draft, field: Field, assets: pl.DataFrame) -> OwnScale | None:
    """Only a percentage and a short run of marks have ends. Any other measurement needs the planner's limits."""
    numbers = field.numbers.filter(~field.numbers.is_in(CODES)).drop_nulls()
    if not field.is_numbers or numbers.is_empty():
        return None
    label, top = f"{field.header} ({field.unit})", top_of(numbers)
    if "%" in label or field.texts.str.ends_with("%").any():
        ends = (0, 1 if top == 1 else 100) if field.is_within(0, 100) else None
    elif field.is_within(0, 10) and (numbers % 1 == 0).all():
        has_unit = field.unit or re.search(rf"[(\[]\s*{MEASURED_IN}\s*[)\]]", label)
        ends = None if has_unit else (0 if (numbers == 0).any() else 1, int(top))
    else:
        ends = None
    direction = _trend(draft, [field.numbers], assets) if ends else 0
    return OwnScale(ends=ends[::direction]) if ends and direction else None


def ask_about_scales(draft: Draft) -> None:
    alike: dict[OwnScale, list[str]] = {}
    for field, scale in draft.own_scales.items():
        alike.setdefault(scale, []).append(field.header)
    for scale, headers in alike.items():
        how = (
            f"the grades {', '.join(scale.grades)}, from best to worst"
            if scale.grades
            else f"an even scale from {scale.ends[0]:g} (best) to {scale.ends[1]:g} (worst), as the assets' ages show"
        )
        limits = " If it has limits, write them under thresholds." * bool(scale.ends)
        draft.ask(f"condition_items.csv gives {quoted(headers, 12)} {how}. Is that right?{limits}")


def what_to_write(field: Field, form: Form) -> str:
    if form != "numbers":
        seen, needs = f"has {quoted(list(field.counts), 6)}", "its grades from best to worst, with semicolons"
    else:
        span = field.numbers.drop_nulls().sort()
        seen = f"runs from {span[0]:g} to {span[-1]:g}" if len(span) else "is measured"
        needs = 'its limits from best to worst under thresholds, in a form such as "50; 60; 80"'
    return (
        f"'{field.header}' {seen}, and is not read. To use it, give it a row in condition_items.csv with {needs}, "
        "and have it in columns.score. If it is no finding, list it in ignore."
    )
