"""Which columns hold condition scores: one, one for each year, or one for each item of a checklist."""

import re
from collections.abc import Callable
from datetime import date

import polars as pl

from rcm_core.formatting.lists import quoted
from rcm_core.study.exports import terms
from rcm_core.study.exports.draft import Draft
from rcm_core.study.exports.fields import Field
from rcm_core.study.exports.lines import string
from rcm_core.study.exports.marks import top_of
from rcm_core.study.exports.own_scales import ask_about_scales, finding_fields, own_scales, what_to_write
from rcm_core.study.reading.mapping import date_in
from rcm_core.study.reading.vocabulary import Match, meaning_of, mentions

_OF_CONDITION = ("score", "state", "inspection")
_TO_USE = "uncomment this section and give the scale under [scores]."


def _is_graded(field: Field) -> bool:
    """Whether its values are words for condition, whatever the header says."""
    if not field.is_words:
        return False
    grades = {text: grade for text in field.counts if (grade := terms.grade_of(text)) is not None}
    is_mostly = sum(field.counts[text] for text in grades) >= 0.7 * field.filled
    return is_mostly and (min(grades.values()) <= 0.25 or field.match("score") >= Match.LIKELY)


def _could_be_scores(field: Field) -> bool:
    if field.is_numbers:
        return field.is_within(-1, 100)
    return field.distinct <= 12 and not field.is_dates and not any(map(terms.status_of, field.counts))


def _is_forecast(field: Field) -> bool:
    year = re.search(r"\d{4}", date_in(field.header) or "")
    return field.mentions("planned") or bool(year and int(year[0]) > date.today().year)


def _by_year(draft: Draft) -> list[Field]:
    def is_for_a_year(field: Field) -> bool:
        rest = meaning_of(field.header.replace(date_in(field.header) or "", " "))
        is_plain = rest.concepts <= {*_OF_CONDITION, "mark", "result", "year"} and (
            rest.concepts or not rest.unknown
        )
        return bool(date_in(field.header) and is_plain) and (_is_graded(field) or _could_be_scores(field))

    found = [field for field in draft.sheet.fields if is_for_a_year(field) and not _is_forecast(field)]
    return found if len(found) > 1 else []


def _checklist(draft: Draft) -> list[Field]:
    """Columns of words for condition, or of whole numbers on one short scale."""
    free = [
        field
        for field in draft.sheet.fields
        if field not in draft.settled and not field.mentions("count", "id")
    ]
    if graded := [field for field in free if _is_graded(field)]:
        return graded
    marks = [
        field
        for field in free
        if field.is_within(0, 10)
        and field.distinct > 1
        and (field.numbers % 1 == 0).all()
        and not field.mentions("text", "age", "class", "time_unit", "cost")
    ]
    if 2 * len(short := [field for field in marks if top_of(field.numbers) <= 5]) >= len(marks):
        marks = [field for field in marks if field in short or top_of(field.numbers) <= 7]
    return marks if len(marks) > 1 else []


def _take_checklist(draft: Draft, assets: pl.DataFrame) -> bool:
    """Whether the sheet has a column for each item, and these are not all on one scale."""
    dates = draft.free("inspection_date")
    is_dated = bool(dates or date_in(draft.sheet.name))
    is_of_findings = draft.sheet.is_about(*_OF_CONDITION) or any(
        each.mentions("inspection") for each in dates
    )
    shared = _checklist(draft)
    is_of_findings |= bool(shared and draft.free("inspection_date", Match.SURE))
    forms = {field: form for field, form in finding_fields(draft).items() if field not in shared + dates}
    scores = [field for field in draft.sheet.matching("score") if _could_be_scores(field)]
    has_overall = any(_is_plainly_a_score(field, False) and not _names_a_part(field) for field in scores)
    is_one_score = not shared and len(forms) == 1 and forms.keys() <= set(scores)
    if (
        not (is_dated and is_of_findings and forms)
        or has_overall
        or is_one_score
        or draft.free("item", Match.SURE)
    ):
        return False
    draft.own_scales, draft.is_checklist = own_scales(draft, forms, assets), True
    if read := [field for field in draft.sheet.fields if field in shared or field in draft.own_scales]:
        draft.ask(f"Condition is taken from {quoted([field.header for field in read], 12)}. Is that right?")
        draft.take("score", read, "each header names an item")
        ask_about_scales(draft)
    else:
        questions = " ".join(what_to_write(field, form) for field, form in forms.items())
        draft.doubt = f"No column has a known scale. {questions} Then uncomment this section."
        draft.take("score", list(forms))
    return True


def _names_a_part(field: Field) -> bool:
    """As "Bushing Condition" does, and "Overall Condition" does not."""
    is_whole = re.search(r"(?i)overall|total|general|final|gesamt|global", field.header)
    return not is_whole and (
        "%" in field.header or bool(meaning_of(field.header).unknown) or field.mentions("item")
    )


def _ask_about_the_rest(draft: Draft) -> None:
    """They count as offered, and so stay out of `ignore`: the run warns of each until the planner decides."""
    for field, form in finding_fields(draft).items():
        draft.ask(what_to_write(field, form))
        draft.offered.add(field)


