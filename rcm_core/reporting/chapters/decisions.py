"""The first page: what is asked, what it costs, what it buys, and what to know before relying on it."""

from rcm_core.reporting.answers import answers_of
from rcm_core.reporting.chapter import Chapter, Context
from rcm_core.reporting.spend import spend_caveats, totals_table
from rcm_core.reporting.totals import plan_years
from rcm_core.reporting.warning_notes import run_warnings
from rcm_core.store.runs import StoredRun

_WARNINGS = 4


def _build(run: StoredRun) -> Context:
    answers, warnings = answers_of(run), run_warnings(run)
    return {
        "headlines": answers.headlines,
        "asked": answers.asked,
        "years": plan_years(run),
        "spend": totals_table(run, answers.spends) if answers.spends else None,
        "caveats": spend_caveats(run),
        "cost": answers.cost,
        "buys": answers.buys,
        "expect": answers.expect,
        "warnings": warnings[:_WARNINGS],
        "more_warnings": len(warnings[_WARNINGS:]),
        "tested": answers.tested,
    }


CHAPTER = Chapter("decisions", "Decisions", _build)
