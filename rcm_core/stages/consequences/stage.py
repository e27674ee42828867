"""What one failure of each asset costs: the work, the interruption, and stated safety and environmental costs."""

import numpy as np
import polars as pl

from rcm_core.consequence import interruption_cost
from rcm_core.formatting.numbers import counted
from rcm_core.numerics.columns import column, finite
from rcm_core.stages.consequences.cost_warnings import (
    CHEAP_FAILURE,
    REPAIR_AT_FAILURE_COST,
    USUAL_OUTAGE_HOURS,
    cost_warnings,
)
from rcm_core.stages.consequences.sectors import damage_of, uses_default_damage
from rcm_core.stages.fleet.register import table_or_empty
from rcm_core.stages.fleet.stage import lacks_fleet
from rcm_core.stages.stage import Stage, Tables, notes
from rcm_core.study.settings import Settings

# Each kind of failure: its outcome in the log, its outage column, and its yearly number in the models.
_KINDS = {
    "failure": ("replaced", "outage_hours", "failure_probability"),
    "repair": ("repaired", "repair_outage_hours", "expected_repairs_per_year"),
}


def _check(tables: Tables, settings: Settings) -> None:
    for name in ("asset_classes", "assets"):
        sectors = table_or_empty(tables, name).select("sector", "source_file", "source_row")
        for sector, file, row in sectors.unique("sector", keep="first", maintain_order=True).iter_rows():
            damage_of(sector, settings.consequence, f"{file}, row {row}, column sector")


