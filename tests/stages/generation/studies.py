"""Small generation studies."""

from datetime import date, datetime, timedelta

import polars as pl

from rcm_core.stages.generation.scheduling import STAGE
from rcm_core.study.load import load_study
from tests.support import write_study

HEADER = "unit_id,capacity_mw,forced_outage_rate,maintenance_weeks"
UNITS = f"{HEADER}\nA,100,0.1,2\nB,100,0.1,1\n"
QUICK = 'methods = ["reserve"]\nsensitivity = false\n'


def days(count=365, first=date(2027, 1, 1), load_mw=90.0):
    return pl.DataFrame({"date": [first + timedelta(days=n) for n in range(count)], "load_mw": load_mw})


def hours(count=8760, first=datetime(2027, 1, 1), without=(), twice=(), step=timedelta(hours=1)):
    times = pl.datetime_range(first, first + (count - 1) * step, step, eager=True)
    kept = times.filter(~times.is_in(list(without))).append(pl.Series(twice, dtype=times.dtype)).sort()
    return pl.DataFrame({"timestamp": kept.dt.strftime("%Y-%m-%d %H:%M"), "load_mw": 90.0})


def study(folder, generation=QUICK, generators=UNITS, load=None, **tables):
    settings = f"[study]\nas_of = 2026-12-31\nrecords_start = 2017-01-01\n[generation]\n{generation}"
    return write_study(
        folder, settings, generators=generators, load=days() if load is None else load, **tables
    )


def run(folder, *arguments, **tables):
    read = load_study(study(folder, *arguments, **tables))
    return STAGE.run(read.tables, read.settings)


def summary(results, method):
    return results["adequacy_summary"].filter(method=method).row(0, named=True)


def noted(results):
    return " ".join(results["notes"]["note"])


def warned(results):
    return " ".join(results["notes"].filter("is_warning")["note"])
