"""Commands that read stored results."""

from typing import Annotated, Literal

import typer

from flows.commands import StudyFolder
from flows.output import print_csv, print_json_rows, print_table

RunId = Annotated[str | None, typer.Option("--run", metavar="ID", help="A run other than the latest.")]


def sql(
    study: StudyFolder,
    query: Annotated[str, typer.Argument(metavar="QUERY", help="One query that reads.")],
    style: Annotated[
        Literal["table", "csv", "json"], typer.Option("--format", help="How to print it.")
    ] = "table",
) -> None:
    """Query the results, read-only."""
    from rcm_core.store.query import ask

    with ask(study, query) as answer:
        {"table": print_table, "csv": print_csv, "json": print_json_rows}[style](answer.columns, answer.rows)


def report(study: StudyFolder, run: RunId = None) -> None:
    """Render a stored run's PDF, HTML and workbook again."""
    from rcm_core.reporting import render_reports

    print(*render_reports(study, run), sep="\n")


COMMANDS = (sql, report)
