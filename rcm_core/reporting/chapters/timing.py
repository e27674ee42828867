"""Replacement ages and inspection intervals, class by class."""

from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.reporting.totals import inspection_totals
from rcm_core.store.runs import StoredRun

_CLASSES = 12

# A null age or interval is "never", which must count as the longest, not be left out of the median.
_REPLACEMENT = """
    WITH middle AS (
        SELECT asset_class, r.*, count(*) OVER c AS assets, sum(risk_per_year) OVER c AS risk,
               count(*) FILTER (years_left < 1) OVER c AS due, count(*) FILTER (years_left < 10) OVER c AS due_in_ten
        FROM replacement_times r JOIN maintenance_priorities USING (asset_id)
        WINDOW c AS (PARTITION BY asset_class)
        QUALIFY row_number() OVER (PARTITION BY asset_class ORDER BY typical_age_years NULLS LAST, asset_id)
                = (assets + 1) // 2
    )
    SELECT * FROM middle ORDER BY risk DESC, asset_class"""
_INSPECTION = """
    SELECT asset_class, count(*) AS assets, count(interval_years) AS inspected,
           min(interval_years) AS shortest, median(interval_years) AS typical,
           count(*) FILTER (status = 'longest allowed') AS by_rule,
           sum(inspection_cost / interval_years) AS spend
    FROM inspection_intervals JOIN maintenance_priorities USING (asset_id)
    GROUP BY 1 ORDER BY sum(risk_per_year) DESC NULLS LAST, 1"""


def _build(run: StoredRun) -> Context | None:
    replacement, inspection = run.query(_REPLACEMENT), run.query(_INSPECTION)
    if replacement.is_empty() and inspection.is_empty():
        return None
    return {
        "replacement": replacement.head(_CLASSES).to_dicts(),
        "inspection": inspection.head(_CLASSES).to_dicts(),
        "inspected": inspection_totals(run),
        "cut_short": max(len(replacement), len(inspection)) > _CLASSES,
    }


CHAPTER = Chapter(
    "timing",
    "When to replace and inspect",
    _build,
    (Sheet("Replacement times", "replacement_times"), Sheet("Inspection intervals", "inspection_intervals")),
)