def _keep_condition_readings(draft: Draft) -> bool:
    """A log of readings holds every meter, and only some measure condition."""
    names = [field for field in draft.sheet.fields if field not in draft.settled and not field.is_numbers]
    names = [field for field in names if field.is_words and (field.match("item") or field.mentions("text"))]
    for field in sorted(names, key=lambda field: -field.match("item")):
        if chosen := [text for text in field.counts if mentions(text, "score", "state")]:
            if len(chosen) > 1:
                draft.ask(f"{quoted(chosen)} are all taken as condition scores on one scale. Is that right?")
                draft.take("item", [field])
            draft.filter("include", field, dict.fromkeys(chosen, "a condition score"))
            return True
    return False


def _take_readings(draft: Draft) -> bool:
    """Whether the sheet is a log of readings, of which some are condition scores."""
    values = [field for field in draft.sheet.matching("score") if not field.mentions("score", "state")]
    values = [
        field for field in values if field.mentions("reading", "value") or field.match("score") == Match.SURE
    ]
    if not values or not _keep_condition_readings(draft):
        return False
    filled = [field for field in values if field.among(draft.kept).filled]
    if found := [field for field in filled if _could_be_scores(field.among(draft.kept))]:
        draft.take("score", found[:1])
        draft.settled.update(draft.free("item"))
    return True


def _is_plainly_a_score(field: Field, is_register: bool) -> bool:
    """In a register, words under "State" may as well be a status or a place."""
    is_state = field.mentions("state") and not meaning_of(field.header).unknown
    return field.match("score") == Match.SURE or (
        is_state and (field.is_numbers or _is_graded(field) or not is_register)
    )


def _take_scores(draft: Draft, is_register: bool) -> None:
    sheet = draft.sheet
    free = [field for field in sheet.fields if field not in draft.settled and not _is_forecast(field)]
    named = [field for field in sheet.matching("score") if field in free and _could_be_scores(field)]
    named = [field for field in named if field.mentions("score") or not field.mentions("reading", "value")]
    is_inspections = not is_register and (
        sheet.is_about(*_OF_CONDITION) or bool(draft.free("inspection_date", Match.SURE))
    )
    items = _checklist(draft) if is_inspections else [field for field in free if _is_graded(field)]
    if plain := [field for field in named if _is_plainly_a_score(field, is_register)]:
        best = max(plain, key=lambda field: (field.filled, field.distinct))
        if others := [field for field in plain if field is not best]:
            draft.ask(f"'{best.header}' is taken as the condition score. Is that right?")
        draft.take("score", [best])
        draft.offer("score", others, "in place of the line above, with its own scale under [scores]")
    elif items:
        headers = quoted([field.header for field in items], 12)
        draft.ask(f"Condition is taken from {headers}{', on one scale' * (len(items) > 1)}. Is that right?")
        draft.take("score", items, "each header names an item" * (len(items) > 1))
    elif found := [
        field for field in named if field.mentions("score") or is_inspections or field.is_within(0, 10)
    ]:
        if is_inspections and len(found) == 1:
            draft.ask(f"'{found[0].header}' is taken as the condition score. Is that right?")
        else:
            draft.doubt = f"If '{found[0].header}' is a condition score, {_TO_USE}"
        draft.take("score", found[:1])
        draft.offer("score", found[1:], "in place of the line above")
    elif mentions(sheet.title, "score") and (marks := _checklist(draft)):  # under a header that spans them
        headers = quoted([field.header for field in marks], 12)
        draft.doubt = f"If any of {headers} score condition, keep those, {_TO_USE}"
        draft.take("score", marks)


def _date_scores(draft: Draft, is_register: bool) -> None:
    """A register has many dates, so its header must say that one is the score's."""
    named = [field for field in draft.free("inspection_date") if field.mentions(*_OF_CONDITION)]
    if is_register and named:
        draft.take("inspection_date", named[:1])
    elif (not is_register and draft.take_date("inspection_date")) or date_in(
        draft.columns["score"][0].header
    ):
        return
    elif not is_register and (year := date_in(draft.sheet.name)):
        draft.put("defaults.inspection_date", string(year), "from the name of the sheet")
    else:
        draft.put(
            "defaults.inspection_date", "2020-06-30", "undated scores are otherwise as at as_of", is_on=False
        )


def draft_inspections(
    start: Callable[[str], Draft], taken: set[Field] | None = None, assets: pl.DataFrame | None = None
) -> Draft | None:
    """`taken` are the fields that the register reads, if the sheet is the register.

    With the register's `assets`, items may be given scales of their own.
    """
    draft, is_register = start("inspections"), taken is not None
    draft.settled.update(taken or ())
    if years := _by_year(draft):
        draft.take("score", years, "each header gives the date of its scores")
        has_context = any(field.mentions("score", "inspection") for field in draft.sheet.fields)
        if not (has_context or draft.sheet.is_about(*_OF_CONDITION) or all(map(_is_graded, years))):
            draft.doubt = f"If the columns for each year are condition scores, {_TO_USE}"
        return draft
    if is_register or not (_take_readings(draft) or (assets is not None and _take_checklist(draft, assets))):
        _take_scores(draft, is_register)
    if "score" not in draft.columns:
        return None
    if not (is_register or draft.is_checklist) and len(draft.columns["score"]) == 1:
        draft.take_optional("item", "weight")
    _date_scores(draft, is_register)
    if not is_register:
        _ask_about_the_rest(draft)
    return draft
