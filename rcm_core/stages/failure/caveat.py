"""Something to know about a class's model, and its way into the notes."""

from collections import defaultdict
from dataclasses import dataclass

import polars as pl

from rcm_core.formatting.lists import quoted
from rcm_core.stages.stage import notes, warning

TOPIC = "Failure models"


@dataclass(frozen=True)
class Caveat:
    sentence: str  # with {} for the classes that it is true of
    remedy: str | None = None  # what would settle it, if it could change a decision
    review: str | None = None  # why the class's assets cannot be left to fail on the model's word
    share: float = 1.0  # of the class's risk, that it bears on


def as_notes(caveats: list[tuple[str, Caveat]]) -> pl.DataFrame:
    """One note for all the classes that a sentence is true of."""
    shares: dict[tuple[str, str | None], dict[str, float]] = defaultdict(dict)
    for name, caveat in caveats:
        shares[caveat.sentence, caveat.remedy][name] = caveat.share
    found = [notes()]
    for (sentence, remedy), classes in shares.items():
        fact = sentence.format(quoted(classes))
        found.append(
            warning(TOPIC, fact, remedy, classes=classes, share=max(classes.values()))
            if remedy
            else notes((TOPIC, fact))
        )
    return pl.concat(found)
