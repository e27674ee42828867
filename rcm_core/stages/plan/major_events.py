"""Rows of `major_events`: the days that the failure models leave out, at today's costs."""

import polars as pl

from rcm_core.stages.stage import Tables


def major_events(tables: Tables) -> dict[str, pl.DataFrame]:
    """Each failure is priced at the mean for its class and kind, and spread over the years on record."""
    prices = (
        tables["consequences"]
        .with_columns(tables["fleet"]["asset_class"])
        .group_by("asset_class")
        .agg(
            replaced=pl.col("failure_consequence_cost").mean(),
            repaired=pl.col("repair_consequence_cost").mean(),
        )
    )
    price = pl.when(outcome="replaced").then("replaced").otherwise("repaired")

    def total(values: pl.Expr) -> pl.Expr:
        return pl.when(values.is_not_null().any()).then(values.sort().sum().round(6))

    days = (
        tables["major_event_failures"]
        .join(prices, on="asset_class", how="left")
        .group_by(day="failure_date")
        .agg(
            failures=pl.len().cast(pl.Int64),
            cost=total(price),
            failures_per_year=total(1 / pl.col("years_on_record")),
            cost_per_year=total(price / pl.col("years_on_record")),
        )
    )
    return {"major_events": days.sort("day")}
