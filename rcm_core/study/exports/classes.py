"""The class of each asset in a register: from a column, or else from the name of its sheet."""

import re
from pathlib import Path

import polars as pl

from rcm_core.formatting.lists import quoted
from rcm_core.formatting.numbers import counted
from rcm_core.study.exports.draft import Draft
from rcm_core.study.exports.fields import Field
from rcm_core.study.exports.lines import key, one_line, string
from rcm_core.study.exports.sheets import Sheet
from rcm_core.study.exports.terms import is_for_accounts, is_place, status_of
from rcm_core.study.reading.vocabulary import Match, meaning_of, mentions

_UNCLASSIFIED = "unclassified"
_MOST_CLASSES = 200


def safe_name(text: str) -> str:
    """A name that no spreadsheet takes for a formula."""
    text = one_line(text)
    return f"class {text}" if text.startswith(("=", "+", "-", "@")) else text or _UNCLASSIFIED


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", text[:200])


def says_status(sheet: Sheet) -> str | None:
    """A workbook may keep its retired assets on a sheet of their own."""
    found = {
        status_of(word) or ("retired" if mentions(word, "retire") else None) for word in _words(sheet.name)
    }
    return next(iter(found - {None})) if len(found - {None}) == 1 else status_of(sheet.name)


def equipment_in(sheet: Sheet, id_header: str) -> str | None:
    """The kind of equipment that the sheet as a whole is about."""
    if mentions(sheet.name, "kind") and not says_status(sheet):
        plain = [
            word
            for word in _words(sheet.name)
            if not meaning_of(word).concepts <= {"asset"} or meaning_of(word).unknown
        ]
        return " ".join(word for word in plain if word.casefold() not in ("register", "inventory", "master"))
    for text in (sheet.name, id_header, sheet.title.partition("\n")[0], Path(sheet.files[0]).stem):
        if nouns := [word for word in _words(text) if mentions(word, "kind")]:
            return nouns[0]
    return None


def _names_equipment(field: Field) -> bool:
    return sum(rows for text, rows in field.counts.items() if mentions(text, "kind")) > field.filled / 2


def _candidates(draft: Draft) -> list[Field]:
    """Best first: values that name equipment, then those that divide the fleet, then by header."""

    def rank(field: Field) -> tuple[bool, ...]:
        divides = max(field.counts.values()) < 0.95 * field.filled
        is_own = field.header.casefold() == "asset_class"
        is_sure = field.match("asset_class") == Match.SURE
        is_named = field.match("asset_class") >= Match.LIKELY
        is_kind = not all(map(is_for_accounts, field.counts))
        return (
            is_own,
            is_kind,
            is_named and _names_equipment(field),
            divides,
            not field.is_numbers,
            is_sure,
            is_named,
        )

    few = [
        field
        for field in draft.sheet.fields
        if field not in draft.settled
        and field.filled > draft.sheet.rows / 2
        and (field.distinct <= max(20, min(_MOST_CLASSES, field.filled / 2)) or field.header == "asset_class")
    ]
    named = [field for field in few if field.match("asset_class") >= Match.LIKELY]
    named = [field for field in named if field.distinct > 1 or _names_equipment(field)] or named
    by_values = [f for f in few if f not in named and f.distinct < f.filled / 2 and _names_equipment(f)]
    return sorted(
        named or [f for f in by_values if not f.mentions("feeder", "site", "place")], key=rank, reverse=True
    )


def choose_class(draft: Draft, whole: str | None, is_one_of_several: bool) -> pl.Series:
    """Each row's class. `whole` is the class that the sheet's name gives."""
    found = _candidates(draft)
    best = found[0] if found else None
    # On a sheet of poles, "Class" is a pole's strength and "Type" its timber.
    is_detail = best and whole and (is_one_of_several or best.is_numbers) and not _names_equipment(best)
    if best is None or (is_detail and best.header != "asset_class"):
        name = safe_name(whole or "asset")
        if not whole:
            draft.ask("No column gives a class, so all are of one. Name a column as asset_class if one does.")
        draft.put("defaults.asset_class", string(name), "one class for the whole sheet")
        draft.settled.update(found)
        draft.offer("asset_class", found, "to divide it; asset_classes then needs a row for each value")
        return pl.repeat(name, draft.sheet.rows, eager=True)
    if (found[1:] and not _names_equipment(best)) or not (
        best.match("asset_class") == Match.SURE or best.mentions("class")
    ):
        draft.ask(
            f"'{best.header}' is taken as the class, whose assets share a life and costs. Is that right?"
        )
    draft.take("asset_class", [best])
    draft.offer("asset_class", found[1:], "in place of the line above; asset_classes then needs its values")
    _leave_out_places(draft, best)
    counts = best.among(draft.kept).counts
    for text in counts:
        if safe_name(text) != text:
            draft.put(
                key("values", "asset_class", text),
                string(safe_name(text)),
                "a name that is safe in a spreadsheet",
            )
    if blanks := best.texts.filter(draft.kept).null_count():
        draft.put("defaults.asset_class", string(_UNCLASSIFIED), f"{counted(blanks, 'row')} with no class")
    spellings = Field("", pl.Series(list(counts), dtype=pl.String)).keys
    names = [safe_name(text) for text in counts]
    return best.keys.replace_strict(dict(zip(spellings, names, strict=True)), default=_UNCLASSIFIED)


def _leave_out_places(draft: Draft, classes: Field) -> None:
    """A hierarchy lists substations and bays beside their equipment."""
    counts = classes.among(draft.kept).counts
    places = [text for text in counts if is_place(text)]
    if not places or len(places) == len(counts):
        return
    ids = draft.columns["asset_id"][-1].keys
    parents = [field.keys for field in draft.sheet.fields if field.mentions("parent")]
    holds_others = ids.is_in(pl.concat([ids.clear(), *parents]).drop_nulls().implode())
    is_container = holds_others | draft.dates("install_date").is_null() & ("age_years" not in draft.columns)
    sure = [text for text in places if is_container.filter(classes.texts == text).all()]
    if unsure := [text for text in places if text not in sure]:
        draft.ask(
            f"Is {quoted(unsure)} a place rather than an asset? It is planned for until you exclude it."
        )
    draft.filter("exclude", classes, dict.fromkeys(sure, "a place, not an asset"))
