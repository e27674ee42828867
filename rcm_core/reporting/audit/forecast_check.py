"""An earlier run's expected failures against those that a later run's log shows."""

import polars as pl

from rcm_core.failure import FailureModel, Weibull
from rcm_core.store.runs import StoredRun

# The failures in the log, and the retirements that the register alone puts down to failure.
FAILURES = """
    SELECT asset_id, failure_date, outcome FROM failures UNION ALL
    SELECT asset_id, retire_date, 'replaced' FROM assets
    WHERE retire_reason = 'failed' AND retire_date IS NOT NULL
          AND asset_id NOT IN (SELECT asset_id FROM failures WHERE outcome = 'replaced')"""

# An asset retired in working order, or lost to a major event, could fail in the ordinary way only until then.
# One that the later register has lost may have failed unseen, so it is left out on both sides.
_ASSETS = f"""
    WITH later AS (
        SELECT asset_id, count(*) FILTER (day IS NULL) AS observed,
               bool_or(outcome = 'replaced' AND day IS NULL) AS ended,
               min(day) FILTER (outcome = 'replaced') AS lost_date
        FROM ({FAILURES}) LEFT JOIN major_events ON day = failure_date
        WHERE failure_date > $2 AND failure_date <= $3 GROUP BY 1
    )
    SELECT m.asset_class, m.age_years, m.expected_failures_per_year IS NOT NULL AS modelled,
           coalesce(life_shape, 1) AS life_shape, coalesce(life_scale_years, 'inf'::DOUBLE) AS life_scale,
           coalesce(repair_shape, 1) AS repair_shape, coalesce(repair_scale_years, 'inf'::DOUBLE) AS repair_scale,
           greatest(if(ended, $3, least(retire_date, lost_date, $3)) - $2, 0) / 365.25::DOUBLE AS years,
           coalesce(observed, 0) AS observed
    FROM history.asset_models m JOIN assets USING (asset_id) LEFT JOIN later USING (asset_id)
    WHERE m.run_id = $1 ORDER BY asset_id"""


def years_between(before: StoredRun, after: StoredRun) -> float:
    return (after.settings.study.as_of - before.settings.study.as_of).days / 365.25


def forecast_check(before: StoredRun, after: StoredRun) -> pl.DataFrame | None:
    """By class, over the time between the two runs' dates; None if there is no such time, or no log of it.

    The forecast leaves out major events, so the failures on the later run's major event days are not counted.
    """
    start, end = before.settings.study.as_of, after.settings.study.as_of
    logged_from = after.settings.study.records_start
    if (
        end <= start
        or not after.row(f"{FAILURES} LIMIT 1")
        or (logged_from and (logged_from - start).days > 1)
    ):
        return None
    assets = after.query(_ASSETS, [before.run_id, start, end]).filter("modelled")
    if assets.is_empty():
        return None
    model = FailureModel(
        *(
            Weibull(assets[f"{kind}_shape"].to_numpy(), assets[f"{kind}_scale"].to_numpy())
            for kind in ("life", "repair")
        )
    )
    expected = model.expected_failures(assets["age_years"].to_numpy(), assets["years"].to_numpy())
    return (
        assets.with_columns(expected=pl.Series(expected))
        .group_by("asset_class")
        .agg(pl.len().alias("assets"), pl.col("expected", "observed").sum())
        .sort("expected", "asset_class", descending=[True, False])
    )
