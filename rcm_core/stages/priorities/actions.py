"""One action and one reason per asset: the plan's work first, then inspections and the RCM task."""

from dataclasses import dataclass
from datetime import timedelta

import polars as pl

from rcm_core.portfolio import PROTECTED_CLASSES
from rcm_core.stages.plan.reasons import as_recommended, must_go, noun
from rcm_core.stages.priorities.wording import class_demands, every, replacement_time_differs, standing
from rcm_core.study.settings import Settings

_NO_YEAR, _NO_COST = pl.lit(None, pl.Int64), pl.lit(None, pl.Float64)


@dataclass(frozen=True)
class _Rule:
    applies: pl.Expr
    action: str
    why: tuple[pl.Expr | str, ...]  # clauses; those that are null are left out
    year: pl.Expr
    cost: pl.Expr


def _work_rules(settings: Settings, inspecting: pl.Expr, task: pl.Expr) -> list[_Rule]:
    first, year = settings.study.first_plan_year, pl.col("work_year")
    why = pl.coalesce("plan_reason", as_recommended(settings))
    chosen = pl.col("replace_year").ne_missing(pl.col("latest_year")) | pl.col("latest_year").is_null()
    overruled = pl.when(chosen, pl.col("rcm_class") == "run_to_failure").then(
        pl.lit("the costs overrule its RCM class, run to failure")
    )
    meanwhile = pl.format("meanwhile {}", inspecting)
    rules = []
    for work, name in (("replace", "replacement"), ("overhaul", "overhaul")):
        is_next, cost = pl.col("work") == work, pl.col(f"{name}_cost")
        rules += [
            _Rule(is_next & (year == first), work, (why, overruled), year, cost),
            _Rule(is_next, f"plan_{name}", (why, overruled, meanwhile, task), year, cost),
        ]
    unfunded = pl.format(
        "{} is due in {}, deferred beyond {} by the budget",
        noun("recommended_action"),
        "recommended_year",
        pl.lit(first + settings.budget.years - 1),
    )
    return [*rules, _Rule(pl.col("unfunded"), "defer", (unfunded, meanwhile, task), _NO_YEAR, _NO_COST)]


def _rules(settings: Settings) -> list[_Rule]:
    """The first that applies decides."""
    first, interval = pl.lit(settings.study.first_plan_year), pl.col("interval_years")
    inspecting = (
        pl.when(pl.col("status") == "longest allowed")
        .then(pl.format("the rules require an inspection every {}", every("interval_years")))
        .otherwise(pl.format("an inspection every {} costs least", every("interval_years")))
    )
    # Where the asset is inspected anyway, that is its condition-based task.
    inspected = (
        (pl.col("task") == "condition_based")
        & interval.is_not_null()
        & pl.col("task_interval_years").is_null()
    )
    task = pl.when(~inspected).then(class_demands())

    distant = pl.when(pl.col("due_year") >= first + pl.col("horizon_years")).then("due_year")
    later_year = pl.coalesce("recommended_year", pl.min_horizontal(distant, "latest_year"))
    horizon = settings.rcmr.horizon_years
    remote = (later_year >= first + horizon) & later_year.ne_missing(pl.col("latest_year"))
    later = (
        pl.when(remote)
        .then(None)
        .when(pl.col("recommended_year").is_not_null())
        .then(as_recommended(settings))
        .when(later_year == pl.col("latest_year"))
        .then(must_go())
        .otherwise(pl.format("replacement pays from {}", later_year))
    )
    # A model in doubt is no ground for leaving an asset to fail.
    doubt = pl.col("review_reason")
    priced = pl.col("new_unit_euac").is_not_null() & doubt.is_null()
    override = pl.coalesce(
        pl.format("{}, and until then {}", later, task),
        pl.when(priced).then(pl.format("costs alone would let it run to failure, but {}", task)),
        task,
    )
    next_date = pl.col("next_inspection_date")
    soon = next_date <= settings.study.as_of + timedelta(days=365)
    yearly_inspections = pl.col("inspection_cost") / interval.clip(upper_bound=1)
    next_one = pl.format("{}, the next in {}", inspecting, next_date.dt.year())
    redesign = pl.col("task") == "redesign"
    no_model = pl.col("expected_failures_per_year").is_null()
    return [
        *_work_rules(settings, inspecting, task),
        _Rule(
            redesign & pl.col("rcm_class").is_in(PROTECTED_CLASSES),
            "redesign",
            (override, inspecting),
            first,
            _NO_COST,
        ),
        _Rule(soon, "inspect", (inspecting, task, later), first, yearly_inspections),
        _Rule(redesign, "redesign", (override, inspecting), first, _NO_COST),
        _Rule(
            doubt.is_not_null() & (later_year.is_null() | remote),
            "review",
            (doubt, task, next_one),
            _NO_YEAR,
            _NO_COST,
        ),
        _Rule(task.is_not_null(), "maintain", (override, next_one), _NO_YEAR, _NO_COST),
        _Rule(interval.is_not_null(), "monitor", (next_one, later), next_date.dt.year(), _NO_COST),
        _Rule(remote, "run_to_failure", (f"no replacement pays within {horizon} years",), _NO_YEAR, _NO_COST),
        _Rule(later_year.is_not_null(), "monitor", (later,), later_year, _NO_COST),
        _Rule(priced, "run_to_failure", ("no planned replacement pays",), _NO_YEAR, _NO_COST),
        _Rule(
            no_model,
            "gather_data",
            ("its class needs failure records or mean_life_years",),
            _NO_YEAR,
            _NO_COST,
        ),
        _Rule(pl.lit(True), "review", ("costs are needed to choose an action",), _NO_YEAR, _NO_COST),
    ]


def with_actions(ranked: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """`ranked` carries each asset's model, consequence and facts."""
    rules = _rules(settings)
    chosen = pl.coalesce(pl.when(rule.applies).then(index) for index, rule in enumerate(rules))
    ranked = ranked.with_columns(
        rule=chosen, standing=standing(settings.study.currency), differs=replacement_time_differs(settings)
    )
    parts = []
    for index, rule in enumerate(rules):
        clauses = (pl.lit(clause) if isinstance(clause, str) else clause for clause in rule.why)
        rows = ranked.filter(rule=index).select(
            "rank",
            action=pl.lit(rule.action),
            action_year=rule.year.cast(pl.Int64),
            action_cost=rule.cost,
            reason=pl.concat_str("standing", *clauses, "differs", separator="; ", ignore_nulls=True) + ".",
        )
        parts.append(rows)
    return ranked.with_columns(*pl.concat(parts).sort("rank").drop("rank"))
