"""The work that is recommended for an asset, and why the plan departs from it, in words."""

import numpy as np
import polars as pl

from rcm_core.formatting import expressions
from rcm_core.stages.stage import Tables
from rcm_core.study.settings import Settings

_LIMITS = {
    "replace_by_year": "its stated deadline",
    "max_life_years": "given its maximum life",
    "physical_life_years": "given its physical life",
}
_NOUNS = {"replace": "replacement", "overhaul": "an overhaul"}
_JOINT = {
    "asset_id": pl.String(),
    "overhaul_years": pl.List(pl.Int32),
    "replace_year": pl.Int64(),
    "latest_year": pl.Int64(),
    "limited_by": pl.String(),
    "horizon_years": pl.Int64(),
    "saving": pl.Float64(),
    "new_unit_euac": pl.Float64(),
}


def recommendations(tables: Tables, settings: Settings) -> pl.DataFrame:
    """The joint optimum of each asset that has one, with its first piece of work."""
    known = tables["rcmr_decisions"].filter("recommended") if "rcmr_decisions" in tables else None
    joint = pl.DataFrame(schema=_JOINT) if known is None else known.select(*_JOINT)
    overhaul = pl.col("overhaul_years").list.first().cast(pl.Int64) + settings.study.first_plan_year - 1
    losses = np.zeros(len(tables["fleet"]))
    if "replacement_benefits" in tables:
        losses[tables["replacement_benefits"]["asset"]] = tables["replacement_benefits"]["extra_losses"]
    failures = tables["asset_models"].select(
        "asset_id",
        yearly_failures="expected_failures_per_year",
        yearly_risk=pl.col("expected_failures_per_year") * tables["consequences"]["consequence_cost"],
        extra_losses=losses,
    )
    return (
        joint.join(failures, on="asset_id", how="left", maintain_order="left")
        .with_columns(
            recommended_year=pl.coalesce(overhaul, "replace_year"),
            recommended_action=pl.when(overhaul.is_not_null())
            .then(pl.lit("overhaul"))
            .when(pl.col("replace_year").is_not_null())
            .then(pl.lit("replace")),
        )
        .drop("overhaul_years")
    )


def noun(action: str) -> pl.Expr:
    return pl.col(action).replace_strict(_NOUNS, default=None, return_dtype=pl.String)


def must_go() -> pl.Expr:
    limit = pl.col("limited_by").replace_strict(_LIMITS, default=None, return_dtype=pl.String)
    return pl.format("it must be replaced by {}, {}", "latest_year", limit)


def as_recommended(settings: Settings) -> pl.Expr:
    """Why the recommended work is due when it is."""
    year, replaced = pl.col("recommended_year"), pl.col("replace_year")
    saving = expressions.money(pl.col("saving"), settings.study.currency)
    failures = pl.col("yearly_failures")
    losses = expressions.money(pl.col("extra_losses"), settings.study.currency)
    cause = (
        pl.when(pl.col("extra_losses") > pl.col("yearly_risk").fill_null(0.0))
        .then(pl.format("with {} a year of extra losses, ", losses))
        .when(failures >= 0.5)
        .then(pl.format("with {} failures expected a year, ", expressions.figure(failures)))
        .when(failures >= 0.001)
        .then(
            pl.format(
                "with a {}% chance of failure a year, ", expressions.figure(failures * 100)
            ).str.replace(r"^with a (8|1[18]%)", "with an $1")
        )
        .otherwise(pl.lit(""))
    )
    return (
        pl.when(pl.col("recommended_action") == "overhaul")
        .then(pl.format("overhauls from {} on save {} against the best course without them", year, saving))
        .when(replaced == pl.col("latest_year"))
        .then(must_go())
        .when(replaced == settings.study.first_plan_year)
        .then(pl.format("{}it costs more to keep than a new one", cause))
        .otherwise(pl.format("replacement pays from {}", replaced))
    )


def as_planned(settings: Settings) -> pl.Expr:
    """Why an asset's first work in the plan is what it is. `whole`: it gets all that is recommended."""
    year, due = pl.col("year"), pl.col("recommended_year")
    wanted = pl.format("{} is due in {}", noun("recommended_action"), due)
    return (
        pl.when(pl.col("action") != pl.col("recommended_action"))
        .then(pl.format("{}, but {} in {} makes better use of the budget", wanted, noun("action"), year))
        .when(year > due)
        .then(pl.format("{}, deferred to {} by the budget", wanted, year))
        .when(year < due)
        .then(pl.format("{}, brought forward to {} to fit the budget", wanted, year))
        .when(~pl.col("whole"))
        .then(pl.format("{}, and the budget defers the work after it", wanted))
        .otherwise(as_recommended(settings))
    )
