"""Prefect's settings. Import this before Prefect, which reads them once."""

import logging
import os
import tomllib
from contextlib import suppress
from pathlib import Path

_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    # For a flow called from Python; the commands start their own server (server.py).
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
}
_OLDER_NAMES = {"PREFECT_SERVER_EPHEMERAL_ENABLED": "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE"}


def prefect_home() -> Path:
    return Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser().absolute()


def _in_profile() -> set[str]:
    """The names that the user's active profile sets. Prefect itself reports a file that cannot be read."""
    path = Path(os.environ.get("PREFECT_PROFILES_PATH") or prefect_home() / "profiles.toml")
    with suppress(OSError, ValueError):
        content = tomllib.loads(path.read_text(encoding="utf-8"))
        active = os.environ.get("PREFECT_PROFILE") or content.get("active")
        return {name.upper() for name in content.get("profiles", {}).get(active, {})}
    return set()


def _set_defaults(defaults: dict[str, str]) -> None:
    """The environment prevails over a profile, so nothing is put there that the user has set in either."""
    given = _in_profile() | os.environ.keys()
    os.environ.update(
        {name: value for name, value in defaults.items() if given.isdisjoint({name, _OLDER_NAMES.get(name)})}
    )


def quieten() -> None:
    """For the command, which shows its own progress and errors. The server still gets the full log."""
    names = ("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "PREFECT_SERVER_LOGGING_LEVEL")
    _set_defaults(dict.fromkeys(names, "CRITICAL"))
    logging.getLogger("EventsWorker").setLevel(logging.ERROR)


_set_defaults(_DEFAULTS)
