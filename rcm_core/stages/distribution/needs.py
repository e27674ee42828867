"""What the feeder analyses need. The indices need no price, but whatever weighs money against interruptions does."""

import polars as pl

from rcm_core.errors import InputError
from rcm_core.stages.consequences.sectors import damage_of
from rcm_core.stages.distribution.grid import NEEDED_TABLES
from rcm_core.stages.distribution.parts import COSTS, OWN_FAILURES, STEPS
from rcm_core.stages.distribution.placement import placed_assets
from rcm_core.stages.fleet.register import table_or_empty
from rcm_core.stages.stage import Tables, needs
from rcm_core.study.refusal import place, refuse
from rcm_core.study.settings import Settings


def needs_network(tables: Tables, settings: Settings) -> str | None:
    if missing := needs(*NEEDED_TABLES)(tables, settings):
        return missing
    if "components" in tables or tables["sections"].select(OWN_FAILURES.count()).item():
        return None
    return "needs the components table, or failure_rate_per_km_year, repair_h and switching_h in sections"


def lacks_for_policies(tables: Tables, settings: Settings) -> str | None:
    """Apart from the network and its customers' prices."""
    if not settings.distribution.methods:
        return "needs a method in the setting distribution.methods"
    wearing = table_or_empty(tables, "components").filter(pl.any_horizontal(pl.col(*STEPS).is_not_null()))
    if wearing.is_empty():
        return f"needs the deterioration rates ({', '.join(STEPS)}) in the components table"
    for row in wearing.iter_rows(named=True):
        if blank := [cost for cost in COSTS if row[cost] is None]:
            return f"needs {', '.join(blank)} for '{row['component']}' in the components table"
    return None


def check_prices(tables: Tables, settings: Settings) -> None:
    if "assets" in tables and placed_assets(tables, settings).height:
        reason = "The plan for the assets on a section needs it."
    elif lacks_for_policies(tables, settings) is None:
        reason = (
            "The feeders' policies need it; for the indices alone, set methods = [] under [distribution]."
        )
    else:
        return
    points = tables["load_points"]
    refuse(points, pl.col("average_mw").is_null(), "average_mw", f"the load is not given. {reason}")
    for row in points.unique("customer_type", keep="first", maintain_order=True).iter_rows(named=True):
        try:
            damage_of(row["customer_type"], settings.consequence, place(row, "customer_type"))
        except InputError as error:
            raise InputError(f"{error} It has no price. {reason}") from None
