"""The assets' health: by band, against consequence, where it is least known, and what predicts failures."""

from typing import Any

import polars as pl

from rcm_core.formatting.numbers import bounds
from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.reporting.chapters.health_charts import bands_chart, gas_chart
from rcm_core.reporting.charts import compact
from rcm_core.reporting.totals import ranking_measure
from rcm_core.store.runs import StoredRun

_URGENT, _THIN, _ITEMS, _CLASSES = 8, 6, 14, 4
_RANKED = "maintenance_priorities JOIN (SELECT * EXCLUDE (asset_class, run_id) FROM health_indices) USING (asset_id)"


def _against_consequence(run: StoredRun) -> dict[str, Any] | None:
    """In the risk matrix's bands. `level` runs from 0 to 3, from a cheap asset in good health to a dear one in bad."""
    edges = run.query("SELECT DISTINCT consequence_cost_from AS edge FROM risk_matrix ORDER BY 1")[
        "edge"
    ].to_list()
    if not edges:
        return None
    counts = run.query(
        """SELECT band, len(list_filter(?, lambda edge: edge <= cost)) - 1 AS place, count(*)
            FROM (SELECT band, CASE WHEN life_shape IS NULL THEN repair_consequence_cost
                                    ELSE failure_consequence_cost END AS cost
                  FROM health_indices JOIN consequences USING (asset_id) JOIN asset_models USING (asset_id))
            WHERE cost IS NOT NULL GROUP BY ALL""",
        [edges],
    )
    found, bands = (
        {(band, place): count for band, place, count in counts.iter_rows()},
        run.settings.health.bands,
    )
    rows = [
        {
            "band": band or "no finding",
            "cells": [
                {
                    "assets": found.get((band, place), 0),
                    "level": min(int(4.5 * row / (len(bands) - 1) * (place + 2) / (len(edges) + 1)), 3)
                    if band
                    else 0,
                }
                for place in range(len(edges))
            ],
        }
        for row, band in enumerate([*bands, None])
    ]
    titles = [f"under {compact(edges[1])}", *(f"from {compact(edge)}" for edge in edges[1:])]
    return {"consequences": titles, "rows": rows}


def _predictors(run: StoredRun) -> list[dict[str, Any]]:
    """For the classes with the most failures: the test, and the items from the most telling."""
    tests = run.query("FROM health_weight_tests WHERE gain IS NOT NULL ORDER BY failures DESC, asset_class")
    classes, room = [], _ITEMS
    for test in tests.head(_CLASSES).iter_rows(named=True):
        items = run.query(
            """SELECT *, stated_weight / sum(stated_weight) OVER () AS stated,
                      fitted_weight / sum(fitted_weight) OVER () AS fitted
               FROM health_weights WHERE asset_class = ? AND hazard_ratio IS NOT NULL ORDER BY low DESC, item""",
            [test["asset_class"]],
        )
        if room > 1:
            rows = [row | {"bounds": bounds(row["low"], row["high"])} for row in items.head(room).to_dicts()]
            classes.append(test | {"rows": rows})
            room -= len(rows)
    return classes


def _build(run: StoredRun) -> Context | None:
    known = run.row(
        """SELECT count(*) AS assets, count(health_index) AS found, count(urgent_finding) AS urgent,
                  avg(data_availability) FILTER (health_index IS NOT NULL) AS availability,
                  count(*) FILTER (finding_date < ?::DATE - INTERVAL 10 YEAR) AS old FROM health_indices""",
        [run.settings.study.as_of],
    )
    if not known["found"]:
        return None
    column, measure = ranking_measure(run)
    thin = run.query(
        f"""SELECT *, {column} AS measure FROM {_RANKED} WHERE data_availability < 0.999 AND {column} > 0
            ORDER BY {column} * (1 - data_availability) DESC, rank LIMIT {_THIN}"""
    )
    urgent = run.query(
        f"FROM {_RANKED} WHERE urgent_finding IS NOT NULL ORDER BY round(health_index), rank LIMIT {_URGENT}"
    )
    tests = run.table("health_weight_tests")
    return {
        "known": known,
        "bands": bands_chart(run),
        "matrix": _against_consequence(run),
        "urgent": urgent.to_dicts(),
        "more_urgent": known["urgent"] - len(urgent),
        "gases": gas_chart(run),
        "thin": thin.to_dicts(),
        "measure": measure,
        "predictors": _predictors(run),
        "too_few": tests.filter(pl.col("gain").is_null())
        .sort("failures", descending=True, maintain_order=True)
        .head(_CLASSES)
        .to_dicts(),
    }


CHAPTER = Chapter(
    "health",
    "Asset health",
    _build,
    (
        Sheet("Health", "health_indices"),
        Sheet("Health by band", "health_outlook"),
        Sheet("Health weights", "health_weights"),
        Sheet("Oil diagnoses", "oil_diagnoses"),
    ),
)
