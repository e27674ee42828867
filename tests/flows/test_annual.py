"""`rcm run` through Prefect, in real processes."""

import errno
import os
import signal
import socket
import sqlite3
import sys
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from rcm_core.errors import InputError
from rcm_core.pipeline.annual import run_study
from rcm_core.pipeline.retries import delays_s, is_passing
from tests.flows.prefect_api import ended_tasks, flow_runs, of_run
from tests.processes import (
    all_ended,
    analyst,
    descendants,
    environment,
    eventually,
    finish,
    pause,
    rcm_process,
    read_until,
    rows,
    running,
    small_study,
    statuses,
)
from tests.support import with_database

IN_A_STEP = pause("rcm_core.pipeline.steps", "compute_stage")
AS_A_TASK_IS_SET_UP = "import rcm_flows.prefect_setup" + pause(
    "prefect.task_engine", "_create_task_run_locally"
)


@pytest.mark.processes
def test_first_runs_at_once_share_prefects_database_and_leave_no_server_behind(tmp_path):
    study, variables = small_study(tmp_path / "study"), environment(PREFECT_HOME=tmp_path / "prefect")
    (tmp_path / "prefect").mkdir()
    (users_own := tmp_path / "prefect" / "prefect.db").write_bytes(b"another version's")
    with (
        rcm_process("run", study, "--no-report", env=variables) as first,
        rcm_process("run", study, "--no-report", env=variables) as second,
    ):
        read_until(first.stderr, "Read and check")
        servers = descendants(first)
        (status, out, _), (other_status, _, progress) = finish(first), finish(second)
    assert (status, other_status, len(servers), all_ended(servers)) == (0, 0, 1, True)
    assert str(study / "results.duckdb") in out
    assert statuses(study) == ["finished"] * 2
    done = [title for (title,) in rows(study, "SELECT title FROM analyses WHERE status = 'done'")]
    assert progress.splitlines() == [
        "Start Prefect",
        "Read and check the inputs",
        *done,
        "Publish the results",
    ]
    with closing(sqlite3.connect(tmp_path / "prefect" / "rcm" / "prefect.db")) as prefect:
        assert prefect.execute("SELECT state_type FROM flow_run").fetchall() == [("COMPLETED",)] * 2
    assert users_own.read_bytes() == b"another version's"
    through_prefect = rows(study, "SELECT * EXCLUDE (run_id) FROM maintenance_priorities")
    run_study(study, report=False)
    assert rows(study, "SELECT * EXCLUDE (run_id) FROM maintenance_priorities") == through_prefect

    stop = pause("rcm_core.pipeline.steps", "publish_run")
    with rcm_process("run", study, "--no-report", before=stop, env=variables) as orphaned:
        read_until(orphaned.stdout, "paused")
        for child in descendants(orphaned):
            child.kill()
        orphaned.stdin.write("\n")
        status, out, err = finish(orphaned)
    assert (status, "What is asked" in out, "server was lost" in err, "Traceback" in err) == (
        0,
        True,
        True,
        False,
    )

    with rcm_process("run", study, env=variables) as killed:
        read_until(killed.stderr, "Failure models")
        servers = descendants(killed)
        killed.kill()
        eventually(lambda: all_ended(servers))


@pytest.mark.processes
def test_a_locked_database_is_retried_and_the_summary_is_an_artifact(run_once, server, on_server):
    study = run_once
    with (
        analyst(study) as writer,
        rcm_process("run", study, "--no-report", "--wait", 200, env=on_server) as process,
    ):
        read_until(process.stderr, "Waiting to try again")
        finish(writer)
        status, out, _ = finish(process)
    assert (status, statuses(study)) == (0, ["finished"] * 2)
    (run,) = flow_runs(server, study)
    tasks = eventually(lambda: ended_tasks(server, run, "Publish the results"))
    assert tasks["Publish the results"]["run_count"] > tasks["Failure models"]["run_count"] == 1
    names = {task["id"]: name for name, task in tasks.items()}
    follows = {
        name: {names[edge["id"]] for edge in task["task_inputs"].get("wait_for", [])}
        for name, task in tasks.items()
    }
    assert follows["Assets in service"] == {"Read and check the inputs"}
    assert follows["Overhaul or replace"] == {
        "Assets in service",
        "Failure models",
        "Consequences of failure",
    }
    assert follows["Publish the results"] == {"Warnings"}
    (artifact,) = of_run(server, "artifacts", run)
    assert out.splitlines()[1] in artifact["data"]


