"""How many of a run's decisions hold in its what-if cases, for the terminal and for the report."""

from typing import Any

import polars as pl

from rcm_core.formatting.numbers import counted, figure, money

_KINDS = {
    "next_year_work": "Replacements and overhauls in the coming year",
    "planned_work": "Work in the budgeted plan, whatever its year",
    "top_risk": "Assets in the top tenth of the ranking",
    "feeder_interval": "Inspection intervals of feeders",
    "generator_outage": "Start weeks of generator outages",
}


def decisions_held(decisions: pl.DataFrame) -> list[dict[str, Any]]:
    """For each kind: how many the run takes, how many hold in every case, and how many only a case takes."""
    counts = decisions.group_by("kind").agg(
        taken=pl.col("in_base").sum(),
        held=pl.col("holds_in_every_case").sum(),
        others=(~pl.col("in_base")).sum(),
    )
    rows = counts.rows_by_key("kind", named=True, unique=True)
    return [{"title": title, **rows[kind]} for kind, title in _KINDS.items() if kind in rows]


def _figures(case: dict[str, Any], currency: str) -> str:
    """Those that the study has."""
    amounts = {
        "plan_cost": "planned work {}",
        "total_spend": "total spend {}",
        "total_risk": "risk {}",
        "plan_benefit": "net benefit {}",
    }
    parts = [
        words.format(money(case[name], currency))
        for name, words in amounts.items()
        if case.get(name) is not None and case.get("total_risk")
    ]
    if parts:
        parts = [f"to the end of {case['last_year']}, {', '.join(parts)}"]
    if case.get("feeder_cost_per_year") is not None:
        parts.append(f"feeders cost {money(case['feeder_cost_per_year'], currency)} a year")
    if case.get("lole_days") is not None:
        parts.append(f"loss of load {figure(case['lole_days'])} days a year")
    return "; ".join(parts) or "no spend or risk is known"


def scenario_summary(scenarios: pl.DataFrame, decisions: pl.DataFrame | None, currency: str) -> list[str]:
    cases = scenarios.filter(pl.col("position") > 0)
    lines = [f"Compared {counted(len(cases.filter(status='ok')), 'case')} with the run."]
    for case in scenarios.filter(status="ok").iter_rows(named=True):
        lines.append(f"  {case['scenario']}: {_figures(case, currency)}.")
    for row in decisions_held(decisions) if decisions is not None else ():
        lines.append(f"{row['title']}: {row['held']:,} of {row['taken']:,} hold in every case.")
    for name, status, caveat in cases.select("scenario", "status", "caveat").iter_rows():
        if status != "ok":
            lines.append(f"No results for '{name}': {status}")
        elif caveat:
            lines.append(f"In '{name}', {caveat}.")
    return lines
