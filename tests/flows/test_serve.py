"""`rcm serve`, from the installed wheel."""

import signal
from datetime import UTC, date, datetime, timedelta

import httpx
import pytest

from rcm_flows.schedule import Schedule
from tests.flows.prefect_api import ended_tasks, flow_runs, of_run
from tests.processes import (
    all_ended,
    descendants,
    environment,
    eventually,
    finish,
    read_until,
    rows,
    running,
    small_study,
)


@pytest.fixture
def study(tmp_path):
    """Its date follows the calendar, and a user's own `flows` package lies beside it."""
    (tmp_path / "flows").mkdir()
    (tmp_path / "flows" / "__init__.py").write_text("raise SystemExit('the wrong flows')")
    folder = small_study(tmp_path / "Plan 2027 & after")
    settings = folder / "study.toml"
    settings.write_text(settings.read_text().replace("2026-12-31", '"today"'))
    return folder


def deployment_of(process):
    name = read_until(process.stdout, "Deployment: ").removeprefix("Deployment: ")
    url = read_until(process.stdout, "Server: ").removeprefix("Server: ")
    return url, httpx.get(f"{url}/deployments/name/{name}", trust_env=False).raise_for_status().json()


def triggered(api, deployment):
    def created():
        answer = api.post(f"/deployments/{deployment['id']}/create_flow_run", json={})
        return answer.status_code != 503 and answer.raise_for_status().json()  # its SQLite file was busy

    run = eventually(created)

    def ended():
        now = api.get(f"/flow_runs/{run['id']}").json()
        return now if now["state_type"] in ("COMPLETED", "FAILED", "CRASHED") else None

    return eventually(ended)


@pytest.mark.processes
def test_a_triggered_run_makes_a_report_and_bad_input_shows_in_runs(installed, study, server, on_server):
    command = (installed, "serve", study.name, "--cron", "0 6 29 2 *", "--timezone", "America/Toronto")
    with running(
        *command, cwd=study.parent, env=on_server | {"PREFECT_RUNNER_POLL_FREQUENCY": "1"}
    ) as process:
        _, deployment = deployment_of(process)
        schedule = deployment["schedules"][0]["schedule"]
        assert (schedule["cron"], schedule["timezone"]) == ("0 6 29 2 *", "America/Toronto")

        run = triggered(server, deployment)
        assert run["state_type"] == "COMPLETED", run["state"]["message"]
        ((run_id, as_of),) = rows(study, "SELECT run_id, as_of FROM runs")
        assert date.today() - as_of <= timedelta(days=1)
        assert (study / "reports" / run_id / "plan.pdf").read_bytes().startswith(b"%PDF")
        tasks = eventually(lambda: ended_tasks(server, run, "Render the reports"))
        assert {title for (title,) in rows(study, "SELECT title FROM analyses WHERE status = 'done'")} < set(
            tasks
        )
        assert run_id in of_run(server, "artifacts", run)[0]["data"]

        (study / "assets.csv").write_text("asset_id,asset_class\nA,pole\n")
        assert triggered(server, deployment)["state_type"] == "FAILED"
        ((error,),) = rows(study, "SELECT error FROM runs WHERE status = 'failed'")
        assert "install_date" in error

        process.send_signal(signal.SIGINT)
        status, out, err = finish(process)
    assert (status, "Traceback" in err, run_id in out, "The run failed: assets.csv" in err) == (
        0,
        False,
        True,
        True,
    )
    assert server.get(f"/deployments/{deployment['id']}").json()["paused"]


@pytest.mark.processes
def test_without_a_server_it_starts_one_on_loopback_that_ends_with_it(installed, study, tmp_path):
    command = (installed, "serve", study, "--cron", "0 6 29 2 *", "--port", 0, "--no-report")
    command += ("--name", "yearly", "--timezone", "UTC")
    (study / ".runs").mkdir()
    (study / ".runs" / "served.json").write_text(
        '{"yearly": ["0 6 29 2 *", "UTC", "2023-05-01T00:00:00+00:00"]}'
    )
    variables = environment(PREFECT_HOME=tmp_path / "prefect", PREFECT_RUNNER_POLL_FREQUENCY=1)
    with running(*command, cwd=study.parent, env=variables) as process:
        url, _ = deployment_of(process)
        children = descendants(process)
        listening = [
            c.laddr.ip for child in children for c in child.net_connections() if c.status == "LISTEN"
        ]
        assert listening == ["127.0.0.1"]
        with httpx.Client(base_url=url, trust_env=False) as api:
            eventually(lambda: [run for run in flow_runs(api, study) if run["state_type"] == "COMPLETED"])
            asked = ({"Origin": url}, {"Origin": "https://example.org"}, {"Host": "example.org"})
            assert [api.get("/health", headers=headers).status_code for headers in asked] == [200, 403, 403]
        process.terminate()
        status, _, err = finish(process)
    assert (status, "due on 2024-02-29 06:00 was missed" in err) == (0, True)
    assert Schedule("0 6 29 2 *", "UTC").missed(study, "yearly") is None
    eventually(lambda: all_ended(children))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--cron", "yearly"], "--cron"),
        (["--cron", "0 6 31 2 *"], "--cron"),
        (["--cron", "0 6 LW 3 *"], "--cron"),
        (["--cron", "0 6 * * *", "--timezone", "Atlantis"], "--timezone"),
        (["--cron", "0 6 * * *", "--name", "a/b"], "--name"),
    ],
)
def test_a_wrong_option_is_refused_before_any_server_starts(study, rcm, options, words):
    result = rcm("serve", study, *options)
    assert (result.status, words in result.err, "Start Prefect" in result.err) == (2, True, False)


def test_the_next_run_is_the_servers_own():
    """Prefect takes a day of the month or a weekday, whichever comes first. 1 January 2027 is a Friday."""
    due = Schedule("0 6 */2 1 1", "UTC").next_after(datetime(2026, 12, 1, tzinfo=UTC))
    assert due == datetime(2027, 1, 1, 6, tzinfo=UTC)


def test_nothing_is_missed_on_a_schedule_that_is_new(study):
    assert [
        Schedule(cron, "UTC").missed(study, "a") for cron in ("0 6 29 2 *", "0 6 29 2 *", "* * * * *")
    ] == [None] * 3
