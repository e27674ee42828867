"""Lists of names inside a sentence."""

import re
from collections.abc import Iterable


def joined(items: Iterable[str]) -> str:
    """Those that are not empty, as "a, b and c"."""
    kept = list(filter(None, items))
    return " and ".join(filter(None, [", ".join(kept[:-1]), *kept[-1:]]))


def listed(names: Iterable[str], most: int = 6) -> str:
    """All of a few names; of many, the first few and how many others."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} others"]
    return joined(items)


def quoted(names: Iterable[str], most: int = 6) -> str:
    """As `listed`, for users' own names: each once, in quotes, on one line, and cut short if it is long."""
    return listed(
        ("'" + re.sub(r"\s*[\r\n]\s*", " ", name[:60]) + "'" for name in dict.fromkeys(names)), most
    )
