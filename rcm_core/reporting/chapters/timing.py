"""Replacement ages and inspection intervals, class by class."""

from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.reporting.totals import IN_DOUBT, inspection_totals
from rcm_core.store.runs import StoredRun

_CLASSES = 12

# A null age or interval is "never", which must count as the longest, not be left out of the median.
_REPLACEMENT = f"""
    WITH assets AS (
        SELECT asset_class, risk_per_year, r.*, coalesce(typical_age_years, 'inf') AS typical,
               asset_id IN ({IN_DOUBT}) AS in_doubt
        FROM replacement_times r JOIN maintenance_priorities USING (asset_id)
    ), classes AS (
        SELECT asset_class, sum(risk_per_year) AS risk, quantile_disc(typical, 0.5) AS typical,
               count(*) FILTER (years_left < 1) AS due, count(*) FILTER (years_left < 10) AS due_in_ten
        FROM assets GROUP BY 1
    ), middle AS (
        SELECT min(asset_id) AS asset_id FROM assets JOIN classes USING (asset_class, typical)
        GROUP BY asset_class
    )
    SELECT * FROM middle JOIN assets USING (asset_id) JOIN classes USING (asset_class)
    LEFT JOIN (SELECT asset_class, review_reason FROM class_models) USING (asset_class)
    ORDER BY risk DESC, asset_class"""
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
