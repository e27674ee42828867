"""Time and memory of reading and checking clean, synthetic CSV files.

python benchmarks/reading.py [--assets 1000000] [--inspections-per-asset 10]
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from rcm_core.study.load import load_study

AS_OF = date(2026, 12, 31)


def write_study(folder: Path, assets: int, inspections_per_asset: int) -> None:
    rng = np.random.default_rng(1)
    ids = pl.select(pl.format("A{}", pl.int_range(assets).cast(pl.String).str.zfill(8))).to_series()
    last_day = np.datetime64(AS_OF)
    (folder / "study.toml").write_text(f"[study]\nas_of = {AS_OF}\n")
    pl.DataFrame(
        {
            "asset_id": ids,
            "asset_class": rng.choice(["pole", "cable", "transformer", "breaker"], assets),
            "install_date": last_day - rng.integers(366 * inspections_per_asset + 366, 25_000, assets),
            "load_kw": rng.uniform(5, 900, assets).round(1),
            "latitude": rng.uniform(43, 44, assets).round(6),
            "longitude": rng.uniform(-81, -80, assets).round(6),
        }
    ).write_csv(folder / "assets.csv")
    if inspections_per_asset:
        count = assets * inspections_per_asset
        years_ago, asset = np.divmod(np.arange(count), assets)
        pl.DataFrame(
            {
                "asset_id": ids.gather(asset),
                "inspection_date": last_day - (365 * years_ago + rng.integers(0, 365, count)),
                "score": rng.uniform(0, 1, count).round(3),
            }
        ).write_csv(folder / "inspections.csv")


def measure(folder: Path) -> None:
    wall, cpu = time.perf_counter(), time.process_time()
    study = load_study(folder, strict=True)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    peak_bytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    rows = ", ".join(f"{table.height:,} {name}" for name, table in study.tables.items())
    print(f"{rows}: {wall:.1f} s, {cpu:.1f} s of CPU, {peak_bytes / 1e9:.2f} GB at the peak")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--assets", type=int, default=1_000_000)
    parser.add_argument("--inspections-per-asset", type=int, default=10)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        # Each in a process of its own, so that the peak is the reader's alone.
        for step, *rest in ((write_study, options.assets, options.inspections_per_asset), (measure,)):
            process = multiprocessing.get_context("spawn").Process(target=step, args=(Path(name), *rest))
            process.start()
            process.join()
            if process.exitcode:
                sys.exit(1)


if __name__ == "__main__":
    main()
