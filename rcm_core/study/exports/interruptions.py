"""The mapping of an outage log, and the settings that no export can give."""

from rcm_core.study.exports.draft import Draft
from rcm_core.study.exports.fields import Field
from rcm_core.study.exports.keys import joined
from rcm_core.study.exports.lines import Block, string
from rcm_core.study.exports.register import gives_age
from rcm_core.study.exports.sheets import Sheet
from rcm_core.study.exports.work_types import leave_out_cancelled
from rcm_core.study.reading.moments import ONLY_A_CLOCK
from rcm_core.study.reading.vocabulary import Match

_SAMPLE = 500
_REUSED = 1.25


def _are_clocks(field: Field) -> bool:
    return bool(field.texts.drop_nulls().head(_SAMPLE).str.contains(ONLY_A_CLOCK).all())


def _dates(sheet: Sheet, name: str) -> list[Field]:
    return [field for field in sheet.matching(name) if field.could_be_dates and not _are_clocks(field)]


def _clocks(sheet: Sheet, name: str) -> list[Field]:
    return [field for field in sheet.matching(name) if _are_clocks(field) and not field.mentions("time_unit")]


def is_outage_log(sheet: Sheet) -> bool:
    """It says how many customers were off, from when and for how long."""
    if not any(field.is_numbers for field in sheet.matching("customers")) or gives_age(sheet) == Match.SURE:
        return False
    starts = _dates(sheet, "start")[:1]
    ends = [*_dates(sheet, "end"), *_clocks(sheet, "end"), *sheet.matching("duration_hours")]
    return bool(starts) and any(field not in starts for field in ends)


def _take_best(draft: Draft, name: str, fields: list[Field], by: str = "") -> None:
    """The first of the fields that are free, which are ranked as names of the column `by`."""
    fields = [field for field in fields if field not in draft.settled]
    if not fields:
        return
    best, *others = fields
    if rivals := [each for each in others if each.match(by or name) == best.match(by or name)]:
        draft.ask(f"'{best.header}' is taken as {name}. Is that right?")
    draft.take(name, [best])
    draft.offer(name, rivals, "in place of the line above")


def _take_feeder(draft: Draft) -> None:
    """Many utilities number the feeders of each substation from 1."""
    feeders, sites = draft.free("feeder", Match.SURE), draft.sheet.matching("site", Match.SURE)
    if (
        feeders
        and sites
        and joined([sites[0], feeders[0]]).drop_nulls().n_unique() > _REUSED * feeders[0].distinct
    ):
        draft.ask(
            f"The values of '{feeders[0].header}' recur under several of '{sites[0].header}', so both together are "
            "taken as the feeder. Is that right?"
        )
        draft.take("feeder", [sites[0], feeders[0]])
    else:
        _take_best(draft, "feeder", feeders)


def draft_interruptions(sheet: Sheet) -> Draft:
    draft = Draft("interruptions", sheet)
    for name in ("start", "end"):
        _take_best(draft, name, _dates(sheet, name))
        _take_best(draft, f"{name}_time", _clocks(sheet, name), name)
    if "end" not in draft.columns:
        _take_best(draft, "duration_hours", draft.free("duration_hours"))
    counts = [field for field in sheet.matching("customers") if field.is_numbers]
    counts.sort(
        key=lambda field: (-field.match("customers"), not field.mentions("affected", "out", "failure"))
    )
    _take_best(draft, "customers", counts)
    _take_feeder(draft)
    for name in ("interruption_id", "planned", "updated_at"):
        _take_best(draft, name, draft.free(name, Match.SURE))
    causes = sorted(draft.free("cause"), key=lambda field: field.is_numbers or field.mentions("code"))
    _take_best(draft, "cause", causes)
    draft.take_optional("interruption_id", "planned")
    draft.settled.update(sheet.matching("duration_hours"))
    leave_out_cancelled(draft)
    return draft


def reliability_section() -> Block:
    block = Block()
    block.ask("How many customers does the outage log cover in all? SAIFI and SAIDI are per customer served.")
    block.put(
        "customers_served",
        string("?"),
        "a number, or one for each year, as in { 2024 = 98_000, 2025 = 99_500 }",
        is_on=False,
    )
    block.ask(
        "In which time zone are the outages? It decides their days, and their hours when the clocks change."
    )
    block.put("timezone", string("?"), "a name such as America/Vancouver or Europe/Paris", is_on=False)
    return block
