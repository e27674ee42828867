"""Systems that the generation tests and the benchmark share, and evaluation by plain enumeration."""

import csv
from dataclasses import replace
from itertools import product
from math import ceil, prod

import numpy as np

from rcm_core.examples.generation_systems import hourly_load_mw, published_system
from rcm_core.generation import Limits, Load, System, Unit
from tests.support import OUTSIDE

GMLC = OUTSIDE / "rts_gmlc"


def synthetic_system(count: int, seed: int, reserve_margin: float) -> tuple[list[Unit], Load]:
    """Units of 20 to 600 MW, nearly all different. The margin is the reserve as a share of the peak."""
    random = np.random.default_rng(seed)
    capacity_mw = np.round(20 * 30 ** random.random(count))
    rates = np.round(random.uniform(0.01, 0.04, count) + capacity_mw / 12_000, 3)
    weeks = random.integers(1, 4, count) + capacity_mw // 150
    units = [
        Unit(f"G{n + 1:03}", float(capacity_mw[n]), float(rates[n]), int(weeks[n])) for n in range(count)
    ]
    return units, Load.from_hours(hourly_load_mw(round(capacity_mw.sum() / (1 + reserve_margin))))


def published(name):
    return System(*published_system(name))


def gmlc():
    with (GMLC / "gen.csv").open() as file:
        units = [
            Unit(
                row["GEN UID"],
                float(row["PMax MW"]),
                float(row["FOR"]),
                ceil(float(row["Scheduled Maint Weeks"])),
            )
            for row in csv.DictReader(file)
            if float(row["FOR"]) > 0
        ]
    hours = np.loadtxt(GMLC / "DAY_AHEAD_regional_Load.csv", delimiter=",", skiprows=1)[:, 4:].sum(axis=1)
    return System(units, Load.from_hours(hours))


def crowded(count, seed):
    """Windows, and a crew limit set by the busiest week of one level schedule."""
    random = np.random.default_rng(seed)
    units, load = synthetic_system(count, seed, reserve_margin=0.4)
    busy = np.zeros(52)
    for index in np.argsort([-unit.maintenance_weeks for unit in units], kind="stable"):
        length = units[index].maintenance_weeks
        crew = random.integers(2, 11, length)
        peaks = [
            (busy[start : start + length] + crew).max() + random.random() for start in range(53 - length)
        ]
        start = int(np.argmin(peaks))
        busy[start : start + length] += crew
        units[index] = replace(
            units[index],
            crew_by_week=tuple(crew.tolist()),
            earliest_week=max(start + 1 - int(random.integers(5, 11)), 1),
            latest_week=min(start + length + int(random.integers(5, 11)), 52),
        )
    return System(units, load), Limits(max_crew=float(busy.max()))


def small(seed, count=5, weeks=8):
    """A few units, some derated and some alike, over a short year."""
    random = np.random.default_rng(seed)
    units = []
    for number in range(count):
        capacity_mw = float(random.choice([10, 12.5, 20, 20, 35, 50]))
        derated = random.random() < 0.4
        units.append(
            Unit(
                f"U{number}",
                capacity_mw,
                float(random.choice([0.02, 0.08])),
                int(random.integers(1, 4)),
                derated_mw=capacity_mw * float(random.choice([0.2, 0.6])) * derated,
                derated_probability=0.1 * derated,
            )
        )
    installed_mw = sum(unit.capacity_mw for unit in units)
    peaks_mw = (
        np.repeat(random.uniform(0.2, 0.6, weeks), 7) * random.uniform(0.8, 1, 7 * weeks) * installed_mw
    )
    return units, Load(np.round(peaks_mw * 2) / 2)


def enumerate_states(units, loads_mw):
    """Per load: the probability of risk, that of health, and the expected shortfall, state by state."""
    states = [
        [
            (unit.capacity_mw, 1 - unit.forced_outage_rate - unit.derated_probability),
            (0.0, unit.forced_outage_rate),
            *[(unit.derated_mw, unit.derated_probability)] * (unit.derated_probability > 0),
        ]
        for unit in units
    ]
    risk, health, shortfall_mw = np.zeros((3, len(loads_mw)))
    for state in product(*states):
        outputs, probability = [mw for mw, _ in state], prod(p for _, p in state)
        risk += probability * (sum(outputs) < loads_mw - 1e-9)
        health += probability * (sum(outputs) - max(outputs, default=0) >= loads_mw - 1e-9)
        shortfall_mw += probability * np.maximum(loads_mw - sum(outputs), 0)
    return risk, health, shortfall_mw


def weather_years(system, count, seed):
    """Synthetic years: the system's hours, in spells of three days that are some 3% higher or lower, and wind."""
    random = np.random.default_rng(seed)
    hourly_mw = np.tile(system.load.hourly_mw, count)
    spells = np.repeat(random.normal(1, 0.03, len(hourly_mw) // 72 + 1), 72)[: len(hourly_mw)]
    load = replace(
        Load.from_hours(hourly_mw * spells),
        days_in_year=(len(system.load.daily_peak_mw),) * count,
        wind_solar_mw=0.1 * hourly_mw.max() * np.repeat(random.beta(1, 2, len(hourly_mw) // 12), 12),
    )
    return System(system.units, load)


def flat_fleet(count, seed, reserve_margin):
    """A synthetic fleet whose load has shallow valleys, so that maintenance cannot hide in them."""
    units, load = synthetic_system(count, seed, reserve_margin)
    peak_mw = load.daily_peak_mw.max()
    return System(units, Load(peak_mw - 0.4 * (peak_mw - load.daily_peak_mw)))
