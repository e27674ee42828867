"""The assumptions, the limits, and the analyses that could not run."""

from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.store.runs import StoredRun

_NOTES = 30


def _build(run: StoredRun) -> Context:
    notes = run.table("notes")
    return {
        "notes": notes.head(_NOTES).to_dicts(),
        "more_notes": max(0, len(notes) - _NOTES),
        "skipped": run.query("SELECT title, lacks FROM analyses WHERE status = 'skipped'").to_dicts(),
        "has_assets": run.has("maintenance_priorities"),
        "prior_failures": run.settings.failure.prior_failures,
    }


CHAPTER = Chapter("assumptions", "Assumptions and methods", _build, (Sheet("Assumptions", "notes"),))
