"""Fit on what was known some years ago, and see whether the ranking foretold the failures since."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from rcm_core.failure.class_model import fit_class
from rcm_core.failure.ranking import capture
from rcm_core.stages.failure.classes import asset_classes
from rcm_core.stages.models import column
from rcm_core.stages.register import DAYS_PER_YEAR, register_on
from rcm_core.stages.stage import Stage, Tables, needs, notes
from rcm_core.study.settings import Settings


def cut_date(settings: Settings) -> date:
    day = settings.study.as_of
    if (day.month, day.day) == (2, 29):
        day -= timedelta(days=1)
    return day.replace(year=day.year - settings.backtest.years)


def _later_failures(tables: Tables, cut: date) -> pl.DataFrame:
    return tables["failures"].filter(pl.col("failure_date") > cut).group_by("asset_id").agg(observed=pl.len())


def _lacks(tables: Tables, settings: Settings) -> str | None:
    if not settings.backtest.years:
        return "is turned off in the settings"
    if missing := needs("assets", "failures")(tables, settings):
        return missing
    cut = cut_date(settings)
    if not (tables["failures"]["failure_date"] <= cut).any():
        return f"needs failures up to {cut} to fit on"
    in_service = register_on(tables, cut).filter("in_service").select("asset_id")
    if in_service.join(_later_failures(tables, cut), on="asset_id").is_empty():
        return f"needs failures after {cut} of assets then in service"
    return None


def _forecasts(tables: Tables, settings: Settings, cut: date) -> pl.DataFrame:
    """`priority` knows nothing of later years. `expected` stops where an asset was retired in working order."""
    years = (settings.study.as_of - cut).days / DAYS_PER_YEAR
    today = register_on(tables, settings.study.as_of)
    served = today.select(
        "asset_id",
        served=pl.when(pl.col("ended_date").is_null())
        .then((pl.col("retire_date") - cut).dt.total_days() / DAYS_PER_YEAR)
        .fill_null(years)
        .clip(0),
    )
    served_years = column(served.filter(today["install_date"] <= cut), "served")
    parts = []
    # The lifetimes table has no dates, so nothing shows that it was known at the cut.
    for group in asset_classes(tables, settings, cut, with_lifetimes=False):
        model, age = fit_class(group.records, group.stated), column(group.assets, "age_years")
        own = model.own
        parts.append(
            group.assets.select(
                *("asset_id", "asset_class", "age_years", "in_service"),
                priority=pl.Series(own.expected_failures(age, years)),
                expected=pl.Series(
                    own.expected_failures(age, served_years[group.assets["position"].to_numpy()])
                ),
                modelled=bool(model.life or model.repairs),
            ).filter("in_service")
        )
    later = _later_failures(tables, cut)
    joined = pl.concat(parts).join(later, on="asset_id", how="left", maintain_order="left")
    return joined.with_columns(pl.col("observed").fill_null(0).cast(pl.Int64))


def run(tables: Tables, settings: Settings) -> Tables:
    cut = cut_date(settings)
    assets = _forecasts(tables, settings, cut)
    observed, shares = column(assets, "observed"), np.arange(101) / 100
    curves = {
        ranking: capture(column(assets, name), observed, shares)
        for ranking, name in (("model", "priority"), ("age", "age_years"))
    }
    summary = pl.DataFrame(
        {
            "ranking": list(curves),
            "top_decile_capture": [curve[10] for curve in curves.values()],
            "expected_failures": [column(assets, "expected").sum(), None],
        }
    ).with_columns(observed_failures=int(observed.sum()), assets=len(assets), cut_date=cut)
    by_class = assets.group_by("asset_class", maintain_order=True).agg(
        assets=pl.len(),
        expected_failures=pl.when(pl.col("modelled").first()).then(pl.col("expected").sum().round(9)),
        observed_failures=pl.col("observed").sum(),
    )
    points = [
        pl.DataFrame({"ranking": ranking, "share_of_assets": shares, "share_of_failures": curve})
        for ranking, curve in curves.items()
    ]
    left_out = [("Back-test", "The lifetimes table has no dates, so the back-test leaves it out.")]
    return {
        "backtest_summary": summary,
        "backtest_classes": by_class,
        "backtest_curve": pl.concat(points),
        "notes": notes(*left_out) if "lifetimes" in tables else notes(),
    }


STAGE = Stage("backtest", "Back-test", _lacks, run)
