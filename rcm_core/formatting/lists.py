"""Lists of names inside a sentence."""

import re
from collections.abc import Iterable


def joined(items: Iterable[str], word: str = "and") -> str:
    """Those that are not empty, as "a, b and c"."""
    kept = list(filter(None, items))
    return f" {word} ".join(filter(None, [", ".join(kept[:-1]), *kept[-1:]]))


def listed(names: Iterable[str], most: int = 6, word: str = "and") -> str:
    """All of a few names; of many, the first few and how many others."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} others"]
    return joined(items, word)


def quoted(names: Iterable[str], most: int = 6, word: str = "and") -> str:
    """As `listed`, for users' own names: each once, in quotes, on one line, and cut short if it is long."""
    lines = (re.sub(r"\s*[\r\n]\s*", " ", name[:60]) for name in dict.fromkeys(names))
    return listed((f"'{line}'" for line in lines), most, word)


def from_to(first: object, last: object) -> str:
    """As "3 to 5", or "3" where both read alike."""
    return " to ".join(dict.fromkeys(map(str, (first, last))))


def year_span(first: int, last: int) -> str:
    """As "2022–2026", or "2022" for one year."""
    return f"{first}–{last}" if last > first else str(first)
