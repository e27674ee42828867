"""The annual run as a Prefect flow, with each step a task."""

import rcm_flows.prefect_setup  # noqa: F401  # isort: skip


import sys

from prefect import flow

from rcm_core.pipeline.annual import RunOutcome, run_study
from rcm_flows.lost_server import keep
from rcm_flows.tasks import summary_artifact, task_runner, warnings_to_prefect


@flow(name="rcm-annual-run", persist_result=False, retries=0)
def annual_run(
    study: str,
    strict: bool = False,
    report: bool = True,
    unattended: bool = False,
    wait_s: float = 15,
    reuse: bool = True,
) -> RunOutcome:
    """Read a study, run its analyses, publish the results and render the reports.

    Args:
        study: The folder that holds study.toml.
        strict: Refuse bad rows instead of setting them aside.
        report: Whether to render the PDF, HTML and workbook.
        unattended: Whether to print the outcome, and to record even a failure on bad input in the database.
        wait_s: How long a step waits for a locked file.
        reuse: Whether a stage whose inputs, settings and code are unchanged takes its earlier results.
    """
    try:
        with warnings_to_prefect():
            outcome = run_study(
                study,
                strict=strict,
                report=report,
                reuse=reuse,
                unattended=unattended,
                runner=task_runner(wait_s),
            )
    except Exception as error:
        if unattended:
            print(f"The run failed: {error}", file=sys.stderr, flush=True)
        raise
    if unattended:
        print(*outcome.lines, sep="\n", flush=True)
    keep(outcome)
    summary_artifact("rcm-run-summary", outcome.lines)
    return outcome