def _with_outage_hours(fleet: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """Where no outage time is stated: the class's mean in the log, for that kind of failure."""
    classes = tables["assets"].select("asset_id", "asset_class")
    log = table_or_empty(tables, "failures").join(classes, on="asset_id", maintain_order="left")
    for outcome, hours, _ in _KINDS.values():
        logged = (
            log.filter(outcome=outcome)
            .group_by("asset_class")
            .agg(logged=pl.col("outage_hours").mean().round(6))
        )
        fleet = fleet.join(logged, on="asset_class", how="left", maintain_order="left")
        fleet = fleet.with_columns(pl.coalesce(hours, "logged")).drop("logged")
    return fleet


def _with_customers_load(fleet: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Customers stand in for a blank load, as households out for a usual time unless more is stated."""
    options = settings.consequence
    by_customers = pl.col("load_kw").is_null() & pl.col("customers").is_not_null()
    hours = [pl.col(name) for _, name, _ in _KINDS.values()]
    sector = "residential" if options.value_of_lost_load_per_kwh is None else None
    return fleet.with_columns(
        *(
            each.fill_null(pl.when(by_customers).then(pl.coalesce(*hours, USUAL_OUTAGE_HOURS)))
            for each in hours
        ),
        pl.col("sector").fill_null(pl.when(by_customers).then(pl.lit(sector, pl.String))),
        pl.col("load_kw").fill_null(pl.col("customers") * options.kw_per_customer),
        by_customers=by_customers,
        built_in_hours=by_customers & pl.coalesce(hours).is_null(),
    )


def _interruptions(fleet: pl.DataFrame, settings: Settings) -> dict[str, pl.Series]:
    costs = {kind: np.full(len(fleet), np.nan) for kind in _KINDS}
    needed = (
        "sector",
        "load_kw",
        "outage_hours",
        "repair_outage_hours",
        "backup_fraction",
        "switching_hours",
    )
    for (sector,), rows in fleet.select(needed).with_row_index().group_by("sector"):
        if damage := damage_of(sector, settings.consequence):
            for kind, (_, hours, _) in _KINDS.items():
                costs[kind][rows["index"].to_numpy()] = interruption_cost(
                    damage,
                    column(rows, "load_kw") * settings.consequence.load_scale,
                    column(rows, hours),
                    column(rows, "backup_fraction", 0.0),
                    column(rows, "switching_hours", 0.0),
                )
    return {f"{kind}_interruption_cost": finite(values) for kind, values in costs.items()}


def _from_network(assets: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """Where the network prices an interruption, its outage times stand and the stated load plays no part."""
    if "network_consequences" not in tables:
        return assets.with_columns(on_network=False)
    costs = [f"{kind}_interruption_cost" for kind in _KINDS]
    network = tables["network_consequences"].select(
        "asset_id", *costs, "repair_outage_hours", outage_hours="failure_outage_hours"
    )
    joined = assets.join(
        network, on="asset_id", how="left", validate="1:1", maintain_order="left", suffix=" network"
    )
    priced = pl.any_horizontal(pl.col(f"{name} network").is_not_null() for name in costs)
    return joined.with_columns(
        *(
            pl.when(priced).then(f"{name} network").otherwise(name).alias(name)
            for name in network.columns[1:]
        ),
        pl.when(~priced).then(pl.col("load_kw", "sector")).name.keep(),
        on_network=priced,
    )


def _total(*names: str) -> pl.Expr:
    """The sum of the parts that are known; null when none is."""
    return pl.when(pl.any_horizontal(pl.col(names).is_not_null())).then(pl.sum_horizontal(names))


def _missing(part: str) -> pl.Expr:
    """Whether this part is unknown for a kind of failure that the asset can have."""
    return pl.any_horizontal(
        pl.col(rate).is_not_null() & pl.col(f"{kind}_{part}").is_null()
        for kind, (_, _, rate) in _KINDS.items()
    )


def run(tables: Tables, settings: Settings) -> Tables:
    fleet = _with_customers_load(_with_outage_hours(tables["fleet"], tables), settings)
    rates = [rate for _, _, rate in _KINDS.values()]
    assets = fleet.with_columns(
        *tables["asset_models"].select(rates),
        **_interruptions(fleet, settings),
        failure_direct_cost=pl.coalesce("failure_cost", "replacement_cost"),
        repair_direct_cost=pl.coalesce("repair_cost", "failure_cost"),
        safety_and_environment_cost=_total("safety_cost", "environmental_cost"),
    )
    assets = _from_network(assets, tables).with_columns(
        _total(f"{kind}_direct_cost", f"{kind}_interruption_cost", "safety_and_environment_cost").alias(
            f"{kind}_consequence_cost"
        )
        for kind in _KINDS
    )
    assets = assets.with_columns(
        (pl.col(rate) * pl.col(f"{kind}_consequence_cost")).alias(f"{kind}_risk")
        for kind, (_, _, rate) in _KINDS.items()
    )
    modelled = _total(*rates).fill_null(0) > 0
    can_end = pl.col("failure_probability").is_not_null()
    gaps = {
        "the direct cost of a failure is not given": _missing("direct_cost"),
        "the load is not priced, for want of a sector or an outage time": (pl.col("load_kw") > 0)
        & _missing("interruption_cost"),
        f"the load is taken as {settings.consequence.kw_per_customer:g} kW for each customer": pl.col(
            "by_customers"
        )
        & ~pl.col("on_network"),
        "a repair is priced at the mean cost of its class's latest in the failure log": pl.col(
            "repair_cost_from_history"
        ),
        "a repair is priced at the failure cost, for want of a repair cost": REPAIR_AT_FAILURE_COST,
        "a failure is priced at the asset's own replacement cost plus its class's premium for failure": (
            can_end & pl.col("outgrows_failure_cost")
        ),
        "the failure cost is below the replacement cost, although it should include the new asset": CHEAP_FAILURE,
        "the replacement cost per km is not counted, for want of a length": pl.col("length_km").is_null()
        & (pl.col("replacement_cost_per_km") > 0),
    }
    source = (
        pl.when("on_network")
        .then(pl.lit("Interruption from the feeder model"))
        .when(_total("failure_interruption_cost", "repair_interruption_cost").is_not_null())
        .then(pl.lit("Interruption from the stated load"))
        .otherwise(pl.lit("No interruption cost"))
    )
    assets = assets.with_columns(
        consequence_cost=pl.when(modelled)
        .then(_total("failure_risk", "repair_risk") / _total(*rates))
        .otherwise("failure_consequence_cost"),
        consequence_basis=pl.concat_str(
            source,
            *(pl.when(gap).then(pl.lit(words)) for words, gap in gaps.items()),
            separator="; ",
            ignore_nulls=True,
        ),
    )
    parts = [f"{kind}_{part}_cost" for kind in _KINDS for part in ("direct", "interruption", "consequence")]
    kept = ("load_kw", "sector", "outage_hours", "repair_outage_hours", "safety_and_environment_cost")
    return {
        "consequences": assets.select("asset_id", *kept, *parts, "consequence_cost", "consequence_basis"),
        "notes": _notes(assets, gaps, tables, settings),
    }


def _notes(
    assets: pl.DataFrame, gaps: dict[str, pl.Expr], tables: Tables, settings: Settings
) -> pl.DataFrame:
    found = [
        f"For {counted(count, 'asset')}, {words}."
        for words, gap in gaps.items()
        if gap is not CHEAP_FAILURE
        and gap is not REPAIR_AT_FAILURE_COST
        and (count := assets.select(gap.sum()).item())
    ]
    sectors, on_network = (
        [name for name in names.drop_nulls().unique() if uses_default_damage(name, settings.consequence)]
        for names in (
            assets.filter(pl.col("load_kw") > 0)["sector"],
            table_or_empty(tables, "load_points")["customer_type"],
        )
    )
    if sectors:
        found.append(
            "The built-in damage figures are Canadian dollars of the 1990s, "
            f"multiplied by {settings.consequence.damage_scale:g}, and in a straight line beyond eight hours."
        )
    built_in = pl.col("sector").is_in(sectors).fill_null(False) | (pl.col("on_network") & bool(on_network))
    built_in &= _total("failure_interruption_cost", "repair_interruption_cost") > 0
    warnings = cost_warnings(assets.with_columns(built_in_damage=built_in), settings.budget.years)
    return pl.concat([notes(*(("Consequences", note) for note in found)), *warnings])


STAGE = Stage(
    "consequences",
    "Consequences of failure",
    lacks_fleet,
    run,
    _check,
    reads=("assets", "failures", "load_points", "fleet", "asset_models", "network_consequences"),
    settings=("consequence", "budget.years"),
    writes_per_asset=("consequences",),
)
