"""Reading and checking a study. Nothing is written."""

from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from rcm_core.errors import InputError
from rcm_core.formatting.lists import quoted
from rcm_core.study.checks import ages, checklists, history, identity, orders, period, status, steering
from rcm_core.study.checks.covariates import note_lacking
from rcm_core.study.checks.interruptions import check_interruptions
from rcm_core.study.checks.lifetimes import check_lifetimes
from rcm_core.study.checks.limited_columns import check_limited_columns
from rcm_core.study.checks.register import RECORDS, check_register
from rcm_core.study.checks.repeats import check_repeats, key_by_site
from rcm_core.study.checks.rules import check_rules
from rcm_core.study.decision_sources import find_decisions
from rcm_core.study.findings import findings_frame
from rcm_core.study.ledgers import ledgers_of
from rcm_core.study.lifetimes_file import load_lifetimes
from rcm_core.study.reading.reviewed_plan import reviewed_plan
from rcm_core.study.reading.rows import Rows
from rcm_core.study.reading.sources import Folder
from rcm_core.study.reading.unread import note_unread_columns, unread_sources
from rcm_core.study.settings import Settings
from rcm_core.study.settings_file import load_settings, settings_from
from rcm_core.study.tables import TABLES

__all__ = ["Study", "load_lifetimes", "load_settings", "load_study", "settings_from"]

_FILES_SCHEMA = dict.fromkeys(("table_name", "file", "sha256"), pl.String()) | dict.fromkeys(
    ("rows_read", "rows_used", "rows_set_aside"), pl.Int64()
)


@dataclass(frozen=True)
class Study:
    folder: Path
    settings: Settings
    """As given, with `records_start` and `retirements_start` filled in where the records imply them."""
    tables: dict[str, pl.DataFrame]
    """The tables that have rows in use, each with its declared schema and in file order."""
    rejected: pl.DataFrame
    """One row per row set aside: table_name, file, row_number, column_name, value, reason, kind."""
    findings: pl.DataFrame
    """finding, table_name, rows_affected, description, action_taken, is_warning."""
    files: pl.DataFrame
    """Per file or sheet with rows: table_name, file, sha256, rows_read, rows_used, rows_set_aside."""
    decision_sources: pl.DataFrame = field(default_factory=pl.DataFrame)
    """Per table of decisions that was found: file, version, is_read."""
    reviewed_plan: pl.DataFrame = field(default_factory=pl.DataFrame)
    """The jobs of the workbook that the decisions were typed in: asset_id, year, action."""

    @property
    def beside_tables(self) -> dict[str, pl.DataFrame]:
        """What else the stages may read."""
        return {"data_findings": self.findings} | (
            {"reviewed_plan": self.reviewed_plan} if len(self.reviewed_plan) else {}
        )


def load_study(
    folder: Path,
    *,
    strict: bool = False,
    settings: Settings | None = None,
    last_decisions: pl.DataFrame | None = None,
) -> Study:
    """Read and check every table of the study. With `strict`, an invalid row is an error.

    `last_decisions` says where the last run's decisions came from, so that their loss can be warned of.
    """
    settings = settings or load_settings(folder)
    files = Folder(folder)
    decisions, decision_sources = find_decisions(files, settings, last_decisions)
    spellings = identity.Spellings()
    ledgers: list[Rows] = []
    read: dict[str, Rows] = {}
    early_failures = pl.DataFrame()
    for rows in ledgers_of(TABLES, files, settings, read, decisions):
        name = rows.job.table.name
        ledgers.append(rows)
        if rows.frame.width:
            early = _check(rows, spellings, read)
            early_failures = early if name == "failures" else early_failures
            read[name] = rows
            if name not in (*RECORDS, *steering.OF_ASSETS):
                rows.close(strict)
            if name == "condition_items":
                checklists.check_checklists(rows, read.get("assets"))
    settings = check_register(read, early_failures, settings, strict)
    for rows in (read[name] for name in steering.OF_ASSETS if name in read):
        steering.set_aside_departed(rows, read)
        rows.close(strict)
    with_covariates = [rows for rows in read.values() if rows.job.covariates]
    not_found = note_lacking(with_covariates, settings.failure.covariates)
    tables = {name: rows.used() for name, rows in read.items() if rows.frame.height}
    if not tables:
        raise _nothing_to_use(folder, ledgers, files.unused)
    note_unread_columns(ledgers)
    findings = [finding for rows in ledgers for finding in rows.job.findings]
    findings += not_found + unread_sources(files, ledgers, settings)
    return Study(
        folder,
        settings,
        tables,
        pl.concat(rows.rejected() for rows in read.values()),
        findings_frame(findings),
        pl.DataFrame([file for rows in ledgers for file in rows.files()], schema=_FILES_SCHEMA, orient="row"),
        decision_sources,
        reviewed_plan(decisions),
    )


def _check(rows: Rows, spellings: identity.Spellings, read: dict[str, Rows]) -> pl.DataFrame:
    """The checks of one table, each row falling at the first that it fails. Returns as `check_period`."""
    if rows.job.table.name == "assets":
        check_limited_columns(rows)
        ages.date_from_ages(rows)
        status.retire_by_status(rows)
        status.blank_zero_prices(rows)
    spellings.respell(rows)
    identity.match_references(rows, read)
    if rows.job.table.name in steering.OF_ASSETS and "assets" in read:
        steering.take_written_ids(rows, read["assets"])
    if rows.job.table.name == "site_costs":
        steering.match_sites(rows, read.get("assets"))
    if rows.job.table.name == "assets":
        key_by_site(rows)
    if rows.job.table.name == "condition_items":
        checklists.tidy_items(rows)
    if rows.job.table.name == "failures":
        orders.merge_orders(rows)
        if "assets" in read:
            orders.outcomes_from_register(rows, read["assets"])
        if "generators" in read:
            history.repair_units(rows, read["generators"])
    if rows.job.table.name == "interruptions":
        check_interruptions(rows)
    early = period.check_period(rows, read)
    check_repeats(rows)
    if rows.job.table.name == "assets":
        history.retire_after_installation(rows)
    check_rules(rows)
    if rows.job.table.name == "oil_tests":
        in_ppm = (pl.col("furan_ppb") / 1000).round_sig_figs(14)
        rows.frame = rows.frame.with_columns(pl.col("furan_ppm").fill_null(in_ppm))
    if rows.job.table.name == "lifetimes":
        check_lifetimes(rows)
    if rows.job.table.name not in RECORDS:
        identity.check_references(rows, read)
    return early


def _nothing_to_use(folder: Path, ledgers: list[Rows], unused: list[str]) -> InputError:
    for rows in ledgers:
        if rows.aside.height:
            return InputError(f"Every row of the study was set aside. {rows.job.findings[-1].description}")
    others = f" To read {quoted(unused)}, set file under [inputs.TABLE] in study.toml." if unused else ""
    return InputError(
        f"{folder} has no table with rows. Add a file named after its table, such as assets.csv, or fill in "
        f"the blank workbook.{others}"
    )
