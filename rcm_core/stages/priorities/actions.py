"""One action and one reason per asset, from the replacement time and the inspection interval."""

from dataclasses import dataclass
from datetime import timedelta

import polars as pl

from rcm_core.stages import text
from rcm_core.stages.stage import Tables
from rcm_core.study.settings import Settings

PLANNING_YEARS = 5

_NO_YEAR, _NO_COST = pl.lit(None, pl.Int64), pl.lit(None, pl.Float64)
_READ = {
    "replacement_times": {"due_year": pl.Int64, "replacement_cost": pl.Float64},
    "inspection_intervals": {
        "interval_years": pl.Float64,
        "inspection_cost": pl.Float64,
        "status": pl.String,
        "next_inspection_date": pl.Date,
    },
}


@dataclass(frozen=True)
class _Rule:
    applies: pl.Expr
    action: str
    why: pl.Expr
    year: pl.Expr
    cost: pl.Expr


def _rules(settings: Settings) -> list[_Rule]:
    """The first that applies decides."""
    first, due, interval = settings.study.first_plan_year, pl.col("due_year"), pl.col("interval_years")
    every = (
        pl.when(interval < 1.96)
        .then(text.counted((interval * 12).clip(1), "month"))
        .otherwise(pl.format("{} years", text.figure(interval)))
    )
    inspecting = (
        pl.when(pl.col("status") == "longest allowed")
        .then(pl.format("the rules require an inspection every {}", every))
        .otherwise(pl.format("an inspection every {} costs least", every))
    )
    later = pl.format(", and replacement pays from {}", due).fill_null("")
    next_date, price = pl.col("next_inspection_date"), pl.col("replacement_cost")
    soon = next_date <= settings.study.as_of + timedelta(days=365)
    return [
        _Rule(due <= first, "replace", pl.lit("keeping it now costs more than a new one would"), due, price),
        _Rule(
            due < first + PLANNING_YEARS,
            "plan_replacement",
            pl.format("replacement pays from {}", due),
            due,
            price,
        ),
        _Rule(
            soon,
            "inspect",
            inspecting + later,
            pl.lit(first),
            pl.col("inspection_cost") / interval.clip(upper_bound=1),
        ),
        _Rule(
            interval.is_not_null(),
            "monitor",
            pl.format("{}, the next in {}{}", inspecting, next_date.dt.year(), later),
            next_date.dt.year(),
            _NO_COST,
        ),
        _Rule(due.is_not_null(), "monitor", pl.format("replacement pays only from {}", due), due, _NO_COST),
        _Rule(
            price.is_not_null(), "run_to_failure", pl.lit("no planned replacement pays"), _NO_YEAR, _NO_COST
        ),
        _Rule(
            pl.col("expected_failures_per_year").is_null(),
            "gather_data",
            pl.lit("its class needs failure records or stated parameters"),
            _NO_YEAR,
            _NO_COST,
        ),
        _Rule(pl.lit(True), "review", pl.lit("costs are needed to choose an action"), _NO_YEAR, _NO_COST),
    ]


def _standing(currency: str) -> pl.Expr:
    """Why the asset ranks where it does."""
    age, failures = text.counted(pl.col("age_years").floor(), "year"), pl.col("expected_failures_per_year")
    chance = (
        pl.when(failures < 1e-4)
        .then(pl.lit("under 0.01% chance of failure a year"))
        .when(failures < 0.1)
        .then(pl.format("{}% chance of failure a year", text.figure(failures * 100)))
        .otherwise(pl.format("{} failures expected a year", text.figure(failures)))
    )
    return pl.concat_str(
        pl.format("Aged {}", age),
        pl.format(", score {}", pl.col("inspected_score").round(2)),
        pl.when(pl.col("repairs") > 0).then(
            pl.format(", {}", text.counted(pl.col("repairs"), "past repair"))
        ),
        pl.format(": {}", chance).fill_null(": no estimate of failures"),
        pl.when(failures.is_not_null()).then(
            pl.format(" at {} each", text.money(pl.col("consequence_cost"), currency)).fill_null(
                ", which alone ranks it"
            )
        ),
        ignore_nulls=True,
    )


def with_actions(ranked: pl.DataFrame, tables: Tables, settings: Settings) -> pl.DataFrame:
    for name, columns in _READ.items():
        source = tables[name] if name in tables else pl.DataFrame(schema={"asset_id": pl.String, **columns})
        ranked = ranked.join(
            source.select("asset_id", *columns), on="asset_id", how="left", maintain_order="left"
        )
    rules = _rules(settings)
    chosen = pl.coalesce(pl.when(rule.applies).then(index) for index, rule in enumerate(rules))
    ranked = ranked.with_columns(rule=chosen, standing=_standing(settings.study.currency))
    parts = [
        ranked.filter(rule=index).with_columns(
            action=pl.lit(rule.action),
            action_year=rule.year.cast(pl.Int64),
            action_cost=rule.cost,
            reason=pl.format("{}; {}.", "standing", rule.why),
        )
        for index, rule in enumerate(rules)
    ]
    return pl.concat(parts).sort("rank")
