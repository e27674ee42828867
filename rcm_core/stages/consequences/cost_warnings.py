"""The costs that are missing, built in or implausible, and so could change the plan."""

from collections.abc import Iterator

import polars as pl

from rcm_core.formatting.lists import quoted
from rcm_core.formatting.numbers import counted
from rcm_core.stages.stage import warning

TOPIC = "Costs"
USUAL_OUTAGE_HOURS = 4.0
_MOST_TIMES_DEARER = 500

_CAN_END, _IS_REPAIRED = (
    pl.col(name).is_not_null() for name in ("failure_probability", "expected_repairs_per_year")
)
_RISK = pl.sum_horizontal("failure_risk", "repair_risk")
_HAS_PRICE = (pl.col("replacement_cost") > 0).fill_null(False)
_UNPRICED_REPAIRS = _IS_REPAIRED & pl.col("repair_direct_cost").is_null()
_NO_HARM = pl.all_horizontal(pl.col("failure_interruption_cost", "repair_interruption_cost").is_null())
_HARM = pl.sum_horizontal(
    pl.col("failure_probability") * pl.col("failure_interruption_cost"),
    pl.col("expected_repairs_per_year") * pl.col("repair_interruption_cost"),
)

REPAIR_AT_FAILURE_COST = _IS_REPAIRED & pl.col("repair_cost").is_null() & pl.col("failure_cost").is_not_null()
CHEAP_FAILURE = _CAN_END & (pl.col("failure_direct_cost") < pl.col("replacement_cost"))

_LEFT_OUT = (
    "Interruptions to customers are left out of the risk of {}, so work may be worth more than is shown."
)
_NOTHING_TO_WEIGH = ~_CAN_END & _IS_REPAIRED & pl.col("repair_consequence_cost").is_null()

# To whom it applies; the fact, with {} for those assets; what would settle it; and a year's money, if it is known.
_CASES: tuple[tuple[pl.Expr, str, str, pl.Expr | None], ...] = (
    (
        ~_HAS_PRICE & (_CAN_END | _IS_REPAIRED),
        "No plan could be made for {}, as their replacement has no price.",
        "Give replacement_cost in asset_classes.",
        None,
    ),
    (
        _HAS_PRICE & _NOTHING_TO_WEIGH,
        "No plan could be made for {}, as their repairs have no price.",
        "Give repair_cost in asset_classes.",
        None,
    ),
    (
        _UNPRICED_REPAIRS & ~(_HAS_PRICE & _NOTHING_TO_WEIGH),
        "Repairs of {} have no price, so their cost is in no total.",
        "Give repair_cost in asset_classes.",
        None,
    ),
    (
        REPAIR_AT_FAILURE_COST,
        "Each repair of {} is priced at the whole failure_cost, as if it were a replacement, so the risk and the "
        "saving may be far too high.",
        "Give repair_cost in asset_classes.",
        pl.col("repair_risk"),
    ),
    (
        _HAS_PRICE
        & _CAN_END
        & pl.col("failure_cost").is_null()
        & _NO_HARM
        & pl.col("safety_and_environment_cost").is_null(),
        "A failure of {} is priced at no more than a planned replacement, so replacing early cannot pay.",
        "Give failure_cost in asset_classes.",
        None,
    ),
    (
        CHEAP_FAILURE,
        "For {}, the failure cost is below the replacement cost, although it should include the new asset.",
        "Check failure_cost.",
        None,
    ),
    (
        _HAS_PRICE & (pl.col("failure_cost") > _MOST_TIMES_DEARER * pl.col("replacement_cost")),
        f"For {{}}, the failure cost is over {_MOST_TIMES_DEARER} times the replacement cost.",
        "Check failure_cost.",
        None,
    ),
    (
        (_RISK > 0) & _NO_HARM & pl.col("load_kw").is_null(),
        _LEFT_OUT,
        "Give load_kw, sector and outage_hours, or the number of customers; a load_kw of 0 says that none is cut off.",
        None,
    ),
    (
        (_RISK > 0) & _NO_HARM & (pl.col("load_kw") > 0),
        _LEFT_OUT,
        "Their load is given, but it needs both sector and outage_hours.",
        None,
    ),
    (
        pl.col("built_in_damage"),
        "Interruptions from {} are priced with built-in damage figures, not your own customers'.",
        "Give damage_per_kw or value_of_lost_load_per_kwh under [consequence].",
        _HARM,
    ),
    (
        pl.col("built_in_hours") & ~pl.col("on_network") & (_HARM > 0),
        f"The customers of {{}} are taken to be out for a built-in {USUAL_OUTAGE_HOURS:g} hours after a failure.",
        "Give outage_hours in asset_classes.",
        _HARM,
    ),
)


def cost_warnings(assets: pl.DataFrame, years: int) -> Iterator[pl.DataFrame]:
    """`assets` has the columns of the fleet and of its consequences."""
    for applies, fact, remedy, yearly in _CASES:
        rows = assets.select(
            "asset_class", applies=applies.fill_null(False), money=_RISK if yearly is None else yearly
        )
        if not (count := int(rows["applies"].sum())):
            continue
        classes = rows.filter("applies")["asset_class"].unique(maintain_order=True)
        yield warning(
            TOPIC,
            fact.format(f"{counted(count, 'asset')} of {quoted(classes)}"),
            remedy,
            classes=classes,
            share=count / int(rows["asset_class"].is_in(classes.implode()).sum()),
            at_stake=None if yearly is None else float(rows.filter("applies")["money"].sum()) * years,
        )
