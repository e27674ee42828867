"""What was read, what was set aside, and what the checks noticed."""

import polars as pl

from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.reporting.evidence import data_faults
from rcm_core.reporting.totals import input_totals
from rcm_core.store.runs import StoredRun

_FINDINGS, _UNREAD = 10, 12
_FIRST_ROW = " The first: "  # in a finding about rows set aside, what follows is one row's place and remedy


def _build(run: StoredRun) -> Context:
    paths = run.table("input_files")["file"].unique()
    folders = sorted(set(paths.str.extract(r"^((?:/|[A-Za-z]:).*[/\\])").drop_nulls()), key=len, reverse=True)
    findings, tables, description = run.table("data_findings"), input_totals(run), pl.col("description")
    for folder in folders:  # where a file lay on the planner's machine means nothing to the reader
        findings = findings.with_columns(description.str.replace_all(folder, "", literal=True))
        tables = tables.with_columns(pl.col("file").str.strip_prefix(folder))
    is_aside = pl.col("action_taken").str.starts_with("Set aside")
    causes = (
        findings.filter(is_aside)
        .group_by("finding", maintain_order=True)
        .agg(
            pl.col("rows_affected").sum(),
            tables=pl.col("table_name"),
            cause=description.first().str.split(_FIRST_ROW).list.first(),
            first=description.first().str.extract(rf"{_FIRST_ROW}(.*?row [\d,]*\d)"),
        )
        .sort("rows_affected", descending=True, maintain_order=True)
    )
    is_unread = pl.col("finding").is_in(["other_columns", "file_not_used"])
    others = findings.filter(~is_aside, ~is_unread).sort(
        pl.col("is_warning").fill_null(False), "rows_affected", descending=True, maintain_order=True
    )
    unread = findings.filter(is_unread).sort(pl.col("finding"), maintain_order=True)["description"]
    return {
        "faults": data_faults(run),
        "tables": tables.to_dicts(),
        "causes": causes.to_dicts(),
        "findings": others.head(_FINDINGS).to_dicts(),
        "unread": unread.head(_UNREAD).to_list(),
        "more_unread": max(0, len(unread) - _UNREAD),
        "more_findings": max(0, len(others) - _FINDINGS),
    }


CHAPTER = Chapter(
    "data_quality",
    "Data quality",
    _build,
    (
        Sheet("Rows set aside", "rejected_rows", 100_000),
        Sheet("Data findings", "data_findings"),
        Sheet("Input files", "input_files"),
    ),
)
