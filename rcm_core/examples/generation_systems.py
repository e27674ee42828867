"""The published generating systems."""

import tomllib
from importlib.resources import files
from typing import Any

import numpy as np

from rcm_core.generation import Load, Unit
from rcm_core.numerics.arrays import FloatArray, floats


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
