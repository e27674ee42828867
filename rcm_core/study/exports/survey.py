"""Which table each sheet of a folder holds."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from rcm_core.formatting.lists import quoted
from rcm_core.study.exports.checklists import draft_checklists, scaled_items
from rcm_core.study.exports.draft import Draft
from rcm_core.study.exports.failures import doubt_repeated_logs, draft_failures
from rcm_core.study.exports.fields import Field
from rcm_core.study.exports.finish import finish
from rcm_core.study.exports.inspections import draft_inspections
from rcm_core.study.exports.interruptions import draft_interruptions, is_outage_log
from rcm_core.study.exports.keys import joined, reference, share_in, site_of
from rcm_core.study.exports.oil import draft_oil_tests, has_a_row_per_result, is_oil
from rcm_core.study.exports.overhauls import draft_overhauls, draft_register_overhauls
from rcm_core.study.exports.register import Register, draft_register, gives_age
from rcm_core.study.exports.scales import Scale, draft_scales
from rcm_core.study.exports.sheets import Sheet, stacked
from rcm_core.study.exports.terms import is_not_in_the_field
from rcm_core.study.exports.work_types import is_failure_log, is_orders
from rcm_core.study.reading.headers import lacking, matches
from rcm_core.study.reading.job import Job
from rcm_core.study.reading.opening import is_named
from rcm_core.study.reading.vocabulary import Match
from rcm_core.study.settings import Settings
from rcm_core.study.tables import TABLES, steering

_DRAFTED = ("assets", "inspections", "failures", "oil_tests", "interruptions")
_LONG_OIL = "oil tests with a row for each result; pivot them to a row for each sample"


@dataclass
class Survey:
    drafts: list[Draft] = field(default_factory=list)
    as_they_are: dict[str, list[Sheet]] = field(default_factory=dict)
    """By table, the sheets that need no mapping of their columns."""
    unused: dict[str, str] = field(default_factory=dict)
    without_a_table: list[str] = field(default_factory=list)
    """Those of the unused that are known to be of no use."""
    register: Register | None = None
    scales: list[Scale] = field(default_factory=list)
    checklists: str | None = None
    """The text of condition_items.csv."""


def survey(sheets: list[Sheet], *, has_checklists: bool = False) -> Survey:
    found, rest = Survey(), []
    for sheet in sheets:
        if table := _own_table(sheet):
            found.as_they_are.setdefault(table, []).append(sheet)
        else:
            rest.append(sheet)
    logs = list(filter(is_outage_log, rest))
    others = [sheet for sheet in rest if sheet not in logs]
    register = found.register = draft_register(
        [sheet for sheet in others if not is_oil(sheet) or gives_age(sheet)]
    )
    if register is None:
        found.unused = {sheet.label: "no register was found that it could belong to" for sheet in others}
    else:
        _add_register(found, register, rest, has_checklists)
    for sheet in stacked(logs):
        _add_outage_log(found, sheet)
    for draft in found.drafts:
        finish(draft)
    return found


def _add_outage_log(found: Survey, sheet: Sheet) -> None:
    """A log of the register's failures may have only some of the outages, and would then give too low an index."""
    draft = draft_interruptions(sheet)
    if any(other.sheet.label == sheet.label and not other.doubt for other in found.drafts):
        draft.doubt = (
            "If this log has every interruption of your customers, uncomment this section, and set customers_served "
            "and timezone under [reliability]."
        )
    found.unused.pop(sheet.label, None)
    found.drafts.append(draft)


def _add_register(found: Survey, register: Register, rest: list[Sheet], has_checklists: bool) -> None:
    """With the records that name its assets."""
    for draft in register.drafts:
        found.drafts += [draft, *_within_register(draft)]
    registers = [draft.sheet for draft in register.drafts]
    has_checklists |= "condition_items" in found.as_they_are
    for sheet in stacked([sheet for sheet in rest if sheet not in registers]):
        _add_records(found, sheet, register, has_checklists)
    doubt_repeated_logs([draft for draft in found.drafts if draft.table == "failures"])
    scored = [draft for draft in found.drafts if draft.table == "inspections" and not draft.doubt]
    found.scales = draft_scales(scored, register, scaled_items(found.as_they_are.get("condition_items", [])))
    if not has_checklists:
        found.checklists = draft_checklists(found.scales, scored, register.assets)


