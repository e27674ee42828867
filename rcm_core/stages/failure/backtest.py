"""Fit on what was known some years ago, and see whether the ranking and the total foretold the failures since."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import numpy as np
import polars as pl

from rcm_core.failure.ranking import capture
from rcm_core.hazard.ranges import ninety_per_cent
from rcm_core.numerics.arrays import FloatArray
from rcm_core.numerics.columns import column
from rcm_core.stages.failure.hindcast import first_overhauls, hindcast
from rcm_core.stages.failure.stage import RECORD_SETTINGS, RECORD_TABLES
from rcm_core.stages.fleet import stage as fleet
from rcm_core.stages.fleet.register import DAYS_PER_YEAR, failure_log, register_on, table_or_empty
from rcm_core.stages.stage import Stage, Tables, notes
from rcm_core.study.settings import Settings

_PERIODS = 3
_SHARES = np.arange(101) / 100
_RANKINGS = ("model", "age", "class_and_age", "latest_score", "past_failures")
_TOTALS = ("model", "class_and_age", "past_failures")  # the rankings that grow with an asset's length
_SCHEMA = {"ranking": pl.String, "cut_date": pl.Date, "end_date": pl.Date}
_SCHEMA |= dict.fromkeys(("top_decile_capture", "capture_by_length", "capture_by_cost"), pl.Float64)
_SCHEMA |= dict.fromkeys(("expected_failures", "expected_low", "expected_high"), pl.Float64)
_SCHEMA |= dict.fromkeys(("observed_failures", "previous_failures", "assets"), pl.Int64)


def _years_before(day: date, years: int) -> date:
    if years and (day.month, day.day) == (2, 29):
        day -= timedelta(days=1)
    return day.replace(year=day.year - years)


def _testable(tables: Tables, cut: date, unrecorded: Sequence[str] = ()) -> dict[str, pl.DataFrame]:
    """Without what cannot be placed before or after the cut: lifetimes, undated assets, and logs begun since."""
    classes = table_or_empty(tables, "asset_classes")
    late = [*classes.filter(pl.col("records_start") > cut)["asset_class"], *unrecorded]
    assets = tables["assets"].filter(pl.col("install_date").is_not_null(), ~pl.col("asset_class").is_in(late))
    names = (
        "asset_classes",
        "failures",
        "scores",
        "work_history",
        "failure_rates",
        "sections",
        "interruption_days",
    )
    return {name: tables[name] for name in names if name in tables} | {"assets": assets}


def _lacks_at(tables: Tables, cut: date, end: date) -> str | None:
    tables = _testable(tables, cut)
    log, register = failure_log(tables), register_on(tables, cut)
    if log.filter(pl.col("failure_date") <= cut).join(register, on="asset_id", how="semi").is_empty():
        return f"needs failures up to {cut} to fit on"
    later = log.filter(pl.col("failure_date").is_between(cut, end, "right"))
    if later.join(register.filter("in_service"), on="asset_id", how="semi").is_empty():
        return f"needs failures after {cut} of assets then in service"
    return None


def _lacks(tables: Tables, settings: Settings) -> str | None:
    study = settings.study
    if not settings.backtest.years:
        return "is turned off in the settings"
    if "assets" not in tables or failure_log(tables).is_empty():
        return f"needs the {'failures table' if 'assets' in tables else 'assets and failures tables'}"
    cut = _years_before(study.as_of, settings.backtest.years)
    if (
        study.retirements_start
        and study.retirements_start > cut
        and (failure_log(tables)["outcome"] == "replaced").any()
    ):
        return f"needs the assets that were retired since {cut}"
    return _lacks_at(tables, cut, study.as_of)


def _periods(tables: Tables, settings: Settings) -> Iterator[tuple[date, date, date]]:
    """Latest first: the start of the period before, the cut, and the end."""
    study, years = settings.study, settings.backtest.years
    start = max(study.records_start or date.min, study.retirements_start or date.min)
    for number in range(_PERIODS):
        end, cut, before = (_years_before(study.as_of, years * (number + step)) for step in range(3))
        if number and (before + timedelta(days=1) < start or _lacks_at(tables, cut, end)):
            return
        yield before, cut, end


def _recorded(tables: Tables, settings: Settings, cut: date, end: date) -> Tables:
    """Without the classes whose log was silent in the period, unless that leaves nothing to test."""
    first, last = ((day - settings.study.as_of).days / DAYS_PER_YEAR for day in (cut, end))
    silent = (pl.col("until_years") > first) | (pl.col("from_years") < last)
    names = tables["log_gaps"].filter(silent)["asset_class"].to_list() if "log_gaps" in tables else []
    kept = _testable(tables, cut, names)
    return _testable(tables, cut) if names and _lacks_at(kept, cut, end) else kept


def _capture_by(assets: pl.DataFrame, ranking: str, size: str) -> float | None:
    """The share on the top tenth of the length or of the cost, among the assets that have one."""
    assets = assets.filter(pl.col(size) > 0)
    if not assets["observed"].sum():
        return None
    sizes, priority = column(assets, size), column(assets, ranking)
    return float(
        capture(priority / sizes if ranking in _TOTALS else priority, column(assets, "observed"), 0.1, sizes)
    )


def _rows(assets: pl.DataFrame, draws: FloatArray, **known: date | int | None) -> pl.DataFrame:
    total = float(column(assets, "expected").sum())
    low, high = ninety_per_cent(draws, total)
    expected = {
        "expected_failures": total,
        "expected_low": low,
        "expected_high": high,
    }
    rows = [
        {
            "ranking": ranking,
            "top_decile_capture": float(capture(column(assets, ranking), column(assets, "observed"))),
            "capture_by_length": _capture_by(assets, ranking, "length_km"),
            "capture_by_cost": _capture_by(assets, ranking, "replacement_cost"),
            "observed_failures": assets["observed"].sum(),
            "assets": len(assets),
            **known,
            **(expected if ranking == "model" else {}),
        }
        for ranking in _RANKINGS
        if not assets[ranking].has_nulls()
    ]
    return pl.DataFrame(rows, schema=_SCHEMA)


def _period(
    tables: Tables, settings: Settings, before: date, cut: date, end: date
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The period's rows, and the assets behind them."""
    tables = _recorded(tables, settings, cut, end)
    assets, draws = hindcast(tables, settings, cut, end)
    then = settings.model_copy(update={"study": settings.study.model_copy(update={"as_of": cut})})
    costs = fleet.run(tables, then)["fleet"].select("asset_id", "replacement_cost")
    log, day = failure_log(tables).join(tables["assets"], on="asset_id", how="semi"), pl.col("failure_date")
    tested = day.is_between(cut, pl.col("overhaul_date").fill_null(end), "right")
    counts = (
        log.join(first_overhauls(tables, cut, end), on="asset_id", how="left")
        .group_by("asset_id")
        .agg(observed=tested.sum(), past_failures=(day <= cut).sum())
    )
    assets = (
        assets.join(counts, on="asset_id", how="left", maintain_order="left")
        .join(costs, on="asset_id", how="left", maintain_order="left")
        .with_columns(
            pl.col("observed", "past_failures").fill_null(0).cast(pl.Int64),
            pl.col("latest_score").fill_null(pl.col("latest_score").median()),
        )
    )
    is_recorded = before + timedelta(days=1) >= max(
        settings.study.records_start or date.min, settings.study.retirements_start or date.min
    )
    previous = log.filter(day.is_between(before, cut, "right")).height if is_recorded else None
    return _rows(assets, draws, cut_date=cut, end_date=end, previous_failures=previous), assets


