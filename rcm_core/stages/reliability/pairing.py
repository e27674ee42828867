"""The outage log and the feeder model, summed alike for each feeder."""

from dataclasses import dataclass

import numpy as np
import polars as pl
import scipy

from rcm_core.distribution.network import FaultEffects
from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray, floats
from rcm_core.numerics.columns import column
from rcm_core.reliability import Observed, Predicted
from rcm_core.stages.distribution.grid import SYSTEM, Grid, faults_of
from rcm_core.stages.distribution.parts import STEPS
from rcm_core.stages.stage import Tables

_SUMS = {"n": 1, "h": 1, "nn": 2, "nh": 2, "hh": 2, "events": 0}  # with the power of the customers in each
_UNLIKELY = 0.05
_MOSTLY = 0.5
_NEAR = 0.1


@dataclass(frozen=True)
class Paired:
    """A feeder is one that leaves the supply, with those that hang from it. A log that names none has one, `system`."""

    names: pl.Series
    customers: FloatArray
    of_fault: IntArray
    model: Predicted
    years: list[int]
    sums: dict[str, FloatArray]  # each by year and feeder
    is_logged: BoolArray
    unmatched: list[str]
    unmatched_share: float
    unnamed_share: float
    unnamed_years: list[int]  # left out, since their rows mostly name no feeder
    preventable_share: float  # of the model's customers interrupted, those that a feeder's policy can prevent
    equipment_share: float  # of the log's, those that are or may be from equipment
    customers_differ: tuple[int, int] | None  # the system's and the network's, where they should be the same

    def observed(self, years: list[int]) -> Observed:
        rows = np.isin(self.years, years)
        sums = (self.sums[name][rows].sum(axis=0) for name in ("n", "h", "nn", "nh", "hh"))
        return Observed(len(years), self.is_logged, *sums)


def _predicted(effects: FaultEffects, faults: pl.DataFrame, of_fault: IntArray, size: int) -> Predicted:
    rate = column(faults, "failures_per_year")
    n, h, is_own = (
        effects.customers_interrupted,
        effects.customer_hours,
        faults["asset_id"].is_not_null().to_numpy(),
    )
    return Predicted(
        *(floats(np.bincount(of_fault, rate * each, size)) for each in (n, h, n * n, n * is_own, h * is_own))
    )


def _preventable_share(grid: Grid, effects: FaultEffects, faults: pl.DataFrame) -> float:
    wearing = grid.kinds.drop_nulls(STEPS[0]).select("component", "preventable_fraction")
    kinds = faults.select("component").join(wearing, on="component", how="left", maintain_order="left")
    cut_off = effects.customers_interrupted * column(faults, "failures_per_year")
    return float(cut_off @ column(kinds, "preventable_fraction", 0.0) / (cut_off.sum() or 1.0))


def _silent_by_chance(is_logged: BoolArray, expected: FloatArray, faults: float) -> BoolArray:
    """The feeders that may well have had no fault at the others' level, unless there are too many such."""
    chance = np.exp(-expected * faults / (expected @ is_logged or 1.0))
    is_silent = ~is_logged & (chance > _UNLIKELY)
    is_plausible = scipy.special.pdtrc(max(is_silent.sum() - 1, 0), chance.sum()) > _UNLIKELY
    return np.asarray(is_silent & is_plausible)


def _share(rows: pl.DataFrame, name: str, where: pl.Expr) -> float:
    return float(rows.filter(where)[name].sum()) / (float(rows[name].sum()) or 1.0)


def pair(grid: Grid, faults: pl.DataFrame, tables: Tables) -> Paired:
    """The log's sums are put in the model's customers, so that equal sums are equal indices."""
    logged, events, served = (
        tables[name] for name in ("logged_feeders", "feeder_events", "customers_served")
    )
    events = events.sort("feeder", "year")
    sections, points, feeder = grid.sections, grid.load_points, pl.col("feeder")
    if logged["feeder"].is_null().all():
        sections = sections.with_columns(feeder=pl.lit(SYSTEM), head_feeder=pl.lit(SYSTEM))
        logged, events, points = (
            rows.with_columns(feeder=pl.lit(SYSTEM)) for rows in (logged, events, points)
        )
    names = sections["head_feeder"].unique(maintain_order=True)
    of_section = sections["head_feeder"].replace_strict(names, np.arange(len(names))).to_numpy()
    of_fault, of_point = (of_section[rows["section_index"].to_numpy()] for rows in (faults, points))
    # The sections of one name may leave the supply under several. Most of its customers decide.
    places = pl.concat(
        [
            points.select("feeder", "customers", at=of_point),
            sections.select("feeder", customers=pl.lit(0, pl.Int64), at=of_section),
        ]
    )
    places = places.group_by("feeder", "at").agg(pl.col("customers").sum()).sort("customers", "at")
    places = places.group_by("feeder").agg(pl.col("at").last(), modelled=pl.col("customers").sum())

    unnamed = pl.col("n").filter(feeder.is_null()).sum() / pl.col("n").sum()
    too_few_named = events.filter(unnamed.over("year") > _MOSTLY)["year"].unique().sort().to_list()
    events = events.filter(~pl.col("year").is_in(too_few_named))
    years = [year for year in tables["logged_years"]["year"].sort() if year not in too_few_named]
    rows = (
        events.with_columns(spread=(1 / (1 - unnamed)).over("year"))
        .join(places, on="feeder", maintain_order="left")
        .join(served, on=["feeder", "year"], how="left", maintain_order="left")
        .with_columns(scale=pl.col("spread") * (pl.col("modelled") / pl.col("customers")).fill_null(1.0))
    )
    cell = np.searchsorted(years, rows["year"].to_numpy()) * len(names) + rows["at"].to_numpy()
    sums = {
        name: floats(
            np.bincount(cell, column(rows, name) * column(rows, "scale") ** power, len(years) * len(names))
        ).reshape(-1, len(names))
        for name, power in _SUMS.items()
    }
    effects = grid.network.fault_effects(faults_of(faults))
    model = _predicted(effects, faults, of_fault, len(names))
    is_unmatched = feeder.is_not_null() & ~feeder.is_in(places["feeder"].implode())
    unmatched = logged.filter(is_unmatched).sort(-pl.col("customers"), "feeder")["feeder"].to_list()
    is_logged = np.isin(np.arange(len(names)), logged.join(places, on="feeder")["at"].to_numpy())
    if not unmatched:  # otherwise it may be in the log under another name
        expected = np.bincount(of_fault, column(faults, "failures_per_year"), len(names)) * len(years)
        is_logged |= _silent_by_chance(is_logged, floats(expected), sums["events"].sum())
    customers = floats(np.bincount(of_point, column(points, "customers"), len(names)))
    system = served.filter(feeder=SYSTEM).sort("year")["customers"].tail(1).to_list()
    is_whole = not unmatched and names[0] != SYSTEM and rows["customers"].eq(rows["modelled"]).all()
    differs = is_whole and system and abs(system[0] - customers.sum()) > _NEAR * customers.sum()
    return Paired(
        *(names, customers, of_fault, model, years, sums, is_logged & (customers > 0), unmatched),
        _share(logged, "customers", is_unmatched),
        _share(events, "n", feeder.is_null()),
        too_few_named,
        _preventable_share(grid, effects, faults),
        float(rows["may_be_equipment"].sum()) / (float(rows["n"].sum()) or 1.0),
        (system[0], int(customers.sum())) if differs else None,
    )
