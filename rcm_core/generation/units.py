"""Generating units, and the grid of capacity levels on which they are added up."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import gcd
from typing import NamedTuple

from rcm_core.errors import InputError

WATTS_PER_MW = 1_000_000
MAX_LEVELS = 2_000_000
_PREFERRED_LEVELS = 100_000
_ROUND_STEPS_MW = (0.001, 0.01, 0.1, 1.0)


@dataclass(frozen=True)
class Unit:
    """A generating unit and its planned outage. Weeks count from 1."""

    unit_id: str
    capacity_mw: float
    forced_outage_rate: float
    maintenance_weeks: int = 0
    derated_mw: float = 0.0
    derated_probability: float = 0.0
    earliest_week: int = 1
    latest_week: int | None = None
    crew_by_week: tuple[float, ...] = ()
    plant: str | None = None
    fixed_start_week: int | None = None


class Kind(NamedTuple):
    """All that adequacy sees of a unit, in levels of the grid. Units of one kind are interchangeable."""

    size: int
    p_full: float
    losses: tuple[tuple[int, float], ...]  # (levels lost, probability) of each other state


def kind_of(unit: Unit, step_mw: float) -> Kind:
    size = round(unit.capacity_mw / step_mw)
    losses = (
        (size - round(unit.derated_mw / step_mw), unit.derated_probability),
        (size, unit.forced_outage_rate),
    )
    p_full = max(1 - unit.forced_outage_rate - unit.derated_probability, 0.0)
    return Kind(size, p_full, tuple(state for state in losses if state[1] > 0))


def outputs_mw(units: Sequence[Unit]) -> list[float]:
    """Every output that has to sit on the grid."""
    return [u.capacity_mw for u in units] + [u.derated_mw for u in units if u.derated_probability > 0]


def grid_step_mw(units: Sequence[Unit], stated_mw: float | None = None) -> float:
    """The stated step; else the largest that holds every output exactly; else a round one of at most 1 MW."""
    installed_mw = sum(unit.capacity_mw for unit in units)
    step_mw = stated_mw
    if step_mw is None:
        step_mw = max(gcd(*(round(mw * WATTS_PER_MW) for mw in outputs_mw(units))), 1) / WATTS_PER_MW
        for coarser_mw in _ROUND_STEPS_MW:
            if installed_mw / step_mw > _PREFERRED_LEVELS:
                step_mw = max(step_mw, coarser_mw)
    if installed_mw / step_mw > MAX_LEVELS:
        raise InputError(
            f"{installed_mw:,.0f} MW in steps of {step_mw:g} MW makes {installed_mw / step_mw:,.0f} capacity "
            f"levels, and the limit is {MAX_LEVELS:,}. Check that capacities are in MW, or set a larger "
            "capacity_step_mw under [generation]."
        )
    return step_mw
