"""What was read, what was set aside, and what the checks noticed."""

from rcm_core.reporting.chapter import Chapter, Context, Sheet
from rcm_core.store.runs import StoredRun

_EXAMPLES, _FINDINGS = 6, 12


def _build(run: StoredRun) -> Context:
    tables = run.query(
        """SELECT table_name, min(file) AS file, count(*) AS files, sum(rows_read) AS read,
                  sum(rows_used) AS used, sum(rows_set_aside) AS aside,
                  (SELECT count(*) FROM rejected_rows r WHERE r.table_name = f.table_name AND kind = 'invalid') AS invalid
           FROM input_files f GROUP BY 1 ORDER BY read DESC, 1"""
    )
    findings = run.table("data_findings")
    return {
        "tables": tables.to_dicts(),
        "findings": findings.head(_FINDINGS).to_dicts(),
        "more_findings": max(0, len(findings) - _FINDINGS),
        "examples": run.query(
            "SELECT * FROM rejected_rows WHERE kind = 'invalid' LIMIT ?", [_EXAMPLES]
        ).to_dicts(),
    }


CHAPTER = Chapter(
    "data_quality",
    "Data quality",
    _build,
    (
        Sheet("Rows set aside", "rejected_rows"),
        Sheet("Data findings", "data_findings"),
        Sheet("Input files", "input_files"),
    ),
)
