"""The last stage: the money at stake in each warning, which ranks them wherever they are shown."""

import polars as pl

from rcm_core.hazard.process import USUAL_LIFE_YEARS
from rcm_core.stages.consequences import cost_warnings
from rcm_core.stages.stage import NOTES, Stage, Tables
from rcm_core.stages.warnings.findings import data_warnings
from rcm_core.study.settings import Settings
from rcm_core.study.tables import TABLES


def _by_class(tables: Tables, settings: Settings) -> pl.DataFrame:
    """The risk of doing nothing over the plan's years, and a usual share of the assets for failures that it omits.

    `weight` ranks a class that has no price at all as if its assets were average.
    """
    if "forecast" not in tables:
        return pl.DataFrame(schema={"asset_class": pl.String, "money": pl.Float64, "weight": pl.Float64})
    risk = tables["forecast"].filter(strategy="do_nothing").group_by("asset_class").agg(pl.col("risk").sum())
    price = pl.coalesce("failure_cost", pl.when(pl.col("risk") == 0).then("replacement_cost"))
    omitted = (price * ~pl.col("can_end")).sum() * settings.budget.years / USUAL_LIFE_YEARS
    money = pl.when(pl.col("money") > 0).then("money")
    average = (money.sum() / pl.col("assets").filter(pl.col("money") > 0).sum()).fill_nan(1.0)
    return (
        tables["fleet"]
        .select("asset_class", "failure_cost", "replacement_cost")
        .with_columns(can_end=tables["asset_models"]["life_shape"].is_not_null())
        .join(risk, on="asset_class", maintain_order="left")
        .group_by("asset_class", maintain_order=True)
        .agg(money=pl.col("risk").first() + omitted, assets=pl.len())
        .with_columns(money, weight=pl.coalesce(money, average * pl.col("assets")))
    )


def run(tables: Tables, settings: Settings) -> Tables:
    notes = pl.concat(
        [tables.get("notes", pl.DataFrame(schema=NOTES)), *data_warnings(tables)]
    ).with_row_index()
    stakes = (
        notes.filter(pl.col("classes").list.len() > 0)
        .select("index", "share", asset_class="classes")
        .explode("asset_class", empty_as_null=False)
        .join(_by_class(tables, settings), on="asset_class", maintain_order="left")
        .group_by("index", maintain_order=True)
        .agg((pl.col("money", "weight") * pl.col("share")).sum())
    )
    ranked = (
        notes.join(stakes, on="index", how="left")
        .with_columns(pl.coalesce("at_stake", pl.when(pl.col("money") > 0).then("money")).round_sig_figs(6))
        .sort(
            ~pl.col("is_warning"),
            -pl.coalesce("at_stake", pl.col("weight").round_sig_figs(6), 0.0),
            # Of equal stakes, costs come first: without them nothing else can change a decision.
            pl.col("topic") != cost_warnings.TOPIC,
            "index",
        )
    )
    return {"notes": ranked.select("topic", "note", "is_warning", "at_stake")}


STAGE = Stage(
    "warnings",
    "Warnings",
    lambda tables, settings: None,
    run,
    reads=(*TABLES, "data_findings", "notes", "fleet", "asset_models", "forecast"),
    settings=("budget.years",),
)
