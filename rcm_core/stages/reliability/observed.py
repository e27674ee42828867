"""The stage that gives the reliability that the outage log shows."""

import polars as pl

from rcm_core.stages.distribution.grid import GRID_SETTINGS, GRID_TABLES, SYSTEM
from rcm_core.stages.reliability.causes import cause_groups
from rcm_core.stages.reliability.comparison import LOG_TABLES
from rcm_core.stages.reliability.customers import customers_served
from rcm_core.stages.reliability.days import classified
from rcm_core.stages.reliability.indices import by_cause, by_feeder, exact_sum, worst_feeders
from rcm_core.stages.reliability.log_notes import log_notes
from rcm_core.stages.reliability.steps import with_steps
from rcm_core.stages.stage import Stage, Tables, needs
from rcm_core.study.refusal import refuse
from rcm_core.study.settings import Settings

_HOURS, _GROUP = pl.col("customer_hours"), pl.col("cause_group")
_TOO_FEW_DAYS = 8  # none of so few can be 2.5 standard deviations above their mean
_MOST_OF_A_DAY = 0.8
_NOT_IN_THE_MODEL = ("planned", "supply", "substation")


def _check(tables: Tables, settings: Settings) -> None:
    message = "'{feeder}' stands for all feeders. Rename this one, or leave it blank."
    refuse(tables["interruptions"], pl.col("feeder") == SYSTEM, "feeder", message)


def _days(dates: pl.Series, log: pl.DataFrame, system: pl.DataFrame) -> pl.DataFrame:
    """Every day with a record, since even one that does not count shows that the log was kept."""
    return (
        dates.to_frame("day")
        .join(log.group_by("day").agg(exact_sum(_HOURS)), on="day", how="left")
        .with_columns(_HOURS.fill_null(0.0), year=pl.col("day").dt.year().cast(pl.Int64))
        .join(system, on="year", how="left")
        .with_columns(
            saidi_hours=_HOURS / pl.col("customers"), severity=_HOURS / pl.col("customers").fill_null(1)
        )
        .sort("day")
    )


def _feeder_events(log: pl.DataFrame, years: pl.DataFrame) -> pl.DataFrame:
    """The sums of `Observed` by feeder and whole year, for the interruptions that a feeder model has.

    In a small system one ordinary fault on a main line makes a major event day, and the model has such faults.
    """
    lone = (
        log.filter("is_major")
        .group_by("day", "feeder", "began")
        .agg(exact_sum(_HOURS), is_ordinary=((pl.col("duration_hours") < 24) & (_GROUP != "external")).all())
    )
    lone = lone.filter("is_ordinary", _MOST_OF_A_DAY * _HOURS.sum().over("day") < _HOURS)
    is_one_fault = pl.col("day").is_in(lone["day"].implode())
    n, h = pl.col("n"), pl.col("h")
    whole_years = years.filter("whole_year")["year"].implode()
    return (
        log.filter(
            ~pl.col("is_major") | is_one_fault,
            ~_GROUP.is_in(_NOT_IN_THE_MODEL),
            pl.col("year").is_in(whole_years),
        )
        .group_by("feeder", "year", "began")
        .agg(
            n=exact_sum(pl.col("customers_interrupted")),
            h=exact_sum(_HOURS),
            is_equipment=(_GROUP.is_in(["equipment", "unknown"])).any(),
        )
        .group_by("feeder", "year")
        .agg(
            events=pl.len().cast(pl.Int64),
            **{
                name: exact_sum(values)
                for name, values in {"n": n, "h": h, "nn": n * n, "nh": n * h, "hh": h * h}.items()
            },
            may_be_equipment=exact_sum(n * pl.col("is_equipment")),
        )
        .sort("feeder", "year")
    )


def _run(tables: Tables, settings: Settings) -> Tables:
    options, rows = settings.reliability, tables["interruptions"]
    everything = with_steps(
        rows.with_columns(cause_groups(rows, options)), options.momentary_minutes
    ).with_columns(
        day=pl.col("began").dt.date(),
        year=pl.col("began").dt.year().cast(pl.Int64),
        customer_hours=pl.col("customers") * pl.col("duration_hours"),
    )
    dates = rows["start"].dt.date().unique().sort()
    served = customers_served(tables, settings, list(range(dates[0].year, dates[-1].year + 1)))
    system = served.rows.filter(feeder=SYSTEM).drop("feeder")
    counts = pl.col("is_sustained") & ~_GROUP.is_in(options.exclude)
    days = _days(dates, everything.filter(counts), system)
    events = classified(days, settings.study.as_of)
    can_be_passed = ~pl.col("from_own_year") | (pl.col("days_covered") > _TOO_FEW_DAYS)
    years = (
        pl.DataFrame(
            {
                "year": events.coverage.years,
                "days_covered": events.coverage.days,
                "whole_year": events.coverage.is_whole,
                "from_own_year": events.from_own_year,
                "threshold": pl.Series(events.thresholds, nan_to_null=True),
            }
        )
        .join(system, on="year", how="left", maintain_order="left")
        .with_columns(
            threshold_hours=pl.when(pl.col("customers").is_not_null(), can_be_passed).then("threshold")
        )
    )
    major = days.filter(events.is_major).join(
        years.select("year", "threshold_hours"), on="year", maintain_order="left"
    )
    everything = everything.with_columns(is_major=pl.col("day").is_in(major["day"].implode()))
    log, reported = everything.filter(counts), years.filter(pl.col("days_covered") > 0)
    results = {
        "observed_reliability": by_feeder(log, reported, served.rows),
        "observed_causes": by_cause(log, years),
        "worst_feeders": worst_feeders(log, reported, served.rows),
        "major_events": major.select("day", "customer_hours", "saidi_hours", "threshold_hours"),
        "interruption_days": days.select("day", "severity"),
        "notes": pl.concat([*served.notes, *log_notes(everything, log, years, served.rows, options)]),
    }
    if "sections" in tables:
        results |= {
            "feeder_events": _feeder_events(everything.filter("is_sustained"), years),
            "logged_feeders": rows.group_by("feeder").agg(pl.col("customers").sum()).sort("feeder"),
            "logged_years": years.filter("whole_year").select("year"),
            "customers_served": served.rows.sort("feeder", "year"),
        }
    return results


STAGE = Stage(
    "observed_reliability",
    "Observed reliability",
    needs("interruptions"),
    _run,
    _check,
    reads=("interruptions", *GRID_TABLES),
    settings=(
        *GRID_SETTINGS,
        *("study.as_of", "reliability.customers_served", "reliability.momentary_minutes"),
        *("reliability.exclude", "reliability.causes"),
    ),
    writes=(
        *("observed_reliability", "observed_causes", "worst_feeders", "major_events", "interruption_days"),
        *LOG_TABLES,
    ),
)
