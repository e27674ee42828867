"""The checks on the inputs of overhaul decisions, and the assumptions that stand in for missing ones."""

import polars as pl

from rcm_core.errors import InputError
from rcm_core.formatting.numbers import counted
from rcm_core.stages.fleet import stage as fleet
from rcm_core.stages.stage import Tables, notes, warning
from rcm_core.study.settings import Settings

_TOPIC = "Overhaul or replace"


def _given(name: str) -> pl.Expr:
    return (pl.col(name) > 0).fill_null(False)


_WRONG = (
    (
        pl.col("wear_out_years") >= pl.col("physical_life_years"),
        "wear_out_years",
        "wear must begin before the end of physical_life_years. Lower the one or raise the other",
    ),
    (
        _given("load_loss_kw") & pl.col("load_factor").is_null(),
        "load_loss_kw",
        "load losses cannot be priced without load_factor. Give the average load over the peak load",
    ),
    (
        pl.col("last_overhaul_date") < pl.col("install_date"),
        "last_overhaul_date",
        "the overhaul is dated before the asset was installed. Correct it or leave it blank",
    ),
)


def check(tables: Tables, settings: Settings) -> None:
    """The rules hold for each asset once its class's values are filled in."""
    stated = [tables[name] for name in ("assets", "asset_classes") if name in tables]
    if not any(frame[name].is_not_null().any() for frame in stated for _, name, _ in _WRONG):
        return
    assets = fleet.run(tables, settings)["fleet"]
    for wrong, name, remedy in _WRONG:
        for asset_id, asset_class in (
            assets.filter(wrong).select("asset_id", "asset_class").head(1).iter_rows()
        ):
            row = tables["assets"].filter(asset_id=asset_id).drop_nulls(name)
            if row.is_empty():
                row = tables["asset_classes"].filter(asset_class=asset_class)
            place = f"{row['source_file'][0]}, row {row['source_row'][0]}, column {name}"
            raise InputError(f"{place}: for asset {asset_id}, {remedy}.")


def assumptions(assets: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Notes on the fleet, which carries the columns `priced`, `latest_year` and `new_unit_life_years`."""
    options, years = settings.rcmr, settings.budget.years
    overhaul = _given("overhaul_cost") & pl.col("priced")
    endless = pl.col("physical_life_years").is_null() & pl.col("max_life_years").is_null()
    losses = _given("no_load_loss_kw") | _given("load_loss_kw") | _given("auxiliary_loss_kw")
    cases = {
        "an overhaul is priced at the median of its class's latest in work_history": overhaul
        & pl.col("overhaul_cost_from_history"),
        "overhauls are perfect and no life is stated, so only the horizon of "
        f"{counted(options.horizon_years, 'year')} ends them": overhaul
        & endless
        & (pl.col("overhaul_effect") == 1),
        "the overhaul cost is zero, which is read as no overhaul being possible": pl.col("overhaul_cost")
        == 0,
        "losses cost nothing, for want of an energy price or a demand charge": losses
        & (options.energy_price_per_kwh + options.demand_charge_per_kw_month == 0),
        "the purchase cost gives no resale value, for want of a physical life": _given("purchase_cost")
        & pl.col("physical_life_years").is_null(),
    }
    warnings = {
        (
            "replacement is mandatory within the plan's years but has no cost, so it is in no total",
            "Give replacement_cost.",
        ): ~_given("replacement_cost") & (pl.col("latest_year") < settings.study.first_plan_year + years),
        (
            "a new unit would itself be due within the plan's years, and that second replacement is in no total",
            "Check the class's life, or shorten the plan's years.",
        ): pl.col("new_unit_life_years") < years,
    }
    found = [
        notes((_TOPIC, f"For {counted(count, 'asset')}, {words}."))
        for words, applies in cases.items()
        if (count := assets.select(applies.sum()).item())
    ]
    for (words, remedy), applies in warnings.items():
        if len(
            rows := assets.select("asset_class", "replacement_cost").filter(
                assets.select(applies).to_series()
            )
        ):
            fact, classes = f"For {counted(len(rows), 'asset')}, {words}.", rows["asset_class"]
            stake = float(rows["replacement_cost"].sum()) or None
            found.append(warning(_TOPIC, fact, remedy, classes=classes, at_stake=stake))
    return pl.concat([notes(), *found])
