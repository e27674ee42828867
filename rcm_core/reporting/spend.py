"""What the utility is expected to pay, in tables that add up as they are printed."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from rcm_core.formatting.numbers import counted
from rcm_core.reporting.labels import label
from rcm_core.reporting.ranges import forecast_total
from rcm_core.reporting.rounding import Estimate, Scale, amount, apportioned, digit_step
from rcm_core.reporting.totals import (
    fleet_totals,
    forecast_by_year,
    last_plan_year,
    major_event_totals,
    proposed_strategy,
)
from rcm_core.store.runs import StoredRun

_KINDS = ("replacement", "overhaul", "inspection", "maintenance", "failures")
_YEARS_LISTED = 20
_ROUNDING_SHARE = 1e-6
PLAN, NOTHING = "With the plan", "Doing nothing"


def _by_year(run: StoredRun, strategy: str) -> pl.DataFrame:
    """A column for each kind of spend. Earlier versions knew only planned work and failures."""
    if run.has("spend_by_year"):
        kinds = ", ".join(f"coalesce({kind}, 0) AS {kind}" for kind in _KINDS)
        return run.query(f"SELECT {kinds} FROM spend_by_year WHERE strategy = ? ORDER BY year", [strategy])
    years = forecast_by_year(run, strategy)
    return years.select(planned_work=pl.col("planned_spend").fill_null(0), failures="failure_spend")


@dataclass(frozen=True)
class Spend:
    """One strategy's."""

    name: str
    years: pl.DataFrame
    total: Estimate

    @classmethod
    def of(cls, run: StoredRun, name: str, strategy: str) -> "Spend":
        """Only the failures of the register's assets vary; the rest is taken as fixed."""
        years = _by_year(run, strategy)
        total = float(years.sum_horizontal().sum())
        failures = forecast_total(run, strategy, "failure_spend", last_plan_year(run))
        low, high = (
            None if end is None else total - failures.expected + end for end in (failures.low, failures.high)
        )
        return cls(name, years, Estimate(total, low, high, run.settings.study.currency))

    @property
    def parts(self) -> list[float]:
        return [float(kind.sum()) for kind in self.years]


def spends(run: StoredRun) -> list[Spend]:
    """The plan's, if it changes anything, and that of doing nothing."""
    idle = Spend.of(run, NOTHING, "do_nothing")
    planned = Spend.of(run, PLAN, proposed_strategy(run) or "do_nothing")
    # With no price on any failure, a total would pass for the whole cost.
    if not fleet_totals(run)["priced"] or not idle.total.expected + planned.total.expected:
        return []
    return [idle] if planned.years.equals(idle.years) else [planned, idle]


def is_level(compared: list[Spend]) -> bool:
    """Whether two totals differ by less than their last digit, which rounding could overstate."""
    planned, idle = compared[0].total, compared[-1].total
    return len(compared) > 1 and abs(planned.expected - idle.expected) < max(planned.step, idle.step)


def _cells(exact: list[float], rounded: list[float], scale: Scale) -> list[str]:
    """The parts and their total. A part that rounds to nothing is still not nothing."""
    parts = zip([*exact, sum(exact)], [*rounded, sum(rounded)], strict=True)
    return [
        f"<{scale.number(scale.step)}" if part and not shown else scale.number(shown) for part, shown in parts
    ]


def _unit(run: StoredRun, scale: Scale) -> str:
    if currency := run.settings.study.currency:
        return f"{currency} {scale.name}".strip()
    return f"{scale.name}s" if scale.name else "currency units"


def totals_table(run: StoredRun, compared: list[Spend]) -> dict[str, Any]:
    """Over all the plan's years: a row for each strategy, rounded alike, as the narrowest range allows."""
    largest = max(compared, key=lambda spend: spend.total.expected).total
    unit, rows = Scale.of(largest.expected, largest.step), []
    finest = min(spend.total.step for spend in compared)
    for spend in compared:
        total, scale = spend.total, Scale(finest, unit.size, unit.name)
        ends = [Scale(total.range_step, unit.size).number(end) for end in total.ends]
        cells = _cells(spend.parts, apportioned(spend.parts, scale.step), scale)
        rows.append({"name": spend.name, "cells": cells, "range": " to ".join(ends)})
    step = max(spend.total.step for spend in compared)
    level = amount(step, step, run.settings.study.currency) if is_level(compared) else ""
    return {
        "level_within": level,
        "unit": _unit(run, unit),
        "kinds": list(map(label, compared[0].years.columns)),
        "rows": rows,
    }


def yearly_table(run: StoredRun, compared: list[Spend]) -> dict[str, Any]:
    """The first strategy's years, then each strategy's total. Every row and column adds up."""
    first, last, lead = run.settings.study.first_plan_year, last_plan_year(run), compared[0]
    budget = run.query(
        "SELECT cost AS full_price, budget FROM capital_plan_years WHERE budget IS NOT NULL ORDER BY year"
    )
    table = lead.years.hstack(budget) if len(budget) else lead.years
    largest = float(lead.years.sum_horizontal().to_numpy().max()) or compared[-1].total.expected
    scale = Scale.of(largest, digit_step(largest, 3))
    names = [str(first + at) for at in range(len(table))]
    if len(table) > _YEARS_LISTED + 1:
        table = pl.concat([table.head(_YEARS_LISTED), table.slice(_YEARS_LISTED).sum()])
        names[_YEARS_LISTED:] = [f"{names[_YEARS_LISTED]}–{last}"]
    kinds = lead.years.width
    totals = apportioned(lead.parts, scale.step) + [None] * (table.width - kinds)
    rounded = pl.DataFrame(
        {
            column.name: apportioned(column.to_list(), scale.step, total)
            for column, total in zip(table, totals, strict=True)
        }
    )

    def row(name: str, exact: list[float], shown: list[float]) -> dict[str, Any]:
        budgeted = [scale.number(value) for value in shown[kinds:]]
        return {"name": name, "cells": _cells(exact[:kinds], shown[:kinds], scale), "budgeted": budgeted}

    return {
        "unit": _unit(run, scale),
        "kinds": list(map(label, lead.years.columns)),
        "years": [
            row(name, list(exact), list(shown))
            for name, exact, shown in zip(names, table.rows(), rounded.rows(), strict=True)
        ],
        "totals": [row(lead.name, lead.parts, list(rounded.sum().row(0)))]
        + [row(other.name, other.parts, apportioned(other.parts, scale.step)) for other in compared[1:]],
    }


def spend_caveats(run: StoredRun) -> list[str]:
    """Why the spend differs from the jobs' price, and what it leaves out."""
    caveats, strategy, fleet = [], proposed_strategy(run) or "do_nothing", fleet_totals(run)
    price = run.row("SELECT cost FROM plan_comparison WHERE strategy = ?", [strategy]).get("cost") or 0
    unspent = price - float(forecast_by_year(run, strategy)["planned_spend"].sum())
    if unspent > _ROUNDING_SHARE * price:
        caveats.append(
            f"About {Estimate(unspent, currency=run.settings.study.currency)} of the jobs' full price is for "
            "assets expected to fail first; they count once, as failures."
        )
    if unpriced := fleet["assets"] - fleet["priced"]:
        caveats.append(
            f"It leaves out the failures of {counted(unpriced, 'asset')} with no model or no cost."
        )
    return caveats + ["Major events come on top."] * bool(major_event_totals(run)["days"])
