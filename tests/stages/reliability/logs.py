"""Small outage logs, and their results."""

from datetime import datetime, timedelta

import polars as pl

from rcm_core.pipeline.steps import results_in_memory
from rcm_core.stages.graph import BY_NAME
from rcm_core.study.load import load_study
from tests.support import write_study

STUDY = "[study]\nas_of = 2026-12-31\n[reliability]\n"


def observed(folder, log, settings="customers_served = 1000\n", stages=(), **tables):
    study = load_study(write_study(folder, STUDY + settings, interruptions=log, **tables))
    chosen = [BY_NAME[name] for name in ("observed_reliability", *stages, "warnings")]
    return {**results_in_memory(study, chosen), "rejected": study.rejected}


def indices(results, year=2026, feeder="system", with_major_events=True):
    rows = results["observed_reliability"].filter(
        year=year, feeder=feeder, with_major_events=with_major_events
    )
    return rows.select("saifi", "saidi_hours").row(0)


def warnings(results):
    return " ".join(results["notes"].filter("is_warning")["note"])


def regular(first_year=2026, last_year=2026, every_days=5, customers=10, hours=2.0, **columns):
    """The same number of outages in each year. Alternate ones are half as large again, and half as large."""
    starts = [
        datetime(year, 1, 3, 12) + timedelta(day)
        for year in range(first_year, last_year + 1)
        for day in range(0, 360, every_days)
    ]
    sizes = [customers * (1, 3)[n % 2] // 2 for n in range(len(starts))]
    log = pl.DataFrame({"start": starts, "duration_hours": float(hours), "customers": sizes})
    return log.with_columns(**{name: pl.lit(value) for name, value in columns.items()})


def outage(start, customers, hours, **columns):
    row = {"start": datetime.fromisoformat(start), "duration_hours": float(hours), "customers": customers}
    return pl.DataFrame([row | columns])


def together(*logs):
    return pl.concat(logs, how="diagonal")
