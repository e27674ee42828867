"""A batch of what-if cases: prepare, compute, publish, render. Only this process writes the database."""

from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from pathlib import Path

import polars as pl

from rcm_core.pipeline import steps
from rcm_core.pipeline.annual import PUBLISH, RENDER, RunOutcome, deliver, run_study
from rcm_core.pipeline.progress import Steps
from rcm_core.pipeline.retries import Runner
from rcm_core.reporting.scenario_summary import scenario_summary
from rcm_core.scenarios.comparison import Outcome, side_by_side
from rcm_core.scenarios.jobs import Batch, Prepared, prepare
from rcm_core.scenarios.workers import start_workers
from rcm_core.store.database import FILE_NAME, open_results
from rcm_core.store.runs import finished_runs
from rcm_core.store.workspace import Workspace
from rcm_core.study.cases import declared_cases

_FIND, _CHECK = "Find the latest run", "Check the cases"


def _has_run(study: Path) -> bool:
    if not (study / FILE_NAME).exists():
        return False
    with open_results(study) as connection:
        return bool(finished_runs(connection))


def _compute_all(batch: Batch, take: Steps, count: int | None, dask: str | None) -> list[Outcome]:
    """Each case is a step that waits for its worker, so workers need reach no Prefect server."""
    threads = ThreadPoolExecutor(1)
    try:
        with start_workers(len(batch.cases), count, dask) as workers:

            def outcome(prepared: Prepared) -> Outcome:
                case = prepared.case
                computed = take(f"Case {case.name}", lambda: workers.compute(prepared.job), after=[_CHECK])
                tables = {name: pl.read_parquet(content) for name, content in computed.tables.items()}
                return Outcome(case.name, case.changes, computed.status, tables, computed.reused)

            if workers.count == 1:
                return [outcome(case) for case in batch.cases]
            threads = ThreadPoolExecutor(workers.count)
            try:
                futures = [threads.submit(copy_context().run, outcome, case) for case in batch.cases]
                return [future.result() for future in futures]
            finally:
                threads.shutdown(wait=False, cancel_futures=True)
    finally:
        threads.shutdown()  # after a fault, the cases under way end when their workers do


def run_scenarios(
    study: Path | str,
    *,
    report: bool = True,
    reuse: bool = True,
    workers: int | None = None,
    dask: str | None = None,
    runner: Runner | None = None,
) -> RunOutcome:
    """Run the study's what-if cases and store them under its latest run, which is made if there is none.

    `dask` is "local" or a scheduler's address.
    """
    study, take = Path(study).absolute(), Steps(runner)
    declared_cases(study)
    if not take(_FIND, _has_run, study):
        run_study(study, report=False, reuse=reuse, runner=runner)
    batch: Batch = take(_CHECK, prepare, study, reuse, after=[_FIND])
    take.expect(len(batch.cases) + 1 + report)
    cases = _compute_all(batch, take, workers, dask)
    tables = side_by_side(batch.base, cases)
    with Workspace.new(study, cases_of=batch.run_id) as workspace:
        workspace.save("results", tables)
        deliver(workspace, take, after=[f"Case {case.name}" for case in cases])
    reports = take(RENDER, steps.render_run, study, batch.run_id, after=[PUBLISH]) if report else []
    summary = scenario_summary(tables["scenarios"], tables.get("scenario_decisions"), batch.currency)
    if reused := [title for title in cases[0].reused if all(title in case.reused for case in cases)]:
        summary.append(f"Reused from the run in every case: {'; '.join(reused)}.")
    return RunOutcome(
        batch.run_id, study / FILE_NAME, reports, [f"What-if cases of run {batch.run_id}", *summary]
    )
