"""Steps as Prefect tasks, and a run's summary as an artifact."""

import rcm_flows.prefect_setup  # noqa: F401  # isort: skip

import logging
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from prefect import Task, get_run_logger, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State, TaskRun
from prefect.exceptions import TerminationSignal

from rcm_core.pipeline.retries import Runner, announce_retry, delays_s, is_passing


def _worth_retrying(task: Task[..., Any], run: TaskRun, state: State) -> bool:
    error = state.data
    if not isinstance(error, Exception) or not is_passing(error):
        return False
    if run.run_count == 1:
        announce_retry(error)
    return True


def as_task(title: str, step: Callable[..., Any], wait_s: float = 0) -> Task[..., Any]:
    """Passing faults are retried for `wait_s`; bad input and bugs never are."""
    delays = delays_s(wait_s)
    return task(
        name=title,
        task_run_name=title.replace("{", "{{").replace("}", "}}"),  # Prefect takes it for a format
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(delays),
        retry_delay_seconds=delays or None,
        retry_condition_fn=_worth_retrying if delays else None,
    )(step)


def _signal_behind(error: BaseException | None) -> BaseException | None:
    """Told to stop while it sets up a task, Prefect fails as it records that, and its own error hides the signal."""
    while error and not isinstance(error, KeyboardInterrupt | TerminationSignal):
        error = error.__context__
    return error


def task_runner(wait_s: float) -> Runner:
    """Each task is told which others it follows, so that Prefect draws the run's graph."""
    states: dict[str, State] = {}

    def run(title: str, step: Callable[..., Any], *arguments: object, after: Collection[str] = ()) -> Any:
        upstream = [states[name] for name in after]
        try:
            states[title] = as_task(title, step, wait_s)(*arguments, wait_for=upstream, return_state=True)
        except Exception as error:
            if signalled := _signal_behind(error):
                raise signalled from None
            raise
        return states[title].result()

    return run


@contextmanager
def warnings_to_prefect() -> Iterator[None]:
    """Nobody watches a scheduled run's terminal, so its warnings also go to the flow run's log."""
    flow_log, log = get_run_logger(), logging.getLogger("rcm")

    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            flow_log.warning(record.getMessage())

    log.addHandler(handler := Forward(logging.WARNING))
    try:
        yield
    finally:
        log.removeHandler(handler)


def summary_artifact(key: str, lines: Sequence[str]) -> None:
    """The first line is the heading. Users' names stay text."""
    heading, *rest = (
        re.sub(r"([\\`*_\[\]<>#|!&~])", r"\\\1", " ".join(line.split())) for line in lines if line
    )
    create_markdown_artifact("\n\n".join([f"# {heading}", *rest]), key=key, description=heading)
