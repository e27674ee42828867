"""Which of an earlier run's jobs a later run's records show to have been done."""

import polars as pl

from rcm_core.reporting.audit.forecast_check import FAILURES, years_between
from rcm_core.reporting.work import proposed_jobs
from rcm_core.store.runs import StoredRun

DONE, FAILED_FIRST, NOT_DONE = "done", "failed first", "not done"
OUTCOMES = (NOT_DONE, FAILED_FIRST, "retired instead", "not in the register", DONE)

_DUE = """
    SELECT asset_id, asset_class, j.year, j.action,
           coalesce(c.cost, if(j.year = action_year, action_cost, NULL)) AS cost
    FROM ({jobs}) j
    JOIN (SELECT asset_id, asset_class, action_year, action_cost FROM maintenance_priorities) USING (asset_id)
    LEFT JOIN (SELECT asset_id, year, action, cost FROM capital_plan) c USING (asset_id, year, action)
    WHERE j.year <= ? ORDER BY j.year, asset_id"""

# A new unit that took over the old one's ID shows as a later install date.
_SINCE = f"""
    WITH overhauled AS (
        SELECT asset_id, count(DISTINCT year(day)) AS overhauls
        FROM (SELECT asset_id, work_date AS day FROM work_history
              UNION SELECT asset_id, last_overhaul_date FROM assets)
        WHERE day > $1 AND day <= $2 GROUP BY 1
    ), failed AS (
        SELECT DISTINCT asset_id, true AS failed FROM ({FAILURES})
        WHERE outcome = 'replaced' AND failure_date > $1 AND failure_date <= $2
    )
    SELECT asset_id, coalesce(overhauls, 0) AS overhauls, coalesce(failed, false) AS failed,
           coalesce(retire_date <= $2 OR install_date > $1, false) AS gone
    FROM assets LEFT JOIN overhauled USING (asset_id) LEFT JOIN failed USING (asset_id)"""


def work_check(before: StoredRun, after: StoredRun) -> pl.DataFrame:
    """The jobs of the plan years that are more than half over, with their `outcome`; those not done first."""
    start, end = before.settings.study.as_of, after.settings.study.as_of
    last_due = before.settings.study.first_plan_year + round(years_between(before, after)) - 1
    jobs = before.query(_DUE.format(jobs=proposed_jobs(before)), [last_due])
    is_overhaul = pl.col("action") == "overhaul"
    outcome = (
        pl.when(pl.col("gone").is_null())
        .then(pl.lit("not in the register"))
        .when(is_overhaul, is_overhaul.cum_sum().over("asset_id") <= pl.col("overhauls"))
        .then(pl.lit(DONE))
        .when("failed")
        .then(pl.lit(FAILED_FIRST))
        .when("gone")
        .then(pl.when(is_overhaul).then(pl.lit("retired instead")).otherwise(pl.lit(DONE)))
        .otherwise(pl.lit(NOT_DONE))
    )
    return (
        jobs.join(after.query(_SINCE, [start, end]), on="asset_id", how="left", maintain_order="left")
        .select(*jobs.columns, outcome=outcome)
        .sort(
            pl.col("outcome").cast(pl.Enum(OUTCOMES)), "cost", descending=[False, True], maintain_order=True
        )
    )


def outcome_totals(jobs: pl.DataFrame) -> pl.DataFrame:
    return jobs.group_by("outcome", maintain_order=True).agg(
        replacements=(pl.col("action") == "replace").sum(),
        overhauls=(pl.col("action") == "overhaul").sum(),
        cost=pl.when(pl.col("cost").is_not_null().all()).then(pl.col("cost").sum()),
    )
