"""A small synthetic study that allows every kind of decision, with what-if cases."""

import polars as pl

from rcm_core.examples import generation, health, plan, steering
from rcm_core.examples.distribution_networks import rbts_bus2_tables
from rcm_core.examples.distribution_outages import synthetic_outages
from rcm_core.examples.example import Example
from rcm_core.examples.fleet import synthetic_fleet
from tests.support import write_study

SETTINGS = """
[study]
as_of = 2026-12-31
records_start = 1998-01-01
synthetic = true

[rcmr]
detail_assets = 2

[budget]
years = 4
per_year = 200_000

[distribution]
max_interval_weeks = 60
ordinal_draws = 20
ordinal_shortlist = 2

[generation]
methods = ["risk", "reserve"]
sensitivity = false
"""

CASES = """
[scenarios.cases."Growth {a} <b>"]
load_scale = 1.1
value_of_lost_load_per_kwh = 40

[scenarios.cases.Outages]
outage_rate_scale = 2

[scenarios.cases.Earlier]
settings = { study.as_of = 2024-12-31 }

[scenarios.grids.Money]
budget_scale = [0.25, 2]
discount_rate = [0.03]
"""


def write_every_analysis(folder, settings=SETTINGS + CASES, blemished=False):
    example = Example(
        "", synthetic_fleet(600 if blemished else 200, blemished=blemished).tables | rbts_bus2_tables()
    )
    for area in (plan, generation, *[health, steering] * blemished):
        example = area.extend_utility(example)
    settings += '[failure]\ncovariates = ["make", "soil_moisture"]\n' * blemished
    if blemished:
        example = example.extended("", interruptions=synthetic_outages(example.tables["load_points"]))
    daily_peaks = (
        example.tables["load"].group_by(date=pl.col("timestamp").str.head(10)).agg(pl.max("load_mw"))
    )
    return write_study(folder, settings, **example.tables | {"load": daily_peaks.sort("date")})
