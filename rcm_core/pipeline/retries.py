"""Which faults pass by themselves, and how a step waits them out."""

import errno
import logging
import os
import time
from collections.abc import Callable, Collection
from typing import Any

from rcm_core.store.database import DatabaseBusy

log = logging.getLogger("rcm")

# A locked file, or a network drive that has dropped out. Windows reports a lock as a lack of permission.
_PASSING = {errno.EAGAIN, errno.EBUSY, errno.ESTALE, errno.ETIMEDOUT, errno.EHOSTDOWN}
_PASSING |= {errno.EACCES} if os.name == "nt" else set()
_MOST_RETRIES = 50  # Prefect's limit

# Runs one step, directly or as a Prefect task, given its title, function and arguments, and as `after` the
# titles of the steps whose results it uses.
Runner = Callable[..., Any]


def is_passing(error: BaseException | None) -> bool:
    """Whether this error, or one that led to it, may be gone in a moment."""
    if error is None:
        return False
    if isinstance(error, DatabaseBusy) or (isinstance(error, OSError) and error.errno in _PASSING):
        return True
    return is_passing(error.__cause__ or error.__context__)


def delays_s(wait_s: float) -> list[float]:
    """Pauses that add up to `wait_s`, short at first."""
    longest = max(15.0, wait_s / (_MOST_RETRIES - 20))
    delays: list[float] = []
    while (left := wait_s - sum(delays)) > 1e-6:
        delays.append(min(2.0 ** len(delays), longest, left))
    return delays


def announce_retry(error: BaseException) -> None:
    log.warning("Waiting to try again: %s", error)


def direct_runner(wait_s: float) -> Runner:
    def run(title: str, step: Callable[..., Any], *arguments: object, after: Collection[str] = ()) -> Any:
        for attempt, delay in enumerate(delays_s(wait_s)):
            try:
                return step(*arguments)
            except Exception as error:
                if not is_passing(error):
                    raise
                if attempt == 0:
                    announce_retry(error)
            time.sleep(delay)
        return step(*arguments)

    return run
