"""Where the cases are computed: in this process, in others on this machine, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import socket
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from rcm_core.errors import InputError, RcmError
from rcm_core.scenarios.compute import Computed, Job, compute

_CONNECT_S = 30


@dataclass(frozen=True)
class Workers:
    count: int
    compute: Callable[[Job], Computed]
    """Waits for the result, and may be called from several threads."""


def _end_with_parent() -> None:
    """The parent answers Ctrl-C, and a worker must not outlive it however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _processes(count: int) -> Iterator[Workers]:
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _end_with_parent) as pool:

        def in_pool(job: Job) -> Computed:
            if hasattr(
                signal, "pthread_sigmask"
            ):  # a worker inherits this, so Ctrl-C cannot hit its start-up
                signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            return pool.submit(compute, job).result()

        try:
            yield Workers(count, in_pool)
        except BaseException as error:
            for process in set(multiprocessing.active_children()) - others:
                process.kill()
            if isinstance(error, BrokenProcessPool):
                raise RcmError("A worker died, perhaps for want of memory. Try fewer --workers.") from error
            raise


def _local_cluster(distributed: Any, count: int) -> Any:
    """On loopback, and without the dashboard that Dask would open on every interface."""
    return distributed.LocalCluster(
        n_workers=count,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        memory_limit=0,
        silence_logs=logging.CRITICAL,
    )


def _answering(address: str) -> str:
    """Dask's own client takes minutes to give up on an address."""
    try:
        parts = urlsplit(address if "://" in address else f"tcp://{address}")
        if parts.scheme not in ("tcp", "tls", "ws", "wss") or not parts.hostname or not parts.port:
            raise ValueError(address)
        socket.create_connection((parts.hostname, parts.port), _CONNECT_S).close()
    except ValueError:
        raise InputError(f"--dask: '{address}' is no address. Give local, or tcp://HOST:PORT.") from None
    except OSError as error:
        raise RcmError(
            f"Nothing answers at {address} ({error}). Start the Dask scheduler, or use --dask local."
        ) from None
    return address


@contextmanager
def _dask(address: str, count: int, most: int) -> Iterator[Workers]:
    try:
        import distributed
    except ImportError as error:
        raise RcmError("--dask needs the dask extra. In rcm's folder, run: pip install '.[dask]'") from error
    dask: Any = distributed  # its own annotations are incomplete
    with ExitStack() as stack:
        cluster = (
            stack.enter_context(_local_cluster(dask, count)) if address == "local" else _answering(address)
        )
        try:
            client = stack.enter_context(dask.Client(cluster, timeout=_CONNECT_S, set_as_default=False))
            client.wait_for_workers(1, timeout=_CONNECT_S)
        except (OSError, distributed.exceptions.WorkerStartTimeoutError) as error:
            raise RcmError(
                f"No Dask scheduler with a worker answered at {address}. Start them, or use --dask local."
            ) from error
        try:
            yield Workers(
                min(sum(client.nthreads().values()), most),
                lambda job: client.submit(compute, job, pure=False).result(),
            )
        except RcmError:
            raise
        except Exception as error:
            if not type(error).__module__.startswith("distributed") and not isinstance(error, ImportError):
                raise
            raise RcmError(
                f"The Dask cluster could not compute a case ({error}). Check that the scheduler and every "
                "worker have this version of rcm, and enough memory."
            ) from error


@contextmanager
def start_workers(cases: int, count: int | None, dask: str | None) -> Iterator[Workers]:
    """By default, a process for each core that this one may use. One worker is this process itself."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    most, count = count or cases, min(count or cores, cases)
    if dask is None and count == 1:
        yield Workers(1, compute)
    else:
        with _processes(count) if dask is None else _dask(dask, count, most) as workers:
            yield workers
