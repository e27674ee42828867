"""How laboratories write the headers and the results of oil tests."""

import re
import unicodedata
from functools import lru_cache
from itertools import pairwise

import polars as pl

from rcm_core.study.reading.bounds import BOUND
from rcm_core.study.reading.spelling import header_key
from rcm_core.study.reading.units import concentration_in
from rcm_core.study.schema import Column

FURANS = ("furan_ppm", "furan_ppb")
IN_PER_CENT = ("o2_ppm", "n2_ppm")  # any other percentage is a share of the gases, or a saturation
# Each is a pattern for a header's letters and digits. A header may give several names of one thing.
_NAMES = {
    "h2_ppm": "h2|hydrogene?|wasserstoff|hidrogeno",
    "ch4_ppm": "ch4|methane?|metano",
    "c2h6_ppm": "c2h6|ethane?|etano",
    "c2h4_ppm": "c2h4|ethylene?|ethene?|etileno",
    "c2h2_ppm": "c2h2|acetylene?|ethyne|ethin|acetileno",
    "co_ppm": "co|carbonmonoxide|kohlen(stoff)?monoxid|monoxydedecarbone|monoxidodecarbono",
    "co2_ppm": "co2|carbondioxide|kohlen(stoff)?dioxid|dioxydedecarbone|dioxidodecarbono",
    "o2_ppm": "o2|oxygene?|sauerstoff|oxigeno",
    "n2_ppm": "n2|nitrogeno?|stickstoff|azote",
    "furan_ppm": "2?fal|2?furfural(dehyde)?|2?furaldehyde|furan(s|e|es|os)?",
    "moisture_ppm": "h2o|moisture|water|wasser(gehalt)?|teneureneau|humedad|agua",
    "acidity_mg_koh_per_g": "acidity|(total)?(acid|neutrali[sz]ation|neut)(number|no|num|value)?|tan"
    "|neutralisationszahl|saurezahl|acidite|acidez",
    "breakdown_kv": "bdv|dielectric(strength)?|breakdown(voltage|strength)?|durchschlagspannung"
    "|tensiondeclaquage|rigidezdielectrica",
}
_ASIDES = (
    r"\b(?:(?:astm[ -]?)?d[ -]?\d{3,4}[a-c]?|iec ?\d{3,5}|[12](?:[.,]\d+)? ?mm(?: gap)?|dissolved|content|"
    r"concentration|conc|in oil|oil|gas|level|result|karl fischer|kf|in|v/v|w/w|vol|kv|mg ?(?:koh)? ?(?:/|per) ?g)\b"
)
_DERIVED = (
    r"(?i)rat(e|io)|%|sat|rel|\brs\b|limit|delta|δ|change|prev|total|/ ?(d|day|mo|month|y|yr|year)\b|per "
)
_BELOW = r"(?i)^(?:(?:<=?|≤|less than|below)\s*(?:[0-9]*[.,]?[0-9]+|[mr]?dl|lo[dq]|rl)(?:\s*\S+)?)$"
_UNDETECTED = (
    r"(?i)^(?:n\.? ?/?d\.?|n\.n\.|b\.?d\.?l\.?|bql|bloq|nil|tr\.?|traces?|"
    r"(?:not|none|non)[ -]?detect(?:ed|able)?|undetect(?:ed|able)|below (?:the )?detection(?: limit)?)$"
)
_UNMEASURED = r"(?i)^(?:n\.?/?[tm]\.?|not (?:tested|measured|analy[sz]ed|determined|requested))$"


def _plain(header: str) -> str:
    text = unicodedata.normalize("NFKD", header[:200]).casefold().replace("_", " ")
    return "".join(letter for letter in text if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def result_under(header: str) -> str | None:
    """The column whose level the header names. Any other word, as in a rate or a ratio, rules it out."""
    unit, rest = concentration_in(_plain(header))
    key = header_key(re.sub(_ASIDES, " ", rest))
    name = next((name for name, names in _NAMES.items() if re.fullmatch(f"(?:{names}){{1,3}}", key)), None)
    if unit == "%" and name not in IN_PER_CENT:
        return None
    return "furan_ppb" if (name, unit) == ("furan_ppm", "ppb") else name


def results_in(row: list[str]) -> dict[str, list[int]]:
    """The positions of each result in a header row. Beside 2-FAL, "furans" are their total."""
    has_fal = any(result_under(text) in FURANS and "furan" not in text.casefold() for text in row)
    found: dict[str, list[int]] = {}
    for position, text in enumerate(row):
        if (name := result_under(text)) and not (has_fal and re.match(r"(?i)\W*furan(?!.*fal)", text)):
            found.setdefault(name, []).append(position)
    return found


def result_mentioned(header: str) -> str | None:
    """The one column that a header names among other words, unless these make it another quantity."""
    words = re.findall(r"[^\W_]+", _plain(header))
    names = {result_under(text) for text in (*words, *map(" ".join, pairwise(words)))} - {None}
    return names.pop() if len(names) == 1 and not re.search(_DERIVED, header) else None


def has_detection_limit(column: Column) -> bool:
    """A voltage has none: there, ND is "not determined", and "<50" is a bound."""
    return column.unit != "kV"


def as_figures(texts: pl.Series, column: Column, unit: str) -> pl.Series:
    """With 0 for what was not detected, the figure of any other bound, and without the file's own `unit`."""
    worded = texts.filter(texts.cast(pl.Float64, strict=False).is_null()).drop_nulls().unique()
    if worded.is_empty():
        return texts
    text = pl.lit(worded)
    is_zero = (text.str.contains(_BELOW) | text.str.contains(_UNDETECTED)) & has_detection_limit(column)
    figure = text.str.replace(BOUND, "").str.replace(rf"(?i)\s*{pl.escape_regex(unit)}$", "")
    figures = pl.when(is_zero).then(pl.lit("0")).when(~text.str.contains(_UNMEASURED)).then(figure)
    return texts.replace(worded, pl.select(figures).to_series())
