"""The result tables of generator outage scheduling."""

from dataclasses import asdict, dataclass

import numpy as np
import polars as pl

from rcm_core.generation import Adequacy, Case, Outcome, Problem
from rcm_core.stages.generation.inputs import Inputs


@dataclass(frozen=True)
class Result:
    """A method's outcome. Without a schedule, the figures are those of a year with no maintenance."""

    method: str
    outcome: Outcome
    weekly: Adequacy
    broken: list[list[str]]
    cost: float

    @property
    def breaches(self) -> dict[int, list[str]]:
        """The limits broken in weeks with maintenance, by week."""
        return {w + 1: limits for w, limits in enumerate(self.broken) if limits and self.weekly.units_out[w]}

    @property
    def rank(self) -> tuple[bool, int, float, bool]:
        """The planner's own schedule first; then by limits kept, then by the objective."""
        return (
            self.method != "fixed",
            len(self.breaches),
            float(f"{self.cost:.12g}"),
            self.method != "optimal",
        )


def evaluated(problem: Problem, method: str, outcome: Outcome) -> Result:
    weekly = problem.system.evaluate(outcome.schedule)
    cost = problem.cost(weekly.lole_days, weekly.unhealthy_days, weekly.reserve_mw).sum()
    return Result(method, outcome, weekly, problem.breaches(outcome.schedule, weekly), float(cost))


def result_tables(
    inputs: Inputs, results: list[Result], best: Result | None, cases: list[Case]
) -> dict[str, pl.DataFrame]:
    units = inputs.units.select(
        "unit_id", "plant", "capacity_mw", "forced_outage_rate", "outage_rate_basis", "maintenance_weeks"
    )
    summary = [_summary(inputs.problem, result) | {"recommended": result is best} for result in results]
    tables = {
        "generating_units": units,
        "generator_schedule": _schedules(inputs, results),
        "adequacy_summary": pl.DataFrame(summary, infer_schema_length=None),
        "weekly_adequacy": pl.concat(_weeks(inputs, r) for r in results if r.outcome.status == "ok"),
        "weather_years": pl.concat(_years(inputs, r) for r in results if r.outcome.status == "ok"),
    }
    if cases:
        rows = [
            asdict(case) | {"base_value": float(case.base_value), "value": float(case.value)}
            for case in cases
        ]
        tables["generation_sensitivity"] = pl.DataFrame(rows, infer_schema_length=None)
    return tables


def _summary(problem: Problem, result: Result) -> dict[str, object]:
    outcome, weekly = result.outcome, result.weekly
    row: dict[str, object] = {
        "method": result.method,
        "status": outcome.status,
        "objective": problem.objective,
    }
    if result.method == "optimal":
        row |= {
            "objective_bound": outcome.bound,
            "proven_optimal": outcome.proven_optimal,
            "time_limit_reached": outcome.time_limit_reached,
        }
    if outcome.status != "ok":
        return row
    value = problem.objective_value(weekly)
    if outcome.bound is not None:
        # The two are summed in different orders, and a proven optimum must not cross its bound by rounding.
        row["objective_bound"] = (max if problem.objective == "health" else min)(outcome.bound, value)
    return row | {
        "lole_days": float(weekly.lole_days.sum()),
        "lole_hours": None if weekly.lole_hours is None else float(weekly.lole_hours.sum()),
        "eens_mwh": None if weekly.eens_mwh is None else float(weekly.eens_mwh.sum()),
        "p_health": weekly.yearly(weekly.p_health),
        "p_margin": weekly.yearly(weekly.p_margin),
        "p_risk": weekly.yearly(weekly.p_risk),
        "weeks_breaking_limits": len(result.breaches),
        "objective_value": value,
    }


def _schedules(inputs: Inputs, results: list[Result]) -> pl.DataFrame:
    rows = []
    for result in results:
        starts = result.outcome.schedule or {}
        for job in sorted(inputs.problem.jobs, key=lambda job: starts[job.unit_id]) if starts else ():
            first = starts[job.unit_id]
            last = first + job.maintenance_weeks - 1
            dates = inputs.year.week_start(first), inputs.year.week_end(last)
            fixed = job.fixed_start_week is not None
            rows.append((result.method, job.unit_id, first, last, *dates, job.capacity_mw, fixed))
    schema = {
        "method": pl.String,
        "unit_id": pl.String,
        "start_week": pl.Int64,
        "end_week": pl.Int64,
        "start_date": pl.Date,
        "end_date": pl.Date,
        "capacity_mw": pl.Float64,
        "fixed": pl.Boolean,
    }
    return pl.DataFrame(rows, schema=schema, orient="row")


def _weeks(inputs: Inputs, result: Result) -> pl.DataFrame:
    weekly, load = result.weekly, inputs.problem.system.load
    weeks, year = np.arange(1, load.weeks + 1), inputs.year
    gross_mw = load.peaks_by_week(load.daily_peak_mw).mean(axis=0)
    return pl.DataFrame(
        {
            "method": result.method,
            "week": weeks,
            "start_date": [year.week_start(week) for week in weeks.tolist()],
            "days": [(year.week_end(week) - year.week_start(week)).days + 1 for week in weeks.tolist()],
            "peak_mw": load.weekly_peak_mw,
            "units_out": weekly.units_out,
            "capacity_out_mw": weekly.capacity_out_mw,
            "reserve_mw": weekly.reserve_mw,
            "lole_days": weekly.lole_days,
            "lole_hours": weekly.lole_hours,
            "eens_mwh": weekly.eens_mwh,
            "p_health": weekly.p_health,
            "p_margin": weekly.p_margin,
            "p_risk": weekly.p_risk,
            "limits_broken": pl.Series(
                ["; ".join(limits) or None for limits in result.broken], dtype=pl.String
            ),
            "gross_peak_mw": None if load.wind_solar_mw is None else gross_mw,
            "highest_peak_mw": None if load.years == 1 else load.net_weekly_peaks_mw.max(axis=0),
        }
    )


def _years(inputs: Inputs, result: Result) -> pl.DataFrame:
    year, load = inputs.year, inputs.problem.system.load
    assert result.weekly.by_year is not None
    lole_days, unhealthy_days, lole_hours, eens_mwh = result.weekly.by_year
    return pl.DataFrame(
        {
            "method": result.method,
            "start_date": [first for first, _ in year.spans],
            "end_date": [last for _, last in year.spans],
            "load_factor": year.factors,
            "peak_mw": load.peaks_by_week(load.daily_peak_mw).max(axis=1),
            "net_peak_mw": load.net_weekly_peaks_mw.max(axis=1),
            "lole_days": lole_days,
            "lole_hours": None if load.hourly_mw is None else lole_hours,
            "eens_mwh": None if load.hourly_mw is None else eens_mwh,
            "p_health": 1 - unhealthy_days / np.bincount(load.year_of_day),
        }
    )
