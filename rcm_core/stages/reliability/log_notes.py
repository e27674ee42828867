"""What the reader of the observed indices must be told."""

from collections.abc import Iterator

import polars as pl

from rcm_core.formatting.lists import joined, listed, quoted
from rcm_core.formatting.numbers import counted, percent, whole
from rcm_core.stages.distribution.grid import SYSTEM
from rcm_core.stages.reliability.causes import not_understood
from rcm_core.stages.reliability.customers import TOPIC
from rcm_core.stages.stage import notes, warning
from rcm_core.study.reading.spelling import word_keys
from rcm_core.study.refusal import place
from rcm_core.study.settings.reliability import ReliabilitySettings

_LONG_HOURS, _LONG_SHARE = 7 * 24, 0.05
_UNKNOWN_SHARE = 0.02
_SPARE_CUSTOMERS = 1.2  # a feeder may carry part of another's load when it fails
_EXCLUDED = {"planned": "planned outages", "supply": "loss of supply"}
_HOURS = pl.col("customer_hours")


def _of_years(years: pl.DataFrame) -> Iterator[pl.DataFrame]:
    parts = years.filter(~pl.col("whole_year"))
    if parts.height:
        each = listed(
            f"{year} ({counted(days, 'day') if days else 'none'})"
            for year, days in parts.select("year", "days_covered").rows()
        )
        fact = f"The log does not cover the whole of {each}. The indices of a part year are for those days alone."
        whole_years = years.filter("whole_year")["year"]
        if whole_years.is_empty():
            yield warning(
                TOPIC,
                f"{fact} There is no whole year.",
                "Add the rest of a year before comparing them with a yearly figure.",
            )
        elif parts["year"].is_between(whole_years[0], whole_years[-1]).any():
            yield warning(
                TOPIC, f"{fact} It is silent for longer than chance allows.", "Add the missing rows."
            )
        else:
            yield notes((TOPIC, f"{fact} They are in no mean and no comparison."))
    if own := years.filter("from_own_year", "whole_year")["year"].cast(pl.String).to_list():
        yield notes(
            (
                TOPIC,
                f"With less than a year of log before it, {joined(own)} sets its own threshold for major event days.",
            )
        )


def _of_long_outages(log: pl.DataFrame, years: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """A wrong end makes its own major event day, so the indices with major events are the ones to judge by."""
    totals = log.group_by("year").agg(total=_HOURS.sum())
    long = log.filter(pl.col("duration_hours") > _LONG_HOURS).join(totals, on="year")
    long = long.with_columns(share=(_HOURS.sum().over("year") / pl.col("total")).round(9))
    long = long.filter(pl.col("share") > _LONG_SHARE).join(years.select("year", "whole_year"), on="year")
    if long.height:
        row = long.sort("whole_year", "customer_hours", "source_row", descending=True).row(0, named=True)
        yield warning(
            TOPIC,
            f"Outages of more than a week make {percent(row['share'])} of the SAIDI of {row['year']}"
            f"{'' if row['whole_year'] else ', a part year'}. The largest is in {place(row)}: "
            f"{counted(row['customers'], 'customer')} for {whole(row['duration_hours'] / 24)} days.",
            "Check its end, since a record that was closed late counts in full.",
        )


def _of_sizes(log: pl.DataFrame, served: pl.DataFrame) -> Iterator[pl.DataFrame]:
    largest = (
        log.filter(pl.col("customers") > (served["customers"].min() or 0)) if len(served) else log.clear()
    )
    for rows, spare in ((largest.with_columns(feeder=pl.lit(SYSTEM)), 1.0), (largest, _SPARE_CUSTOMERS)):
        rows = rows.join(served.rename({"customers": "served"}), on=["feeder", "year"])
        over = rows.filter(pl.col("customers") > spare * pl.col("served"))
        if over.height:
            row = over.sort(-pl.col("customers") / pl.col("served"), "source_file", "source_row").row(
                0, named=True
            )
            whose = "the system" if row["feeder"] == SYSTEM else f"feeder {quoted([row['feeder']])}"
            yield warning(
                TOPIC,
                f"In {counted(over.height, 'row')} more customers are off than are served, as in {place(row)}: "
                f"{row['customers']:,}, where {whose} has {row['served']:,}. The indices may be too high.",
                "Correct the rows, or customers_served under [reliability].",
            )
            return


def _of_causes_kept(everything: pl.DataFrame, settings: ReliabilitySettings) -> Iterator[pl.DataFrame]:
    unknown = everything.filter(cause_group="unknown").group_by("cause").agg(_HOURS.sum().round(6))
    unknown = unknown.filter(pl.col("cause").is_in(not_understood(unknown["cause"], settings).implode()))
    hours, total = (float(rows["customer_hours"].sum()) for rows in (unknown, everything))
    if hours > _UNKNOWN_SHARE * total:
        yield warning(
            TOPIC,
            f"The indices keep {quoted(unknown.sort(-_HOURS, 'cause')['cause'], 4)}, with {percent(hours / total)} of "
            "the customer-hours, since their words give no group.",
            "If any is to be left out, give its group in causes under [reliability].",
        )


def _of_what_counts(everything: pl.DataFrame, settings: ReliabilitySettings) -> Iterator[pl.DataFrame]:
    without = joined(_EXCLUDED[name] for name in dict.fromkeys(settings.exclude))
    yield notes(
        (
            TOPIC,
            f"The observed indices count interruptions of more than {settings.momentary_minutes:g} minutes, "
            f"{f'without {without}' if without else 'of every cause'}, in the year and on the day that each began. "
            f"Rows that are too short to count: {(~everything['is_sustained']).sum():,}.",
        )
    )
    if absent := [
        _EXCLUDED[name] for name in settings.exclude if not (everything["cause_group"] == name).any()
    ]:
        fact = f"The indices are to leave out {joined(absent)}, but no row of the log is known as such."
        yield warning(TOPIC, fact, "Give the groups of your causes in causes under [reliability].")
    elif settings.exclude:
        yield from _of_causes_kept(everything, settings)
    if settings.causes:
        known = set(word_keys(everything["cause"].drop_nulls().unique().to_list()))
        keys = word_keys(list(settings.causes))
        if strays := [name for name, key in zip(settings.causes, keys, strict=True) if key not in known]:
            fact = f"reliability.causes names {quoted(strays)}, which no row of the log has."
            yield warning(TOPIC, fact, "Spell each cause as the log does.")


def log_notes(
    everything: pl.DataFrame,
    log: pl.DataFrame,
    years: pl.DataFrame,
    served: pl.DataFrame,
    settings: ReliabilitySettings,
) -> Iterator[pl.DataFrame]:
    """`log` has the rows of `everything` that count."""
    yield from _of_sizes(log, served)
    yield from _of_years(years)
    yield from _of_long_outages(log, years)
    yield from _of_what_counts(everything, settings)
