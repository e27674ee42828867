"""The clauses of a reason: why the asset ranks where it does, and where another analysis differs."""

import polars as pl

from rcm_core.stages import text
from rcm_core.study.settings import Settings

_TASKS = {
    "condition_based": "condition-based maintenance",
    "time_based": "time-based maintenance",
    "failure_finding": "a failure-finding test",
    "redesign": "a redesign, as no task can prevent its failure",
}


def standing(currency: str) -> pl.Expr:
    """Why the asset ranks where it does."""
    age, failures = (
        text.counted((pl.col("age_years") + 0.003).floor(), "year"),
        pl.col("expected_failures_per_year"),
    )
    chance = (
        pl.when(failures < 1e-4)
        .then(pl.lit("under 0.01% chance of failure a year"))
        .when(failures < 0.1)
        .then(pl.format("{}% chance of failure a year", text.figure(failures * 100)))
        .otherwise(pl.format("{} failures expected a year", text.figure(failures)))
    )
    return pl.concat_str(
        pl.when("age_assumed")
        .then(pl.format("Age unknown, taken as about {}", age))
        .otherwise(pl.format("Aged {}", age)),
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


def every(name: str) -> pl.Expr:
    years = pl.col(name)
    return (
        pl.when(years < 1.96)
        .then(text.counted((years * 12).clip(1), "month"))
        .otherwise(pl.format("{} years", text.figure(years).str.strip_suffix(".0")))
    )


def class_demands() -> pl.Expr:
    """Null for an asset whose RCM class asks for no task."""
    task = pl.col("task").replace_strict(_TASKS, default=None, return_dtype=pl.String)
    interval = pl.when(pl.col("task") != "redesign").then(
        pl.format(" every {}", every("task_interval_years"))
    )
    name = pl.col("rcm_class").str.replace("_", " ")
    return pl.format("its RCM class, {}, requires {}{}", name, task, interval.fill_null(""))


def replacement_time_differs(settings: Settings) -> pl.Expr:
    """Why `replacement_times` has another year than the study of overhaul or replacement; else null."""
    due, chosen, first = pl.col("due_year"), pl.col("replace_year"), settings.study.first_plan_year
    cause = (
        pl.when(pl.col("recommended_action") == "overhaul")
        .then(pl.lit("is worked out without overhauls"))
        .when(chosen == pl.col("latest_year"))
        .then(pl.lit("ignores that limit"))
        .when(pl.col("has_resale"))
        .then(pl.lit("leaves out resale value"))
        .when(pl.col("saves_losses"))
        .then(pl.lit("leaves out a new unit's losses"))
        .when((pl.col("policy") != "age") & pl.col("life_shape").is_not_null())
        .then(pl.format("follows the {} policy", "policy"))
        .when(pl.col("latest_year").is_not_null() & ((chosen - due).abs() > 1).fill_null(True))
        .then(pl.lit("ignores the limit on a new unit's life"))
        .when(settings.rcmr.cost_timing == "year_end")
        .then(pl.lit("discounts costs as they fall"))
        .otherwise(pl.lit("is found in continuous time, not year by year"))
    )
    sooner = pl.min_horizontal(due, chosen) - first
    differs = pl.col("policy").is_not_null() & pl.col("horizon_years").is_not_null() & due.ne_missing(chosen)
    # Beyond the horizon, or by one year beyond the plan, a difference decides nothing.
    slight = ((chosen - due).abs() <= 1) & (sooner >= settings.budget.years) | (
        sooner >= settings.rcmr.horizon_years
    )
    year = due.cast(pl.String).fill_null("never")
    return pl.when(differs & ~slight.fill_null(False)).then(
        pl.format("its replacement time ({}) {}", year, cause)
    )
