"""What the values of type and status columns usually stand for."""

import re

from rcm_core.study.reading.vocabulary import meaning_of, mentions, words_of
from rcm_core.study.reading.words import USUAL_GRADES, usual_meaning


def _phrases(text: str) -> frozenset[str]:
    return frozenset("".join(words_of(phrase)) for phrase in text.split(","))


def _is(text: str, phrases: frozenset[str]) -> bool:
    return "".join(words_of(text)) in phrases


def _has(text: str, beginnings: str) -> bool:
    return any(word.startswith(tuple(beginnings.split())) for word in words_of(text))


_NOT_INSPECTED = _phrases(
    "NI, not inspected, not assessed, not rated, no access, unknown, unk, none, TBD, nicht geprüft, unbekannt, k.A., "
    "non inspecté, inconnu, NC, no inspeccionado, desconocido, sin datos, ND"
)
_CANCELLED = _phrases("CAN, void, voided, rejected, duplicate, DLFL, DLT, LÖVM, LÖKZ, NCMP, NABG, abgelehnt")
_PLACES = _phrases(
    "substation, station, site, bay, building, location, Umspannwerk, Schaltfeld, Feld, Standort, Gebäude, "
    "poste source, travée, bâtiment, subestación, posición, edificio"
)
_OTHER_OUTAGES = _phrases(
    "construction, maintenance, power supply, power supplier, loss of supply, supply, transmission, upstream, "
    "load shedding, Rückwirkungsstörung, travaux, délestage, mantenimiento"
)
_NOT_IN_THE_FIELD = (
    "spare stock store planned proposed design geplant reserve lager projet prevu repuesto almacen"
)
_GRADES = {"".join(words_of(word)): score for word, score in USUAL_GRADES.items()} | {
    **dict.fromkeys(("bonne", "buena", "bien"), 0.25),
    **dict.fromkeys(("moyenne", "mittelmassig"), 0.5),
    **dict.fromkeys(("mauvaise", "mala", "mediocre", "deficiente", "mangelhaft"), 0.75),
    **dict.fromkeys(("rejected", "condemned", "ungenugend"), 1.0),
}


def grade_of(text: str) -> float | None:
    return _GRADES.get("".join(words_of(text)))


def is_not_inspected(text: str) -> bool:
    return _is(text, _NOT_INSPECTED) or text == "?"


def is_cancelled(text: str) -> bool:
    return any(_is(word, _CANCELLED) for word in text.split()) or _has(text, "cancel storn annul anulad")


def is_place(text: str) -> bool:
    return _is(text, _PLACES)


def is_not_in_the_field(text: str) -> bool:
    return _has(text, _NOT_IN_THE_FIELD)


def status_of(text: str) -> str | None:
    """SAP gives several statuses in one cell, and "installed" stays among them until it is removed."""
    codes = set(text.split())
    if usual := usual_meaning("status", text):
        return usual
    if codes & {"INST", "MONT", "ASEQ", "EGEB", "EHEQ"} and not codes & {"INAC", "INAK"}:
        return "in_service"
    return {"inservice": "in_service"}.get("".join(words_of(text)))


def outcome_of(text: str) -> str | None:
    replaced, repaired = mentions(text, "replace"), mentions(text, "repair")
    # "Replaced bushing" is a repair of its transformer.
    is_whole = not meaning_of(text).unknown and not mentions(text, "item", "material", "protection", "kind")
    by_words = (
        "repaired"
        if repaired and not replaced
        else "replaced"
        if replaced and not repaired and is_whole
        else None
    )
    return usual_meaning("outcome", text) or by_words


def retire_reason_of(text: str) -> str | None:
    if _has(text, "not no non kein sans sin"):
        return None
    if mentions(text, "failure") or _has(text, "broke burn blew blown explo flashover"):
        return "failed"
    if mentions(text, "score", "state", "age") or _has(
        text, "reject condemn deteriorat decay corro wear worn vetust verschleiss"
    ):
        return "condition"
    return "other" if _has(text, "other reloc upgrad road deplac sonstig autre otro") else None


def work_of(text: str) -> str | None:
    """One of failure, corrective, overhaul and routine. SAP's order types differ by site, so none is known."""
    code = re.sub(r"\W", "", text).upper()
    if _has(text, "unplanned unscheduled ungeplant imprevu fortuit imprevist") or _says_not_planned(text):
        return "failure"
    if usual_meaning("work", text) == "overhaul" or mentions(text, "overhaul") or code in ("OVH", "OVHL"):
        # In Spanish, "revisión" is a routine check.
        return "routine" if text.casefold() == "revisión" else None if _has(text, "minor") else "overhaul"
    routine = "prevent predict routine planned planif schedul geplant program wartung calibr capital project"
    if (
        code in ("PM", "PDM", "CP", "CAL", "M3")
        or mentions(text, "inspection", "install")
        or _has(text, routine)
    ):
        return "routine"
    if (
        code in ("EM", "EMER", "BD", "BM", "M2")
        or mentions(text, "failure")
        or _has(text, "emerg urgen depann entstor")
    ):
        return "failure"
    if code in ("CM", "CORR") or mentions(text, "repair") or _has(text, "correcti korrektiv curati reactive"):
        return "corrective"
    return None


def is_no_failure(text: str) -> bool:
    """Of the cause or the kind of an outage."""
    planned = _has(text, "planned scheduled prearranged geplant planifi programm programad momentar")
    return (planned and not _says_not_planned(text)) or _is(text, _OTHER_OUTAGES)


def is_for_accounts(text: str) -> bool:
    """Maximo's own asset types, which are no classes of equipment."""
    return text.upper() in ("PRODUCTION", "FACILITIES", "FLEET", "IT")


def _says_not_planned(text: str) -> bool:
    return bool(re.search(r"\b(no|non|not|nicht) (ge)?(plan|program|sched)", " ".join(words_of(text))))
