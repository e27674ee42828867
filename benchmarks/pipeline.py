"""Whole runs of blemished synthetic fleets, and how quickly the command answers.

python -m benchmarks.pipeline [SIZE ...]
"""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

RCM = Path(sys.executable).with_name("rcm")
TARGETS = {100_000: "60 s, 2 GB", 1_000_000: "360 s, 6 GB"}


def write_study(folder: Path, size: int) -> str:
    """`size` assets in service, with the example's classes, overhauls, RCM worksheet and budget per asset."""
    from rcm_core.examples import plan
    from rcm_core.examples.utility import blemished_study

    example = plan.extend_utility(blemished_study(size, inspection_rate=3.5))
    settings = example.settings.partition("[budget]")[0] + f"[budget]\nper_year = {500 * size}\n"
    (folder / "study.toml").write_text(settings)
    for name, table in example.tables.items():
        table.write_csv(folder / f"{name}.csv")
    return ", ".join(
        f"{len(example.tables[name]):,} {name}" for name in ("assets", "inspections", "failures")
    )


def timed(*arguments: object, show_steps: bool = False, **environment: str) -> tuple[float, float]:
    """Seconds and peak gigabytes of one call of the command."""
    start = began = time.perf_counter()
    command = [RCM, *map(str, arguments)]
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, env=os.environ | environment
    ) as process:
        step, lines = "Start", []
        for line in [] if process.stderr is None else process.stderr:
            now = time.perf_counter()
            lines.append(line)
            if show_steps:
                print(f"  {now - began:6.1f} s  {step}", flush=True)
            step, began = line.strip(), now
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit("".join(lines))
    if show_steps:
        print(f"  {time.perf_counter() - began:6.1f} s  {step}")
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def whole_run(size: int) -> float:
    with tempfile.TemporaryDirectory() as name:
        # In another process, since a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            print(
                f"{size:,} assets in service: rows of {pool.submit(write_study, Path(name), size).result()}"
            )
        seconds, gigabytes = timed("run", name, "--direct", show_steps=True)
        print(f"  {seconds:.0f} s, {gigabytes:.2f} GB (target {TARGETS.get(size, 'none')})")
        settings = Path(name, "study.toml")
        full, _ = timed("run", name, "--direct", "--no-report", "--no-reuse")
        settings.write_text(
            settings.read_text().replace(f"per_year = {500 * size}", f"per_year = {400 * size}")
        )
        again, _ = timed("run", name, "--direct", "--no-report")
        print(
            f"  without reports {full:.0f} s; with another budget {again:.0f} s, {again / full:.0%} (target 60%)"
        )
        print(f"  rcm sql: {min(timed('sql', name, 'top_risks')[0] for _ in range(5)):.2f} s (target 1 s)")
        return seconds


def main() -> None:
    sizes = [int(size) for size in sys.argv[1:]] or list(TARGETS)
    print(f"rcm --help: {min(timed('--help')[0] for _ in range(5)):.2f} s (target 0.5 s)")
    with tempfile.TemporaryDirectory() as name:
        seconds, _ = timed(
            "demo", "--out", Path(name, "demo"), show_steps=True, PREFECT_HOME=f"{name}/prefect"
        )
        print(f"rcm demo, with Prefect's first start: {seconds:.0f} s (target 60 s)")
    times = [whole_run(size) for size in sizes]
    if sizes == list(TARGETS):
        print(f"The larger run takes {times[1] / times[0]:.1f} times the smaller (target 12)")


if __name__ == "__main__":
    main()
