"""A synthetic outage log for the synthetic feeders."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from rcm_core.examples.fleet import AS_OF
from rcm_core.examples.fleet_blemishes import STORMS

ZONE = "America/Toronto"
_YEARS = 5
_CAUSES = {
    "Equipment failure": 0.3,
    "Cable fault": 0.2,
    "Tree contact": 0.15,
    "Lightning": 0.1,
    "Animal": 0.08,
    "Vehicle accident": 0.05,
    "Unknown": 0.12,
}
# A feeder's outages in a year, the least and the most of its customers that one reaches, and its usual hours.
_KINDS = (
    ("fault", 0.55, 1.0, 1.0, 2.0),
    ("fault", 1.5, 0.002, 0.06, 3.5),
    ("Planned work", 2.0, 0.002, 0.04, 2.0),
)


def synthetic_outages(load_points: pl.DataFrame, seed: int = 2027) -> pl.DataFrame:
    """Five years, with the fleet's last storm. An outage of a whole feeder is restored in two steps."""
    rng, first = np.random.default_rng(seed), date(AS_OF.year - _YEARS + 1, 1, 1)
    served = load_points.group_by("feeder", maintain_order=True).agg(pl.col("customers").sum())
    outages = []
    for feeder, customers in served.rows():
        for kind, rate, least, most, hours in _KINDS:
            for _ in range(rng.poisson(rate * _YEARS)):
                cause = rng.choice(list(_CAUSES), p=list(_CAUSES.values())) if kind == "fault" else kind
                day = first + timedelta(int(rng.integers(365 * _YEARS)))
                reached = round(customers * least * (most / least) ** rng.random())
                outages.append((day, feeder, str(cause), reached, hours * rng.lognormal(0, 0.3), least == 1))
        outages.append((STORMS[-1], feeder, "Ice storm", customers, rng.uniform(15, 30), True))
    rows = []
    for number, (day, feeder, cause, reached, hours, in_steps) in enumerate(sorted(outages), start=1001):
        start = np.datetime64(day) + np.timedelta64(int(rng.integers(8 * 60, 22 * 60)), "m")
        steps = (
            [(reached - reached // 3, hours / 2), (reached // 3, 2 * hours)]
            if in_steps
            else [(reached, hours)]
        )
        for count, lasting in steps:
            end = start + np.timedelta64(round(60 * lasting), "m")
            rows.append(
                (number, *(str(each).replace("T", " ") for each in (start, end)), count, feeder, cause)
            )
    return pl.DataFrame(
        rows, ["interruption_id", "start", "end", "customers", "feeder", "cause"], orient="row"
    )
