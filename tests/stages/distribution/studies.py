"""Studies of RBTS Bus 2 and its variants, read as the product reads them."""

from pathlib import Path

import polars as pl

from rcm_core.examples.distribution_networks import rbts_bus2_tables
from rcm_core.stages.distribution import FEEDER_EFFECTS, FEEDER_POLICIES
from rcm_core.study.load import load_study

REFERENCE = Path(__file__).parent / "rbts_bus2"


def reference(name):
    return pl.read_csv(REFERENCE / f"{name}.csv")


def changed(name, key, **values):
    """A table of Bus 2 with new values in the row whose first column is `key`."""
    table = rbts_bus2_tables()[name]
    rows = [row | values if row[table.columns[0]] == key else row for row in table.to_dicts()]
    return pl.DataFrame(rows, infer_schema_length=None)


def write(folder, toml="", **tables):
    """Bus 2 with these tables in place of its own; None leaves one out."""
    folder.mkdir(exist_ok=True)
    (folder / "study.toml").write_text(f"[study]\nas_of = 2026-12-31\n{toml}\n")
    for name, table in (rbts_bus2_tables() | tables).items():
        if table is not None:
            table.write_csv(folder / f"{name}.csv")
    return folder


def run(folder, stages=(FEEDER_EFFECTS,)):
    study = load_study(folder)
    tables = dict(study.tables)
    for stage in stages:
        assert stage.lacks(study.tables, study.settings) is None
        stage.check(study.tables, study.settings)
        tables |= stage.run(tables, study.settings)
    return tables


def run_policies(folder):
    return run(folder, (FEEDER_EFFECTS, FEEDER_POLICIES))


def notes(tables):
    return " ".join(tables["notes"]["note"])
