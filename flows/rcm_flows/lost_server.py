"""A command outlives its Prefect server: the work goes on without one, and its outcome is still given."""

import logging
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

if TYPE_CHECKING:
    from rcm_core.pipeline.annual import RunOutcome

log = logging.getLogger("rcm")

_PAUSE_S, _WAIT_S, _MISSES = 0.5, 3.0, 6
_outcomes: ContextVar[list["RunOutcome"]] = ContextVar("outcomes")


def keep(outcome: "RunOutcome") -> None:
    """For a flow whose results are stored, before it tells the server."""
    _outcomes.get([]).append(outcome)


@contextmanager
def _no_retries_while_down() -> Iterator[None]:
    """Prefect tries each call to a lost server for a minute, and makes several at the end of a flow."""
    from prefect.settings import get_current_settings, temporary_settings

    done = threading.Event()

    def watch(settings: Any) -> None:
        retries, misses, has_answered = settings.client.max_retries, 0, False
        url = urlsplit(settings.api.url)
        port = url.port or (443 if url.scheme == "https" else 80)
        while not done.wait(_PAUSE_S):
            try:
                socket.create_connection((url.hostname, port), _WAIT_S).close()
                misses, has_answered = 0, True
            except OSError:
                misses += has_answered  # behind a proxy it never answers this way
            settings.client.max_retries = retries * (misses < _MISSES)

    with temporary_settings():
        threading.Thread(target=watch, args=[get_current_settings()], daemon=True).start()
        try:
            yield
        finally:
            done.set()


def outcome_of(flow: Callable[..., "RunOutcome"], *arguments: object, **options: object) -> "RunOutcome":
    import httpx

    kept: list[RunOutcome] = []
    token = _outcomes.set(kept)
    try:
        with _no_retries_while_down():
            return flow(*arguments, **options)
    except httpx.HTTPError:
        if not kept:
            raise
        log.warning(
            "Warning: the results are stored, but the Prefect server was lost and has no record of the end."
        )
        return kept[0]
    finally:
        _outcomes.reset(token)
