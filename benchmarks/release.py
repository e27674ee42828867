"""The demo's reports and a small `rcm fit`, against the released commit in the same run.

Each version reports on its own demo. Both run from a copy with compiled bytecode, as an installed package does.
"""

import compileall
import os
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

RELEASE = "3566c95"
TARGET = 0.5
REPOSITORY = Path(__file__).parents[1]
SOURCES = ("rcm_core", "flows", "sql", "templates")


@dataclass(frozen=True)
class Version:
    folder: Path
    module: str

    def rcm(self, *arguments: str) -> tuple[float, float]:
        """Seconds on the clock, and of processor time in the command and the processes that it starts."""
        path = os.pathsep.join(map(str, (self.folder, self.folder / "flows")))
        start, used = time.perf_counter(), sum(os.times()[2:4])
        subprocess.run(
            [sys.executable, "-m", self.module, *arguments],
            cwd=self.folder,
            env=os.environ | {"PYTHONPATH": path},
            capture_output=True,
            check=True,
        )
        return time.perf_counter() - start, sum(os.times()[2:4]) - used


def released(folder: Path) -> Version:
    archive = folder.with_suffix(".tar")
    subprocess.run(["git", "archive", "--output", archive, RELEASE, *SOURCES], cwd=REPOSITORY, check=True)
    shutil.unpack_archive(archive, folder)
    return Version(folder, "flows")


def present(folder: Path) -> Version:
    for name in SOURCES:
        shutil.copytree(REPOSITORY / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    return Version(folder, "rcm_flows")


def write_lifetimes(path: Path) -> None:
    lives = 40 * np.random.default_rng(1).weibull(3, 200)
    path.write_text("time,event\n" + "".join(f"{min(life, 45):.2f},{life < 45:d}\n" for life in lives))


def compare(job: str, versions: tuple[Version, Version], repeats: int, *arguments: str) -> None:
    """The versions take turns, so that a slow spell of the machine falls on both."""
    times = [[version.rcm(*arguments) for version in versions] for _ in range(repeats)]
    (before, used_before), (now, used_now) = np.min(times, axis=0)
    print(
        f"{job}, best of {repeats}: release {before:.2f} s, now {now:.2f} s, ratio {now / before:.2f} "
        f"(target at most {TARGET}: {'met' if now <= TARGET * before else 'missed'}); "
        f"processor time {used_before:.2f} s and {used_now:.2f} s",
        flush=True,
    )


def main() -> None:
    with TemporaryDirectory() as scratch:
        versions = released(Path(scratch, "release")), present(Path(scratch, "present"))
        for version in versions:
            compileall.compile_dir(version.folder, quiet=1)
            write_lifetimes(version.folder / "lifetimes.csv")
            version.rcm("init", "demo")
            version.rcm("run", "demo", "--direct", "--no-report")
        compare("The demo's reports", versions, 3, "report", "demo")
        compare("rcm fit on 200 rows", versions, 7, "fit", "lifetimes.csv")


if __name__ == "__main__":
    main()
