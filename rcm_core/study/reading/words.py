"""The usual words of exports, in English, German, French and Spanish, and what they mean here."""

import re
import unicodedata

from rcm_core.study.reading.spelling import header_key

# Words that may mean either, such as "inactive", "out of service" and "spare", are left for the user to settle.
_WORDS = {
    "status": {
        "in_service": "in service, operating, operational, active, energised, energized, installed, existing, "
        "in operation, in use, commissioned, live, limited use, INST, in Betrieb, aktiv, eingebaut, EGEB, "
        "en service, actif, en exploitation, en servicio, alta, de alta, activo, activa, operativo, en operación",
        "retired": "retired, decommissioned, removed, scrapped, disposed, abandoned, demolished, dismantled, "
        "withdrawn, junked, salvaged, "
        "replaced, DLFL, stillgelegt, ausgemustert, verschrottet, abgebaut, demontiert, rückgebaut, LÖVM, "
        "déposé, déposée, retiré, retirée, réformé, déclassé, démantelé, mis au rebut, retirado, retirada, baja, "
        "de baja, dado de baja, desmantelado, desmontado",
    },
    "outcome": {
        "replaced": "replaced, replace, replacement, scrapped, renewed, changed out, ersetzt, Ersatz, getauscht, "
        "ausgetauscht, Austausch, remplacé, remplacée, remplacement, sustituido, sustitución, reemplazado, reemplazo",
        "repaired": "repaired, repair, fixed, mended, repariert, Reparatur, instandgesetzt, Instandsetzung, "
        "réparé, réparée, réparation, reparado, reparación",
    },
    "decision": {
        "replace": "replacement, renew, renewal",
        "overhaul": "refurbish, refurbishment",
        "not_before": "not until, no earlier than, defer, defer to, postpone, delay",
        "no_work": "do nothing, no action",
    },
    "protection": {
        "breaker": "circuit breaker, CB, recloser, auto recloser, autorecloser, ACR, relay, Leistungsschalter, "
        "disjoncteur, réenclencheur, reconectador",
        "fuse": "cutout, fuse cutout, fused cutout, dropout fuse, fused, Sicherung, fusible",
    },
    "work": {
        "overhaul": "overhaul, overhauled, major overhaul, refurbishment, refurbished, rebuild, rehabilitation, "
        "Überholung, Generalüberholung, Revision, rénovation, révision générale, reacondicionamiento, revisión mayor"
    },
}
_GRADES = {
    0.0: "very good, excellent, as new, new, sehr gut, neuwertig, très bon, neuf, muy bueno, excelente",
    0.25: "good, gut, bon, bueno",
    0.5: "fair, average, moderate, mittel, befriedigend, moyen, passable, regular",
    0.75: "poor, bad, schlecht, mauvais, malo",
    1.0: "very poor, very bad, critical, reject, sehr schlecht, kritisch, très mauvais, critique, muy malo, crítico",
}
USUAL_GRADES = {word: score for score, words in _GRADES.items() for word in words.split(", ")}


def _key(text: str) -> str:
    return header_key(re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text[:200])))


_MEANINGS = {
    name: {_key(word): meaning for meaning, words in meanings.items() for word in words.split(", ")}
    for name, meanings in _WORDS.items()
}


def usual_meaning(column_name: str, text: str) -> str | None:
    """The choice that a word usually stands for in this column."""
    if column_name == "status" and {"DLFL", "LÖVM", "TSUP"} & set(
        text.split()
    ):  # SAP lists several statuses in a cell
        return "retired"
    return _MEANINGS.get(column_name, {}).get(_key(text))
