"""Which rows of a log or of work orders are failures, and what each cost."""

from rcm_core.formatting.lists import quoted
from rcm_core.study.exports import terms
from rcm_core.study.exports.draft import Draft
from rcm_core.study.exports.fields import Field
from rcm_core.study.exports.keys import share_in
from rcm_core.study.exports.sheets import Sheet
from rcm_core.study.reading.vocabulary import Match, meaning_of

_FEW_DESCRIPTIONS = 25


def type_field(sheet: Sheet) -> Field | None:
    """The column that tells kinds of work apart."""
    found = [field for field in sheet.fields if field.is_words and field.match("work") >= Match.POSSIBLE]
    found += [
        f
        for f in sheet.fields
        if f.is_words and f.mentions("class") and f.mentions("failure") and _has_routine(f)
    ]
    known = [field for field in found if any(map(terms.work_of, field.counts))]
    sure = [field for field in found if field.match("work") == Match.SURE]
    # Some systems have no type, but take each order's description from a short list.
    described = [
        field
        for field in sheet.fields
        if field.mentions("text")
        and 1 < field.distinct <= min(_FEW_DESCRIPTIONS, field.filled / 5)
        and sheet.matching("order_id", Match.SURE)
        and _has_routine(field)
    ]
    return max(known or sure or described, key=lambda field: field.match("work"), default=None)


def _has_routine(field: Field) -> bool:
    return "routine" in map(terms.work_of, field.counts)


def breakdown_mark(sheet: Sheet) -> Field | None:
    """SAP ticks the notifications that were breakdowns."""
    for field in sheet.fields:
        is_named = meaning_of(field.header).concepts == {"failure"} or field.header.upper() == "MSAUS"
        if is_named and field.ticks:
            return field
    return None


def is_failure_log(sheet: Sheet) -> bool:
    dated = any(field.could_be_dates for field in sheet.matching("failure_date", Match.SURE))
    has_cause = bool(sheet.matching("failure_mode", Match.SURE) or sheet.matching("outage_hours", Match.SURE))
    return sheet.is_about("failure") or ((dated or has_cause) and not sheet.matching("order_id", Match.SURE))


def is_orders(sheet: Sheet) -> bool:
    return bool(
        sheet.matching("order_id", Match.SURE)
        or type_field(sheet)
        or sheet.is_about("order", "work", "repair")
    )


def described_as(sheet: Sheet, types: Field, text: str) -> tuple[str, str | None]:
    """A type's commonest description, and the kind of work that nearly all its descriptions name."""
    described = [
        field for field in sheet.fields if meaning_of(field.header).concepts <= {"text", "order", "report"}
    ]
    described = [field for field in described if field.mentions("text") and not field.is_numbers]
    if not described:
        return "", None
    counts = dict(
        list(max(described, key=lambda field: field.distinct).among(types.texts == text).counts.items())[:200]
    )
    kinds: dict[str | None, int] = {}
    for description, rows in counts.items():
        kinds[terms.work_of(description)] = kinds.get(terms.work_of(description), 0) + rows
    usual = [kind for kind, rows in kinds.items() if rows >= 0.8 * sum(counts.values())]
    return "".join(f"such as '{first[:50]}'" for first in list(counts)[:1]), next(iter(usual), None)


def keep_failures(draft: Draft) -> None:
    sheet = draft.sheet
    types, mark = type_field(sheet), breakdown_mark(sheet)
    if mark:
        draft.filter("include", mark, dict.fromkeys(mark.ticks, "a breakdown"))
    elif is_failure_log(sheet):
        if types and _has_routine(types):
            planned = [text for text in types.counts if terms.work_of(text) in ("routine", "overhaul")]
            draft.filter("exclude", types, dict.fromkeys(planned, "planned work"))
        _leave_out_other_outages(draft)
    elif types:
        _keep_types(draft, types)
    else:
        draft.doubt = (
            "No column tells failures from other work. If every row is a failure, uncomment this section."
        )


def _leave_out_other_outages(draft: Draft) -> None:
    """An outage log also has planned and momentary ones, and losses of supply: by their cause, or a mark."""
    for field in (field for field in draft.sheet.fields if field not in draft.tested and field.is_words):
        others = field.ticks * terms.is_no_failure(field.header)
        if field.mentions("cause", "reason", "class", "failure"):
            others = others or [text for text in field.counts if terms.is_no_failure(text)]
        if others:
            draft.ask(
                f"Under '{field.header}', {quoted(others)} is taken as no failure of the asset. Is any other?"
            )
            draft.filter("exclude", field, dict.fromkeys(others, "no failure"))
            draft.settled.discard(field)  # it may still give the failure's mode


def _keep_types(draft: Draft, types: Field) -> None:
    counts = types.among(draft.kept).counts
    described = {text: described_as(draft.sheet, types, text) for text in counts}
    kinds = {text: terms.work_of(text) or described[text][1] for text in counts}
    chosen = {text: "a failure" for text, kind in kinds.items() if kind == "failure"}
    corrective = [text for text, kind in kinds.items() if kind == "corrective"]
    if chosen and {"order_id", "parent_order_id"} <= draft.columns.keys():
        (orders,), (parents,) = draft.columns["order_id"], draft.columns["parent_order_id"]
        failed = orders.keys.filter(types.texts.is_in(list(chosen)))
        for text in corrective:
            if share_in(parents.keys.filter(types.texts == text).fill_null(""), failed) >= 0.95:
                chosen[text] = "follows up a failure, and is merged with it"
    elif not chosen:
        chosen = dict.fromkeys(corrective, "corrective work, taken as a failure")
    unsure = [
        text
        for text, kind in kinds.items()
        if kind is None
        or (kind == "corrective" and "merged" not in chosen.get(text, ""))
        or (kind == "failure" and (not terms.work_of(text) or types.mentions("text")))
    ]
    if unsure:
        counted_now = quoted(list(chosen)) if chosen else "none"
        draft.ask(
            f"Under '{types.header}', which of {quoted(unsure)} are failures? For now the list has {counted_now}."
        )
    notes = {text: ", ".join(filter(None, (kinds[text], described[text][0]))) for text in counts}
    draft.filter(
        "include",
        types,
        {text: f"{why}; {described[text][0]}".rstrip("; ") for text, why in chosen.items()},
        notes,
    )


def leave_out_cancelled(draft: Draft) -> None:
    for field in draft.sheet.matching("status"):
        counts = field.among(draft.kept).counts
        if field not in draft.settled and field.is_words and counts:
            draft.filter("exclude", field, {text: "cancelled" for text in counts if terms.is_cancelled(text)})
    for field in draft.sheet.fields:
        if field not in draft.settled and terms.is_cancelled(field.header) and field.ticks:
            draft.filter("exclude", field, dict.fromkeys(field.ticks, "cancelled"))


def take_cost(draft: Draft) -> None:
    """Labour and materials add up, but not with their own total."""
    found = draft.free("cost", Match.SURE)
    parts = [field for field in found if field.mentions("labour", "material")]
    totals = [field for field in found if field not in parts]
    if len(totals) == 1 or (len(parts) > 1 and not totals):
        draft.take("cost", totals or parts, "added up" * (not totals))
        draft.settled.update(found)
    elif found := draft.free("cost"):
        draft.ask(
            f"Is {quoted([field.header for field in found])} the whole cost of the work? It is not read until you say."
        )
        draft.offer("cost", found)
