"""Whether the failures since an earlier run fell within the range that it gave."""

import polars as pl

from rcm_core.formatting.numbers import counted, whole
from rcm_core.reporting.audit.forecast_check import years_between
from rcm_core.reporting.audit.work_check import DONE, NOT_DONE
from rcm_core.reporting.ranges import forecast_total
from rcm_core.reporting.rounding import tested_span
from rcm_core.reporting.totals import fleet_totals, inspections_change_hazard, proposed_strategy
from rcm_core.store.runs import StoredRun

_SLACK_YEARS = 1 / 24  # by how much the time between the runs may differ from that of a range
_LEAST_COVERAGE = 0.95
_FORECASTS = {
    "do_nothing": "doing nothing",
    "inspections_only": "the new inspection intervals alone",
    "plan": "the plan",
    "recommended": "the recommended work",
}

# Of the intervals that were to change, the share that the later run finds nearer to the plan than to the old one.
_ADOPTED = """
    WITH rates AS (
        SELECT run_id, asset_id, coalesce(1 / current_interval_years, 0) AS today,
               coalesce(1 / interval_years, 0) AS planned
        FROM history.inspection_intervals WHERE run_id IN ($1, $2)
    )
    SELECT avg((abs(a.today - b.planned) < abs(a.today - b.today))::INT) AS share
    FROM (FROM rates WHERE run_id = $1) b JOIN (FROM rates WHERE run_id = $2) a USING (asset_id)
    WHERE b.planned <> b.today"""


def _followed(before: StoredRun, after: StoredRun, jobs: pl.DataFrame) -> tuple[str, bool, str]:
    """The strategy that is nearest to what was really done, whether its new intervals lapsed, and why."""
    done, undone = (len(jobs.filter(outcome=outcome)) for outcome in (DONE, NOT_DONE))
    why = f"{whole(done)} of the {counted(len(jobs), 'job')} due {'was' if done == 1 else 'were'} done"
    why = why if len(jobs) else "no job was due"
    changed = inspections_change_hazard(before)
    adopted = changed and (after.row(_ADOPTED, [before.run_id, after.run_id])["share"] or 0) > 0.5
    if changed:
        why += f", and the records {'show' if adopted else 'do not show'} the new inspection intervals"
    if done > undone:
        return proposed_strategy(before) or "do_nothing", changed and not adopted, why
    return "inspections_only" if adopted else "do_nothing", False, why


def range_check(before: StoredRun, after: StoredRun, failures: pl.DataFrame, jobs: pl.DataFrame) -> str:
    """The verdict in words. `failures` is that of forecast_check, and `jobs` that of work_check."""
    years, observed = years_between(before, after), float(failures["observed"].sum())
    strategy, lapsed, why = _followed(before, after, jobs)
    until = before.settings.study.first_plan_year + round(years) - 1
    total = forecast_total(before, strategy, "failures", until)
    happened = f"{counted(observed, 'failure')} happened, major events apart"
    if total.low is None or total.high is None or abs(years - round(years)) > _SLACK_YEARS:
        return f"{happened}. The earlier run gave no range for this length of time."
    if failures["assets"].sum() < _LEAST_COVERAGE * fleet_totals(before)["modelled"]:
        return f"{happened}. Too many of the earlier run's assets have left the register to test its range."
    low, high, forecast = total.low, total.high, _FORECASTS[strategy]
    if lapsed:
        without, with_them = (
            forecast_total(before, name, "failures", until).expected
            for name in ("do_nothing", "inspections_only")
        )
        if with_them:
            low, high = (round(end * without / with_them) for end in (low, high))
            forecast += ", without the effect of new intervals"
    side = "below" if observed < low else "above" if observed > high else "within"
    return (
        f"{happened}: {side} the earlier run's 90% range of {tested_span(low, high)}. "
        f"That is its forecast for {forecast}, as {why}."
    )
