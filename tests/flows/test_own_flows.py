"""A Prefect team's own `flows` folder beside the installed wheel."""

import pytest

from tests.flows.prefect_api import flow_runs
from tests.processes import environment, finish, running, small_study, statuses
from tests.test_manual import blocks


def project(folder, as_package):
    """Some of its modules have the names of ours."""
    (folder / "flows").mkdir()
    for name in ("etl", "tasks", "cli", "server", "prefect_setup", *["__init__"] * as_package):
        (folder / "flows" / f"{name}.py").write_text("OWNER = 'theirs'\n")
    return folder


def output_of(*command, **options):
    with running(*command, **options) as process:
        status, out, err = finish(process)
    assert status == 0, out + err
    return out


@pytest.mark.processes
@pytest.mark.parametrize("as_package", [False, True], ids=["folder", "package"])
def test_their_modules_and_our_flow_both_import(installed, tmp_path, as_package):
    script = "import flows.etl, flows.tasks\nfrom rcm_flows.annual import annual_run\n"
    script += "import flows.annual\nassert flows.annual.annual_run is annual_run\n" * (not as_package)
    script += "print(flows.etl.OWNER, flows.tasks.OWNER, annual_run.name)"
    options = {"cwd": project(tmp_path, as_package), "env": environment(PREFECT_HOME=tmp_path / "prefect")}
    out = output_of(installed.with_name("python"), "-c", script, **options)
    assert out.split() == ["theirs", "theirs", "rcm-annual-run"]


@pytest.mark.processes
def test_the_manuals_deployment_runs_in_a_work_pool(installed, tmp_path, server, on_server):
    study, python = small_study(tmp_path / "study"), installed.with_name("python")
    ((_, _, script),) = blocks("docs/scheduling.md", "python")
    (tmp_path / "deploy.py").write_text(script.replace("/srv/studies/network", str(study)))
    options = {"cwd": project(tmp_path, True), "env": on_server | {"PYTHONPATH": str(tmp_path)}}
    output_of(python, "-m", "prefect", "work-pool", "create", "planning", "--type", "process", **options)
    output_of(python, "deploy.py", **options)
    deployment = server.get("/deployments/name/rcm-annual-run/network-plan").raise_for_status().json()
    now = {"parameters": {"report": False}}
    server.post(f"/deployments/{deployment['id']}/create_flow_run", json=now).raise_for_status()
    output_of(python, "-m", "prefect", "worker", "start", "--pool", "planning", "--run-once", **options)
    assert statuses(study) == ["finished"]
    assert "COMPLETED" in [run["state_type"] for run in flow_runs(server, study)]
