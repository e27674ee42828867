"""The stage that chooses each feeder's inspection interval and what to do about each component."""

import zlib
from typing import Any

import numpy as np
import polars as pl

from rcm_core.distribution import (
    YEARS_PER_WEEK,
    Action,
    ExactSolution,
    Measure,
    Policy,
    exact_policy,
    ordinal_policy,
)
from rcm_core.formatting.lists import listed
from rcm_core.numerics.arrays import FloatArray
from rcm_core.stages.distribution.feeders import LIMITS, Problem, check_limits, problems
from rcm_core.stages.distribution.grid import GRID_SETTINGS, GRID_TABLES, read_grid
from rcm_core.stages.distribution.needs import lacks_for_policies, needs_network
from rcm_core.stages.distribution.policy_notes import policy_notes
from rcm_core.stages.distribution.rounds import own_regimes, rounds, under_own_intervals
from rcm_core.stages.inspection.terms import TERMS_SETTINGS, TERMS_TABLES
from rcm_core.stages.stage import Stage, Tables
from rcm_core.study.settings import Settings
from rcm_core.study.settings.distribution import DistributionSettings

_MEASURES = ("cost_per_year", "spend_per_year", "saifi", "saidi_hours")
_POLICY_FIGURES = (
    *_MEASURES,
    *(f"unmaintained_{measure}" for measure in _MEASURES),
    "inspection_cost_per_year",
    "maintenance_cost_per_year",
    "cost_bound_per_year",
    "excess_over_exact",
    "simulated_cost_per_year",
    "standard_error_per_year",
    "top_percent_probability",
)
_POLICIES = pl.Schema(
    {"feeder": pl.String, "method": pl.String, "status": pl.String, "interval_weeks": pl.Int64}
    | dict.fromkeys(_POLICY_FIGURES, pl.Float64)
)
_SHORTFALLS = pl.Schema(
    {"feeder": pl.String, "setting": pl.String}
    | dict.fromkeys(("limit_value", "best_alone", "best_within_other_limits"), pl.Float64)
)


def _lacks(tables: Tables, settings: Settings) -> str | None:
    if missing := needs_network(tables, settings) or lacks_for_policies(tables, settings):
        return missing
    unpriced = tables["load_points"].filter(pl.col("customer_type").is_null(), pl.col("average_mw") > 0)
    if unpriced.height and settings.consequence.value_of_lost_load_per_kwh is None:
        return f"needs a value of lost load, or a customer_type for {listed(unpriced['load_point'])}"
    return None


def _check(tables: Tables, settings: Settings) -> None:
    if any(isinstance(getattr(settings.distribution, setting), dict) for setting in LIMITS):
        check_limits(read_grid(tables, settings), settings.distribution)


def _run(tables: Tables, settings: Settings) -> Tables:
    grid, chosen = read_grid(tables, settings), settings.distribution
    terms = own_regimes(tables, settings)
    faults = under_own_intervals(terms, tables)
    feeders = problems(grid, faults, chosen)
    solved = [(problem, exact_policy(problem.feeder, problem.limits)) for problem in feeders]
    rows = [_exact_row(*pair) for pair in solved]
    actions = [_actions(problem, "exact", solution.policy) for problem, solution in solved]
    results = rounds([(problem, found.policy) for problem, found in solved], faults, terms, tables, settings)
    if "ordinal" in chosen.methods:
        curves = []
        costliest = sorted(zip(feeders, rows, strict=True), key=lambda pair: -pair[1]["cost_per_year"])
        for problem, exact in costliest[: chosen.ordinal_feeders]:
            row, policy, curve = _ordinal(problem, exact, chosen)
            rows.append(row)
            actions.append(_actions(problem, "ordinal", policy))
            curves.append(curve)
        results["feeder_ordinal_curves"] = pl.concat(curves)
    position = {problem.name: index for index, problem in enumerate(feeders)}
    policies = pl.DataFrame(sorted(rows, key=lambda row: position[row["feeder"]]), schema=_POLICIES)
    shortfalls = pl.DataFrame(
        [
            (
                problem.name,
                LIMITS[s.measure - 1],
                problem.limits[s.measure - 1],
                s.best_alone,
                s.best_within_others,
            )
            for problem, solution in solved
            for s in solution.shortfalls
        ],
        schema=_SHORTFALLS,
        orient="row",
    )
    return results | {
        "feeder_policies": policies,
        "feeder_policy_actions": pl.concat(actions),
        "feeder_interval_costs": pl.concat(_interval_costs(*pair) for pair in solved),
        "feeder_unmet_limits": shortfalls,
        "notes": policy_notes(grid, policies, shortfalls, faults, settings),
    }


