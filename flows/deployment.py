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
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError
from tzlocal import get_localzone_name

from flows.server import prefect_server
from rcm_core.errors import InputError
from rcm_core.study.settings_file import load_settings, read_toml

log = logging.getLogger("rcm")


def _first_run(cron: str, timezone: str) -> datetime:
    try:
        zone = ZoneInfo(timezone)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"--timezone: there is no zone '{timezone}'. Use a name such as America/Toronto."
        ) from None
    try:
        if len(cron.split()) != 5:
            raise CronSimError("Wrong number of fields")
        return next(CronSim(cron, datetime.now(zone)))
    except (CronSimError, StopIteration) as error:
        raise InputError(
            f"--cron: '{cron}' is not a schedule ({str(error) or 'it never comes'}). Give minute, hour, day, "
            'month and weekday in quotes, such as "0 6 15 1 *" for 06:00 on 15 January.'
        ) from None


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
    first = _first_run(cron, timezone)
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
    # Runs start in the working directory, where a package named flows would hide ours.
    with (
        prefect_server(scheduling_port=port, preload=["flows.annual"]) as server,
        tempfile.TemporaryDirectory(prefix="rcm-serve-") as empty,
        chdir(empty),
    ):
        from prefect.runner import Runner
        from prefect.schedules import Cron
        from prefect.types.entrypoint import EntrypointType

        from flows.annual import annual_run

        runner = Runner(name=name, limit=1)
        runner.add_flow(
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
        log.info("Waiting for runs. Stop with Ctrl-C, which pauses the schedule.")
        asyncio.run(runner.start())
