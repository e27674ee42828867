"""Rows of `major_events`: the days that the failure models leave out, at today's costs, and the outage log's."""

import polars as pl

from rcm_core.formatting.lists import quoted
from rcm_core.stages.fleet.register import failure_log
from rcm_core.stages.stage import Tables, notes, warning

_TOPIC = "Major events"
_MUCH_OF_A_CLASS = 0.2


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
    if "major_events" in tables:
        days = days.join(tables["major_events"], on="day", how="full", coalesce=True)
    return {
        "major_events": days.with_columns(pl.col("failures", "failures_per_year").fill_null(0)).sort("day")
    }


def left_out_by_the_log(tables: Tables) -> pl.DataFrame:
    """One large asset's failure can make a major event day by itself, and is then missing from its own model."""
    if "major_events" not in tables:
        return notes()
    lost = tables["major_event_failures"].filter(
        pl.col("failure_date").is_in(tables["major_events"]["day"].implode())
    )
    if lost.is_empty():
        return notes()
    classes = tables["assets"].select("asset_id", "asset_class")
    logged = failure_log(tables).join(classes, on="asset_id").group_by("asset_class").agg(logged=pl.len())
    shares = lost.group_by("asset_class").len().join(logged, on="asset_class").sort("asset_class")
    shares = shares.with_columns(share=pl.col("len") / pl.col("logged")).filter(
        pl.col("share") >= _MUCH_OF_A_CLASS
    )
    found = [
        notes(
            (
                _TOPIC,
                f"The failure models leave out the failures on the outage log's major event days: {len(lost):,}.",
            )
        )
    ]
    if names := shares["asset_class"].to_list():
        found.append(
            warning(
                _TOPIC,
                f"{shares['len'].sum():,} of the {shares['logged'].sum():,} failures of {quoted(names)} fell on "
                "the outage log's major event days, and are in no forecast. If they caused those days, their risk "
                "is too low.",
                "Look at those days in major_events.",
                classes=names,
                share=float(shares["len"].sum()) / float(shares["logged"].sum()),
            )
        )
    return pl.concat(found)
