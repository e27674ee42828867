"""The notes that could change a decision, in the order and the form in which they are shown."""

from collections.abc import Sequence

from rcm_core.numbers import counted
from rcm_core.reporting.wording import shortened
from rcm_core.store.runs import StoredRun

_IN_A_TERMINAL, _TERMINAL_LENGTH = 30, 600
_NAME_LENGTH = 60  # of a class, as a note gives it

# A class with no risk figure may have much at stake, so its share of the assets stands in.
_STAKES = f"""
    SELECT asset_class[:{_NAME_LENGTH}],
           coalesce(sum(risk_per_year) / nullif(sum(sum(risk_per_year)) OVER (), 0),
                    count(*) / sum(count(*)) OVER ())
    FROM maintenance_priorities GROUP BY asset_class"""


def run_warnings(run: StoredRun) -> list[tuple[str, str]]:
    """Topic and note. Those on the whole study lead, then those whose classes hold the most risk."""
    warnings = run.table("notes").filter("is_warning").select("topic", "note").rows()
    stakes = run.query(_STAKES).rows() if len(warnings) > 1 else []

    def at_stake(warning: tuple[str, str]) -> float:
        shares = [share for name, share in stakes if name in warning[1]]
        return round(sum(shares), 9) if shares else 1.0

    return sorted(warnings, key=at_stake, reverse=True)


def warning_lines(warnings: Sequence[str]) -> list[str]:
    """For the terminal, under a heading; nothing if there are none."""
    if not warnings:
        return []
    lines = [f"  {shortened(warning, _TERMINAL_LENGTH)}" for warning in warnings[:_IN_A_TERMINAL]]
    if more := len(warnings) - len(lines):
        lines.append(f"  And {counted(more, 'more warning')}. A run lists them all in the view notes.")
    return ["Warnings that could change a decision:", *lines]
