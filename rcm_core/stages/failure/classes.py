"""From the input tables to each class's records and assumptions, as they were known on a date."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import polars as pl

from rcm_core.hazard.history import Events, History
from rcm_core.hazard.model import Assumptions, ClassModel, ClassRecords, fit_class
from rcm_core.hazard.storms import major_event_days
from rcm_core.numerics.columns import column
from rcm_core.stages.failure.lifetimes import Covariates, as_history, by_class
from rcm_core.stages.failure.overhauls import class_overhauls, overhauls_by, with_class_values
from rcm_core.stages.failure.stated import assumptions
from rcm_core.stages.fleet.register import (
    DATED_BY_DEFAULT,
    DAYS_PER_YEAR,
    failure_log,
    places_in,
    register_on,
    table_or_empty,
)
from rcm_core.stages.reliability.days import logged_major_events
from rcm_core.stages.stage import Tables
from rcm_core.study.settings import Settings

# A failure on the day of installation came some time during that day.
_HALF_A_DAY = 0.5 / DAYS_PER_YEAR
_MANY_ON_THE_FIRST = 0.15  # of a month, where true dates put one in thirty
_NO_SCORES = pl.DataFrame(
    schema={"asset_id": pl.String, "inspection_date": pl.Date, "score": pl.Float64, "weight": pl.Float64}
)


@dataclass(frozen=True)
class AssetClass:
    name: str
    assets: pl.DataFrame  # one row per asset of `records`; `position` is its place in the register
    failures: pl.DataFrame  # all that are on record: asset, time, outcome, failure_date and major_event
    records: ClassRecords
    stated: Assumptions
    implausible: list[str]
    lifetimes: pl.DataFrame | None
    has_curve: bool  # whether `failure_rates` states its repairs

    def fit(self, sample_years: float) -> ClassModel:
        """Condition is fitted on a sample with at most so many years on record."""
        model = fit_class(self.records, self.stated, sample_years)
        return replace(model, repairs=None) if self.has_curve else model


def _time(name: str | pl.Expr, day: date) -> pl.Expr:
    return ((pl.col(name) if isinstance(name, str) else name) - day).dt.total_days() / DAYS_PER_YEAR


def _register(tables: Tables, settings: Settings, day: date) -> pl.DataFrame:
    """The register with its dates as times, and those from which each kind of failure was recorded."""
    study, log = settings.study, failure_log(tables)
    register = with_class_values(register_on(tables, day), tables).join(
        table_or_empty(tables, "asset_classes").select("asset_class", "records_start"),
        on="asset_class",
        how="left",
        maintain_order="left",
    )
    first_retirement = pl.col("retire_date").min().dt.truncate("1y")
    logged = pl.coalesce("records_start", pl.lit(study.records_start, pl.Date), first_retirement, day)
    # A register without a retired asset shows survivors only, however long the log.
    kept = pl.when(pl.col("in_service").all() | log.is_empty()).then(day).otherwise(study.retirements_start)
    born, end = _time("install_date", day), _time(pl.min_horizontal("retire_date", "ended_date", day), day)
    ended = pl.col("ended_date").is_not_null()
    return register.select(
        *("asset_id", "asset_class", "in_service", "retire_reason", "length_km", "length_assumed"),
        *("covariates", "covariate_values", "last_overhaul_date", "overhaul_effect", "wear_out_years"),
        dated_by_default=DATED_BY_DEFAULT,
        position=pl.int_range(pl.len()),
        ended=ended,
        born=pl.when(ended & (born == end)).then(born - _HALF_A_DAY).otherwise(born),
        end=end,
        replaced_from=_time(pl.max_horizontal(logged, kept), day).clip(upper_bound=0),
        repaired_from=_time(logged, day).clip(upper_bound=0) * ("failures" in tables),
    )


def _failures(tables: Tables, register: pl.DataFrame, day: date) -> pl.DataFrame:
    """Those within their class's records. Each kind has its own major event days, beside the outage log's."""
    recorded_from = pl.when(outcome="replaced").then("replaced_from").otherwise("repaired_from")
    log = (
        failure_log(tables)
        .filter(pl.col("failure_date") <= day)
        .join(
            register.select("asset_id", "position", "born", "replaced_from", "repaired_from"), on="asset_id"
        )
        .with_columns(time=_time("failure_date", day), recorded_from=recorded_from)
        .filter(pl.col("time") >= pl.col("recorded_from"), pl.col("recorded_from") < 0)
        .select(
            *("position", "outcome", "failure_date"),
            time=pl.max_horizontal("time", (pl.col("born") + _HALF_A_DAY).clip(upper_bound=0)),
            years_on_record=(-pl.col("recorded_from")).clip(1),
        )
    )
    days = [
        counts.with_columns(
            major_event=major_event_days(counts["failure_date"].to_numpy(), column(counts, "len"))
        )
        for counts in log.group_by("outcome", "failure_date")
        .len()
        .sort("failure_date")
        .partition_by("outcome")
    ]
    if not days:
        return log.with_columns(major_event=False)
    # Failures that are dated only to the month or the year did not happen on its first day.
    is_first = pl.col("failure_date").dt.day() == 1
    is_logged = pl.col("failure_date").is_in(logged_major_events(tables, day).implode())
    is_logged &= ~(is_first & (is_first.filter(~is_logged).mean() > _MANY_ON_THE_FIRST).fill_null(True))
    log = log.join(pl.concat(days).drop("len"), on=("outcome", "failure_date"))
    return log.with_columns(pl.col("major_event") | is_logged)


def _scores(tables: Tables, register: pl.DataFrame, day: date) -> pl.DataFrame:
    """In order of `position` and date."""
    scores = tables.get("scores", _NO_SCORES)
    rows = scores.select(
        "inspection_date", "score", "weight", position=places_in(register["asset_id"], scores["asset_id"])
    ).filter(pl.col("inspection_date") <= day, pl.col("position") >= 0)
    key = rows["position"] * 2**32 + rows["inspection_date"].to_physical()
    rows = rows if key.is_sorted() else rows[key.arg_sort()]
    return rows.with_columns(time=_time("inspection_date", day))


def _in_order(
    register: pl.DataFrame, failures: pl.DataFrame, scores: pl.DataFrame, work: pl.DataFrame
) -> pl.DataFrame:
    """By class, and then by what is on record, so that neither ids nor the order of rows can reach a fit."""
    position, size = scores["position"].to_numpy(), len(register)
    repairs = failures.filter(outcome="repaired").sort("position", "time")
    first = np.array(register["end"])
    for events in (scores, failures, work):
        np.minimum.at(first, events["position"].to_numpy(), column(events, "time"))
    latest = scores[np.flatnonzero(np.diff(position, append=-1))]
    marks = {
        "scores": np.bincount(position, (1 + column(scores, "score")) * column(scores, "time"), size),
        "repairs": np.bincount(repairs["position"].to_numpy(), column(repairs, "time") - 1, size),
        "work": np.bincount(work["position"].to_numpy(), column(work, "time") - 1, size),
    }
    overhauled = work.group_by("position").agg(last_overhaul_date=pl.col("work_date").max())
    return (
        register.with_columns(first_record=first, **marks, values=pl.col("covariate_values").list.join("\t"))
        .join(
            latest.select("position", "inspection_date", inspected_score="score", inspected_time="time"),
            on="position",
            how="left",
        )
        .drop("last_overhaul_date")
        .join(overhauled, on="position", how="left")
        .sort(
            "asset_class",
            "born",
            "end",
            "ended",
            "scores",
            "values",
            "length_km",
            "repairs",
            "work",
            "position",
        )
        .drop(*marks, "values")
        .with_columns(asset=pl.int_range(pl.len()))
    )


def _of_assets(events: pl.DataFrame, first: int, size: int) -> pl.DataFrame:
    start, end = events["asset"].search_sorted(pl.Series([first, first + size])).to_list()
    return events[start:end].with_columns(pl.col("asset") - first)


def history(assets: pl.DataFrame, failures: pl.DataFrame, outcome: str) -> History:
    """Of the failures with this outcome, without scores or covariates."""
    failures, ending = failures.filter(outcome=outcome), outcome == "replaced"
    return History(
        ending,
        column(assets, "born"),
        column(assets, "end"),
        assets["in_service"].to_numpy(),
        column(assets, f"{outcome}_from"),
        np.ones(len(assets)) if ending else column(assets, "length_km", 1.0),
        Events(failures["asset"].to_numpy(), column(failures, "time"), np.ones(len(failures))),
    )


def asset_classes(tables: Tables, settings: Settings, day: date) -> Iterator[AssetClass]:
    register = _register(tables, settings, day)
    failures = _failures(tables, register, day)
    scores = _scores(tables, register, day)
    work = overhauls_by(tables, register, day)
    register = _in_order(register, failures, scores, work)
    number = register["position"].arg_sort().cast(pl.Int64)
    failures, work = (
        events.with_columns(asset=number.gather(events["position"])).sort("asset", "time")
        for events in (failures, work)
    )
    scores = scores.select("time", "score", "weight", asset=number.gather(scores["position"]))
    scores = scores[np.argsort(scores["asset"].to_numpy(), kind="stable")]  # quick on runs
    given, covariates = by_class(table_or_empty(tables, "lifetimes")), Covariates(tables, settings)
    stated = table_or_empty(tables, "asset_classes").rows_by_key("asset_class", named=True, unique=True)
    with_curve = set(table_or_empty(tables, "failure_rates")["asset_class"])

    first = 0
    for name, size in register["asset_class"].rle().struct.unnest().select("value", "len").iter_rows():
        assets = register.slice(first, size).with_columns(pl.col("asset") - first)
        failed, scored = (_of_assets(events, first, size) for events in (failures, scores))
        seen = Events(scored["asset"].to_numpy(), column(scored, "time"), column(scored, "score"))
        if (scored["weight"] < 1).any():
            seen = replace(seen, weight=column(scored, "weight"))
        ordinary, values = failed.filter(major_event=False), covariates.of(assets)
        per_km, lifetimes = assets["length_km"].is_not_null().any(), given.get(name)
        assumed = assumptions(
            name, stated.get(name, {}), settings, per_km=per_km, has_curve=name in with_curve
        )
        overhauls = class_overhauls(assets, _of_assets(work, first, size), assumed[0].overhaul.prior)
        life, repairs = (
            replace(history(assets, ordinary, outcome), scores=seen, covariates=values, overhauls=overhauls)
            for outcome in ("replaced", "repaired")
        )
        records = ClassRecords(
            life,
            repairs,
            column(assets, "first_record"),
            float(repairs.size.mean()) if per_km else None,
            None if lifetimes is None else as_history(lifetimes, covariates),
        )
        yield AssetClass(name, assets, failed, records, *assumed, lifetimes, name in with_curve)
        first += size
