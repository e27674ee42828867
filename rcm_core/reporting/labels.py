"""Names as the reader should see them."""

import re
import unicodedata
from collections.abc import Callable
from itertools import accumulate

from markupsafe import Markup, escape

_SPELLINGS = {
    **{word: word.upper() for word in ("id", "rcm", "euae", "euac", "fwca", "lole", "eens", "d1", "d2")},
    **{word: word.upper() for word in ("saifi", "saidi", "caidi", "asai", "sha256", "mw")},
    "mwh": "MWh",
    "kw": "kW",
}
_JOINERS = "\u200c\u200d"  # unprintable, but part of Persian and Indic spelling
_NAME = re.compile(
    r"((?<![\w.-])(?:\[[a-z][\w.]*\]|study\.toml|(?:[a-z]+\.)*[a-z]+(?:_[a-z0-9]+)+)(?![\w-]))"
)


def label(name: str | None) -> str:
    """One of the product's own names in words: run_to_failure as "Run to failure"."""
    return capitalised(" ".join(_SPELLINGS.get(word, word) for word in (name or "").split("_")))


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _fitting(text: str, width: int) -> str:
    """The start of the text that fits, where a Chinese or Japanese character takes two places."""
    ends = accumulate(1 + (unicodedata.east_asian_width(c) in "WF") for c in text[:width])
    return text[: sum(end <= width for end in ends)]


def shortened(text: str | None, length: int = 40) -> str:
    """A user's long text with its middle left out, since names often differ only at the end."""
    text = " ".join("".join(c if c.isprintable() or c in _JOINERS else " " for c in text or "").split())
    if _fitting(text, length) == text:
        return text
    tail = length // 3
    return f"{_fitting(text, length - tail - 1)}…{_fitting(text[::-1], tail)[::-1]}"


def names_set_apart(message: str) -> Markup:
    """A message as HTML, with the settings and columns that it names marked as things to type."""
    parts = enumerate(_NAME.split(message))
    return Markup().join(Markup("<code>%s</code>") % part if at % 2 else escape(part) for at, part in parts)


def change(before: float, after: float, shown: Callable[[float], str]) -> str:
    """As "falls from 3 to 2"."""
    if shown(before) == shown(after):
        return f"stays at {shown(after)}"
    return f"{'falls' if after < before else 'rises'} from {shown(before)} to {shown(after)}"
