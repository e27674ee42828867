"""The units that headers and settings name, and how they convert to a column's own."""

import re

import polars as pl

from rcm_core.study.schema import Column

_MONEY = r"(?:[$€£]|usd|cad|eur|euros?|gbp|aud|nzd|chf|dollars?)"
_MULTIPLES = {
    "thousands": rf"(?<![a-z])(?:[kt] ?{_MONEY}|{_MONEY} ?k|thousands?|tsd|tausend|milliers"
    rf"|miles (?:de|{_MONEY}))(?![a-z])"
    rf"|(?<![\d.,])['’]?000(?![\d.,])",
    "millions": rf"(?<![a-z])(?:m ?{_MONEY}|{_MONEY} ?mm?|millions?|millionen|millones|mio)(?![a-z])",
}
# By what they measure: each unit's spellings, and its size. Apparent power has none, for want of a power factor.
_UNITS: tuple[dict[str, float | None], ...] = (
    {
        "km kms kilometres kilometers": 1000,
        "m metres meters metros": 1,
        "mi miles": 1609.344,
        "ft feet": 0.3048,
        "kft": 304.8,
    },
    {"kw": 1, "mw": 1e3, "gw": 1e6, "kva": None, "mva": None},
    {
        "years year yrs": 8766,
        "months": 730.5,
        "weeks": 168,
        "days": 24,
        "hours hrs h": 1,
        "minutes mins min minuten minutos": 1 / 60,
    },
    {"currency": 1, "thousands": 1e3, "millions": 1e6},
    {"ppm ppmv ppmw µl/l μl/l ul/l mg/kg": 1, "ppb ppbv ppbw µg/kg μg/kg ug/kg nl/l": 1e-3, "% percent": 1e4},
)
# Rates for a length of line, each with its size as a rate per km.
_PER_LENGTH = {
    "per km": 1.0,
    "per 100 km": 0.01,
    "per m": 1000.0,
    "per mile": 1 / 1.609344,
    "per 100 miles": 1 / 160.9344,
    "per kft": 1 / 0.3048,
    "per ft": 1 / 0.0003048,
}
_LENGTH_OF_A_RATE = (
    r"(?:(?<![a-z])(?:per|pro|par|por)|/)[ _]*(?:y(?:ea)?r[ _/.-]*)?(100)?[ _-]*(?:(?:circuit|cct)[ _-]*)?"
    r"(km|kilomet(?:re|er)|mile|mi|kft|ft|foot|met(?:re|er)|m)s?(?![a-z])"
)
_LENGTHS = {"kilometre": "km", "kilometer": "km", "mi": "mile", "foot": "ft", "metre": "m", "meter": "m"}
_CONCENTRATIONS = {
    "ppm": r"ppm[vw]?|[µμu]l ?/ ?l|mg ?/ ?kg|[µμu]g ?/ ?g",
    "ppb": r"ppb[vw]?|[µμu]g ?/ ?kg|nl ?/ ?l|ng ?/ ?g",
    "%": r"%|per ?cent|pct",
}
# The units of a checklist's measured values.
MEASURED_IN = (
    r"(?i:%|° ?[cf]?|[pnµμumckg]?(?:[smvawngfcΩΩ]|ohms?|pa|hz|bar|sec)|pp[mb]v?|psig?|in|inch(?:es)?|ft|db|min|h|"
    r"ops|years?|%/y(?:ea)?r|m/s|mg ?koh/g)"
)
UNIT_CELL = (
    r"(?i)^(\[[^\]]*\]|\([^)]*\p{L}[^)]*\)|([ydmjta]{2,4}[-/. ]){1,2}[ydmjta]{2,4}|yyyy|jjjj|aaaa|date|datum|fecha|"
    r"years?|yrs?|jahre?|ans?|années?|años?|hours?|hrs?|h|days?|min|k?m|ft|[km]?w|[km]va|kv|%|"
    r"(?:[ktm]|mio\.? ?|tsd\.? ?)?(?:\p{Sc}|usd|cad|eur|gbp|aud|nzd|chf)|\p{Sc} ?(?:k|m|'?000s?)|thousands|millions|"
    r"pp[mb][vw]?(?: ?\(?[vw]/[vw]\)?)?|[µμun]l ?/ ?l|[mµμu]g ?/ ?kg|mg ?(?:koh)? ?/ ?g|% ?(?:vol|sat|rs)\w*|vol\.? ?%|"
    r"[01] ?[-–] ?(?:[3-9]|10|100)|currency|degrees|deg|°|per year|1/(a|y|yr|year))$"
)
# Excel holds a duration as a time on one of its first days.
_DURATION = r"^(?:(?:1899-12-3[01]|190[04]-01-(?<day>\d\d))[ T])?(?<h>\d+):(?<m>[0-5]\d)(?::(?<s>[0-5]\d)(?:\.\d+)?)?$"


def _per_length(text: str) -> str | None:
    """Which of `_PER_LENGTH` a header or a setting gives."""
    if not (found := re.search(_LENGTH_OF_A_RATE, text.lower())):
        return None
    length = _LENGTHS.get(found[2], found[2])
    return f"per 100 {length}{'s' * (length == 'mile')}" if found[1] else f"per {length}"


def _family(column: Column) -> dict[str, tuple[str, float | None]]:
    """By spelling, the units that measure what the column does, with their sizes."""
    for units in _UNITS:
        found = {spelling: (unit, size) for unit, size in units.items() for spelling in unit.split()}
        if column.unit.lower() in found and column.unit != "%":
            return found
    return {}


def concentration_in(text: str) -> tuple[str | None, str]:
    """Which of ppm, ppb and % a header gives, and the rest of the header."""
    for unit, spellings in _CONCENTRATIONS.items():
        rest, found = re.subn(rf"(?i)(?:{spellings})(?:(?<=%)|(?![a-z]))", " ", text)
        if found:
            return unit, rest
    return None, text


def other_unit(column: Column, header: str) -> str | None:
    """The unit that the header gives, if the column measures the same thing in another."""
    if column.is_laboratory_result:  # the file's own unit is converted, so none differs
        return None
    header = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header[:200]).lower()
    if column.unit == "currency":
        return next((name for name, form in _MULTIPLES.items() if re.search(form, header)), None)
    if own := _per_length(column.unit):
        return given if (given := _per_length(header)) != own else None
    family, words = _family(column), re.findall(r"[^\W\d_]+", header)
    if words and words[-1] in family and family[words[-1]] != family[column.unit.lower()]:
        return str(words[-1])
    return None


def factor(column: Column, unit: str) -> float | None:
    """What turns a figure in this unit into the column's; None if nothing does."""
    if _per_length(column.unit):
        return _PER_LENGTH.get(_per_length(unit) or "")
    family = _family(column)
    given, own = (family.get(name.lower(), ("", None))[1] for name in (unit, column.unit))
    return given / own if given and own else None


def usable_units(column: Column) -> list[str]:
    if _per_length(column.unit):
        return list(_PER_LENGTH)
    return list(dict.fromkeys(unit.split()[0] for unit, size in _family(column).values() if size))


def hours_in(texts: pl.Series) -> pl.Series:
    """The hours in each text such as 3:30, and null for any other."""
    parts = texts.str.extract_groups(_DURATION).struct.unnest().cast(pl.Float64)
    days = pl.col("day").fill_null(0) - pl.lit(texts.str.starts_with("1904")).cast(pl.Float64)
    return parts.select(
        24 * days + pl.col("h") + pl.col("m") / 60 + pl.col("s").fill_null(0) / 3600
    ).to_series()