def _own_table(sheet: Sheet) -> str | None:
    """The table that the sheet is named after, or whose own names are most of its headers."""
    best, most = None, 0
    for name, table in TABLES.items():
        job = Job(table, Settings())
        columns = matches(sheet.header, job)
        is_complete = not lacking(columns, job, is_wide=False)
        has_a_common_name = name == "work_history" or table in steering.TABLES
        if is_named(sheet.name, name) and name not in _DRAFTED and (is_complete or not has_a_common_name):
            return name
        if is_complete and len(columns) > max(most, 1) and len(columns) >= len(sheet.fields) / 2:
            best, most = name, len(columns)
    is_register = best == "asset_classes" and sheet.matching("asset_id", Match.SURE)
    return None if best in _DRAFTED or is_register else best


def _start(sheet: Sheet, ids: list[Field], note: str, prefix: str, table: str) -> Draft:
    draft = Draft(table, sheet)
    draft.take("asset_id", ids, note)
    draft.set_prefix(prefix)
    return draft


def _within_register(assets: Draft) -> list[Draft]:
    """Its scores and overhauls, from the same rows as its assets."""
    start = partial(_start, assets.sheet, assets.columns["asset_id"], "", assets.prefix)
    taken = {each for fields in assets.columns.values() for each in fields}
    drafts = [draft_inspections(start, taken), draft_register_overhauls(start)]
    return [draft for draft in drafts if draft]


def _add_records(found: Survey, sheet: Sheet, register: Register, has_checklists: bool) -> None:
    named = reference(sheet, register.assets["id"], register.id_headers)
    if named is None:
        is_spares = is_not_in_the_field(sheet.name)
        found.without_a_table += [sheet.label] * is_spares
        found.unused[sheet.label] = "spares, by its name" if is_spares else "no column has the register's ids"
        return
    ids, site = [named[0]], site_of(sheet, register.site_headers)
    prefix, *rivals = register.prefixes_for(sheet, named[0])

    def share_of(fields: list[Field]) -> float:
        return share_in(prefix + joined(fields), register.assets["key"])

    if register.is_keyed_by_site and site:
        ids = max([site, *ids], ids, key=share_of)
    share = share_of(ids)
    start = partial(_start, sheet, ids, f"{int(100 * share)}% are in the register", prefix)
    is_long = has_a_row_per_result(sheet)
    if is_long and not sheet.matching("item", Match.SURE):
        found.unused[sheet.label] = _LONG_OIL
        return
    drafts = (
        [draft_oil_tests(start)] if is_oil(sheet) else _draft_records(sheet, start, register, has_checklists)
    )
    for draft in drafts:
        if rivals:
            draft.doubt = (
                f"These ids could be those of {quoted([prefix, *rivals], word='or')}. "
                "Uncomment this section and give its "
                "id_prefix; for several kinds, repeat it with an include for each."
            )
        elif share < 0.9:
            draft.ask(
                f"Only {share:.0%} of '{ids[-1].header}' is in the register. "
                "The other rows are not used. Are assets missing?"
            )
        found.drafts.append(draft)
    if not drafts:
        found.unused[sheet.label] = (
            _LONG_OIL
            if is_long
            else "another copy of the register, it seems"
            if gives_age(sheet)
            else "it names assets, but has no score, oil test, failure or overhaul"
        )


def _draft_records(
    sheet: Sheet, start: Callable[[str], Draft], register: Register, has_checklists: bool
) -> list[Draft]:
    is_log = sheet.is_about("failure") or (
        is_failure_log(sheet) and not sheet.is_about("inspection", "score")
    )
    has_orders = bool(sheet.matching("order_id", Match.SURE))
    # A scale of an item's own needs a row in condition_items, and the planner's file is never changed.
    scores = None if is_log else draft_inspections(start, assets=None if has_checklists else register.assets)
    drafts = [scores]
    is_work = is_orders(sheet) and (has_orders or not (scores or sheet.is_about("inspection", "reading")))
    if is_log or is_work or sheet.is_about("overhaul"):
        overhauls = draft_overhauls(start)
        is_only_overhauls = overhauls and overhauls.kept.all()
        log = None if is_only_overhauls else draft_failures(start, register)
        drafts += [None if log and log.doubt and scores else log, overhauls]
    return list(filter(None, drafts))