def run(tables: Tables, settings: Settings) -> Tables:
    latest, *earlier = _periods(tables, settings)
    summary, assets = _period(tables, settings, *latest)
    by_class = assets.group_by("asset_class", maintain_order=True).agg(
        assets=pl.len(),
        expected_failures=pl.when(pl.col("modelled").first()).then(pl.col("expected").sum().round(9)),
        observed_failures=pl.col("observed").sum(),
    )
    points = [
        pl.DataFrame({"ranking": ranking, "share_of_assets": _SHARES}).with_columns(
            share_of_failures=capture(column(assets, ranking), column(assets, "observed"), _SHARES)
        )
        for ranking in summary["ranking"]
    ]
    left_out = {
        "An asset that was overhauled in the back-test's years is tested only until then.": len(
            first_overhauls(tables, *latest[1:])
        ),
        "The lifetimes table has no dates, so the back-test leaves it out.": "lifetimes" in tables,
        "The back-test leaves out assets without an install date, and classes whose log does not cover it.": (
            len(_recorded(tables, settings, *latest[1:])["assets"]) < len(tables["assets"])
        ),
    }
    return {
        "backtest_summary": summary.drop("end_date"),
        "backtest_periods": pl.concat(
            [summary, *(_period(tables, settings, *dates)[0] for dates in earlier)]
        ),
        "backtest_classes": by_class,
        "backtest_curve": pl.concat(points),
        "notes": notes(*(("Back-test", note) for note, applies in left_out.items() if applies)),
    }


STAGE = Stage(
    "backtest",
    "Back-test",
    _lacks,
    run,
    reads=(*RECORD_TABLES, "log_gaps"),
    settings=(*RECORD_SETTINGS, "backtest"),
    writes=("backtest_summary", "backtest_periods", "backtest_classes", "backtest_curve"),
)
