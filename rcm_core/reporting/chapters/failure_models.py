"""Each class's model: its basis, its curves, its covariates, and the major events that it leaves out."""

from typing import Any

import polars as pl

from rcm_core.formatting.lists import joined
from rcm_core.formatting.numbers import counted
from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.reporting.chapters.failure_charts import failure_charts
from rcm_core.reporting.evidence import model_evidence
from rcm_core.reporting.totals import has_hazard_parts, major_event_totals
from rcm_core.store.runs import StoredRun

_FITS_LISTED, _USED, _UNUSED, _SHAPES, _DAYS = 24, 10, 6, 6, 8

# One row per class and kind of failure, the riskiest classes first. A class with no model gets one row.
_FITS = """
    WITH risk AS (
        SELECT asset_class, sum(risk_per_year) AS risk, sum(expected_failures_per_year) AS expected
        FROM maintenance_priorities GROUP BY 1
    ), fits AS (
        SELECT 'survival' AS curve, * FROM weibull_fits UNION ALL BY NAME
        SELECT 'repair_rate' AS curve, * FROM repair_fits
    )
    SELECT fits.*, model_basis, review_reason, assets_in_service, coalesce(per_km, false) AS per_km
    FROM fits LEFT JOIN class_models USING (asset_class) LEFT JOIN risk USING (asset_class)
    WHERE curve = 'repair_rate' OR life_shape IS NOT NULL
          OR asset_class NOT IN (SELECT asset_class FROM repair_fits)
    ORDER BY risk DESC NULLS LAST, expected DESC NULLS LAST, failures DESC, asset_class, curve"""

# A covariate that is not used gets one row, for its largest effect.
_EFFECTS = """
    SELECT *, abs(ln(hazard_ratio)) AS size FROM covariate_effects WHERE hazard_ratio > 0
    QUALIFY used OR row_number() OVER (PARTITION BY asset_class, kind, covariate ORDER BY size DESC, comparison) = 1
    ORDER BY max(size) OVER (PARTITION BY asset_class, kind, covariate) DESC, asset_class, kind, covariate,
             hazard_ratio DESC, comparison"""
_CANDIDATE_SHAPES = """
    SELECT asset_class, chosen.shape AS used_shape, chosen.assets_due AS used_due, candidate.shape, candidate.assets_due
    FROM life_shapes candidate JOIN life_shapes chosen USING (asset_class) WHERE candidate.changes_plan AND chosen.used
    ORDER BY abs(candidate.assets_due - chosen.assets_due) DESC, asset_class, candidate.shape"""


def _effects(run: StoredRun) -> dict[str, Any]:
    effects = run.query(_EFFECTS)
    shown = pl.concat([effects.filter(used=True).head(_USED), effects.filter(used=False).head(_UNUSED)])
    return {"effects": shown.to_dicts(), "more_effects": len(effects) - len(shown)}


def _shapes(run: StoredRun) -> dict[str, Any]:
    shapes, candidates = run.table("life_shapes"), run.query(_CANDIDATE_SHAPES)
    used = shapes.filter("used").group_by("shape").len().sort("len", "shape", descending=[True, False])
    return {
        "shapes_tried": joined(shapes["shape"].unique(maintain_order=True)),
        "shapes_used": joined(
            f"{shape} for {counted(count, 'class', 'classes')}" for shape, count in used.rows()
        ),
        "has_condition": run.has("condition_fits"),
        "candidate_shapes": candidates.head(_SHAPES).to_dicts(),
        "more_candidate_shapes": max(0, len(candidates) - _SHAPES),
    }


def _major_events(run: StoredRun) -> dict[str, Any]:
    totals = major_event_totals(run)
    days = run.query(
        f"FROM (FROM major_events WHERE failures > 0 ORDER BY failures DESC, day LIMIT {_DAYS}) ORDER BY day"
    )
    return {"events": totals, "event_days": days.to_dicts(), "more_days": totals["days"] - len(days)}


def _build(run: StoredRun) -> Context | None:
    fits = run.query(_FITS)
    if fits.is_empty():
        return None
    listed = fits.head(_FITS_LISTED).with_columns(is_first=pl.col("asset_class").is_first_distinct())
    return {
        "evidence": model_evidence(run),
        "fits": listed.to_dicts(),
        "has_register": run.has("class_models"),
        "has_hazard_parts": has_hazard_parts(run),
        "left_out": len(fits) - len(listed),
        "charts": failure_charts(run, fits),
        **_effects(run),
        **_shapes(run),
        **_major_events(run),
    }


CHAPTER = Chapter(
    "failure_models",
    "Failure models",
    _build,
    (
        Sheet("Asset models", "asset_models"),
        Sheet("Class models", "class_models"),
        Sheet("Weibull fits", "weibull_fits"),
        Sheet("Repair fits", "repair_fits"),
        Sheet("Condition fits", "condition_fits"),
        Sheet("Covariate effects", "covariate_effects"),
        Sheet("Life shapes", "life_shapes"),
        Sheet("Major events", "major_events"),
    ),
)
