"""What changed since the run before this one."""

from rcm_core.reporting.audit.comparison import TOP, compare, previous_run_id
from rcm_core.reporting.audit.work_check import NOT_DONE, outcome_totals
from rcm_core.reporting.chapter import Chapter, Context
from rcm_core.store.runs import StoredRun, open_run

_LISTED = 6


def _build(run: StoredRun) -> Context | None:
    if (previous := previous_run_id(run)) is None:
        return None
    with open_run(run.study, previous) as before:
        changes = compare(before, run)
    undone = changes.jobs.filter(outcome=NOT_DONE)
    return {
        "previous": previous,
        "previous_as_of": before.settings.study.as_of,
        "changes": changes,
        "listed": _LISTED,
        "top": TOP,
        "new_actions": sum(
            row["assets"] for row in changes.actions if row["action_before"] and row["action_after"]
        ),
        "outcomes": outcome_totals(changes.jobs).to_dicts(),
        "undone": undone.head(_LISTED).to_dicts(),
        "more_undone": len(undone[_LISTED:]),
    }


CHAPTER = Chapter("changes", "Since the last run", _build)
