"""What a synthetic outage log of a million rows adds to a run, and how well scaling finds a known truth.

python -m benchmarks.reliability [ROWS]
"""

import resource
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.pipeline import timed
from rcm_core.examples.distribution import EXAMPLES
from rcm_core.reliability import Observed, Predicted, scale_to_log

TARGET_SECONDS = 10
ZONE = "America/Chicago"
CAUSES = ("Tree", "Equipment failure", "Lightning", "Squirrel", "Unknown", "Planned work", "Cable fault")


def synthetic_log(rows: int) -> pl.DataFrame:
    """Ten years on 2,000 feeders. Every fifth row is a further step of the outage before it."""
    rng = np.random.default_rng(1)
    outage = np.cumsum(np.arange(rows) % 5 != 4)
    days = rng.choice(3652, rows + 1, p=(weights := rng.lognormal(0, 0.8, 3652)) / weights.sum())
    start = (
        np.datetime64("2017-01-01T06", "ms")
        + 1000 * np.sort(days * 86_400 + rng.integers(0, 86_400, rows + 1))[outage]
    )
    return pl.DataFrame(
        {
            "interruption_id": outage,
            "start": start,
            "end": start + 1000 * rng.lognormal(8.6, 0.9, rows).astype(np.int64),
            "customers": np.ceil(rng.lognormal(3, 1.2, rows)).astype(np.int64),
            "feeder": pl.Series([f"F{n + 1}" for n in range(2000)]).gather(
                rng.integers(0, 2000, rows + 1)[outage]
            ),
            "cause": pl.Series(CAUSES).gather(rng.integers(0, len(CAUSES), rows + 1)[outage]),
        }
    ).with_columns(pl.col("start", "end").dt.replace_time_zone("UTC").dt.convert_time_zone(ZONE))


def _run(folder: Path) -> tuple[float, float]:
    """Seconds, and seconds of CPU, of a first run with its reports."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds, _ = timed("run", folder, "--direct")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return seconds, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def added_time(rows: int) -> None:
    log, files, times = synthetic_log(rows), EXAMPLES["rbts-bus2"]().files(), pl.col("start", "end")
    settings = f'[reliability]\ncustomers_served = 3_000_000\ntimezone = "{ZONE}"\n'
    cases = {
        "no log": None,
        "times with offsets": log.with_columns(times.dt.to_string("%F %T%:z")),
        "local times, month first": log.with_columns(times.dt.to_string("%m/%d/%Y %I:%M %p")),
        "nine rows in ten set aside as updated": log.with_columns(
            times.dt.to_string("%F %T%:z"), interruption_id=pl.int_range(pl.len()) // 10
        ),
    }
    for name, table in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            for file, text in files.items():
                Path(folder, file).write_text(text)
            if table is not None:
                table.write_csv(Path(folder, "interruptions.csv"))
                updates = 'repeated_ids = "updates"\n' * ("updated" in name)
                Path(folder, "study.toml").write_text(files["study.toml"] + settings + updates)
            seconds, cpu = _run(Path(folder))
        if table is None:
            base = seconds, cpu
            print(f"RBTS Bus 2 to its reports, with no log: {seconds:.1f} s, {cpu:.1f} s of CPU")
        else:
            print(
                f"{rows:,} rows, {name}: adds {seconds - base[0]:.1f} s (target {TARGET_SECONDS} s), "
                f"{cpu - base[1]:.1f} s of CPU"
            )


def scaling_errors(feeders: int, years: int, spread: float, systems: int) -> list[float]:
    """Root mean square error of a feeder's SAIDI over the system's: of the stated rates, one factor for all, the
    feeder's own mean, and the scaled model.

    A feeder has 1,000 customers, 0.5 faults a year that reach all and 5 that reach 40, of 2 hours each. Its true
    rates are twice those, and its times 0.7 of them, each times a log-normal factor of its own.
    """
    rng, sizes, rates = np.random.default_rng(2), np.array([1000.0, 40.0]), np.array([0.5, 5.0])
    one = np.ones(feeders)
    model = Predicted(
        one * (rates @ sizes), one * 2 * (rates @ sizes), one * (rates @ sizes**2), 0 * one, 0 * one
    )
    errors = []
    for _ in range(systems):
        often, long = (
            mean * rng.lognormal(-(s**2) / 2, s, feeders) for mean, s in ((2, spread), (0.7, spread / 2))
        )
        feeder, kind = np.divmod(
            np.arange(2 * feeders).repeat(rng.poisson(years * np.outer(often, rates)).ravel()), 2
        )
        n = sizes[kind]
        h = n * rng.exponential(2 * long[feeder])
        log = Observed(
            years, one > 0, *(np.bincount(feeder, each, feeders) for each in (n, h, n * n, n * h, h * h))
        )
        scaled, truth = scale_to_log(log, model), model.h * often * long
        assert scaled is not None
        errors.append(
            (np.array([model.h, one * log.h.mean() / years, log.h / years, scaled.h]) - truth) / truth.mean()
        )
    return list(np.sqrt(np.mean(np.square(errors), axis=(0, 2))))


def main() -> None:
    print("Error of a feeder's SAIDI against the truth: stated rates, one factor, own mean, scaled")
    for feeders, years, spread in ((6, 3, 0.4), (50, 1, 0.4), (50, 5, 0.4), (50, 5, 0.0), (50, 5, 0.8)):
        errors = ", ".join(f"{error:.0%}" for error in scaling_errors(feeders, years, spread, 200))
        print(f"  {feeders} feeders, {years} years, spread {spread}: {errors}")
    added_time(int(sys.argv[1]) if sys.argv[1:] else 1_000_000)


if __name__ == "__main__":
    main()
