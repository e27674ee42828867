"""The best age at which to replace each asset, and the year that this falls in."""

import numpy as np
import polars as pl

from rcm_core.failure import WeibullFit
from rcm_core.numbers import counted
from rcm_core.replacement import ReplacementCosts, best_age_bounds, due_age, optimal_replacement
from rcm_core.replacement.optimum import Policy
from rcm_core.stages.fleet import lacks_cost
from rcm_core.stages.models import column, failure_models, finite
from rcm_core.stages.register import table_or_empty
from rcm_core.stages.stage import Stage, Tables, notes
from rcm_core.study.settings import Settings

# Assets alike in these have one and the same typical successor, which is solved once.
_SUCCESSOR = (
    *("new_life_shape", "new_life_scale_years", "repair_shape", "new_repair_scale_years"),
    *("replacement_cost", "failure_consequence_cost", "repair_consequence_cost"),
)


def _lacks(tables: Tables, settings: Settings) -> str | None:
    return lacks_cost("replacement_cost", tables, settings, "replacement_cost_per_km")


def _costs(rows: pl.DataFrame) -> ReplacementCosts:
    return ReplacementCosts(*(column(rows, name, 0.0) for name in _SUCCESSOR[-3:]))


def _solve(rows: pl.DataFrame, policy: Policy, fit: WeibullFit, settings: Settings) -> pl.DataFrame:
    rate = settings.study.discount_rate
    kinds = rows.select(_SUCCESSOR).unique(maintain_order=True).with_row_index("kind")
    kind = rows.join(kinds, on=_SUCCESSOR, nulls_equal=True, maintain_order="left")["kind"].to_numpy()
    new = failure_models(kinds, new=True)
    best = optimal_replacement(new, _costs(kinds), rate, policy, with_range=True)[kind]
    low, high = (
        best_age_bounds(new, fit, _costs(kinds), rate, policy) if fit.ok else np.full((2, len(kinds)), np.nan)
    )
    now = column(rows, "age_years")
    due = due_age(failure_models(rows), new[kind], best, now, _costs(rows), rate, policy)
    left = np.maximum(due - now, 0)
    return rows.select(
        "index",
        "asset_id",
        "policy",
        age_years=finite(due),
        years_left=finite(left),
        due_year=(settings.study.first_plan_year + finite(left + 0.5).floor()).cast(pl.Int64, strict=False),
        replacement_cost="replacement_cost",
        cost_per_year=finite(best.cost_per_year),
        run_to_failure_cost_per_year=finite(best.run_to_failure_cost_per_year),
        typical_age_years=finite(best.age_years),
        reliability=finite(best.reliability),
        near_best_from_years=finite(best.near_best_from_years),
        near_best_to_years=finite(best.near_best_to_years),
        typical_age_low_years=finite(low[kind]),
        typical_age_high_years=finite(high[kind]),
    )


def run(tables: Tables, settings: Settings) -> Tables:
    assets = tables["asset_models"].with_columns(
        *tables["fleet"].select("replacement_cost", "replacement_policy"),
        *tables["consequences"].select("failure_consequence_cost", "repair_consequence_cost"),
    )
    modelled = assets.with_row_index().filter(pl.col("expected_failures_per_year").is_not_null())
    # The policies need a Weibull. The study of overhaul or replacement follows a stated curve instead.
    with_curve = table_or_empty(tables, "failure_rates")["asset_class"]
    modelled = modelled.filter(~pl.col("asset_class").is_in(with_curve.implode()))
    priced = modelled.filter(
        pl.col("replacement_cost") > 0,
        pl.col(_SUCCESSOR[-1]).is_not_null() | pl.col("life_shape").is_not_null(),
    )
    priced = priced.with_columns(
        policy=pl.when(pl.col("life_shape").is_null())
        .then(pl.lit("minimal-repair"))
        .otherwise(pl.col("replacement_policy").fill_null(settings.replacement.policy))
    )
    fits = tables["fit_uncertainty"].rows_by_key("asset_class", named=True, unique=True)
    parts = [
        _solve(rows, policy, WeibullFit(**fits[name]), settings)
        for (name, policy), rows in priced.group_by("asset_class", "policy")
    ]
    results = {"notes": notes()}
    if left_out := len(modelled) - len(priced):
        reason = (
            f"{counted(left_out, 'asset')} got no replacement time, for want of a replacement or repair cost."
        )
        results["notes"] = notes(("Replacement", reason))
    if parts:
        results["replacement_times"] = pl.concat(parts).sort("index").drop("index")
    return results


STAGE = Stage("replacement", "Replacement times", _lacks, run)
