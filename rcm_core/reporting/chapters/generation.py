"""The generator outage schedule, its risk, and the methods side by side."""

from typing import Any

import polars as pl

from rcm_core.formatting.numbers import percent, small, whole
from rcm_core.reporting.answers.generators import METHODS, schedule_verdict
from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.reporting.chapters.generation_charts import gantt, health, weekly_risk
from rcm_core.reporting.chapters.generation_load import risk_by_year, weekly_load
from rcm_core.reporting.labels import shortened
from rcm_core.store.runs import StoredRun

Row = dict[str, Any]

_PARAMETERS = {
    "peak_mw": "Peak load, MW",
    "forced_outage_rate": "Outage rate of unit",
    "max_units_out": "Most units out",
    "max_weekly_lole_days": "Highest weekly LOLE, days",
    "min_health": "Lowest weekly health",
    "min_reserve_mw": "Least reserve, MW",
}


def _bound(optimal: Row) -> str:
    value, bound = optimal["objective_value"], optimal["objective_bound"]
    gap = percent(1 - bound / value) if value else ""
    claim = {
        "lole": f"a LOLE below {small(bound, 4)} days; that bound is {gap} below the optimal method's",
        "health": f"a probability of health above {health(bound)}",
        "squared_reserve": f"a sum of squared reserves below {whole(bound)} MW², which is {gap} lower",
    }[optimal["objective"]]
    if optimal["proven_optimal"]:
        aim = {"lole": "a lower LOLE", "health": "better health", "squared_reserve": "more level reserves"}
        claim = f"{aim[optimal['objective']]} than the optimal method's: this is proven"
    cut = " The search was cut short by its time limit." * optimal["time_limit_reached"]
    return f"No schedule within the limits has {claim}.{cut}"


def _method(row: Row) -> Row:
    return row | {
        "name": METHODS[row["method"]],
        "lole_days": small(row["lole_days"], 4),
        "lole_hours": small(row["lole_hours"]),
        "eens_mwh": small(row["eens_mwh"]),
        "p_health": health(row["p_health"]),
    }


def _case(row: Row) -> Row:
    base, value = (f"{float(f'{row[name]:.5g}'):,g}" for name in ("base_value", "value"))
    return {
        "name": f"{_PARAMETERS[row['parameter']]} {shortened(row['unit_id'], 24)}",
        "change": f"{base} to {value}",
        "kept": small(row["same_schedule_lole_days"]),
        "again": small(row["lole_days"]) if row["status"] == "ok" else row["status"].partition(":")[0],
        "p_health": health(row["p_health"]),
    }


def _peak(years: pl.DataFrame, weeks: pl.DataFrame) -> str:
    if years.is_empty():  # a run stored by an earlier version
        return f"a peak of {whole(weeks['peak_mw'].to_numpy().max())} MW"
    gross_mw, net_mw = years.select(pl.col("peak_mw", "net_peak_mw").mean()).row(0)
    net = f", or {whole(net_mw)} MW after wind and solar" * weeks["gross_peak_mw"].is_not_null().any()
    return f"a {'mean yearly ' * (years.height > 1)}peak of {whole(gross_mw)} MW{net}"


def _build(run: StoredRun) -> Context | None:
    if not run.has("adequacy_summary"):
        return None
    summary, weeks = run.table("adequacy_summary"), run.table("weekly_adequacy").sort("week")
    method = next(iter(summary.filter("recommended")["method"]), "none")
    idle = weeks.filter(method="none")
    shown = idle if method == "none" else weeks.filter(method=method)
    years = run.table("weather_years")
    units = run.row("SELECT count(*) AS count, sum(capacity_mw) AS mw FROM generating_units")
    return {
        "verdict": schedule_verdict(run),
        "units": units["count"],
        "installed_mw": units["mw"],
        "peak": _peak(years.filter(method="none"), idle),
        "load": weekly_load(idle),
        "years": risk_by_year(years, method),
        "methods": [_method(row) for row in summary.to_dicts()],
        "hourly": summary["lole_hours"].is_not_null().any(),
        "bound": next(map(_bound, summary.filter(method="optimal", status="ok").to_dicts()), None),
        "gantt": gantt(run.table("generator_schedule").filter(method=method), shown),
        "risk": weekly_risk(shown, idle, run.settings.generation),
        "cases": [_case(row) for row in run.table("generation_sensitivity").to_dicts()],
    }


CHAPTERS: tuple[Chapter, ...] = (
    Chapter(
        "generation",
        "Generator outages",
        _build,
        (
            Sheet("Generator outages", "generator_schedule"),
            Sheet("Generation adequacy", "adequacy_summary"),
            Sheet("Weekly adequacy", "weekly_adequacy"),
            Sheet("Weather years", "weather_years"),
            Sheet("Generation sensitivity", "generation_sensitivity"),
            Sheet("Generating units", "generating_units"),
        ),
    ),
)
