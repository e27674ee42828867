"""Studies of RBTS Bus 2 and its variants."""

from pathlib import Path
from types import SimpleNamespace

import polars as pl

from rcm_core.examples.distribution_networks import rbts_bus2_tables
from rcm_core.stages.distribution.effects import STAGE as FEEDER_EFFECTS
from rcm_core.stages.distribution.policies import STAGE as FEEDER_POLICIES
from rcm_core.study.load import load_settings
from rcm_core.study.tables import TABLES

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


def read_quickly(folder):
    """Clean files in their declared types. The product's reader would take most of these tests' time."""
    tables = {}
    for path in folder.glob("*.csv"):
        table, given = TABLES[path.stem], pl.read_csv(path, infer_schema=False)
        rows = pl.concat([pl.DataFrame(schema=table.schema), given], how="diagonal_relaxed").cast(
            table.schema
        )
        tables[path.stem] = rows.with_columns(
            *(pl.col(c.name).fill_null(pl.lit(c.default)) for c in table.columns if c.default is not None),
            source_file=pl.lit(path.name),
            source_row=pl.int_range(pl.len()) + 2,
        )
    return SimpleNamespace(tables=tables, settings=load_settings(folder))


def run(folder, stages=(FEEDER_EFFECTS,), read=read_quickly):
    study = read(folder)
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
