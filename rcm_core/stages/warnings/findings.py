"""The findings about the inputs that could change a decision, as warnings."""

from collections.abc import Iterator

import polars as pl

from rcm_core.stages.stage import Tables, warning
from rcm_core.study.tables import TABLES

_LONGEST_FACT = 260
_UNREAD_FILE_SHARE = 0.5  # there is no telling what it holds


def data_warnings(tables: Tables) -> Iterator[pl.DataFrame]:
    """Each bears on the share of its table's rows that it affects."""
    if "data_findings" not in tables:
        return
    classes = (
        tables["fleet"]["asset_class"].unique(maintain_order=True).to_list() if "fleet" in tables else ()
    )
    for row in tables["data_findings"].filter("is_warning").iter_rows(named=True):
        rows = len(tables.get(row["table_name"], ())) if row["table_name"] in TABLES else 0
        share = min(row["rows_affected"] / rows, 1.0) if rows and row["rows_affected"] else _UNREAD_FILE_SHARE
        fact = row["description"]
        fact = fact if len(fact) <= _LONGEST_FACT else f"{fact[:_LONGEST_FACT]}…"
        yield warning("Data", fact, row["action_taken"], classes=classes, share=share)
