"""Run the benchmarks, each in a process of its own: python -m benchmarks [NAME ...]"""

import os
import platform
import subprocess
import sys
from importlib.metadata import distributions

NAMES = (
    "peers",
    "reading",
    "forecast",
    "overhauls",
    "health",
    "plan",
    "steering",
    "generation",
    "distribution",
    "reliability",
    "pipeline",
    "release",
)
LIBRARIES = (
    "numpy",
    "scipy",
    "polars",
    "duckdb",
    "prefect",
    "weasyprint",
    "relife",
    "lifelines",
    "gen-adequacy",
)

print(
    f"Python {platform.python_version()} on {platform.system()} {platform.machine()}, {os.cpu_count()} cores"
)
installed = {found.name.lower().replace("_", "-"): found.version for found in distributions()}
print(", ".join(f"{name} {installed.get(name, 'not installed')}" for name in LIBRARIES))
for name in sys.argv[1:] or NAMES:
    print(f"\n== {name}", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
