"""Overhauls, from work orders or from a date in the register."""

from collections.abc import Callable

from rcm_core.formatting.lists import quoted
from rcm_core.study.exports import terms
from rcm_core.study.exports.draft import Draft
from rcm_core.study.exports.lines import key, string, strings
from rcm_core.study.exports.work_types import (
    described_as,
    leave_out_cancelled,
    take_cost,
    type_field,
)
from rcm_core.study.reading.vocabulary import Match


def draft_overhauls(start: Callable[[str], Draft]) -> Draft | None:
    draft = start("work_history")
    types = type_field(draft.sheet)
    if types:
        described = {
            text: terms.work_of(text) or described_as(draft.sheet, types, text)[1] for text in types.counts
        }
        chosen = [text for text, kind in described.items() if kind == "overhaul"]
        if not chosen:
            return None
        if guessed := [text for text in chosen if not terms.work_of(text)]:
            draft.ask(f"From its descriptions, {quoted(guessed)} is taken as an overhaul. Is that right?")
        draft.filter("include", types, dict.fromkeys(chosen, "an overhaul"))
    elif not draft.sheet.is_about("overhaul"):
        return None
    if not draft.take_date("work_date"):
        return None
    draft.put("defaults.work", string("overhaul"))
    leave_out_cancelled(draft)
    take_cost(draft)
    return draft


def draft_register_overhauls(start: Callable[[str], Draft]) -> Draft | None:
    """A register may give the date of each asset's last overhaul."""
    draft = start("work_history")
    found = [field for field in draft.free("work_date", Match.SURE) if field.mentions("overhaul")]
    if not found:
        return None
    draft.take("work_date", found[:1], "each asset's last overhaul")
    draft.put("defaults.work", string("overhaul"))
    if found[0].texts.has_nulls():
        draft.put(key("exclude", found[0].header), strings([""]), "none on record")
    return draft
