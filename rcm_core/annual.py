"""The annual run: read, analyse, publish, render."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rcm_core import steps
from rcm_core.errors import InputError, RcmError
from rcm_core.stages.pipeline import STAGES
from rcm_core.store.database import FILE_NAME
from rcm_core.store.publish import record_failure
from rcm_core.store.workspace import Workspace

log = logging.getLogger("rcm")

# Runs one step, given its title, function and arguments: directly, or as a Prefect task.
Runner = Callable[..., Any]


@dataclass(frozen=True)
class RunOutcome:
    run_id: str
    database: Path
    reports: list[Path]


def _directly(title: str, step: Callable[..., Any], *arguments: object) -> Any:
    return step(*arguments)


def run_study(
    study: Path | str, *, strict: bool = False, report: bool = True, runner: Runner = _directly
) -> RunOutcome:
    """Run every analysis that the study's inputs allow. Earlier runs are never changed."""
    workspace = Workspace.new(Path(study).absolute())

    def take(title: str, step: Callable[..., Any], *arguments: object) -> Any:
        log.info(title)
        return runner(title, step, workspace.path, *arguments)

    try:
        possible = take("Read and check the inputs", steps.read_inputs, strict)
        for stage in STAGES:
            if stage.name in possible:
                take(stage.title, steps.run_stage, stage.name)
        take("Publish the results", steps.publish_run)
    except Exception as error:
        if not isinstance(error, InputError):
            with suppress(RcmError, OSError):  # the first error is the one to show
                record_failure(workspace, "failed", f"{type(error).__name__}: {error}")
        raise
    finally:
        workspace.remove()
    reports = take("Render the reports", steps.render_run) if report else []
    return RunOutcome(workspace.run_id, workspace.study / FILE_NAME, reports)
