"""Intervals and RCM tasks, in the words of a reason."""

import polars as pl

from rcm_core.formatting import expressions

_TASKS = {
    "condition_based": "condition-based maintenance",
    "time_based": "time-based maintenance",
    "failure_finding": "a failure-finding test",
    "redesign": "a redesign, as no task can prevent its failure",
}


def every(name: str) -> pl.Expr:
    years = pl.col(name)
    return (
        pl.when(years < 1.96)
        .then(expressions.counted((years * 12).clip(1), "month"))
        .otherwise(pl.format("{} years", expressions.figure(years).str.strip_suffix(".0")))
    )


def class_demands() -> pl.Expr:
    """Null for an asset whose RCM class asks for no task."""
    task = pl.col("task").replace_strict(_TASKS, default=None, return_dtype=pl.String)
    interval = pl.when(pl.col("task") != "redesign").then(
        pl.format(" every {}", every("task_interval_years"))
    )
    name = pl.col("rcm_class").str.replace("_", " ")
    return pl.format("its RCM class, {}, requires {}{}", name, task, interval.fill_null(""))
