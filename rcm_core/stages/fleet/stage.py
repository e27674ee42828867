"""The assets in service, each with its class's parameters filled in. Later stages keep its row order."""

import polars as pl

from rcm_core.stages.fleet.register import REGISTER_TABLES, register_on, table_or_empty
from rcm_core.stages.stage import Stage, Tables
from rcm_core.study.settings import Settings
from rcm_core.study.tables.parameters import PARAMETERS

_FEWEST_JOBS = 20


def lacks_fleet(tables: Tables, settings: Settings) -> str | None:
    if "assets" not in tables:
        return "needs the assets table"
    day = settings.study.as_of
    dated = {name: tables[name] for name in ("assets", "failures") if name in tables}
    return None if register_on(dated, day)["in_service"].any() else f"needs an asset in service on {day}"


def lacks_cost(name: str, tables: Tables, settings: Settings, *others: str) -> str | None:
    """What a stage lacks when it needs a fleet and, for at least one asset, one of these parameters."""
    stated = (table_or_empty(tables, table) for table in ("assets", "asset_classes"))
    if any(frame[column].is_not_null().any() for frame in stated for column in (name, *others)):
        return lacks_fleet(tables, settings)
    return lacks_fleet(tables, settings) or f"needs {name} in the asset_classes or assets table"


def _recent_costs(jobs: pl.DataFrame, dated: str, tables: Tables) -> pl.DataFrame:
    """Each class's jobs of its last five years that have any, since older prices are out of date.

    Its latest twenty count in any case, so that one job does not set the price.
    """
    day = pl.col(dated)
    is_recent = (day > day.max().dt.offset_by("-5y")) | (day.rank("min", descending=True) <= _FEWEST_JOBS)
    return (
        jobs.filter(pl.col("cost") > 0)
        .select("asset_id", day, "cost")
        .join(tables["assets"].select("asset_id", "asset_class"), on="asset_id", maintain_order="left")
        .filter(is_recent.over("asset_class"))
    )


def _with_prices_paid(fleet: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """Where none is stated: the median overhaul, as a typical quote, and the mean repair, as an expected cost."""
    overhauls = _recent_costs(table_or_empty(tables, "work_history"), "work_date", tables)
    repairs = _recent_costs(
        table_or_empty(tables, "failures").filter(outcome="repaired"), "failure_date", tables
    )
    for name, jobs, price in (
        ("overhaul_cost", overhauls, pl.col("cost").median()),
        ("repair_cost", repairs, pl.col("cost").mean().round(2)),
    ):
        paid = jobs.group_by("asset_class").agg(paid=price)
        from_history = pl.col(name).is_null() & pl.col("paid").is_not_null()
        fleet = (
            fleet.join(paid, on="asset_class", how="left", maintain_order="left")
            .with_columns(pl.coalesce(name, "paid"), from_history.alias(f"{name}_from_history"))
            .drop("paid")
        )
    return fleet


def run(tables: Tables, settings: Settings) -> Tables:
    names = [column.name for column in PARAMETERS]
    classes = table_or_empty(tables, "asset_classes").select(
        "asset_class", "replacement_policy", *(pl.col(name).alias(f"class {name}") for name in names)
    )
    by_length = pl.col("replacement_cost_per_km") * pl.col("length_km")
    # An asset's own replacement cost is its whole cost: only its own price per km adds to it.
    own_whole = pl.col("replacement_cost").is_not_null() & pl.col("replacement_cost_per_km").is_null()
    # A class's failure cost is that of its usual asset. A dearer or longer one pays the same premium on top.
    flat_price = pl.when(pl.col("has_flat_price")).then("class replacement_cost")
    usual = pl.coalesce(flat_price, pl.col("replacement_cost").median().over("asset_class"))
    dearer = pl.col("inherits_failure_cost") & (pl.col("replacement_cost") > usual)
    with_premium = pl.col("replacement_cost") + (pl.col("failure_cost") - usual).clip(0)
    outgrown = (dearer & (with_premium > pl.col("failure_cost"))).fill_null(False)
    fleet = (
        register_on(tables, settings.study.as_of)
        .filter("in_service")
        .join(classes, on="asset_class", how="left", validate="m:1", maintain_order="left")
        .with_columns(
            pl.when(~own_whole).then("class replacement_cost_per_km"),
            inherits_failure_cost=pl.col("failure_cost").is_null(),
            has_flat_price=(pl.col("class replacement_cost_per_km") * pl.col("length_km")).is_null(),
        )
        .with_columns(pl.coalesce(name, f"class {name}") for name in names)
        .pipe(_with_prices_paid, tables)
        .with_columns(
            replacement_cost=pl.coalesce(
                pl.col("replacement_cost") + by_length, by_length, "replacement_cost"
            ),
        )
        .with_columns(
            failure_cost=pl.when(outgrown).then(with_premium).otherwise("failure_cost"),
            outgrows_failure_cost=outgrown,
        )
        .drop("in_service", "ended_date", "inherits_failure_cost", "has_flat_price", "^class .*$")
    )
    return {"fleet": fleet}


STAGE = Stage(
    "fleet",
    "Assets in service",
    lacks_fleet,
    run,
    reads=(*REGISTER_TABLES, "asset_classes", "work_history"),
    settings=("study.as_of",),
    writes=("fleet",),
)
