"""The assumptions, the limits, and the analyses that could not run."""

import polars as pl

from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.reporting.totals import analyses_not_run, has_hazard_parts, has_one_regime
from rcm_core.reporting.warning_notes import run_warnings
from rcm_core.store.runs import StoredRun

_WARNINGS, _NOTES = 24, 36


def _build(run: StoredRun) -> Context:
    warnings, notes = run_warnings(run), run.table("notes").filter(pl.col("is_warning").ne_missing(True))
    # Where not all fit, every topic keeps its first notes.
    shown = notes.filter(pl.int_range(pl.len()).over("topic").rank("ordinal") <= _NOTES)
    return {
        "warnings": list(map(str, warnings[:_WARNINGS])),
        "more_warnings": max(0, len(warnings) - _WARNINGS),
        "has_one_regime": has_one_regime(run),
        "has_hazard_parts": has_hazard_parts(run),
        "topics": shown.group_by("topic", maintain_order=True).agg("note").rows(),
        "more_notes": len(notes) - len(shown),
        "skipped": analyses_not_run(run),
        "ran": {
            view: run.has(view)
            for view in (
                *("weibull_fits", "repair_fits", "class_models", "condition_fits", "replacement_times"),
                *("inspection_intervals", "capital_plan_summary", "feeder_indices", "feeder_policies"),
                "adequacy_summary",
                "forecast_ranges",
            )
        },
        "discount_percent": f"{100 * run.settings.study.discount_rate:.6g}",
        "prior_failures": f"{run.settings.failure.prior_failures:g}",
    }


CHAPTER = Chapter("assumptions", "Assumptions and methods", _build, (Sheet("Assumptions", "notes"),))
