"""Failures, replacements and spend by year, under the plan and under what it is compared with."""

import numpy as np
import polars as pl

from rcm_core.portfolio import Costs, Forecast, ideal_plan
from rcm_core.portfolio.forecast import YEARLY_FIGURES
from rcm_core.replacement.rcmr import Alternatives
from rcm_core.stages.fleet.stage import lacks_fleet
from rcm_core.stages.plan.assets import ASSET_SETTINGS, ASSET_TABLES, fleet_assets, forecaster
from rcm_core.stages.plan.curve import BUDGET_SHARES
from rcm_core.stages.plan.major_events import left_out_by_the_log, major_events
from rcm_core.stages.plan.ranges import forecast_ranges
from rcm_core.stages.plan.savings import savings
from rcm_core.stages.plan.solving import budget_of
from rcm_core.stages.plan.spend import operating_limit, spend_by_year
from rcm_core.stages.plan.work import FREE, as_alternatives, chosen_work, offered
from rcm_core.stages.stage import Stage, Tables, notes
from rcm_core.stages.steering.costs import COST_SETTINGS, COST_TABLES, costs_of
from rcm_core.study.settings import Settings

_FIXED_CONDITION = (
    "The later years allow for condition getting worse, but not for what later inspections will show. "
    "Make the plan again as they come in."
)


def _totals(forecast: Forecast, work: Alternatives | None, costs: Costs) -> dict[str, float]:
    return {
        "cost": 0.0 if work is None else float(costs.by_year(work).sum()),
        "benefit": 0.0 if work is None else float(costs.benefit(work).sum()),
        "expected_failures": float((forecast.failure_replacements + forecast.repairs).sum()),
        "failure_spend": float(forecast.failure_spend.sum()),
        "risk": float(forecast.risk.sum()),
        "last_year_risk": float(forecast.risk[:, -1].sum()),
    }


def _by_class(
    forecasts: dict[str, Forecast], classes: pl.Series, tables: Tables, settings: Settings
) -> pl.DataFrame:
    """A figure that is unknown for a whole class is null, not zero."""
    years = settings.budget.years
    known = (
        tables["asset_models"]
        .with_columns(tables["consequences"]["consequence_cost"])
        .group_by("asset_class")
        .agg(pl.col("expected_failures_per_year", "consequence_cost").is_not_null().any())
    )
    keys = pl.DataFrame({"asset_class": classes.gather(np.arange(len(classes)).repeat(years))}).with_columns(
        year=pl.int_range(pl.len()) % years + settings.study.first_plan_year
    )
    rows = pl.concat(
        keys.with_columns(
            strategy=pl.lit(name),
            **{figure: pl.Series(getattr(forecast, figure).ravel()) for figure in YEARLY_FIGURES},
        )
        for name, forecast in forecasts.items()
    ).join(known, on="asset_class", maintain_order="left")
    modelled = pl.col("expected_failures_per_year")
    return rows.with_columns(
        pl.when(modelled).then(pl.col("failure_replacements", "repairs")),
        pl.when(modelled & pl.col("consequence_cost")).then(pl.col("failure_spend", "risk")),
        planned_spend=pl.col("replacement_spend") + pl.col("overhaul_spend"),
    ).drop("expected_failures_per_year", "consequence_cost")


def _differ(first: Forecast, second: Forecast) -> bool:
    return not all(
        np.allclose(getattr(first, name), getattr(second, name), 1e-9, 0) for name in YEARLY_FIGURES
    )


def run(tables: Tables, settings: Settings) -> Tables:
    assets, costs = fleet_assets(tables, settings), costs_of(tables, settings)
    model, classes = forecaster(assets, tables, settings, costs)
    plans = {"recommended": ideal_plan(offered(tables))} if "alternatives" in tables else {}
    scaled: dict[float, Alternatives] = {}
    if "strategy_work" in tables:
        for name in tables["strategy_names"]["strategy"]:
            plans[name] = as_alternatives(tables["strategy_work"].filter(strategy=name))
    if "scaled_work" in tables:
        for share in BUDGET_SHARES:
            scaled[share] = as_alternatives(tables["scaled_work"].filter(budget_share=share))
    priced = {name: costs.unquoted if name == FREE else costs for name in (*plans, *scaled)}
    inspected, *found = model.forecasts([*plans.values(), *scaled.values()], list(priced.values()))
    forecasts = {"do_nothing": model.as_today().forecasts([])[0] if assets.old.regime else inspected}
    # Assets that no round reaches can stay as they are while the feeders' other parts change.
    if _differ(forecasts["do_nothing"], inspected) or ("feeder_rounds" in tables and not plans):
        forecasts["inspections_only"] = inspected
    forecasts |= dict(zip(plans, found, strict=False))
    proposed = [name for name in ("plan", "recommended", "inspections_only") if name in forecasts][:1]
    rows = _by_class(forecasts, classes, tables, settings)
    results = {
        "forecast": rows,
        "spend_by_year": spend_by_year(rows, ["do_nothing", *proposed], costs.growth, tables),
    }
    results |= forecast_ranges(forecasts, classes, tables, settings) | major_events(tables)
    results |= {"notes": notes()} | (
        savings(model, chosen_work(tables), classes, results["forecast_ranges"], tables) if proposed else {}
    )
    results["notes"] = pl.concat([results["notes"], left_out_by_the_log(tables)])
    if tables["asset_models"]["inspected_score"].is_not_null().any():
        results["notes"] = pl.concat([results["notes"], notes(("Forecast", _FIXED_CONDITION))])
    if settings.budget.operating_per_year is not None:
        spend = results["spend_by_year"].filter(strategy=["do_nothing", *proposed][-1])
        operating, passed = operating_limit(spend, tables, settings)
        results["plan_limits"] = pl.concat([tables.get("plan_limits", operating.clear()), operating])
        results["notes"] = pl.concat([results["notes"], passed])
    if plans:
        totals = {
            name: _totals(forecast, plans.get(name), priced.get(name, costs))
            for name, forecast in forecasts.items()
        }
        results["plan_comparison"] = pl.DataFrame([{"strategy": name} | row for name, row in totals.items()])
    if (money := budget_of(tables, settings)) is not None and scaled:
        curve = {
            share: _totals(forecast, work, costs)
            for (share, work), forecast in zip(scaled.items(), found[len(plans) :], strict=True)
        } | {1.0: totals["plan"]}
        per_year = float(money.mean())
        results["risk_by_budget"] = pl.DataFrame(
            [
                {"budget_share": share, "budget_per_year": share * per_year} | curve[share]
                for share in sorted(curve)
            ]
        )
    return results


STAGE = Stage(
    "forecast",
    "Forecast of failures and spend",
    lacks_fleet,
    run,
    reads=(
        *ASSET_TABLES,
        *("class_models", "class_priors", "overhaul_effects", "frailties", "forecast_errors"),
        *("major_event_failures", "alternatives", "strategy_work", "strategy_names", "scaled_work"),
        *("major_events", "assets", "failures"),
        *("feeder_faults", "feeder_rounds", "least_budget", "target_work", "plan_limits", *COST_TABLES),
    ),
    settings=(
        *ASSET_SETTINGS,
        *COST_SETTINGS,
        "budget.per_year",
        "budget.operating_per_year",
        "study.currency",
    ),
    writes=(
        *("forecast", "forecast_ranges", "spend_by_year", "major_events", "plan_savings"),
        *("plan_sensitivity", "plan_comparison", "risk_by_budget", "plan_limits"),
    ),
)
