"""Commands that start, check and run a study."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from rcm_core.errors import InputError
from rcm_core.formatting.numbers import counted
from rcm_flows.commands import Direct, NoReport, NoReuse, Strict, StudyFolder, Wait
from rcm_flows.output import print_table
from rcm_flows.progress import progress_bar

log = logging.getLogger("rcm")

_ROWS_SHOWN = 10


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to put the study.")] = Path("demo"),
    direct: Direct = False,
) -> None:
    """Create the synthetic `utility` example and run it."""
    from rcm_core.examples import write_example

    write_example("utility", out)
    run(out, direct=direct)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the study.")],
    example: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="utility (synthetic), rcmr-transformer, rbts, ieee-rts, rbts-bus2, or blank for an empty workbook.",
        ),
    ] = "utility",
    from_exports: Annotated[
        bool,
        typer.Option(
            "--from-exports",
            help="Draft study.toml and asset_classes.csv from the files in DIR, in place of an example.",
        ),
    ] = False,
    checklists: Annotated[
        bool,
        typer.Option(
            "--checklists", help="Write only condition_items.csv, with example checklists to adapt."
        ),
    ] = False,
) -> None:
    """Write a study to start from. No file is overwritten."""
    if from_exports + checklists + (example != "utility") > 1:
        raise InputError("Give only one of --example, --from-exports and --checklists.")
    if checklists:
        from rcm_core.examples import write_checklists

        print(
            f"Wrote {write_checklists(folder)}. Its rows are examples: adapt them, "
            "and name each class as your register does."
        )
        return
    if from_exports:
        from rcm_core.study.exports import start_study

        print(*start_study(folder), sep="\n")
        return
    from rcm_core.examples import write_example

    for path in write_example(example, folder):
        print(path)


def import_network(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The OpenDSS model's master file.")],
    out: Annotated[Path, typer.Option(metavar="STUDY", help="The folder to write to, new or not.")],
) -> None:
    """Write the network tables from an OpenDSS model, and list what was assumed. No file is overwritten."""
    from rcm_core.study.opendss.importing import write_network

    print(*write_network(file, out), sep="\n")


def check(study: StudyFolder, strict: Strict = False) -> None:
    """Read and check the inputs, say which analyses they allow, and warn of weak models. Writes nothing."""
    from rcm_core.pipeline.steps import foreseen_warnings
    from rcm_core.reporting import check_house_style
    from rcm_core.reporting.warning_notes import warning_lines
    from rcm_core.stages.graph import survey
    from rcm_core.study.cases import declared_cases
    from rcm_core.study.load import load_study

    loaded = load_study(study, strict=strict)
    check_house_style(study, loaded.settings.report)
    lacking = survey(loaded.tables, loaded.settings)
    cases = (
        declared_cases(study) if loaded.settings.scenarios.cases or loaded.settings.scenarios.grids else []
    )
    files = loaded.files.select("table_name", "file", "rows_read", "rows_used", "rows_set_aside")
    print_table(["table", "file", "rows read", "used", "set aside"], files.rows())
    invalid = loaded.rejected.filter(kind="invalid")
    if len(invalid):
        shown = f", the first {_ROWS_SHOWN}" * (len(invalid) > _ROWS_SHOWN)
        print(f"\nSet aside as invalid ({counted(len(invalid), 'row')}{shown}):")
        for row in invalid.head(_ROWS_SHOWN).iter_rows(named=True):
            place = f", column {row['column_name']}" if row["column_name"] else ""
            value = f" ('{row['value']}')" if row["value"] else ""
            print(f"  {row['file']}, row {row['row_number']}{place}{value}: {row['reason']}")
    if len(loaded.findings):
        print("\nFindings:")
        for row in loaded.findings.iter_rows(named=True):
            rows = f", {counted(row['rows_affected'], 'row')}" * bool(row["rows_affected"])
            print(f"  {row['table_name'] or 'folder'}{rows}: {row['description']} {row['action_taken']}")
    print("\nAnalyses:")
    for stage, lack in lacking.items():
        print(f"  {stage.title}: {lack or 'will run'}")
    if cases:
        print(f"\n`rcm scenarios` will run {counted(len(cases), 'what-if case')}.")
    if warnings := warning_lines(foreseen_warnings(loaded)):
        print("", *warnings, sep="\n")


def run(
    study: StudyFolder,
    direct: Direct = False,
    no_report: NoReport = False,
    strict: Strict = False,
    wait: Wait = 15,
    no_reuse: NoReuse = False,
) -> None:
    """The annual run: write results.duckdb, and the PDF, HTML and workbook."""
    with progress_bar():
        if direct:
            from rcm_core.pipeline.annual import run_study
            from rcm_core.pipeline.retries import direct_runner

            outcome = run_study(
                study, strict=strict, report=not no_report, reuse=not no_reuse, runner=direct_runner(wait)
            )
        else:
            from rcm_core.study.settings_file import load_settings
            from rcm_flows.lost_server import outcome_of
            from rcm_flows.server import prefect_server

            load_settings(study)  # a mistake there should not wait for a server to start
            with prefect_server(
                preload=["rcm_flows.annual", *["rcm_core.reporting.render"] * (not no_report)]
            ):
                from rcm_flows.annual import annual_run

                outcome = outcome_of(
                    annual_run,
                    str(study.absolute()),
                    strict=strict,
                    report=not no_report,
                    wait_s=wait,
                    reuse=not no_reuse,
                )
    print(*outcome.lines, sep="\n")


COMMANDS = (demo, init, import_network, check, run)
