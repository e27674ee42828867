"""Real processes, stopped and hindered. Every run here has the same inputs, so a whole one equals the first."""

import signal

import duckdb
import pytest

from rcm_core import RcmError, read_view
from rcm_core.pipeline.annual import run_study
from rcm_core.store.database import _writer
from rcm_core.store.schema import result_tables
from tests.processes import analyst, finish, pause, rcm_process, read_until, rows, statuses

pytestmark = pytest.mark.processes

ANALYSING = pause("rcm_core.pipeline.steps", "run_stage", after=True)
HALF_WRITTEN = pause("rcm_core.store.publish", "_insert", after=True)
BEFORE_SWAP = pause("rcm_core.store.rewrite:_Files", "replace")
AFTER_SWAP = pause("rcm_core.store.workspace:Workspace", "remove")


def run(study, *options, before=""):
    return rcm_process("run", study, "--direct", "--no-report", *options, before=before)


def database(study):
    return (study / "results.duckdb").read_bytes()


def assert_whole(study, expected):
    """Finished runs have equal numbers of rows in every table, other runs have none, and no litter is left."""
    assert statuses(study) == expected
    counts = " UNION ALL ".join(
        f"SELECT '{name}' AS name, run_id, count(*) AS n FROM history.{name} GROUP BY ALL"
        for name in result_tables()
        if name != "runs"
    )
    found = rows(
        study,
        f"SELECT list((name, n) ORDER BY name), status FROM ({counts}) "
        "LEFT JOIN runs USING (run_id) GROUP BY run_id, status",
    )
    assert [status for _, status in found] == ["finished"] * expected.count("finished")
    assert all(tables == found[0][0] for tables, _ in found)
    assert (
        "maintenance_priorities",
        *rows(study, "SELECT count(*) FROM maintenance_priorities")[0],
    ) in found[0][0]
    assert [path.name for path in study.glob(".runs/*")] == []
    assert [path.name for path in study.glob("*results.duckdb.*") if path.suffix != ".lock"] == []


@pytest.mark.parametrize(
    ("moment", "untouched", "outcome"),
    [
        pytest.param(ANALYSING, True, "interrupted", id="analysing"),
        pytest.param(HALF_WRITTEN, True, "finished", id="half written"),
        pytest.param(BEFORE_SWAP, True, "finished", id="before the swap"),
        pytest.param(AFTER_SWAP, False, "finished", id="after the swap"),
    ],
)
def test_kill_9_loses_nothing_and_the_next_run_accounts_for_it(study, moment, untouched, outcome):
    before = database(study)
    with run(study, before=moment) as process:
        read_until(process.stdout, "paused")
        process.kill()
    assert (database(study) == before) == untouched
    run_study(study, report=False)
    assert_whole(study, ["finished", outcome, "finished"])


def test_ctrl_c_while_analysing_says_so_and_shows_in_runs(study):
    with run(study, before=ANALYSING) as process:
        read_until(process.stdout, "paused")
        process.send_signal(signal.SIGINT)
        status, _, err = finish(process)
    assert (status, "Interrupted" in err, "Traceback" in err) == (1, True, False)
    assert_whole(study, ["finished", "interrupted"])


def test_ctrl_c_while_publishing_keeps_the_file_and_the_results(study, rcm):
    before = database(study)
    with run(study, before=HALF_WRITTEN) as process:
        read_until(process.stdout, "paused")
        process.send_signal(signal.SIGINT)
        assert finish(process)[0] == 1
    assert database(study) == before
    assert rcm("publish", study, "--no-report").status == 0
    assert_whole(study, ["finished", "finished"])


@pytest.mark.parametrize(
    ("room", "outcome"),
    [
        pytest.param(lambda size: 5_000, "failed", id="while analysing"),
        pytest.param(lambda size: size // 2, "finished", id="while copying"),
        pytest.param(lambda size: size + 1, "finished", id="while DuckDB writes"),
    ],
)
def test_a_disk_that_takes_no_more_loses_nothing(study, rcm, room, outcome):
    before = database(study)
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room(len(before))},) * 2)"
    with run(study, before=limit) as process:
        status, _, err = finish(process)
    assert (status, "File too large" in err, "Traceback" in err) == (1, True, False)
    assert ("rcm publish" in err) == (outcome == "finished")
    assert database(study) == before
    assert rcm("publish", study, "--no-report").status == 0
    assert_whole(study, ["finished", outcome])


def test_two_runs_at_once_do_not_mix(study):
    settings = study / "study.toml"
    with run(study, before=HALF_WRITTEN) as first:
        read_until(first.stdout, "paused")
        settings.write_text(settings.read_text().replace("150_000", "0"))
        with run(study) as second:
            read_until(second.stderr, "Publish")
            assert (finish(first)[0], finish(second)[0]) == (0, 0)
    costs = rows(
        study, "SELECT cost FROM history.capital_plan_summary JOIN runs USING (run_id) ORDER BY started_at"
    )
    assert costs[0] == costs[1] != costs[2] == (0,)
    assert statuses(study) == ["finished"] * 3


