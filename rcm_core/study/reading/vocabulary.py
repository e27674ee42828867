"""What a header means, from the words in vocabulary.toml."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from difflib import get_close_matches
from enum import IntEnum
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

_ENDINGS = ("", "s", "es", "e", "n", "en")
_MULTIPLE_OF_MONEY = (
    r"(?i)(?<![a-z])(?:[ktm](?:[$€£]|eur|usd|chf)|[$€£][km]|miles(?= (?:de|usd|eur))"
    r"|thousands?|millions?|tsd|mio)(?![a-z])"
)
_LONGEST_PHRASE = 4
# Shorter words turn up by chance inside longer ones.
_SHORT_PARTS = {"id", "cd", "no", "nr", "dt", "wo", "yr", "eq"}
_ANYWHERE = frozenset({"asset", "kind"})
_UNITS = frozenset({"power_unit", "length_unit", "time_unit", "currency", "year"})
# One of these tells what a header is about, whatever unknown words come with it.
_TELLING = frozenset({"install", "retire", "customers", "protection", "score"})


class Match(IntEnum):
    NONE = 0
    POSSIBLE = 1
    LIKELY = 2
    SURE = 3


@dataclass(frozen=True)
class Meaning:
    concepts: frozenset[str]
    unknown: frozenset[str]


@cache
def _vocabulary() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))


@cache
def _concepts() -> dict[str, frozenset[str]]:
    concepts: dict[str, frozenset[str]] = {}
    for concept, words in _vocabulary()["words"].items():
        for word in words.replace("_", "").split():
            concepts[word] = concepts.get(word, frozenset()) | {concept}
    return concepts


@cache
def _phrases() -> frozenset[str]:
    words = " ".join(_vocabulary()["words"].values()).split()
    return frozenset(word.replace("_", "") for word in words if "_" in word)


def words_of(text: str) -> list[str]:
    """In lower case, without accents or digits."""
    text = re.sub(r"#|\b[Nn]\.?[°º]", " no ", text[:200])
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold())


def _look_up(word: str) -> frozenset[str] | None:
    for spelling in (word, re.sub(r"([aou])e", r"\1", word)):  # German without its umlauts
        for ending in _ENDINGS:
            stem = spelling.removesuffix(ending)
            if stem in _concepts() and (stem == spelling or len(stem) > 3 or (len(stem), ending) == (3, "s")):
                return _concepts()[stem]
    return None


@lru_cache(maxsize=20_000)
def _compound(word: str) -> frozenset[str] | None:
    """The concepts of a word that is made wholly of known ones, as ACTLABCOST and Störungsbeginn are."""
    if (len(word) > 2 or word in _SHORT_PARTS) and (whole := _look_up(word)):
        return whole
    for cut in range(min(len(word) - 2, 24), 1, -1):
        first = _look_up(word[:cut]) if cut > 2 or word[:cut] in _SHORT_PARTS else None
        if first and (rest := _compound(word[cut:])):
            return first | rest
    return None


def _word_meaning(word: str) -> Meaning:
    if known := _look_up(word) or _compound(word):
        return Meaning(known, frozenset())
    if len(word) > 6:
        alike = [known for known in _concepts() if known[:3] == word[:3]]
        if misspelt := get_close_matches(word, alike, 1, 0.9):
            return Meaning(_concepts()[misspelt[0]], frozenset())
    for cut in range(3, len(word) - 1):
        if (len(word) - cut > 3 or word[cut:] in ("id", "nr")) and (last := _compound(word[cut:])):
            return Meaning(last, frozenset({word[:cut]}))
    return Meaning(frozenset(), frozenset({word}))


@lru_cache(maxsize=20_000)
def meaning_of(text: str) -> Meaning:
    words = words_of(text)
    concepts: set[str] = set()
    unknown: set[str] = set()
    while words:
        lengths = range(min(_LONGEST_PHRASE, len(words)), 1, -1)
        # "Année de pose" is not "dépose".
        known = _phrases() if "filler" in _concepts().get(words[0], ()) else _concepts()
        length = next((n for n in lengths if "".join(words[:n]) in known), 1)
        found = _word_meaning("".join(words[:length]))
        concepts |= found.concepts
        unknown |= found.unknown
        words = words[length:]
    return Meaning(frozenset(concepts - {"filler"}), frozenset(unknown))


def mentions(text: str, *concepts: str) -> bool:
    return not meaning_of(text).concepts.isdisjoint(concepts)


@lru_cache(maxsize=100_000)
def match(name: str, header: str) -> Match:
    """How well the header names the column. A word for something else rules it out."""
    entry = _vocabulary()["columns"].get(name, {})
    key = "".join(words_of(header))
    is_own = key == "".join(words_of(name)) and re.findall(r"\d", name) == re.findall(r"\d", header)
    if is_own or key in entry.get("names", "").replace("_", "").split():
        return Match.SURE
    # A scale or a remark in brackets says nothing of what the column is, but a unit may.
    bare = re.sub(r"[(\[][^)\]]*\d[^)\]]*[)\]]", " ", header[:200])
    bare = re.sub(r"(?i)(?<![a-z])min(?=[)\]]|$)", "minutes", re.sub(_MULTIPLE_OF_MONEY, " eur ", bare))
    found = meaning_of(bare)
    if not entry:
        return _by_own_words(name, bare)
    allowed = _ANYWHERE | set(entry.get("also", "").split())
    best = Match.NONE
    for level in (Match.SURE, Match.LIKELY):
        for pattern in entry.get(level.name.lower(), ()):
            needed = set(pattern.split())
            if needed <= found.concepts <= needed | allowed:
                is_telling = level is Match.SURE and (len(needed) > 1 or needed <= _TELLING)
                doubted = Match.LIKELY if is_telling else Match.POSSIBLE
                best = max(best, doubted if found.unknown else level)
    return best


def _by_own_words(name: str, header: str) -> Match:
    own, found = meaning_of(name), meaning_of(header)
    if "text" in found.concepts or re.findall(r"\d", name) != re.findall(r"\d", header):
        return Match.NONE
    units = _UNITS | {"time"} if own.concepts & _UNITS or "cost" in own.concepts else frozenset()
    needed = (own.concepts - units) | own.unknown
    given = (found.concepts - units - {"id", "name"} - (_ANYWHERE - needed)) | found.unknown
    # Without its unit, "repair" could as well be a cost as a time.
    lacks_unit = bool(own.concepts & units) and not found.concepts & units
    if needed and needed == given and (own.concepts - units or own.unknown):
        is_same_word = set(words_of(name)) <= set(words_of(header)) or len(needed) > 1
        return Match.POSSIBLE if lacks_unit else Match.SURE if is_same_word else Match.LIKELY
    if needed and needed <= given and given - needed <= found.unknown:
        return Match.LIKELY if len(needed) > 1 and not lacks_unit else Match.POSSIBLE
    is_misspelt = get_close_matches("".join(words_of(name)), ["".join(words_of(header))], 1, 0.92)
    return Match.LIKELY if is_misspelt else Match.NONE
