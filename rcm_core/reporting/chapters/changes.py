"""What changed since the run before this one."""

from rcm_core.reporting.audit.comparison import TOP, compare, previous_run_id
from rcm_core.reporting.chapter import Chapter, Context
from rcm_core.store.runs import StoredRun, open_run

_LISTED = 6


def _build(run: StoredRun) -> Context | None:
    if (previous := previous_run_id(run)) is None:
        return None
    with open_run(run.study, previous) as before:
        changes = compare(before, run)
    forecast = changes.forecast
    return {
        "previous": previous,
        "previous_as_of": before.settings.study.as_of,
        "changes": changes,
        "listed": _LISTED,
        "top": TOP,
        "new_actions": sum(
            row["assets"] for row in changes.actions if row["action_before"] and row["action_after"]
        ),
        "forecast": None
        if forecast is None
        else forecast.select("expected", "observed").sum().row(0, named=True),
    }


CHAPTER = Chapter("changes", "Since the last run", _build)