def test_a_run_under_way_is_not_taken_for_a_killed_one(study):
    with run(study, before=ANALYSING) as slow:
        read_until(slow.stdout, "paused")
        later = run_study(study, report=False)
        assert statuses(study) == ["finished"] * 2
        assert finish(slow)[0] == 0
    assert_whole(study, ["finished"] * 3)
    assert rows(study, "SELECT DISTINCT run_id FROM maintenance_priorities") == [(later.run_id,)]


def test_a_reader_keeps_their_view_and_does_not_stop_the_run(study):
    with analyst(study, read_only=True) as reader:
        run_study(study, report=False)
        assert reader.communicate("SELECT count(*) FROM runs\n")[0] == "[(1,)]\n"
    assert_whole(study, ["finished"] * 2)


def test_a_writer_gets_a_message_and_the_run_is_kept(study, rcm):
    with analyst(study, "CREATE TABLE mine AS SELECT 42 AS answer") as writer:
        blocked = rcm("run", study, "--direct", "--wait", "1")
        assert blocked.status == 1
        assert f"PID {writer.pid}" in blocked.err
        assert f"rcm publish {study}" in blocked.err
        assert rcm("publish", study, "--wait", "0").status == 1
        finish(writer)
    published = rcm("publish", study)
    assert (study / "reports" / published.out.split()[0] / "plan.pdf").read_bytes().startswith(b"%PDF")
    assert_whole(study, ["finished"] * 2)
    assert rows(study, "FROM mine") == [(42,)]


def test_a_writer_who_leaves_in_time_only_delays_the_run(study):
    with analyst(study) as writer, run(study, "--wait", "200") as process:
        read_until(process.stderr, "Waiting to try again")
        finish(writer)
        assert finish(process)[0] == 0
    assert_whole(study, ["finished"] * 2)


def test_no_writer_can_slip_in_between_the_copy_and_the_swap(study):
    with run(study, before=BEFORE_SWAP) as process:
        read_until(process.stdout, "paused")
        with pytest.raises(AssertionError, match="never came"), analyst(study):
            pass
        assert finish(process)[0] == 0


def crash_a_writer(study):
    with analyst(study, "CREATE TABLE mine AS SELECT 42 AS answer") as writer:
        writer.kill()
    assert (study / "results.duckdb.wal").exists()


def test_a_crashed_writers_commits_survive_even_with_a_reader_present(study):
    crash_a_writer(study)
    with analyst(study, read_only=True):
        run_study(study, report=False)
    assert_whole(study, ["finished"] * 2)
    assert rows(study, "FROM mine") == [(42,)]


def test_a_kill_between_the_swap_and_removing_that_writers_log_is_mended(study, rcm):
    crash_a_writer(study)
    at_swap = """
import os, pathlib
replace = pathlib.Path.replace
pathlib.Path.replace = lambda old, new: [replace(old, new), new.name == "results.duckdb" and os.kill(os.getpid(), 9)]
"""
    with run(study, before=at_swap) as process:
        assert finish(process)[0] == -signal.SIGKILL
    assert "rcm publish" in rcm("sql", study, "FROM runs").err
    assert rcm("publish", study, "--no-report").status == 0
    assert_whole(study, ["finished"] * 2)
    assert rows(study, "FROM mine") == [(42,)]


def test_a_notebook_may_keep_its_own_connection_open(study):
    with duckdb.connect(study / "results.duckdb", read_only=True) as own:
        (before,) = own.sql("SELECT count(*) FROM runs").fetchall()[0]
        outcome = run_study(study, report=False)
        assert set(read_view(study, "maintenance_priorities").columns) >= {"asset_id", "rank"}
        assert len(read_view(study, "assets", outcome.run_id)) == 40
        assert own.sql("SELECT count(*) FROM runs").fetchall() == [(before,)]
    with duckdb.connect(study / "results.duckdb"), pytest.raises(RcmError, match="writing in this program"):
        read_view(study, "assets")


def test_a_lock_is_known_in_whatever_language_windows_words_it(tmp_path):
    said = (
        'IO Error: Cannot open file "results.duckdb": Der Prozess kann nicht auf die Datei zugreifen, da sie von '
        "einem anderen Prozess verwendet wird.\n\nFile is already open in \nC:\\duckdb.exe (PID 412)"
    )
    assert _writer(tmp_path, said) == "C:\\duckdb.exe (PID 412)"
    assert _writer(tmp_path, "IO Error: The file exists, but it is not a valid DuckDB database file!") is None
