"""The errors that reach the user as one plain message."""

from collections.abc import Iterable
from difflib import get_close_matches


class RcmError(Exception):
    """Something other than the input stopped the work, and the message says what to do."""


class InputError(RcmError, ValueError):
    """The input is wrong. The message names the place and the remedy."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence naming the nearest known word, or listing them all when none is near."""
    names = list(known)
    nearest = get_close_matches(word, names, n=1, cutoff=0.6)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Use one of: {', '.join(names)}."
