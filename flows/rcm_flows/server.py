"""The Prefect server that a command works with: the user's own if one is set, or else a local one."""

from rcm_flows.prefect_setup import quieten  # isort: skip

import importlib
import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from urllib.parse import urlsplit

from rcm_core.errors import RcmError

log = logging.getLogger("rcm")


class _LocalServer:
    """See local_server.py for the other end."""

    def __init__(self, stack: ExitStack, kind: str, port: int) -> None:
        self._errors = stack.enter_context(tempfile.TemporaryFile("w+", errors="replace"))  # noqa: SIM115
        self.process = stack.enter_context(
            subprocess.Popen(
                [sys.executable, "-P", "-m", "rcm_flows.local_server", kind, str(port)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                bufsize=0,
                start_new_session=True,  # after Ctrl-C it must still hear how the run ended
            )
        )

    def start(self) -> None:
        assert self.process.stdin
        with suppress(BrokenPipeError):
            self.process.stdin.write(b"\n")

    def url(self) -> str:
        assert self.process.stdout
        if port := self.process.stdout.readline().strip():
            return f"http://127.0.0.1:{int(port)}/api"
        self._errors.seek(0)
        said = [line for line in self._errors.read().splitlines() if "Error" in line and line[0].isalpha()]
        raise RcmError(
            f"The local Prefect server did not start. {said[-1] if said else ''}\n"
            "Set PREFECT_HOME to another folder or PREFECT_API_URL to a running server. "
            "`rcm serve` takes another --port, and other commands take --direct."
        )


def _unreachable(url: str, error: Exception) -> RcmError:
    reason = (str(error) or type(error).__name__).splitlines()[0]
    is_refused = getattr(getattr(error, "response", None), "status_code", None) in (401, 403)
    remedy = (
        "Give its PREFECT_API_AUTH_STRING or PREFECT_API_KEY"
        if is_refused
        else "Start it, correct PREFECT_API_URL or your Prefect profile"
    )
    parts = urlsplit(url)
    shown = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()  # without any password
    return RcmError(
        f"The Prefect server at {shown} cannot be used ({reason.replace(url, shown)}). "
        f"{remedy}, or run without Prefect with --direct."
    )


def _check(url: str) -> None:
    from prefect import get_client
    from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings

    try:
        with (
            temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}),
            get_client(sync_client=True, httpx_settings={"timeout": 20}) as client,
        ):
            client.read_flows(limit=1)
            client.raise_for_api_version_mismatch()
    except Exception as error:
        raise _unreachable(url, error) from error


def _send_what_is_queued() -> None:
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (APILogWorker, EventsWorker):
        worker.drain_all(timeout=10)


@contextmanager
def prefect_server(*, scheduling_port: int | None = None, preload: Sequence[str] = ()) -> Iterator[str]:
    """Flows called in the block use the server whose address it gives.

    A local server is temporary, unless it is given a port to schedule on. The modules in `preload` are
    imported while it starts.
    """
    log.info("Start Prefect", extra={"steps": (0, None)})
    quieten()
    with ExitStack() as stack:
        kind = "temporary" if scheduling_port is None else "scheduling"
        # Only Prefect can read its profiles, so the server starts loading before it is known to be needed.
        local = None if os.environ.get("PREFECT_API_URL") else _LocalServer(stack, kind, scheduling_port or 0)
        try:
            import httpx
            from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

            if url := get_current_settings().api.url:
                if local:
                    local.process.kill()
                _check(url)
            else:
                assert local
                local.start()
                for name in preload:
                    with suppress(ImportError):  # the step that needs it will say so
                        importlib.import_module(name)
                url = local.url()
                bypass = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
                os.environ["no_proxy"] = ",".join(filter(None, (bypass, "127.0.0.1")))
                stack.enter_context(temporary_settings({PREFECT_API_URL: url}))
        except BaseException:
            if local:
                local.process.kill()
            raise
        stack.callback(_send_what_is_queued)
        try:
            yield url
        except httpx.HTTPError as error:
            raise _unreachable(url, error) from error
