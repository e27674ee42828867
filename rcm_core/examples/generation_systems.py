"""The published generating systems, and synthetic ones of any size on the same load shape."""

import tomllib
from importlib.resources import files
from typing import Any

import numpy as np

from rcm_core.arrays import FloatArray, floats
from rcm_core.generation import Load, Unit


def _published() -> dict[str, Any]:
    return tomllib.loads((files("rcm_core.examples") / "data" / "generating_systems.toml").read_text("utf-8"))


def hourly_load_mw(peak_mw: float) -> FloatArray:
    """The 8,736 hours of the IEEE RTS load model."""
    shape = _published()["load"]
    days = []
    for week, weekly in enumerate(shape["weekly_percent"], start=1):
        season = next(name for last_week, name in shape["seasons"] if week <= last_week)
        for day, daily in enumerate(shape["daily_percent"]):
            hours = shape["hourly_percent"][f"{season}_{'weekday' if day < 5 else 'weekend'}"]
            days.append(np.array(hours) * weekly * daily)
    return floats(np.concatenate(days) * peak_mw / 1e6).round(6)


def published_system(name: str) -> tuple[list[Unit], Load]:
    """`rbts` or `ieee-rts`, with the units numbered from 1 by rising capacity."""
    system = _published()[name]
    rows = [row[1:] for row in system["units"] for _ in range(row[0])]
    units = [Unit(str(number), *row) for number, row in enumerate(rows, start=1)]
    return units, Load.from_hours(hourly_load_mw(system["peak_mw"]))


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
