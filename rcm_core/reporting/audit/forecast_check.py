"""An earlier run's expected failures against those that a later run's log shows."""

import polars as pl

from rcm_core.failure import FailureModel, Weibull
from rcm_core.store.runs import StoredRun

# An asset retired in working order could fail only until then. One that the later register has lost may
# have failed unseen, so it is left out on both sides.
_ASSETS = """
    WITH later AS (
        SELECT asset_id, count(*) AS observed, bool_or(outcome = 'replaced') AS ended
        FROM failures WHERE failure_date > $2 GROUP BY 1
    )
    SELECT m.asset_class, m.age_years, m.expected_failures_per_year IS NOT NULL AS modelled,
           coalesce(life_shape, 1) AS life_shape, coalesce(life_scale_years, 'inf'::DOUBLE) AS life_scale,
           coalesce(repair_shape, 1) AS repair_shape, coalesce(repair_scale_years, 'inf'::DOUBLE) AS repair_scale,
           greatest(if(ended, $3, least(retire_date, $3)) - $2, 0) / 365.25::DOUBLE AS years,
           coalesce(observed, 0) AS observed
    FROM history.asset_models m JOIN assets USING (asset_id) LEFT JOIN later USING (asset_id)
    WHERE m.run_id = $1 ORDER BY asset_id"""


def forecast_check(before: StoredRun, after: StoredRun) -> pl.DataFrame | None:
    """By class, over the time between the two runs' dates; None if there is no such time, or no log of it."""
    start, end = before.settings.study.as_of, after.settings.study.as_of
    logged_from = after.settings.study.records_start
    if end <= start or not after.has("failures") or (logged_from and (logged_from - start).days > 1):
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
