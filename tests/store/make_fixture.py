"""Makes the database of a new format, which every later version must open and run on top of.

    python -m tests.store.make_fixture tests/store/NAME.duckdb.xz

Once released, a fixture is never made again: it stands for the files that users have.
"""

import lzma
import sys
import tempfile
from pathlib import Path

import duckdb

from rcm_core.pipeline.annual import run_study
from rcm_core.scenarios import run_scenarios
from tests.every_analysis import write_every_analysis

FIXTURES = [
    Path(__file__).with_name(f"{name}_format.duckdb.xz")
    for name in ("first", "second", "third", "fourth", "fifth")
]


def make(fixture):
    with tempfile.TemporaryDirectory() as folder:
        study = write_every_analysis(Path(folder), blemished=True)
        run_study(study, report=False)
        run_scenarios(study, report=False, workers=1)
        with duckdb.connect(study / "results.duckdb") as connection:
            connection.execute("CREATE TABLE site_visits AS SELECT 'added by an analyst' AS remark")
        fixture.write_bytes(lzma.compress((study / "results.duckdb").read_bytes(), preset=9))


if __name__ == "__main__":
    make(Path(sys.argv[1]))
