"""The totals that more than one place shows, each worked out once so that they agree."""

from typing import Any

import polars as pl

from rcm_core.formatting.lists import year_span
from rcm_core.store.runs import StoredRun

# From the most pressing to the least.
ACTIONS = (
    *("replace", "overhaul", "plan_replacement", "plan_overhaul", "defer", "redesign"),
    *("inspect", "maintain", "monitor", "run_to_failure", "review", "gather_data"),
)

_STEPS = ("fleet", "operating_budget", "steering", "least_budget", "budget_curve")

# The assets whose model or costs are no ground for letting them fail.
IN_DOUBT = "SELECT asset_id FROM maintenance_priorities WHERE review_reason IS NOT NULL"

# Counts over inspection_intervals, where a null interval is "never".
INTERVAL_CHANGES = """
    count(*) FILTER (interval_years < 0.999 * coalesce(current_interval_years, 'inf')) AS more_often,
    count(*) FILTER (current_interval_years < 0.999 * coalesce(interval_years, 'inf')) AS less_often"""


def has_hazard_parts(run: StoredRun) -> bool:
    """False for a run of a version that gave each class one Weibull, and described it in other words."""
    return bool(run.row("SELECT 1 FROM asset_models WHERE age_assumed IS NOT NULL LIMIT 1"))


def fleet_totals(run: StoredRun) -> dict[str, Any]:
    return run.row(
        """SELECT count(*) AS assets, count(expected_failures_per_year) AS modelled,
                  count(risk_per_year) AS priced, sum(expected_failures_per_year) AS failures,
                  sum(risk_per_year) AS risk
           FROM maintenance_priorities"""
    )


def ranking_measure(run: StoredRun) -> tuple[str, str]:
    """The column that ranks the assets, and its name in words."""
    if run.row("SELECT 1 FROM maintenance_priorities WHERE risk_per_year IS NOT NULL LIMIT 1"):
        return "risk_per_year", "risk"
    return "expected_failures_per_year", "expected failures"


def top_tenth(run: StoredRun) -> dict[str, Any]:
    """The tenth of the ranked assets that come first, and their share of what ranks them; {} if that is nil."""
    column, words = ranking_measure(run)
    return run.row(
        f"""SELECT sum({column}) FILTER (rank <= tenth) / sum({column}) AS share, max(tenth) AS assets,
                   ? AS measure
            FROM maintenance_priorities, (SELECT ceil(count({column}) / 10) AS tenth FROM maintenance_priorities)
            HAVING sum({column}) > 0""",
        [words],
    )


def action_totals(run: StoredRun) -> list[dict[str, Any]]:
    rows = run.query(
        """SELECT action, count(*) AS assets, sum(action_cost) AS cost, sum(risk_per_year) AS risk,
                  sum(expected_failures_per_year) AS failures
           FROM maintenance_priorities GROUP BY action ORDER BY list_position(?, action) NULLS LAST, action""",
        [list(ACTIONS)],
    )
    return rows.to_dicts()


def proposed_strategy(run: StoredRun) -> str | None:
    """What the report puts forward: the budgeted plan, or else all the work that pays, or else the inspections."""
    if proposed := run.row("SELECT strategy FROM spend_by_year WHERE strategy <> 'do_nothing' LIMIT 1"):
        return str(proposed["strategy"])
    if run.has("capital_plan_summary"):
        return "plan"
    return "recommended" if run.row("FROM plan_comparison WHERE strategy = 'recommended'") else None


def last_plan_year(run: StoredRun) -> int:
    return run.settings.study.first_plan_year + run.settings.budget.years - 1


def plan_years(run: StoredRun) -> str:
    """As "2027–2036"."""
    first, last = run.settings.study.first_plan_year, last_plan_year(run)
    return year_span(first, last)


def has_one_regime(run: StoredRun) -> bool:
    """False for a run of a version that left inspections and feeder policies out of the forecast."""
    return run.has("spend_by_year") or bool(
        run.row("SELECT 1 FROM inspection_intervals WHERE current_basis IS NOT NULL LIMIT 1")
    )


def inspections_change_hazard(run: StoredRun) -> bool:
    """If so, the ranking, which has the planned intervals, does not sum to the risk of doing nothing."""
    return bool(run.row("SELECT 1 FROM forecast WHERE strategy = 'inspections_only' LIMIT 1"))


def forecast_by_year(run: StoredRun, strategy: str) -> pl.DataFrame:
    return run.query(
        """SELECT year, coalesce(sum(failure_replacements + repairs), 0) AS failures,
                  coalesce(sum(failure_spend), 0) AS failure_spend, coalesce(sum(risk), 0) AS risk,
                  sum(planned_spend) AS planned_spend
           FROM forecast WHERE strategy = ? GROUP BY 1 ORDER BY 1""",
        [strategy],
    )


def major_event_totals(run: StoredRun) -> dict[str, Any]:
    return run.row(
        """SELECT count(*) AS days, sum(failures) AS failures, sum(cost) AS cost,
                  sum(failures_per_year) AS failures_per_year, sum(cost_per_year) AS cost_per_year
           FROM major_events WHERE failures > 0"""
    )


def inspection_totals(run: StoredRun) -> dict[str, Any]:
    return run.row(
        f"""SELECT count(interval_years) AS assets, sum(inspection_cost / interval_years) AS spend,
                   {INTERVAL_CHANGES} FROM inspection_intervals"""
    )


def policy_totals(run: StoredRun) -> dict[str, Any]:
    return run.row(
        """SELECT count(*) AS feeders, sum(cost_per_year) AS cost, sum(spend_per_year) AS spend,
                  sum(unmaintained_cost_per_year) AS idle_cost, sum(unmaintained_spend_per_year) AS idle_spend,
                  count(*) FILTER (status = 'limit_not_met') AS unmet,
                  count(*) FILTER (status = 'feasible') AS unproven
           FROM feeder_policies WHERE method = 'exact'"""
    )


def input_totals(run: StoredRun) -> pl.DataFrame:
    """The rows of each input table, the longest table first."""
    return run.query(
        """SELECT table_name, min(file) AS file, count(*) AS files, sum(rows_read) AS read,
                  sum(rows_used) AS used, sum(rows_set_aside) AS aside,
                  (SELECT count(*) FROM rejected_rows r
                   WHERE r.table_name = f.table_name AND kind = 'invalid') AS invalid
           FROM input_files f GROUP BY 1 ORDER BY read DESC, 1"""
    )


def analyses_not_run(run: StoredRun) -> list[tuple[list[str], str]]:
    """Their titles, gathered by what they lack. Steps of another analysis are not named."""
    skipped = run.table("analyses").filter(pl.col("status") == "skipped", ~pl.col("analysis").is_in(_STEPS))
    return skipped.group_by("lacks", maintain_order=True).agg("title").select("title", "lacks").rows()
