"""Replacement ages and inspection intervals, class by class."""

import math
from typing import Any

from rcm_core.formatting.numbers import figure, percent
from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.reporting.totals import IN_DOUBT, INTERVAL_CHANGES, has_one_regime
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
_INSPECTION = f"""
    SELECT asset_class, count(*) AS assets, {INTERVAL_CHANGES},
           quantile_disc(coalesce(current_interval_years, 'inf'), 0.5) AS today,
           quantile_disc(coalesce(interval_years, 'inf'), 0.5) AS planned, min(interval_years) AS shortest,
           count(*) FILTER (status = 'feeder round') AS in_round,
           min(detectable_share) AS least_share, max(detectable_share) AS most_share,
           list(DISTINCT detectable_basis ORDER BY detectable_basis) FILTER (detectable_basis IS NOT NULL) AS bases,
           list(DISTINCT current_basis ORDER BY current_basis) FILTER (current_basis <> 'none') AS sources
    FROM inspection_intervals JOIN maintenance_priorities USING (asset_id)
    GROUP BY 1 ORDER BY sum(risk_per_year) DESC NULLS LAST, 1"""
_SOURCES = {"inspection dates": "from the records"}
_BASES = {"worksheet": "no condition task", "scores": "scores foretell nothing"}


def _in_words(row: dict[str, Any]) -> dict[str, Any]:
    shares = (percent(row[end]) for end in ("least_share", "most_share"))
    return row | {
        **{
            name: figure(row[name], 2) if math.isfinite(row[name]) else "never"
            for name in ("today", "planned")
        },
        "share": " to ".join(dict.fromkeys(shares)),
        "bases": [_BASES.get(basis, basis) for basis in row["bases"] or ()],
        "sources": [_SOURCES.get(source, source) for source in row["sources"] or ()]
        * math.isfinite(row["today"]),
    }


def _build(run: StoredRun) -> Context | None:
    replacement, inspection = run.query(_REPLACEMENT), run.query(_INSPECTION)
    if replacement.is_empty() and inspection.is_empty():
        return None
    return {
        "replacement": replacement.head(_CLASSES).to_dicts(),
        "inspection": list(map(_in_words, inspection.head(_CLASSES).to_dicts())),
        "has_one_regime": has_one_regime(run),
        "in_rounds": inspection["in_round"].sum(),
        "cut_short": max(len(replacement), len(inspection)) > _CLASSES,
    }


CHAPTER = Chapter(
    "timing",
    "When to replace and inspect",
    _build,
    (Sheet("Replacement times", "replacement_times"), Sheet("Inspection intervals", "inspection_intervals")),
)
