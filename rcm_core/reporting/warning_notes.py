"""The notes that could change a decision, in the form in which they are shown."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rcm_core.formatting.numbers import counted
from rcm_core.reporting.labels import shortened
from rcm_core.reporting.rounding import Estimate
from rcm_core.store.runs import StoredRun

_IN_A_TERMINAL, _LENGTH = 30, 600
_LAST_SENTENCE = re.compile(r"(.*\.) ([A-Z].*)")


@dataclass(frozen=True)
class WarningNote:
    fact: str
    remedy: str  # what would settle it
    stake: str  # empty where nothing has a price

    def __str__(self) -> str:
        return " ".join(
            filter(None, [self.fact, self.remedy, self.stake and f"At stake: about {self.stake}."])
        )


def _shown(note: str, at_stake: float | None, currency: str) -> WarningNote:
    note = shortened(note, _LENGTH)
    fact, remedy = parts.groups() if (parts := _LAST_SENTENCE.fullmatch(note)) else (note, "")
    return WarningNote(fact, remedy, Estimate(at_stake, currency=currency).value if at_stake else "")


def run_warnings(run: StoredRun) -> list[WarningNote]:
    """In the order stored, which is by the money at stake."""
    rows = run.table("notes").filter("is_warning").select("note", "at_stake").rows()
    return [_shown(note, at_stake, run.settings.study.currency) for note, at_stake in rows]


def warning_lines(warnings: Sequence[str]) -> list[str]:
    """For the terminal, under a heading; nothing if there are none."""
    if not warnings:
        return []
    lines = [f"  {shortened(warning, _LENGTH + 60)}" for warning in warnings[:_IN_A_TERMINAL]]
    if more := len(warnings) - len(lines):
        lines.append(f"  And {counted(more, 'more warning')}. A run lists them all in the view notes.")
    return ["Warnings that could change a decision:", *lines]