@pytest.mark.processes
def test_bad_input_is_one_message_is_not_retried_and_changes_nothing(run_once, tmp_path, server, on_server):
    study = run_once
    before = (study / "results.duckdb").read_bytes()
    (study / "assets.csv").write_text("asset_id,asset_class\nA,pole\n")
    # This user names the server in a profile.
    (tmp_path / "prefect").mkdir()
    profile = f'active = "work"\n[profiles.work]\nPREFECT_API_URL = "{on_server.pop("PREFECT_API_URL")}"\n'
    (tmp_path / "prefect" / "profiles.toml").write_text(profile)
    with rcm_process("run", study, env=on_server) as process:
        status, out, err = finish(process)
    with pytest.raises(InputError) as refusal:
        run_study(study)
    assert (status, out, err) == (
        2,
        "",
        f"Start Prefect\nRead and check the inputs\nError: {refusal.value}\n",
    )
    assert (study / "results.duckdb").read_bytes() == before
    assert not (tmp_path / "prefect" / "prefect.db").exists()
    (run,) = flow_runs(server, study)
    (task,) = eventually(lambda: ended_tasks(server, run, "Read and check the inputs")).values()
    assert (run["state_type"], task["run_count"]) == ("FAILED", 1)


@pytest.mark.processes
@pytest.mark.parametrize(
    ("number", "before"),
    [(signal.SIGINT, IN_A_STEP), (signal.SIGTERM, AS_A_TASK_IS_SET_UP)],
    ids=["Ctrl-C in a step", "SIGTERM as a task is set up"],
)
def test_a_flow_told_to_stop_shows_as_interrupted(tmp_path, server, on_server, number, before):
    study = with_database(small_study(tmp_path / "study"))
    with rcm_process("run", study, before=before, env=on_server) as process:
        read_until(process.stdout, "paused")
        process.send_signal(number)
        status, _, err = finish(process)
    assert (status, "Interrupted" in err, "Traceback" in err) == (1, True, False), err
    assert statuses(study) == ["interrupted"]
    assert flow_runs(server, study)[0]["state_type"] == "CRASHED"


@pytest.mark.processes
def test_an_unreachable_server_gets_a_plain_message_without_its_password(tmp_path):
    study = small_study(tmp_path / "study")
    with socket.socket() as deaf:  # ours, and never listening
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}/api"
        variables = environment(
            PREFECT_HOME=tmp_path / "prefect", PREFECT_API_URL=f"http://me:secret@{address}"
        )
        with rcm_process("run", study, env=variables) as process:
            status, _, err = finish(process)
    _, message = err.splitlines()
    assert (status, address in message, "--direct" in message, "secret" in err) == (1, True, True, False)
    assert not (study / "results.duckdb").exists()


@pytest.mark.processes
def test_help_and_sql_import_nothing_heavy(first_run):
    listing = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    for arguments in (["--help"], ["sql", first_run, "SELECT count(*) FROM runs"]):
        with rcm_process(*arguments, before=listing) as process:
            status, _, modules = finish(process)
        assert (status, "typer" in modules.split()) == (0, True)
        assert not {"prefect", "polars", "scipy", "matplotlib"} & set(modules.split())


@pytest.mark.parametrize(
    ("number", "passing"), [(errno.EBUSY, True), (errno.ESTALE, True), (errno.ENOENT, False)]
)
def test_an_input_that_cannot_be_opened_is_retried_only_if_the_cause_can_pass(number, passing):
    error = InputError("assets.csv cannot be opened")
    error.__context__ = OSError(number, os.strerror(number))
    assert is_passing(error) == passing


@pytest.mark.parametrize("wait_s", [0, 1, 15, 900, 86_400, 10**7])
def test_the_pauses_fill_the_wait_within_prefects_limit(wait_s):
    assert sum(delays_s(wait_s)) == pytest.approx(wait_s)
    assert len(delays_s(wait_s)) <= 50


@pytest.mark.processes
def test_a_server_that_wants_a_password_is_not_told_to_start(tmp_path):
    class Refusing(BaseHTTPRequestHandler):
        def do_POST(self):
            self.send_error(401)

        do_GET = do_POST

    with HTTPServer(("127.0.0.1", 0), Refusing) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        variables = environment(
            PREFECT_HOME=tmp_path, PREFECT_API_URL=f"http://127.0.0.1:{server.server_port}/api"
        )
        with rcm_process("run", small_study(tmp_path / "study"), env=variables) as process:
            status, _, err = finish(process)
        server.shutdown()
    assert (status, "PREFECT_API_AUTH_STRING" in err, "Start it" in err) == (1, True, False)


@pytest.mark.processes
def test_importing_the_flow_leaves_a_profile_and_the_log_alone(tmp_path):
    profile = 'active = "mine"\n[profiles.mine]\nPREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS = "7"\n'
    (tmp_path / "profiles.toml").write_text(profile)
    script = (
        "import rcm_flows.annual, prefect.logging, prefect.settings\n"
        "print(prefect.settings.get_current_settings().server.ephemeral.startup_timeout_seconds)\n"
        "prefect.logging.get_logger('mine').warning('still heard')"
    )
    with running(sys.executable, "-c", script, env=environment(PREFECT_HOME=tmp_path)) as process:
        status, out, err = finish(process)
    assert (status, out.strip(), "still heard" in err) == (0, "7", True)
