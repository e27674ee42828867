"""The annual run on a schedule."""

import asyncio
import hashlib
import logging
import os
import re
import signal
import tempfile
from collections.abc import Mapping
from contextlib import chdir
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import cast
from uuid import UUID

from tzlocal import get_localzone_name

from rcm_core.errors import InputError
from rcm_core.study.settings_file import load_settings, read_toml
from rcm_flows.schedule import Schedule
from rcm_flows.server import prefect_server

log = logging.getLogger("rcm")


def _catch_up(deployment: UUID, missed: datetime) -> None:
    """A schedule that was never paused still has the run waiting, and it starts by itself."""
    from prefect import get_client
    from prefect.client.schemas.filters import DeploymentFilter, FlowRunFilter

    log.warning(
        "Warning: the run due on %s was missed while nothing served it. It starts now.",
        f"{missed:%Y-%m-%d %H:%M}",
    )
    waiting = {
        "state": {"type": {"any_": ["SCHEDULED"]}},
        "expected_start_time": {"before_": datetime.now(UTC)},
    }
    with get_client(sync_client=True) as client:
        if not client.read_flow_runs(
            deployment_filter=DeploymentFilter.model_validate({"id": {"any_": [deployment]}}),
            flow_run_filter=FlowRunFilter.model_validate(waiting),
            limit=1,
        ):
            client.create_flow_run_from_deployment(deployment)


def _default_name(study: Path) -> str:
    """Two studies in folders of one name must not take over each other's deployment."""
    words = re.sub(r"[^\w-]+", "-", study.name).strip("-") or "study"
    return f"{words}-{hashlib.sha256(os.fsencode(study)).hexdigest()[:6]}"


def serve_study(
    study: Path,
    cron: str,
    timezone: str | None,
    name: str | None,
    port: int,
    parameters: Mapping[str, object],
) -> None:
    """Create or update the deployment and carry out its runs, one at a time. Stopping pauses it."""
    settings = load_settings(study)
    timezone = timezone or get_localzone_name() or "UTC"
    schedule = Schedule(cron, timezone)
    first = schedule.next_after(datetime.now(UTC))
    name = name or _default_name(study)
    if re.search(r"[/%&<>]", name):
        raise InputError(
            f"--name: '{name}' holds one of / % & < >, which Prefect does not allow. Leave it out."
        )
    if read_toml(study / "study.toml").get("study", {}).get("as_of", "today") != "today":
        log.warning(
            'Warning: every run will be as of %s. To follow the calendar, set as_of = "today" in study.toml.',
            settings.study.as_of,
        )
    # Runs start in the working directory, where a user's own module could hide one that they import.
    with (
        prefect_server(scheduling_port=port, preload=["rcm_flows.annual"]) as server,
        tempfile.TemporaryDirectory(prefix="rcm-serve-") as empty,
        chdir(empty),
    ):
        from prefect.runner import Runner
        from prefect.schedules import Cron
        from prefect.types.entrypoint import EntrypointType

        from rcm_flows.annual import annual_run

        runner = Runner(name=name, limit=1)
        deployment = runner.add_flow(
            annual_run,
            name=name,
            schedule=Cron(cron, timezone=timezone),
            parameters={"study": str(study), "unattended": True, **parameters},
            description=settings.study.name,
            version=version("rcm"),
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        signal.signal(signal.SIGINT, runner.handle_sigterm)  # only this way of stopping pauses the schedule
        print(
            f"Deployment: {annual_run.name}/{name}",
            f"Server: {server}",
            f"Next run: {first:%Y-%m-%d %H:%M} {timezone}",
            sep="\n",
            flush=True,
        )
        if missed := schedule.missed(study, name):
            _catch_up(cast(UUID, deployment), missed)
        log.info("Waiting for runs. Stop with Ctrl-C, which pauses the schedule.")
        asyncio.run(runner.start())
