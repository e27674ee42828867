"""The observed indices: SAIFI = Σn / N, SAIDI = Σnd / N and CAIDI, their ratio."""

import polars as pl

from rcm_core.reliability.major_events import HISTORY_YEARS
from rcm_core.stages.distribution.grid import SYSTEM, ratio

_SUMS = ("interruptions", "customers_interrupted", "customer_hours")
_CUT_OFF, _HOURS, _SERVED = pl.col("customers_interrupted"), pl.col("customer_hours"), pl.col("customers")
_INDICES = {
    "saifi": ratio(_CUT_OFF, _SERVED),
    "saidi_hours": ratio(_HOURS, _SERVED),
    "caidi_hours": ratio(_HOURS, _CUT_OFF),
}


def exact_sum(values: pl.Expr) -> pl.Expr:
    """Summed as whole numbers of 1/3,600,000, so that no order of rows or threads changes the last digit."""
    return (values * 3_600_000).round().cast(pl.Int128).sum().cast(pl.Float64) / 3_600_000


def _totals(log: pl.DataFrame, *keys: str) -> pl.DataFrame:
    """By year and these keys, with and without major events."""
    sums = log.group_by("year", *keys, "is_major").agg(
        exact_sum(_CUT_OFF), exact_sum(_HOURS), interruptions=pl.col("is_first").sum().cast(pl.Int64)
    )
    return pl.concat(
        sums.group_by("year", *keys)
        .agg((pl.col(_SUMS) * (~pl.col("is_major") | included)).sum())
        .with_columns(with_major_events=included)
        for included in (True, False)
    )


def by_feeder(log: pl.DataFrame, years: pl.DataFrame, served: pl.DataFrame) -> pl.DataFrame:
    """Rows of `observed_reliability`. The system has every year that the log covers, even one without an outage."""
    both = years.select("year").join(pl.DataFrame({"with_major_events": [True, False]}), how="cross")
    system = (
        both.join(_totals(log), on=both.columns, how="left").fill_null(0).with_columns(feeder=pl.lit(SYSTEM))
    )
    return (
        pl.concat([system, _totals(log.drop_nulls("feeder"), "feeder")], how="diagonal")
        .join(served, on=["feeder", "year"], how="left", validate="m:1")
        .join(years.select("year", "whole_year", "days_covered", "threshold_hours"), on="year")
        .with_columns(pl.when(feeder=SYSTEM).then("threshold_hours"), **_INDICES)
        .sort(pl.col("feeder") != SYSTEM, "feeder", "year", ~pl.col("with_major_events"))
    )


def by_cause(log: pl.DataFrame, years: pl.DataFrame) -> pl.DataFrame:
    """Rows of `observed_causes`."""
    return (
        _totals(log, "cause", "cause_group")
        .join(years.select("year", "whole_year", "customers"), on="year")
        .with_columns(
            **_INDICES, saidi_share=ratio(_HOURS, exact_sum(_HOURS).over("year", "with_major_events"))
        )
        .drop("customers")
        .sort(-pl.col("year"), ~pl.col("with_major_events"), -_HOURS, "cause", "cause_group")
    )


def recent_years(years: pl.DataFrame) -> pl.Series:
    """The last five whole years."""
    return years.filter("whole_year")["year"].tail(HISTORY_YEARS)


def worst_feeders(log: pl.DataFrame, years: pl.DataFrame, served: pl.DataFrame) -> pl.DataFrame:
    """Without major events, over the recent years. A log with no whole year gives its totals, and no yearly index."""
    span = recent_years(years)
    is_yearly = not span.is_empty()
    span = span if is_yearly else years["year"]
    log = log.filter(pl.col("year").is_in(span.implode()), ~pl.col("is_major"))
    everything = log.select(exact_sum(_HOURS)).item()
    sums = (
        log.drop_nulls("feeder")
        .group_by("feeder", "year", "cause_group")
        .agg(exact_sum(_CUT_OFF), exact_sum(_HOURS), interruptions=pl.col("is_first").sum().cast(pl.Int64))
        .join(served, on=["feeder", "year"], how="left", validate="m:1")
        .sort("feeder", "year", "cause_group")
    )
    is_known = pl.col("customers").is_not_null() & is_yearly
    feeders = (
        sums.group_by("feeder", maintain_order=True)
        .agg(
            _SERVED.last(),
            pl.col(_SUMS).sum(),
            *((_INDICES[name].sum() / len(span)).alias(name) for name in ("saifi", "saidi_hours")),
            equipment_share=_HOURS.filter(pl.col("cause_group").is_in(["equipment", "substation"])).sum()
            / _HOURS.sum(),
        )
        .with_columns(
            pl.when(is_known).then(pl.col("saifi", "saidi_hours")),
            pl.when(pl.lit((log["cause_group"] != "unknown").any())).then("equipment_share"),
            customer_hours_share=_HOURS / everything,
            first_year=pl.lit(span.min(), pl.Int64),
            last_year=pl.lit(span.max(), pl.Int64),
        )
    )
    measure = "customer_hours" if feeders["saidi_hours"].has_nulls() else "saidi_hours"
    return feeders.sort(-pl.col(measure), "feeder").with_columns(
        rank=pl.int_range(1, pl.len() + 1), ranked_by=pl.lit(measure)
    )
