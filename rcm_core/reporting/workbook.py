"""The workbook: the lists behind the report, and what their columns mean."""

import re
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from rcm_core.reporting.chapter import Sheet
from rcm_core.reporting.labels import label
from rcm_core.reporting.xlsx import Page, write_xlsx
from rcm_core.store.runs import StoredRun
from rcm_core.store.schema import result_tables

_MONEY = re.compile(
    r"(?<![a-z])(cost|spend|overspend|risk|benefit|budget|saving|eua[ec]|fwca|market)(?![a-z])"
)
_NOT_MONEY = re.compile(r"^p_|share|rank")
_TITLE_CHARACTERS = 31


def _header(values: pl.Series, currency: str) -> str:
    is_money = values.dtype.is_float() and _MONEY.search(values.name) and not _NOT_MONEY.search(values.name)
    return label(values.name) + (f", {currency}" if is_money and currency else "")


def _first_rows(run: StoredRun, table: pl.DataFrame, count: int) -> tuple[pl.DataFrame, str]:
    """Of a list of assets, the rows of those that rank highest."""
    if "asset_id" not in table.columns or "rank" in table.columns or not run.has("maintenance_priorities"):
        return table.head(count), "the first"
    ranks = run.query("SELECT asset_id, rank FROM maintenance_priorities")
    rank = table.select("asset_id").join(ranks, on="asset_id", how="left", maintain_order="left")["rank"]
    return table[rank.fill_null(len(ranks) + 1).rank("ordinal").arg_sort().head(count)], "the highest-ranked"


def _about(run: StoredRun) -> list[tuple[str, str]]:
    study, organisation = run.settings.study, run.settings.report.organisation
    return [
        *[("Organisation", organisation)] * bool(organisation),
        ("Study", study.name + " (synthetic data)" * (study.synthetic and "synthetic" not in study.name)),
        ("Run", run.run_id),
        ("As of", study.as_of.isoformat()),
        ("Currency", study.currency or "not stated"),
    ]


def write_workbook(run: StoredRun, sheets: Sequence[Sheet], path: Path) -> list[Path]:
    """Gives the Parquet files, beside the workbook, of the lists that were too long for it."""
    described, about = result_tables(), _about(run)
    pages, meanings, overflow = [], [], []
    for sheet in (sheet for sheet in sheets if run.has(sheet.view)):
        table, view, title, note = run.table(sheet.view), described[sheet.view], sheet.title, ""
        if (length := len(table)) > sheet.most_rows:
            overflow.append(path.with_name(f"{sheet.view}.parquet"))
            table.write_parquet(overflow[-1])
            table, which = _first_rows(run, table, sheet.most_rows)
            title = f"{title[: _TITLE_CHARACTERS - 7]} (part)"
            note = f"Only {which} {len(table):,} of {length:,} rows; all are in {overflow[-1].name}. "
        headers = [_header(values, run.settings.study.currency) for values in table]
        pages.append(Page(title, headers, table))
        about.append((title, note + view.comment))
        for header, name in zip(headers, table.columns, strict=True):
            meanings.append((title, header, view.columns.get(name), f"{view.name}.{name}"))
    for title, headers, rows in (
        ("About", ["Item", "Description"], about),
        ("Columns", ["Sheet", "Column", "Meaning", "Name in SQL"], meanings),
    ):
        pages.append(
            Page(title, headers, pl.DataFrame(rows, dict.fromkeys(headers, pl.String), orient="row"))
        )
    write_xlsx(pages, path)
    return overflow
