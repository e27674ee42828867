"""Which of the run's decisions hold in its what-if cases."""

import json
from typing import Any

import polars as pl

from rcm_core.formatting.lists import joined
from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.reporting.scenario_summary import decisions_held
from rcm_core.store.runs import StoredRun
from rcm_core.study.settings.scenarios import shown

_CASES, _ASSETS, _REMARKS = 12, 8, 4

_FIGURES = ("risk_per_year", "next_year_assets", "last_year_risk", "feeder_cost_per_year", "lole_days")


def _changes(case: dict[str, Any]) -> str:
    """Nothing for a grid's case, whose name says it. Two sections' load_scale read as one."""
    if ": " in case["scenario"]:
        return ""
    words = (f"{key.split('.', 1)[-1]} {shown(value)}" for key, value in json.loads(case["changes"]).items())
    return ", ".join(dict.fromkeys(words)) or "no change"


def _build(run: StoredRun) -> Context | None:
    if not run.has("scenarios"):
        return None
    everything = run.table("scenarios")
    base, cases = everything.filter(position=0), everything.filter(pl.col("position") > 0)
    solved = cases.filter(status="ok")
    shown = solved.sort("next_year_assets_kept", "position", nulls_last=True).head(_CASES).sort("position")
    remarks = everything.filter((pl.col("status") != "ok") | pl.col("caveat").is_not_null())
    at_stake = run.query(
        """SELECT subject_id, decision, action_cost, cases_agreeing, differs_in
           FROM scenario_decisions JOIN maintenance_priorities ON asset_id = subject_id
           WHERE kind = 'next_year_work' AND in_base AND NOT holds_in_every_case
           ORDER BY action_cost DESC NULLS LAST, subject_id"""
    )
    work = run.row(
        """SELECT count(*) AS assets, count(*) FILTER (holds_in_every_case) AS held, sum(action_cost) AS cost,
                  coalesce(sum(action_cost) FILTER (holds_in_every_case), 0) AS held_cost
           FROM scenario_decisions JOIN maintenance_priorities ON asset_id = subject_id
           WHERE kind = 'next_year_work' AND in_base"""
    )
    numbers = {name: str(number) for name, number in cases.select("scenario", "position").iter_rows()}
    return {
        "solved": len(solved),
        "unsolved": len(cases) - len(solved),
        "work": work,
        "kinds": decisions_held(run.table("scenario_decisions")),
        "cases": [row | {"changes": _changes(row)} for row in pl.concat([base, shown]).to_dicts()],
        "cases_left_out": len(solved) - len(shown),
        "has": {name: everything[name].is_not_null().any() for name in _FIGURES},
        "remarks": remarks.sort(pl.col("status") == "ok", "position").head(_REMARKS).to_dicts(),
        "remarks_left_out": max(0, len(remarks) - _REMARKS),
        "at_stake": [
            row | {"differs_in": joined(numbers[name] for name in row["differs_in"])}
            for row in at_stake.head(_ASSETS).to_dicts()
        ],
        "at_stake_left_out": max(0, len(at_stake) - _ASSETS),
    }


CHAPTER = Chapter(
    "scenarios",
    "What-if cases",
    _build,
    (Sheet("What-if cases", "scenarios"), Sheet("What-if decisions", "scenario_decisions")),
)
