"""Reading a model's files, and the guards on what a script can do. Every script here aims only at its own folder."""

import sys

import pytest

from rcm_core.errors import InputError, RcmError
from rcm_core.study.opendss import process
from tests.study.opendss.models import HEAD, imported, read_circuit, script

LOAD = "New Load.l bus1=a\n"


def files_in(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_a_model_written_on_windows_is_found(tmp_path):
    script(tmp_path, "Redirect ..\\COMMON\\codes\nNew Line.b a b lc 2", "My Feeder/Lines.DSS")
    script(tmp_path, "New LineCode.lc units=mi", "common/Codes.dss")
    (tmp_path / "My Feeder" / "loads.dss").write_bytes("New Load.café bus1=b ! naïve\r\n".encode("utf-16"))
    script(tmp_path, "bus,lat,long\nB, 60.5, 10.25\n", "My Feeder/XY.csv")
    found = imported(
        tmp_path,
        """
        Compile (C:\\Users\\planner\\my feeder\\lines.dss)
        redir "LOADS.dss"
        LatLongCoords xy.CSV
        """,
    )
    assert found.sections["b"]["length_km"] == pytest.approx(2 * 1.609344)
    assert list(found.load_points) == ["café"]
    assert found.node_coordinates == {"b": {"node": "b", "longitude": 10.25, "latitude": 60.5}}


def test_short_words_variables_comments_and_later_edits_are_followed(tmp_path):
    found = imported(
        tmp_path,
        """
        var @far=b @km=2.5
        ne object=Line.one bus1 = a, @far.1.2.3 // to b
        ~len=@km un=km ! and no more: length=9
        /* New Line.hidden a z
        */
        New Line.two like=one bus1=b bus2=c units=km newfangled=1
        New LoadShape.day mult=(file=missing.csv)
        ~ npts=24
        New Load.l bus1=c daily=day kva=100 pf=0.9
        BatchEdit Line.(one|two) faultrate=0.2 pctperm=50
        Edit Line.two
        more faultrate=0.4
        Edit Line.three length=7
        ~ length=8
        """,
    )
    rows = {name: (row["length_km"], row["failure_rate_per_km_year"]) for name, row in found.sections.items()}
    assert rows == {"head": (1, 0.1), "one": (2.5, pytest.approx(0.1)), "two": (2.5, pytest.approx(0.2))}
    assert found.load_points["l"]["average_mw"] == pytest.approx(0.09)
    assert "line.newfangled" in found.warnings
    assert "has not defined them: line.three" in found.warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Redirect master.dss", "line 5: Master.dss is already being read"),
        ("Redirect my lines.dss", "line 5: there is no file 'my'.*needs quotes"),
        ("Redirect .", "there is no file"),
        ("New Transformer.t buses=(file=Master.dss)", "line 5: .*takes its values from a file"),
        ("New Line.x a 'b\x00'", "line 5: .*cannot have"),
    ],
)
def test_a_script_that_cannot_be_followed_is_refused_by_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, text)


def test_a_script_runs_nothing_and_writes_nothing(tmp_path, monkeypatch):
    """In this process, so that not even the scratch folder hides a file."""
    out = tmp_path / "out"
    editor = script(out, f"#!/bin/sh\ntouch '{out}/edited'\n", "editor.sh")
    editor.chmod(0o755)
    text = f"""
        DOScmd touch {out}/ran
        dos touch {out}/ran
        var @do=DOScmd @save=save
        @do touch {out}/ran
        Set editor="{editor}" datapath="{out}/made" demandinterval=yes tracecontrol=yes recorder=yes log=yes
        set datap="{out}" querylog=yes
        cd "{out}"
        New EnergyMeter.m Line.head 1 zonedump
        EnergyMeter.m.act=@save
        BatchEdit EnergyMeter..* a=save
        New LoadShape.s npts=1 mult=[1] action=dblsave
        New Generator.g bus1=a usermodel="{out}/model.so" debugtrace=yes
        Relay.head.debugtrace=yes
        New Monitor.w Line.head 1
        New [Load.x" action="save] bus1=[a" debugtrace="yes]
        Solve mode=daily number=1
        Show voltages
        sh currents
        Export voltages "{out}/voltages.csv"
        exp summary ../summary.csv
        @save circuit dir="{out}/saved"
        Dump
        Plot
        FileEdit "{editor}"
        AlignFile "{editor}"
        CloseDI
    """
    model = script(tmp_path, HEAD + LOAD + text, "model/Master.dss")
    monkeypatch.chdir(out)
    before = files_in(tmp_path)
    left_out = read_circuit(model).remarks.left_out
    assert files_in(tmp_path) == before
    assert {"doscmd", "show", "export", "save", "solve", "fileedit"} <= set(
        left_out["Commands that were not run"]
    )


@pytest.mark.skipif(sys.platform == "win32", reason="needs a shell")
@pytest.mark.parametrize(
    ("program", "message"),
    [("exit 139", "stopped with status 139"), ("exec sleep 30", "not read within 0.5 s")],
)
def test_an_engine_that_crashes_or_hangs_is_a_clear_error(tmp_path, monkeypatch, program, message):
    child = script(tmp_path, f"#!/bin/sh\n{program}\n", "python")
    child.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(child))
    with pytest.raises(RcmError, match=message):
        process.load_model(script(tmp_path, HEAD), 0.5 if "sleep" in program else 60)


def test_without_the_engine_the_command_says_what_to_install(tmp_path, monkeypatch, rcm):
    monkeypatch.setitem(sys.modules, "dss", None)
    result = rcm("import-network", script(tmp_path, HEAD), "--out", tmp_path / "study")
    assert (result.status, (tmp_path / "study").exists()) == (1, False)
    assert "pip install dss-python" in result.err


def test_the_command_keeps_the_settings_and_overwrites_no_table(tmp_path, rcm):
    model, study = script(tmp_path, HEAD + "Nonsense"), tmp_path / "my study"
    settings = script(study, "[study]\nas_of = 2020-12-31\n", "study.toml").read_text()
    refused = rcm("import-network", model, "--out", study)
    assert (refused.status, "line 5" in refused.err, len(files_in(study))) == (2, True, 1)
    first = rcm("import-network", script(tmp_path, HEAD + LOAD), "--out", study)
    assert (first.status, (study / "study.toml").read_text()) == (0, settings)
    assert all(
        "Switching takes 1 hour" in text for text in (first.out, (study / "network_import.log").read_text())
    )
    before = files_in(study)
    again = rcm("import-network", model, "--out", study)
    assert (again.status, files_in(study)) == (2, before)
    assert "already has components.csv, sections.csv" in again.err
