"""The text of study.toml and of the table of classes."""

import csv
import io
from pathlib import Path

from rcm_core.formatting.numbers import counted
from rcm_core.study.exports.interruptions import reliability_section
from rcm_core.study.exports.lines import Block, comment, line, string, strings
from rcm_core.study.exports.scales import score_sections
from rcm_core.study.exports.sheets import Sheet
from rcm_core.study.exports.study_section import study_section
from rcm_core.study.exports.survey import Survey
from rcm_core.study.reading.opening import is_named
from rcm_core.study.tables import TABLES

_OPENING = (
    "Drafted from the files in this folder. Look at each DECIDE: a line that starts with # is not in force "
    "until you remove the #. Then {}run `rcm check` and `rcm run`."
)
_MOST_GROUPS, _MOST_COVARIATES = 40, 6


def _place(sheet: Sheet) -> list[str]:
    return [f"file = {strings(sheet.files)}", *([f"sheet = {string(sheet.tab)}"] if sheet.tab else [])]


def _ask_about_retirements(found: Survey) -> None:
    """Without a log, retirements are the only sign of how long assets last."""
    register = found.register
    if register is None or any(draft.table == "failures" and not draft.doubt for draft in found.drafts):
        return
    for draft in register.drafts:
        retired = draft.dates("retire_date").count() or (
            "status_date" in draft.columns and register.assets["retired"].count()
        )
        if retired and "retire_reason" not in draft.columns:
            draft.ask(
                f"There is no failure log, and no reason for {counted(retired, 'retirement')}. "
                "Did they end the assets' lives? Until you say, none counts as a failure."
            )
            draft.put("defaults.retire_reason", string("failed"), is_on=False)


def _possible_covariates(found: Survey) -> list[str]:
    """Unread columns of the register that divide it into a few groups, such as the make."""
    taken = {field for draft in found.drafts for fields in draft.columns.values() for field in fields}
    fields = [
        field
        for draft in (found.register.drafts if found.register else ())
        for field in draft.sheet.fields
        if field not in taken
        and field.filled > draft.sheet.rows / 2
        and 1 < field.distinct <= min(_MOST_GROUPS, field.filled / 10)
        and max(field.counts.values()) < 0.95 * field.filled
        and not (
            field.is_dates
            or field.mentions("id", "parent", "score", "state", "cost", "retire", "status", "reason")
        )
    ]
    has_log = any(draft.table == "failures" or "retire_date" in draft.columns for draft in found.drafts)
    return list(dict.fromkeys(field.header for field in fields))[: _MOST_COVARIATES * has_log]


def settings_text(found: Survey, folder: Path) -> tuple[str, list[str]]:
    """study.toml, and the questions that it leaves open."""
    _ask_about_retirements(found)
    name = folder.resolve().name.encode(errors="replace").decode() or "Asset plan"
    study = study_section(name, found.drafts)
    opening = _OPENING.format("fill in asset_classes, and " * bool(found.register))
    blocks, questions = [comment(opening), ["[study]", *study.lines]], list(study.questions)
    for table in TABLES:
        drafts = [draft for draft in found.drafts if draft.table == table]
        own = found.as_they_are.get(table, [])
        if (
            drafts
            or len(own) > 1
            or not all(is_named(sheet.name, table) and "/" not in sheet.files[0] for sheet in own)
        ):
            blocks += [[f"[[inputs.{table}]]", *_place(sheet)] for sheet in own]
        for draft in drafts:
            lines = [f"[[inputs.{table}]]", *_place(draft.sheet), *draft.lines]
            if draft.doubt:
                lines = [*comment(f"DECIDE: {draft.doubt}"), *(line(text, is_on=False) for text in lines)]
            blocks.append(lines)
            asked = [draft.doubt] if draft.doubt else draft.questions
            questions += [f"{draft.sheet.label}: {question}" for question in asked]
    for heading, scale in score_sections(found.scales):
        blocks.append([heading, *scale.lines])
        questions += [question for question in scale.questions if question not in questions]
    if any(draft.table == "interruptions" and not draft.doubt for draft in found.drafts):
        reliability = reliability_section()
        blocks.append(["[reliability]", *reliability.lines])
        questions += reliability.questions
    if headers := _possible_covariates(found):
        note = "keep any that may affect failures; each is used only if the records support it"
        blocks.append(
            ["[failure]", line(f"covariates = [{', '.join(map(string, headers))}]", note, is_on=False)]
        )
    if found.without_a_table:
        blocks.append(
            ["[quality]", line(f"ignore = {strings(found.without_a_table)}", "no table holds these")]
        )
    budget = Block()
    budget.put(
        "per_year", "1_000_000", "for planned replacements; without it no budgeted plan is made", is_on=False
    )
    blocks += [["[budget]", *budget.lines]] * bool(found.register)
    if found.unused:
        blocks.append(
            [text for label, why in found.unused.items() for text in comment(f"Not used: {label}: {why}")]
        )
    return "\n\n".join("\n".join(lines) for lines in blocks) + "\n", questions


def class_columns(found: Survey) -> list[str]:
    """The few that decide the answer."""
    registers = found.register.drafts if found.register else []
    has_length = any(
        text.lstrip("# ").startswith("columns.length_") for draft in registers for text in draft.lines
    )
    costs = ["replacement_cost", *["replacement_cost_per_km"] * has_length, "failure_cost", "repair_cost"]
    has_overhauls = any(draft.table == "work_history" for draft in found.drafts)
    return [
        *costs,
        *["overhaul_cost"] * has_overhauls,
        "inspection_cost",
        "mean_life_years",
        "customers",
        "outage_hours",
    ]


def classes_text(classes: list[str], columns: list[str]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["asset_class", *columns])
    writer.writerows([name, *[""] * len(columns)] for name in classes)
    return text.getvalue()
