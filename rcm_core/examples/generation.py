"""Example studies of generator outage scheduling."""

from collections.abc import Callable
from datetime import datetime, timedelta

import numpy as np
import polars as pl

from rcm_core.examples.example import Example
from rcm_core.examples.fleet import AS_OF
from rcm_core.examples.generation_systems import hourly_load_mw, published_system
from rcm_core.numerics.arrays import FloatArray

_RBTS = """\
# The Roy Billinton Test System at a peak of 185 MW, with the units, maintenance weeks and limits of
# A. Abdulwhab, "Generating Unit Maintenance Scheduling Using Probabilistic Techniques" (2000).
# The load has the shape of the IEEE Reliability Test System (1979); its dates only mark a year from a Monday.

[study]
name = "RBTS generator outage schedule"
as_of = 2028-12-31

[generation]
max_units_out = 3
max_weekly_lole_days = 0.01923   # 1/52
min_health = 0.9
min_reserve_mw = 30
"""

_IEEE_RTS = """\
# The IEEE Reliability Test System (IEEE Trans. PAS-98(6), 1979) at a peak of 2,850 MW, with the limits of
# A. Abdulwhab, "Generating Unit Maintenance Scheduling Using Probabilistic Techniques" (2000).
# The load's dates only mark a year from a Monday.

[study]
name = "IEEE RTS generator outage schedule"
as_of = 2028-12-31

[generation]
max_units_out = 4
max_weekly_lole_days = 0.1
# min_reserve_mw = 600   # the thesis's criterion for the reserve method; it would bind the optimal one too
"""

_UTILITY = """\
[generation]
max_units_out = 3
max_crew = 30
max_weekly_lole_days = 0.02
min_health = 0.9
load_uncertainty = 0.02
"""

_UTILITY_UNITS = b"""\
unit_id,plant,capacity_mw,forced_outage_rate,maintenance_weeks,derated_mw,derated_probability,\
earliest_week,latest_week,crew_by_week,fixed_start_week
Harbour CC1,Harbour,120,0.045,5,70,0.03,,,20+20+20+15+10,
Harbour CC2,Harbour,120,0.05,4,70,0.03,,,20+20+15+10,
Quarry ST1,Quarry,90,0.07,6,45,0.04,,,18,
Quarry ST2,Quarry,75,0.08,4,,,,,15,14
Falls H1,Falls,55,0.012,3,,,27,48,8,
Falls H2,Falls,55,0.012,3,,,27,48,8,
Falls H3,Falls,55,0.015,3,,,27,48,8,
Narrows H1,Narrows,32.5,0.01,2,,,27,48,6,
Narrows H2,Narrows,32.5,0.01,2,,,27,48,6,
Airport GT1,Airport,45,0.06,2,,,,,10+6,
Airport GT2,Airport,45,0.06,2,,,,,10+6,
Mill Biomass,,25,0.09,3,,,,,12+12+6,
Depot Diesel,,10,0.05,0,,,,,,
"""
_UTILITY_PEAK_MW = 520


def _hours(first: datetime, load_mw: FloatArray) -> pl.DataFrame:
    times = pl.datetime_range(first, first + timedelta(hours=len(load_mw) - 1), "1h", eager=True)
    return pl.DataFrame({"timestamp": times.dt.strftime("%Y-%m-%d %H:%M"), "load_mw": load_mw})


def _published(name: str, settings: str) -> Example:
    units, load = published_system(name)
    derated = pl.col("derated_probability") > 0
    generators = pl.DataFrame(units).select(
        "unit_id",
        "capacity_mw",
        "forced_outage_rate",
        "maintenance_weeks",
        pl.when(derated).then(pl.col("derated_mw", "derated_probability")),
    )
    hours = _hours(datetime(2029, 1, 1), hourly_load_mw(load.daily_peak_mw.max()))
    return Example(settings, {"generators": generators, "load": hours})


EXAMPLES: dict[str, Callable[[], Example]] = {
    "rbts": lambda: _published("rbts", _RBTS),
    "ieee-rts": lambda: _published("ieee-rts", _IEEE_RTS),
}


def extend_utility(example: Example) -> Example:
    """Thirteen invented units, and the test system's load shape in the plan's year, with daily noise."""
    first = datetime(AS_OF.year + 1, 1, 1)
    days = (first.replace(year=first.year + 1) - first).days
    shape = hourly_load_mw(_UTILITY_PEAK_MW).reshape(-1, 24)
    from_monday = (first.weekday() + 3) % 7 - 3
    load_mw = shape[(np.arange(days) + from_monday) % len(shape)] * np.random.default_rng(0).normal(
        1, 0.01, (days, 1)
    )
    generators = pl.read_csv(_UTILITY_UNITS, infer_schema=False)
    return example.extended(_UTILITY, generators=generators, load=_hours(first, load_mw.ravel().round(1)))
