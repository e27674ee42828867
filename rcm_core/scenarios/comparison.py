"""The cases side by side, and the decisions that they share."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from rcm_core.study.cases import BASE

Tables = Mapping[str, pl.DataFrame]

_KEY = ["kind", "subject_id", "decision"]
_NEXT_YEAR = pl.col("action").is_in(["replace", "overhaul"])


@dataclass(frozen=True)
class Outcome:
    name: str
    changes: Mapping[str, Any]
    status: str
    tables: Tables
    reused: tuple[str, ...] = ()


def _recommended(tables: Tables) -> pl.DataFrame:
    return tables["adequacy_summary"].filter(pl.col("recommended").cast(pl.Boolean))


def _details(tables: Tables) -> dict[str, pl.DataFrame]:
    """By the name of the table that stores them, without its prefix."""
    details = {}
    if "maintenance_priorities" in tables:
        details["priorities"] = tables["maintenance_priorities"]
    if "capital_plan" in tables:
        details["capital_plan"] = tables["capital_plan"]
    if "generator_schedule" in tables:
        chosen = _recommended(tables)["method"].to_list()
        details["generator_schedule"] = tables["generator_schedule"].filter(pl.col("method").is_in(chosen))
    if "feeder_policies" in tables:
        details["feeder_policies"] = tables["feeder_policies"].filter(method="exact").drop("method")
    return details


def _decisions(details: Tables) -> pl.DataFrame:
    found = [pl.DataFrame(schema=dict.fromkeys(_KEY, pl.String))]

    def add(kind: str, rows: pl.DataFrame, subject: str, decision: pl.Expr) -> None:
        found.append(rows.with_columns(kind=pl.lit(kind), subject_id=subject, decision=decision).select(_KEY))

    if (assets := details.get("priorities")) is not None:
        add("next_year_work", assets.filter(_NEXT_YEAR), "asset_id", pl.col("action"))
        top = (pl.col("rank") <= (pl.len() + 9) // 10) & pl.col("expected_failures_per_year").is_not_null()
        add("top_risk", assets.filter(top), "asset_id", pl.lit("top tenth"))
    if "capital_plan" in details:
        add("planned_work", details["capital_plan"], "asset_id", pl.col("action"))
    if "generator_schedule" in details:
        add(
            "generator_outage",
            details["generator_schedule"],
            "unit_id",
            pl.format("from week {}", "start_week"),
        )
    if "feeder_policies" in details:
        every = pl.format("every {} weeks", "interval_weeks").fill_null("no inspection")
        add("feeder_interval", details["feeder_policies"], "feeder", every)
    return pl.concat(found).unique(maintain_order=True)


def _caveats(tables: Tables) -> Iterator[str]:
    if "capital_plan_summary" in tables and any(tables["capital_plan_summary"]["overspend"]):
        yield "mandatory work exceeds the budget"
    if "feeder_policies" in tables and len(
        tables["feeder_policies"].filter(method="exact", status="limit_not_met")
    ):
        yield "a feeder misses a limit"
    if "adequacy_summary" in tables:
        if _recommended(tables).is_empty():
            yield "no generator schedule keeps the limits"
        elif any(_recommended(tables)["weeks_breaking_limits"]):
            yield "the generator schedule breaks a limit"
        if any(tables["adequacy_summary"]["time_limit_reached"]):
            yield "the search for a generator schedule was cut short"


def _total(values: pl.Series) -> float | None:
    """None, not zero, when nothing is known. The sum is exact, so the order of rows cannot show in it."""
    known = values.drop_nulls()
    return math.fsum(known.to_numpy()) if len(known) else None


def _figures(tables: Tables, details: Tables, base: Tables) -> dict[str, Any]:
    row: dict[str, Any] = {"caveat": "; ".join(_caveats(tables)) or None}
    if (assets := details.get("priorities")) is not None:
        work = assets.filter(_NEXT_YEAR)
        row |= {name: _total(assets[name]) for name in ("expected_failures_per_year", "risk_per_year")}
        row |= {
            "next_year_assets": len(work),
            "next_year_cost": _total(work["action_cost"]) if len(work) else 0.0,
        }
        if "priorities" in base:
            row["next_year_assets_kept"] = len(
                work.join(base["priorities"], on=["asset_id", "action"], how="semi")
            )
    if "capital_plan_summary" in tables:
        row |= {f"plan_{name}": _total(tables["capital_plan_summary"][name]) for name in ("cost", "benefit")}
    if "plan_comparison" in tables:
        row["last_year_risk"] = _total(tables["plan_comparison"].filter(strategy="plan")["last_year_risk"])
    if "spend_by_year" in tables:
        strategies = tables["spend_by_year"]["strategy"].unique()
        proposed = min(strategies, key=lambda name: name == "do_nothing")
        spend, forecast = (tables[name].filter(strategy=proposed) for name in ("spend_by_year", "forecast"))
        row |= {"last_year": spend["year"].max(), "total_spend": _total(spend["total"])}
        row["total_risk"] = _total(forecast["risk"])
    if "adequacy_summary" in tables:
        row["lole_days"] = _total(_recommended(tables)["lole_days"])
    if "feeder_policies" in details:
        row["feeder_cost_per_year"] = _total(details["feeder_policies"]["cost_per_year"])
    return row


def _shared_decisions(details: Mapping[str, Tables]) -> pl.DataFrame:
    cases = [name for name in details if name != BASE]
    taken = pl.concat(
        _decisions(tables).with_columns(scenario=pl.lit(name)) for name, tables in details.items()
    )
    takers = pl.col("scenario")
    missing = [pl.when(~takers.list.contains(pl.lit(name))).then(pl.lit(name)) for name in cases]
    return (
        taken.group_by(_KEY, maintain_order=True)
        .agg("scenario")
        .select(
            *_KEY,
            in_base=takers.list.contains(pl.lit(BASE)),
            cases_agreeing=takers.list.len().cast(pl.Int64) - takers.list.contains(pl.lit(BASE)),
            holds_in_every_case=takers.list.len() == len(details),
            differs_in=pl.concat_list(missing).list.drop_nulls(),
        )
    )


def side_by_side(base: Tables, cases: Sequence[Outcome]) -> dict[str, pl.DataFrame]:
    """The tables to store. A case without results has its row in `scenarios`, and no say in the decisions."""
    outcomes = [Outcome(BASE, {}, "ok", base), *cases]
    details = {outcome.name: _details(outcome.tables) for outcome in outcomes if outcome.status == "ok"}
    rows = [
        {
            "scenario": outcome.name,
            "position": position,
            "changes": json.dumps(outcome.changes, ensure_ascii=False),
            "status": outcome.status,
            **_figures(outcome.tables, details.get(outcome.name, {}), details[BASE]),
        }
        for position, outcome in enumerate(outcomes)
    ]
    stored = {"scenarios": pl.DataFrame(rows, infer_schema_length=None)}
    if len(details) > 1:
        stored["scenario_decisions"] = _shared_decisions(details)
    for kind in {kind for tables in details.values() for kind in tables}:
        parts = [t[kind].with_columns(scenario=pl.lit(name)) for name, t in details.items() if kind in t]
        stored[f"scenario_{kind}"] = pl.concat(parts, how="vertical_relaxed")
    return stored
