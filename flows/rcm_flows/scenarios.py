"""The what-if cases as a Prefect flow, with each case a task."""

import rcm_flows.prefect_setup  # noqa: F401  # isort: skip

from prefect import flow

from rcm_core.pipeline.annual import RunOutcome
from rcm_core.scenarios import run_scenarios
from rcm_flows.lost_server import keep
from rcm_flows.tasks import summary_artifact, task_runner, warnings_to_prefect


@flow(name="rcm-scenarios", persist_result=False, retries=0)
def scenario_run(
    study: str,
    report: bool = True,
    workers: int | None = None,
    dask: str | None = None,
    wait_s: float = 15,
    reuse: bool = True,
) -> RunOutcome:
    """Run a study's what-if cases in parallel, and store them beside its latest run.

    Args:
        study: The folder that holds study.toml.
        report: Whether to render the run's reports again.
        workers: How many cases run at once; by default, one for each core.
        dask: "local", or the address of a Dask scheduler.
        wait_s: How long a step waits for a locked file.
        reuse: Whether a case takes the run's results for the stages that it does not change.
    """
    with warnings_to_prefect():
        outcome = run_scenarios(
            study, report=report, reuse=reuse, workers=workers, dask=dask, runner=task_runner(wait_s)
        )
    keep(outcome)
    summary_artifact("rcm-scenario-summary", outcome.lines)
    return outcome
