"""The last lines of a drafted mapping: how its dates and numbers are written, and the headers to leave unread."""

import re

from rcm_core.study.exports.draft import Draft
from rcm_core.study.exports.lines import string
from rcm_core.study.reading.headers import matches
from rcm_core.study.reading.job import Job
from rcm_core.study.reading.proposals import proposals
from rcm_core.study.settings import Settings
from rcm_core.study.tables import TABLES

_FEWEST_DOTTED, _MOST_KEPT = 10, 6
_DESCRIBES = (
    r"(?i)descri|bezeichnung|d[ée]signation|location|address|manufactur|hersteller|fabrica"
    r"|(?<![a-z])(desc|name|make|model|mfr)(?![a-z])"
)


def finish(draft: Draft) -> None:
    _state_date_order(draft)
    _state_decimal(draft)
    if ignored := _not_meant(draft):
        draft.put(
            "ignore",
            f"[{', '.join(map(string, ignored))}]",
            "not read for this table",
        )
    if draft.table == "assets" and (kept := _descriptions(draft)):
        draft.put("keep", f"[{', '.join(map(string, kept))}]", "shown beside each asset in the results")


def _descriptions(draft: Draft) -> list[str]:
    """The unread headers under which a register says what an asset is, and where."""
    read = {each for fields in draft.columns.values() for each in fields}
    others = [each.header for each in draft.sheet.fields if each not in read and each.filled]
    return [header for header in dict.fromkeys(others) if re.search(_DESCRIBES, header)][:_MOST_KEPT]


def _state_date_order(draft: Draft) -> None:
    """One column may leave the order open that the file's others show."""
    read = [
        each
        for name, fields in draft.columns.items()
        if draft.column(name).kind in ("date", "timestamp")
        for each in fields
    ]
    doubtful = [each for each in read if each.date_order == "unknown"]
    if not doubtful:
        return
    shown = {each.date_order for each in draft.sheet.fields if each.is_dates} & {"dmy", "mdy"}
    if not shown and all(each.texts.str.contains(r"^\d\d?\.\d\d?\.").any() for each in doubtful):
        shown = {"dmy"}
    if len(shown) != 1:
        draft.ask(f"Does the day or the month come first under '{doubtful[0].header}'?")
    for order in ("dmy", "mdy"):
        if len(shown) != 1 or order in shown:
            draft.put("date_order", string(order), is_on=len(shown) == 1)


def _state_decimal(draft: Draft) -> None:
    """Nobody gives a price, or a number of customers, to three decimals."""
    read = [
        (draft.column(name).unit == "currency" or name == "customers", each)
        for name, fields in draft.columns.items()
        for each in fields
        if draft.column(name).kind in ("number", "integer", "score") and each.texts.str.contains(r"\.").any()
    ]
    dotted = [each.texts.filter(each.texts.str.contains(r"\.")) for _, each in read]
    if (
        any(is_whole for is_whole, _ in read)
        and not any(text.startswith("units.") for text in draft.lines)
        and sum(map(len, dotted)) >= _FEWEST_DOTTED
        and all(texts.str.contains(r"^[1-9]\d{0,2}(\.\d{3})+$").all() for texts in dotted)
    ):
        draft.ask(f"The point in '{dotted[0][0]}' is taken to mark thousands. Is that right?")
        draft.put("decimal", string(","))


def _not_meant(draft: Draft) -> list[str]:
    """Headers that the reader would take for a column, or warn of, and that are no open question."""
    job, row = Job(TABLES[draft.table], Settings()), draft.sheet.header
    read = {name: [row.index(each.header) for each in fields] for name, fields in draft.columns.items()}
    used = {at for places in read.values() for at in places}
    named = {at for name, places in matches(row, job).items() if name not in read for at in places[0]} - used
    ignored = [row[at] for at in sorted(named)]
    passed = {each.header for each in draft.offered - draft.settled | draft.tested}
    while True:
        rest = ["" if text in ignored or text in passed else text for text in row]
        if not (more := [text for text in proposals(rest, [], job, read, set()).values() if text in rest]):
            return list(dict.fromkeys(ignored))
        ignored += more