def _measures(problem: Problem, outcome: FloatArray, prefix: str = "") -> dict[str, Any]:
    """A feeder without customers has no SAIFI or SAIDI."""
    names = _MEASURES if problem.customers else _MEASURES[: Measure.SAIFI]
    return {prefix + name: values for name, values in zip(names, outcome.T, strict=False)}


def _policy_row(problem: Problem, method: str, policy: Policy, status: str) -> dict[str, Any]:
    feeder = problem.feeder
    outcome, weeks = feeder.outcome(policy), int(feeder.catalogue.interval_weeks[policy.interval])
    _, minor, major = feeder.events(policy).T * feeder.units
    return {
        "feeder": problem.name,
        "method": method,
        "status": "limit_not_met" if problem.limits.exceeded_by(outcome).any() else status,
        "interval_weeks": weeks,
        "inspection_cost_per_year": feeder.inspection_cost / (weeks * YEARS_PER_WEEK),
        "maintenance_cost_per_year": minor @ feeder.minor_cost + major @ feeder.major_cost,
        **_measures(problem, outcome),
        **_measures(problem, feeder.unmaintained_outcome(), "unmaintained_"),
    }


def _exact_row(problem: Problem, solution: ExactSolution) -> dict[str, Any]:
    cost = problem.feeder.outcome(solution.policy)[Measure.COST]
    row = _policy_row(
        problem, "exact", solution.policy, "optimal" if solution.is_proven(cost) else "feasible"
    )
    return row | {"cost_bound_per_year": min(solution.cost_bound, cost)}


def _ordinal(
    problem: Problem, exact: dict[str, Any], settings: DistributionSettings
) -> tuple[dict[str, Any], Policy, pl.DataFrame]:
    # Seeded by name, so that one feeder's result does not depend on which others are in the study.
    rng = np.random.default_rng([settings.seed, zlib.crc32(problem.name.encode())])
    found = ordinal_policy(
        problem.feeder, problem.limits, settings.ordinal_draws, settings.ordinal_shortlist, rng
    )
    row = _policy_row(problem, "ordinal", found.policy, "feasible") | {
        "simulated_cost_per_year": found.simulated_cost,
        "standard_error_per_year": found.standard_error,
        "top_percent_probability": found.top_percent_probability,
    }
    if row["status"] == "feasible" and exact["cost_per_year"] > 0:
        row["excess_over_exact"] = row["cost_per_year"] / exact["cost_per_year"] - 1
    curve = pl.DataFrame(
        {
            "feeder": problem.name,
            "rank": np.arange(1, settings.ordinal_draws + 1),
            "simulated_cost_per_year": found.ordered_costs,
            "within_limits": found.ordered_within_limits,
        }
    )
    return row, found.policy, curve


def _actions(problem: Problem, method: str, policy: Policy) -> pl.DataFrame:
    failures, minor, major = problem.feeder.events(policy).T * problem.feeder.units
    parts = problem.parts
    return pl.DataFrame(
        {
            "feeder": parts["head_feeder"],
            "method": pl.Series([method] * parts.height, dtype=pl.String),
            **{name: parts[name] for name in ("section", "part", "component")},
            "maintain_in_d1": policy.actions == Action.D1_AND_D2,
            "maintain_in_d2": policy.actions != Action.NONE,
            "minor_jobs_per_year": minor,
            "major_jobs_per_year": major,
            "failures_per_year": failures + parts["failures_per_year"] * (1 - parts["preventable"]),
            "unmaintained_failures_per_year": parts["failures_per_year"],
        }
    )


def _interval_costs(problem: Problem, solution: ExactSolution) -> pl.DataFrame:
    columns = {"feeder": problem.name, "interval_weeks": problem.feeder.catalogue.interval_weeks}
    return pl.DataFrame(
        columns | dict.fromkeys(_MEASURES) | _measures(problem, solution.curve),
        schema_overrides=dict.fromkeys(_MEASURES, pl.Float64),
    )


STAGE = Stage(
    "feeder_policies",
    "Feeder maintenance policies",
    _lacks,
    _run,
    _check,
    reads=(
        *GRID_TABLES,
        *TERMS_TABLES,
        *("feeder_faults", "network_consequences", "regimes", "inspection_intervals"),
    ),
    settings=(*GRID_SETTINGS, *TERMS_SETTINGS, "distribution", "budget.years"),
    writes=(
        *("feeder_policies", "feeder_policy_actions", "feeder_interval_costs", "feeder_ordinal_curves"),
        *("feeder_unmet_limits", "feeder_rounds", "inspection_intervals"),
    ),
    writes_per_asset=("regimes", "asset_models"),
)
