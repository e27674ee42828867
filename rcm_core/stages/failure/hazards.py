"""Between the tables of the failure models and the mathematics."""

import polars as pl

from rcm_core.failure import Weibull
from rcm_core.hazard import Hazard
from rcm_core.hazard.future import YEARS
from rcm_core.stages.stage import Tables

KINDS = ("life", "repair")
_NAMES = (*KINDS, *(f"new_{kind}" for kind in KINDS))
HAZARD_TABLES = tuple(f"{name}_hazard" for name in _NAMES)
RATE_TABLES = tuple(f"{name}_rates" for name in _NAMES)


def as_tables(name: str, hazard: Hazard, asset_ids: pl.Series) -> dict[str, pl.DataFrame]:
    """A hazard in the form that stages hand on."""
    by_asset = {"shape": hazard.wear.shape, "scale": hazard.wear.scale, "chance": hazard.chance}
    by_asset |= {"age": hazard.age, "factor": hazard.factor, "credit": hazard.credits}
    by_asset |= {"row": hazard.row}  # type: ignore[dict-item]
    return {
        f"{name}_hazard": pl.DataFrame(by_asset).with_columns(asset_ids),
        f"{name}_rates": pl.DataFrame({"rates": hazard.table}).with_row_index("row"),
    }


def hazard_named(name: str, tables: Tables) -> Hazard:
    by_asset = tables[f"{name}_hazard"].select("shape", "scale", "chance", "age", "factor", "credit", "row")
    shape, scale, chance, age, factor, credit, row = (part.to_numpy() for part in by_asset)
    rows = tables[f"{name}_rates"]
    table = (
        (rows if rows["row"].is_sorted() else rows.sort("row"))["rates"].to_numpy().reshape(-1, len(YEARS))
    )
    return Hazard(Weibull(shape, scale), chance, age, factor, row, table, credit)


def hazards(tables: Tables, *, new: bool = False) -> tuple[Hazard, Hazard]:
    """Of life-ending and of repaired failures, for each asset in service or, with `new`, for its successor.

    A kind that it lacks never fails. Nor do repairs here, where `failure_rates` states them.
    """
    life, repairs = (hazard_named("new_" * new + kind, tables) for kind in KINDS)
    return life, repairs


def coming_hazard(kind: str) -> pl.Expr:
    """The cumulative hazard of the coming year, which the nearest Weibull in `asset_models` gives exactly."""
    age, shape, scale = pl.col("age_years"), pl.col(f"{kind}_shape"), pl.col(f"{kind}_scale_years")
    return ((age + 1) / scale) ** shape - (age / scale) ** shape
