"""The annual run as a Prefect flow, with each step a task."""

import flows.prefect_setup  # noqa: F401  # isort: skip

from collections.abc import Callable
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE

from rcm_core.annual import RunOutcome, run_study


def _as_task(title: str, step: Callable[..., Any], *arguments: object) -> Any:
    return task(step, name=title, task_run_name=title, cache_policy=NO_CACHE)(*arguments)


@flow(name="rcm-annual-run")
def annual_run(study: str, strict: bool = False, report: bool = True) -> RunOutcome:
    """Read a study, run its analyses, publish the results and render the reports."""
    return run_study(study, strict=strict, report=report, runner=_as_task)
