"""What reading and checking tell the user about the data."""

from dataclasses import astuple, dataclass

import polars as pl

_SCHEMA = {
    "finding": pl.String,
    "table_name": pl.String,
    "rows_affected": pl.Int64,
    "description": pl.String,
    "action_taken": pl.String,
    "is_warning": pl.Boolean,
}


@dataclass(frozen=True)
class Finding:
    finding: str
    table_name: str
    rows_affected: int
    description: str
    action_taken: str
    is_warning: bool = False  # it could change a decision; the action then ends with what would settle it


def findings_frame(findings: list[Finding]) -> pl.DataFrame:
    return pl.DataFrame([astuple(finding) for finding in findings], schema=_SCHEMA, orient="row")
