"""The reverse question: the least level budget that holds the risk, or SAIDI, at a target."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from rcm_core.errors import InputError
from rcm_core.formatting.lists import listed
from rcm_core.formatting.numbers import figure, money
from rcm_core.portfolio.budget import least_level
from rcm_core.portfolio.limits import expected_totals
from rcm_core.replacement.rcmr import Assets
from rcm_core.stages.distribution.grid import GRID_SETTINGS, GRID_TABLES
from rcm_core.stages.distribution.needs import needs_network
from rcm_core.stages.distribution.placement import placed_assets
from rcm_core.stages.plan.assets import ASSET_SETTINGS, ASSET_TABLES, fleet_assets
from rcm_core.stages.plan.limits import Planning, budget_limit, stated_limits
from rcm_core.stages.plan.target_limits import WORDS, Quantity, limit_on, quantities
from rcm_core.stages.plan.work import as_table
from rcm_core.stages.stage import Stage, Tables, notes, warning
from rcm_core.stages.steering.costs import COST_SETTINGS, COST_TABLES, costs_of
from rcm_core.stages.steering.stage import lacks_steering
from rcm_core.study.settings import Settings

TOPIC = "Least budget"
_ROUNDING = 1 + 1e-9
_SCHEMA = {
    "quantity": pl.String(),
    **dict.fromkeys(("today", "target", "without_work", "lowest_possible"), pl.Float64()),
    "years_not_held": pl.List(pl.Int64),
}


def _rounded_up(amount: float) -> float:
    step = 10 ** (np.floor(np.log10(amount)) - 2) if amount > 0 else 1.0
    return float(max(np.ceil(amount / step - 1e-9) * step, 0.0))


def _shown(name: str, value: float, settings: Settings) -> str:
    return f"{money(value, settings.study.currency)} a year" if name == "risk" else f"{figure(value)} hours"


def _remarks(rows: pl.DataFrame, stake: float | None, settings: Settings) -> Iterator[pl.DataFrame]:
    for row in rows.iter_rows(named=True):
        words, target = WORDS[row["quantity"]], _shown(row["quantity"], row["target"], settings)
        if not row["today"]:
            fact = f"There is no least budget, since nothing is known of {words}."
            yield warning(TOPIC, fact, "It needs failure models, and for the risk the failures' costs.")
        elif row["budget_per_year"] is None:
            lowest = _shown(row["quantity"], row["lowest_possible"], settings)
            why = (
                "together with the other limits"
                if row["lowest_possible"] <= row["target"]
                else "on any budget"
            )
            fact = f"No plan was found that holds {words} at {target} {why}. "
            fact += f"With all the work that could be done, it would end at {lowest}."
            yield warning(TOPIC, fact, "Ease the target or the limits.", at_stake=stake)
        elif row["years_not_held"]:
            years = listed(map(str, row["years_not_held"]))
            fact = f"No allowed work can keep {words} from rising in {years}, so the least budget leaves that out."
            yield warning(TOPIC, fact, "See whether lead times or decisions can be eased.", at_stake=stake)


def _aims(assets: Assets, quantity: Quantity) -> tuple[float, float]:
    """Today's figure, and the target."""
    today = (
        float(expected_totals(assets.as_today(), quantity.ending, quantity.repaired, 1)[0])
        + quantity.rest_today
    )
    return today, today if isinstance(quantity.stated, str) else quantity.stated


def run(tables: Tables, settings: Settings) -> Tables:
    assets, costs, years = fleet_assets(tables, settings), costs_of(tables, settings), settings.budget.years
    asked, zeros = list(quantities(assets, tables, settings)), np.zeros(years)
    others = [budget_limit(assets, costs, zeros, tables, settings), *stated_limits(costs, tables, settings)]
    held = [limit_on(assets, costs, quantity, zeros) for quantity in asked]
    planning = Planning.of(tables["allowed_work"], tables["work_rules"], costs, [*others, *held])
    found, problem = planning.candidates, planning.candidates.problem
    limits, least, ceilings, rows = problem.limits.copy(), problem.options.least_use(), {}, []
    for number, (quantity, named) in enumerate(zip(asked, held, strict=True), len(others)):
        at, (today, target) = np.flatnonzero(found.limit == number), _aims(assets, quantity)
        lowest = least[at] / found.unit[at] + named.without_work
        unheld = lowest[:-1] > max(today, target) * _ROUNDING
        on_the_way = np.where(unheld, named.without_work[:-1], max(today, target))
        ceilings[quantity.name] = np.append(on_the_way, target) * _ROUNDING
        limits[at] += ceilings[quantity.name] * found.unit[at]
        late = np.flatnonzero(unheld) + settings.study.first_plan_year
        rows.append((quantity.name, today, target, named.without_work[-1], lowest[-1], late.tolist()))
    table = pl.DataFrame(rows, _SCHEMA, orient="row")
    possible = ((table["lowest_possible"] <= table["target"] * _ROUNDING) & (table["today"] > 0)).all()
    level = least_level(problem.within(limits), planning.added_by(zeros + 1)) if possible else None
    table = table.with_columns(
        budget_per_year=pl.lit(level and _rounded_up(level.level), pl.Float64),
        budget_bound=pl.lit(level and max(level.bound, 0.0), pl.Float64),
    )
    stake = float(expected_totals(assets, assets.failure_cost, assets.repair_cost, 1)[0]) or None
    results = {"least_budget": table, "notes": pl.concat([notes(), *_remarks(table, stake, settings)])}
    if level:
        results["target_ceilings"] = pl.DataFrame({"offset": np.arange(years), **ceilings})
        results["target_work"] = as_table(found.plan(level.choice))
    return results


def _lacks(tables: Tables, settings: Settings) -> str | None:
    asked = settings.budget.has_target
    return lacks_steering(tables, settings) if asked else "needs risk_target or saidi_target under [budget]"


def _check(tables: Tables, settings: Settings) -> None:
    if settings.budget.saidi_target is not None and (
        needs_network(tables, settings) or placed_assets(tables, settings).is_empty()
    ):
        raise InputError(
            "study.toml: saidi_target needs the network's tables, and assets that name their section."
        )


# What a plan's problem is made from.
PLANNING_TABLES = (
    *ASSET_TABLES,
    *COST_TABLES,
    *GRID_TABLES,
    "feeder_faults",
    "feeder_rounds",
    "allowed_work",
    "work_rules",
)
PLANNING_SETTINGS = (
    *(*ASSET_SETTINGS, *COST_SETTINGS, *GRID_SETTINGS, "study.currency", "budget.carry_over"),
    *("budget.pays_for_failures", "budget.limits", "budget.risk_target", "budget.saidi_target"),
)

STAGE = Stage(
    "least_budget",
    "Least budget for a target",
    _lacks,
    run,
    _check,
    reads=PLANNING_TABLES,
    settings=PLANNING_SETTINGS,
    writes=("least_budget", "target_ceilings", "target_work"),
)
