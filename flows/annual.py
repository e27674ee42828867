"""The annual run as a Prefect flow, with each step a task."""

import flows.prefect_setup  # noqa: F401  # isort: skip


from prefect import flow

from flows.tasks import summary_artifact, task_runner, warnings_to_prefect
from rcm_core.annual import RunOutcome, run_study


@flow(name="rcm-annual-run", persist_result=False, retries=0)
def annual_run(
    study: str, strict: bool = False, report: bool = True, unattended: bool = False, wait_s: float = 15
) -> RunOutcome:
    """Read a study, run its analyses, publish the results and render the reports.

    Args:
        study: The folder that holds study.toml.
        strict: Refuse bad rows instead of setting them aside.
        report: Whether to render the PDF, HTML and workbook.
        unattended: Whether a failure on bad input is recorded in the database.
        wait_s: How long a step waits for a locked file.
    """
    with warnings_to_prefect():
        outcome = run_study(
            study, strict=strict, report=report, unattended=unattended, runner=task_runner(wait_s)
        )
    summary_artifact("rcm-run-summary", outcome.lines)
    return outcome
