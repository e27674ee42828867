"""Small synthetic OpenDSS models, and what becomes of them."""

from textwrap import dedent
from types import SimpleNamespace

import pytest

from rcm_core.study.opendss.importing import write_model
from rcm_core.study.opendss.tables import network_tables

dss = pytest.importorskip("dss", reason="the extra 'opendss' is not installed")

from rcm_core.study.opendss.circuit import read_circuit  # noqa: E402

HEAD = """Clear
New Circuit.Town bus1=sub
New Line.head sub a length=1 units=km faultrate=0.1 pctperm=100 repair=4
New Relay.head Line.head 1
"""
KM = "length=1 units=km faultrate=0.1 pctperm=100 repair=4"


def script(folder, text, name="Master.dss"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(dedent(text), encoding="utf-8")
    return path


def imported(folder, text, head=HEAD):
    """The tables' rows by their first cell, and the remarks as one text for each heading."""
    model = read_circuit(script(folder, head + dedent(text).replace("KM", KM)))
    tables = {
        name: {next(iter(row.values())): row for row in rows} for name, rows in network_tables(model).items()
    }
    remarks = {heading: " ".join(lines) for heading, lines in model.remarks.headed(100).items()}
    return SimpleNamespace(
        **tables,
        **{
            name.lower().replace(" ", "_"): remarks.get(name, "")
            for name in ("Warnings", "Assumed", "Left out")
        },
    )


def study_of(path):
    """Imported without the child process, whose start would take most of these tests' time."""
    write_model(read_circuit(path), path.name, path.parent / "study")
    return path.parent / "study"


def relcalc(text):
    """Each meter's SAIFI and SAIDI by the engine's own calculation."""
    engine = dss.DSS.NewContext()
    for line in [*text.splitlines(), "Solve", "RelCalc"]:
        engine.Text.Command = line
    return {each.Name: (each.SAIFI, each.SAIDI) for each in engine.ActiveCircuit.Meters}
