"""The budgeted plan, and the other ways of spending money that it is compared with."""

import numpy as np
import polars as pl

from rcm_core.formatting.lists import listed
from rcm_core.formatting.numbers import counted, money
from rcm_core.numerics.arrays import BoolArray
from rcm_core.portfolio import Allocation, Candidates, ideal_plan, yearly_cost
from rcm_core.replacement.rcmr import Alternatives, Assets
from rcm_core.stages.plan.assets import ASSET_SETTINGS, ASSET_TABLES, fleet_assets
from rcm_core.stages.plan.baselines import baselines
from rcm_core.stages.plan.rcmr import lacks_prices
from rcm_core.stages.plan.reasons import as_planned, recommendations
from rcm_core.stages.plan.work import as_table, offered
from rcm_core.stages.stage import Stage, Tables, notes, warning
from rcm_core.study.settings import Settings

BUDGET_SHARES = (0.0, 0.25, 0.5, 0.75, 1.5, 2.0)


def _lacks(tables: Tables, settings: Settings) -> str | None:
    unset = "needs per_year under [budget] in study.toml" if settings.budget.per_year is None else None
    return lacks_prices(tables, settings) or unset


def _mandatory(
    assets: Assets, work: Alternatives, tables: Tables, settings: Settings
) -> tuple[Alternatives, BoolArray]:
    """The alternatives that are allowed, and which assets must have one."""
    mandatory = assets.years_allowed() < settings.budget.years
    if "rcm_classes" not in tables or not settings.budget.mandatory_classes:
        return work, mandatory
    named = tables["rcm_classes"].filter(pl.col("rcm_class").is_in(settings.budget.mandatory_classes))
    protected = tables["fleet"]["asset_id"].is_in(named["asset_id"].implode()).to_numpy()
    ideal, due = ideal_plan(work), np.zeros(len(assets), dtype=np.int64)
    due[ideal.asset] = ideal.first_year
    return work.take(~protected[work.asset] | (work.first_year <= due[work.asset])), mandatory | protected


def _plan_rows(
    plan: Alternatives,
    ideal: Alternatives,
    assets: Assets,
    mandatory: BoolArray,
    tables: Tables,
    settings: Settings,
) -> pl.DataFrame:
    cells = yearly_cost(plan, assets, settings.budget.years).tocoo()
    work = plan.take(cells.row)
    best = ideal.take(np.searchsorted(ideal.asset, work.asset))
    first, first_year = pl.Series(work.first_year == cells.col), settings.study.first_plan_year
    rows = tables["fleet"].select("asset_id", "asset_class")[work.asset]
    rows = rows.with_columns(
        year=pl.Series(cells.col, dtype=pl.Int64) + first_year,
        action=pl.Series(["overhaul", "replace"]).gather((work.replace_year == cells.col).astype(np.int64)),
        cost=pl.Series(cells.data),
        benefit=pl.Series(work.benefit) * first,
        mandatory=pl.Series(mandatory[work.asset]),
        whole=pl.Series((work.overhauls == best.overhauls) & (work.replace_year == best.replace_year)),
    ).join(
        recommendations(tables, settings), on="asset_id", how="left", validate="m:1", maintain_order="left"
    )
    sequel = pl.format("follows the overhaul in {}", pl.Series(work.first_year + first_year))
    return (
        rows.with_columns(reason=pl.when(first).then(as_planned(settings)).otherwise(sequel))
        .sort("year", "benefit", "asset_id", descending=[False, True, False])
        .select(
            *("asset_id", "asset_class", "year", "action", "cost", "benefit", "mandatory"),
            *("recommended_action", "recommended_year", "reason"),
        )
    )


def _notes(found: Allocation, settings: Settings) -> pl.DataFrame:
    remarks = (
        "The budget pays for planned replacements and overhauls only. Inspections, maintenance and failures "
        "are paid on top of it, and the table of spend shows how much.",
        f"Benefits assume that money is no limit after the plan's {counted(settings.budget.years, 'year')}.",
    )
    over = [
        f"{money(amount, settings.study.currency)} in {settings.study.first_plan_year + year}"
        for year, amount in enumerate(found.overspend)
        if amount
    ]
    overspent = warning(
        "Budget",
        f"Mandatory work alone exceeds the budget, by {listed(over)}.",
        "Raise per_year, or ease the limits that force the work.",
        at_stake=float(found.overspend.sum()),
    )
    return pl.concat([*[overspent] * bool(over), notes(*(("Budget", remark) for remark in remarks))])


def run(tables: Tables, settings: Settings) -> Tables:
    assets, years = fleet_assets(tables, settings), settings.budget.years
    budgets = np.zeros(years) + np.array(settings.budget.per_year)
    work, mandatory = _mandatory(assets, offered(tables), tables, settings)
    candidates, ideal = Candidates.of(work, assets, mandatory, years), ideal_plan(work)
    plan, found = candidates.fund(budgets)
    required = plan.take(mandatory[plan.asset])
    spend, required_spend, need = (yearly_cost(w, assets, years).sum(axis=0) for w in (plan, required, ideal))
    rows = _plan_rows(plan, ideal, assets, mandatory, tables, settings)

    strategies = {"plan": plan} | baselines(assets, plan, required, years, tables)
    compared = [as_table(w).with_columns(strategy=pl.lit(name)) for name, w in strategies.items()]
    scaled = {share: candidates.fund(share * budgets, thorough=False)[0] for share in BUDGET_SHARES}
    summary = {
        "benefit": found.benefit,
        "benefit_bound": found.benefit_bound,
        "gap": (found.benefit_bound - found.benefit)
        / (max(abs(found.benefit_bound), abs(found.benefit)) or 1.0),
        "cost": float(spend.sum()),
        "budget": float(budgets.sum()),
        "overspend": float(found.overspend.sum()),
        "replacements": int((rows["action"] == "replace").sum()),
        "overhauls": int((rows["action"] == "overhaul").sum()),
        "unfunded_assets": len(ideal.asset) - len(plan.asset),
    }
    by_year = {
        "year": settings.study.first_plan_year + np.arange(years),
        "budget": budgets,
        "cost": spend,
        "mandatory_cost": required_spend,
        "overspend": found.overspend,
        "recommended_cost": need,
    }
    return {
        "capital_plan": rows,
        "capital_plan_summary": pl.DataFrame([summary]),
        "capital_plan_years": pl.DataFrame(by_year),
        "strategy_work": pl.concat(compared),
        "strategy_names": pl.DataFrame({"strategy": list(strategies)}),
        "scaled_work": pl.concat(as_table(w).with_columns(budget_share=share) for share, w in scaled.items()),
        "notes": _notes(found, settings),
    }


STAGE = Stage(
    "budget",
    "Budgeted plan",
    _lacks,
    run,
    reads=(*ASSET_TABLES, "rcm_classes", "rcmr_decisions", "alternatives", "replacement_benefits"),
    settings=(*ASSET_SETTINGS, "budget", "study.currency"),
    writes=(
        *("capital_plan", "capital_plan_summary", "capital_plan_years", "strategy_work", "strategy_names"),
        "scaled_work",
    ),
)
