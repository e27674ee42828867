"""The first year's jobs, which are what is approved, and the later years' by class."""

from rcm_core.reporting.chapter import Chapter, Context
from rcm_core.reporting.rounding import apportioned
from rcm_core.reporting.totals import plan_years
from rcm_core.store.runs import StoredRun

_JOBS, _CLASSES = 80, 8

_FIRST_YEAR = "FROM maintenance_priorities WHERE action IN ('replace', 'overhaul')"
# A required job with no price leads, since no total shows it.
_LISTED = f"""
    SELECT asset_id, asset_class, site, action, action_cost AS cost, reason {_FIRST_YEAR}
    ORDER BY action_cost DESC NULLS FIRST, rank LIMIT ?"""
_TOTALS = f"""
    SELECT count(*) AS jobs, count(action_cost) AS priced, coalesce(sum(action_cost), 0) AS cost {_FIRST_YEAR}"""
_BY_CLASS = f"""
    SELECT asset_class, count(*) FILTER (action = 'replace') AS replacements,
           count(*) FILTER (action = 'overhaul') AS overhauls, sum(cost) AS cost, sum(benefit) AS benefit,
           count(*) OVER () - {_CLASSES} AS others
    FROM capital_plan GROUP BY 1 ORDER BY cost DESC, 1 LIMIT {_CLASSES}"""


def _build(run: StoredRun) -> Context | None:
    jobs, totals, by_class = run.query(_LISTED, [_JOBS]), run.row(_TOTALS), run.query(_BY_CLASS)
    if jobs.is_empty() and by_class.is_empty():
        return None
    listed = jobs["cost"].fill_null(0).to_list()
    *costs, other_cost = apportioned([*listed, max(totals["cost"] - sum(listed), 0)], 1)
    return {
        "jobs": [
            job | {"cost": None if job["cost"] is None else cost}
            for job, cost in zip(jobs.to_dicts(), costs, strict=True)
        ],
        "has_sites": jobs["site"].is_not_null().any(),
        "totals": totals,
        "unpriced": totals["jobs"] - totals["priced"],
        "others": totals["jobs"] - len(jobs),
        "other_cost": other_cost,
        "years": plan_years(run),
        "plan": run.row("SELECT count(*) AS jobs, sum(cost) AS cost FROM capital_plan"),
        "by_class": by_class.to_dicts(),
    }


CHAPTER = Chapter("plan_jobs", "The work to approve", _build)
