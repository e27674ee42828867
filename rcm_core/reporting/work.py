"""The replacements and overhauls that a run proposes."""

from rcm_core.reporting.totals import last_plan_year
from rcm_core.store.runs import StoredRun


def proposed_jobs(run: StoredRun) -> str:
    """A query for asset_id, action and year: the budgeted plan's or, without a budget, all that are priced."""
    if run.has("capital_plan_summary"):
        return "SELECT asset_id, action, year FROM capital_plan"
    return f"""
        FROM (SELECT asset_id, 'replace' AS action, replace_year AS year FROM rcmr_decisions
              WHERE recommended AND new_unit_euac IS NOT NULL
              UNION ALL
              SELECT asset_id, 'overhaul', {run.settings.study.first_plan_year - 1} + unnest(overhaul_years)
              FROM rcmr_decisions WHERE recommended)
        WHERE year <= {last_plan_year(run)}"""
