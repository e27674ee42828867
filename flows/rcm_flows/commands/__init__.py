"""The commands of `rcm`, and the arguments that they share."""

from pathlib import Path
from typing import Annotated

import typer

StudyFolder = Annotated[Path, typer.Argument(metavar="STUDY", help="The folder that holds study.toml.")]
Strict = Annotated[bool, typer.Option("--strict", help="Refuse bad rows instead of setting them aside.")]
Direct = Annotated[bool, typer.Option("--direct", help="Run the same stages without Prefect.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Write the database only.")]
NoReuse = Annotated[
    bool, typer.Option("--no-reuse", help="Compute every analysis, even if nothing that it uses has changed.")
]
Wait = Annotated[
    int, typer.Option("--wait", metavar="SECONDS", min=0, help="How long to wait for a file that is locked.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
