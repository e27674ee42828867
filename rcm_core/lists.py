"""Lists of names inside a sentence."""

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
