"""The scheduling problem that a study's tables and settings describe."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

import polars as pl

from rcm_core.errors import InputError
from rcm_core.formatting.lists import listed
from rcm_core.generation import WEEKS_PER_YEAR, Limits, Problem, System, Unit
from rcm_core.generation.units import outputs_mw
from rcm_core.stages.generation.load_remarks import Remark
from rcm_core.stages.generation.load_year import LoadYear, read_load
from rcm_core.stages.generation.outage_rates import with_outage_rates
from rcm_core.stages.stage import Tables
from rcm_core.study.refusal import place, refuse
from rcm_core.study.settings import Settings

_WEEKS, _FIXED = pl.col("maintenance_weeks"), pl.col("fixed_start_week")
_EARLIEST, _LATEST = pl.col("earliest_week"), pl.col("latest_week")
_CREW = re.compile(r"\d{1,9}(?:\.\d+)?")
_MOST_LOAD_PER_CAPACITY = 10
_ROOM_FOR_ENERGY = 1.3  # wind, solar and imports let a load exceed the units' capacity


@dataclass(frozen=True)
class Inputs:
    problem: Problem
    units: pl.DataFrame
    year: LoadYear
    remarks: list[Remark]


def read_inputs(tables: Tables, settings: Settings) -> Inputs:
    own = settings.generation
    year = read_load(tables["load"], settings)
    rows = with_outage_rates(tables, settings).with_columns(
        _WEEKS.round(9).ceil().cast(pl.Int64),
        _EARLIEST.fill_null(1),
        _LATEST.fill_null(WEEKS_PER_YEAR),
        rounded=_WEEKS.round(9) % 1 != 0,
    )
    _check(rows)
    load = year.load
    installed_mw, peak_mw = float(rows["capacity_mw"].sum()), load.daily_peak_mw.max()
    if peak_mw > _MOST_LOAD_PER_CAPACITY * installed_mw:
        highest = tables["load"].sort("load_mw", nulls_last=False).row(-1, named=True)
        raise InputError(
            f"{place(highest, 'load_mw')}: A peak of {peak_mw:,.0f} MW is many times the "
            f"{installed_mw:,.0f} MW installed. Check that the load is in MW, and load_scale a factor."
        )
    units = [_unit(row) for row in rows.iter_rows(named=True)]
    try:
        system = System(units, load, own.capacity_step_mw)
    except InputError as error:
        raise InputError(
            f"{place(rows.sort('capacity_mw').row(-1, named=True), 'capacity_mw')}: {error}"
        ) from None
    message = (
        f"{{capacity_mw:g}} MW rounds to 0 in steps of {system.step_mw:g} MW. Set a smaller capacity_step_mw."
    )
    refuse(rows, pl.col("capacity_mw") <= system.step_mw / 2, "capacity_mw", message)
    limits = Limits(**{limit.name: getattr(own, limit.name) for limit in fields(Limits)})
    problem = Problem(system, limits, own.objective)
    return Inputs(
        problem,
        rows,
        year,
        [*year.remarks, *_of_interval(year, installed_mw), *map(Remark, _notes(rows, problem))],
    )


def _check(rows: pl.DataFrame) -> None:
    derated, chance = pl.col("derated_mw"), pl.col("derated_probability")
    together = "Blank, but derated_mw and derated_probability come together. Give both, or neither."
    window = "weeks {earliest_week} to {latest_week}"
    for wrong, column, message in (
        (derated.is_null() & (chance > 0), "derated_mw", together),
        (chance.is_null() & (derated > 0), "derated_probability", together),
        (
            (derated >= pl.col("capacity_mw")) & (chance > 0),
            "derated_mw",
            "Must be below capacity_mw: it is the output that remains.",
        ),
        (
            (_WEEKS > 0) & (_EARLIEST + _WEEKS - 1 > _LATEST),
            "latest_week",
            f"{{maintenance_weeks}} weeks of work do not fit in {window}. Widen the window.",
        ),
        (
            (_WEEKS > 0) & ~_FIXED.is_between(_EARLIEST, _LATEST - _WEEKS + 1),
            "fixed_start_week",
            f"{{maintenance_weeks}} weeks from week {{fixed_start_week}} are not within {window}. Move one.",
        ),
        (
            (_WEEKS == 0) & _FIXED.is_not_null(),
            "fixed_start_week",
            "Given, but maintenance_weeks is 0. Blank it, or give the outage's length.",
        ),
    ):
        refuse(rows, wrong, column, message)


def _unit(row: dict[str, Any]) -> Unit:
    given: dict[str, Any] = {
        field.name: row[field.name] for field in fields(Unit) if row[field.name] is not None
    }
    given["crew_by_week"] = _crews(row)
    return Unit(**given)


def _crews(row: dict[str, Any]) -> tuple[float, ...]:
    text, weeks = row["crew_by_week"], int(row["maintenance_weeks"])
    if text is None or weeks == 0:
        return ()
    parts = [part.strip() for part in text.split("+")]
    if not all(map(_CREW.fullmatch, parts)) or len(parts) not in (1, weeks):
        raise InputError(
            f"{place(row, 'crew_by_week')}: '{text}' does not give the crew of a {weeks}-week outage. "
            "Give one number for each week, joined by + as in 10+10+5, or one number for all."
        )
    return tuple(map(float, parts)) * (weeks // len(parts))


def _of_interval(year: LoadYear, installed_mw: float) -> Iterator[Remark]:
    """Energy read as power is a half or a quarter of the load, and leaves next to no risk."""
    peak_mw, parts = year.load.annual_peak_mw, year.averaged_per_hour
    if parts > 1 and peak_mw * parts < _ROOM_FOR_ENERGY * installed_mw:
        yield Remark(
            f"The load peaks at {peak_mw:,.0f} MW, of {installed_mw:,.0f} MW installed. If its rows are the MWh "
            f"of each interval, it is {parts} times as high.",
            'Set defaults.load_unit to "MWh" or "MW" under [inputs.load] in study.toml.',
        )


def _notes(rows: pl.DataFrame, problem: Problem) -> Iterator[str]:
    def units(where: pl.Expr) -> str:
        return listed(rows.filter(where)["unit_id"])

    system, has_crew = problem.system, pl.col("crew_by_week").is_not_null()
    if names := units(pl.col("rounded")):
        yield f"Maintenance is rounded up to whole weeks for {names}."
    if names := units(pl.col("estimated")):
        yield (
            f"The forced outage rate of {names} is estimated from the failure log, as hours out over all "
            "hours on record. That understates it for a unit that seldom runs."
        )
    if problem.limits.max_crew is not None and (names := units(~has_crew & (_WEEKS > 0))):
        yield f"No crew is given for {names}, so max_crew does not count them."
    if problem.limits.max_crew is None and rows.filter(has_crew).height:
        yield "Crews are given, but max_crew is not set, so they do not limit the schedule."
    step_mw = system.step_mw
    moved_mw = max(abs(mw - round(mw / step_mw) * step_mw) for mw in outputs_mw(system.units))
    how = f"rounded by up to {moved_mw:.3g} MW" if moved_mw > 1e-6 else "held exactly"
    yield f"Risk is computed with capacities {how}, on a grid of {step_mw:g} MW."
    if system.spare_mw.min() < 0:
        yield (
            f"The peak load is {-system.spare_mw.min():,.6g} MW above the installed capacity. Imports, "
            "storage and other supply count only if they are entered as units or taken off the load."
        )
