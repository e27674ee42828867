"""Something to know about a class's model, and its way into the notes."""

from collections import defaultdict
from dataclasses import dataclass

import polars as pl

from rcm_core.lists import listed
from rcm_core.stages.stage import notes

TOPIC = "Failure models"


@dataclass(frozen=True)
class Caveat:
    sentence: str  # with {} for the classes that it is true of
    is_warning: bool = True
    review: str | None = None  # why the class's assets cannot be left to fail on the model's word


def as_notes(caveats: list[tuple[str, Caveat]]) -> pl.DataFrame:
    """One note for all the classes that a sentence is true of."""
    classes: dict[tuple[str, bool], dict[str, None]] = defaultdict(dict)
    for name, caveat in caveats:
        classes[caveat.sentence, caveat.is_warning][f"'{name[:60]}'"] = None
    found = (
        notes((TOPIC, sentence.format(listed(names))), warning=warning)
        for (sentence, warning), names in classes.items()
    )
    return pl.concat([notes(), *found])
