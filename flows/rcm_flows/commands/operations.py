"""Commands that run a study on a schedule or in what-if cases, and store what an earlier command could not."""

import logging
from typing import Annotated

import typer

from rcm_flows.commands import Direct, NoReport, NoReuse, Strict, StudyFolder, Wait
from rcm_flows.progress import progress_bar

log = logging.getLogger("rcm")


def serve(
    study: StudyFolder,
    cron: Annotated[str, typer.Option(help='When to run, such as "0 6 15 1 *" for 06:00 on 15 January.')],
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="Such as America/Toronto. Left out: this machine's.")
    ] = None,
    name: Annotated[
        str | None, typer.Option(help="Name of the deployment. Left out: made from the study's folder.")
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="Port of the local server, if you have set no other.")
    ] = 4200,
    no_report: NoReport = False,
    strict: Strict = False,
    wait: Wait = 900,
) -> None:
    """Run the study on a schedule, as a Prefect deployment, until stopped."""
    from rcm_flows.deployment import serve_study

    parameters = {"strict": strict, "report": not no_report, "wait_s": wait}
    serve_study(study.resolve(), cron, timezone, name, port, parameters)


def scenarios(
    study: StudyFolder,
    workers: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Cases computed at once. Left out: one for each core."),
    ] = None,
    dask: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Compute on Dask: local, or a scheduler's tcp://HOST:PORT."),
    ] = None,
    direct: Direct = False,
    no_report: NoReport = False,
    wait: Wait = 15,
    no_reuse: NoReuse = False,
) -> None:
    """Run the study's what-if cases, and report which decisions of the latest run hold in all of them."""
    with progress_bar():
        if direct:
            from rcm_core.pipeline.retries import direct_runner
            from rcm_core.scenarios import run_scenarios

            runner = direct_runner(wait)
            outcome = run_scenarios(
                study, report=not no_report, reuse=not no_reuse, workers=workers, dask=dask, runner=runner
            )
        else:
            from rcm_core.study.cases import declared_cases
            from rcm_flows.lost_server import outcome_of
            from rcm_flows.server import prefect_server

            declared_cases(study)  # a mistake there should not wait for a server to start
            with prefect_server(preload=["rcm_flows.scenarios"]):
                from rcm_flows.scenarios import scenario_run

                outcome = outcome_of(
                    scenario_run, str(study.absolute()), not no_report, workers, dask, wait, not no_reuse
                )
    print(*outcome.lines, sep="\n")


def publish(study: StudyFolder, no_report: NoReport = False, wait: Wait = 15) -> None:
    """Store results that were computed while the database was locked or the disk full."""
    from rcm_core.pipeline import steps
    from rcm_core.pipeline.retries import direct_runner
    from rcm_core.study.load import load_settings

    if not study.is_dir():
        load_settings(study)
    published = direct_runner(wait)("Publish", steps.publish_kept, study.absolute())
    if not published:
        log.info("No results are waiting.")
    for run_id in dict.fromkeys(published):
        print(run_id, *([] if no_report else steps.render_run(study, run_id)), sep="\n")


COMMANDS = (scenarios, serve, publish)
