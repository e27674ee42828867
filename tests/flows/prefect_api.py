"""What a Prefect server knows of a flow run."""


def _found(server, kind, **filters):
    return server.post(f"/{kind}/filter", json=filters).raise_for_status().json()


def flow_runs(server, study):
    return [
        run
        for run in _found(server, "flow_runs", sort="START_TIME_ASC")
        if run["parameters"]["study"] == str(study)
    ]


def of_run(server, kind, run):
    """Its task_runs or its artifacts."""
    return _found(server, kind, flow_runs={"id": {"any_": [run["id"]]}})


def ended_tasks(server, run, last):
    """By name, once the server has heard how the last one ended."""
    tasks = {task["name"]: task for task in of_run(server, "task_runs", run)}
    ended = last in tasks and all(task["state_type"] in ("COMPLETED", "FAILED") for task in tasks.values())
    return tasks if ended else None
