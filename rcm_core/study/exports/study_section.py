"""The study's dates and currency, as far as the exports show them."""

import calendar
import re
from collections import Counter
from datetime import date, timedelta

import polars as pl

from rcm_core.formatting.lists import quoted
from rcm_core.study.exports.draft import Draft
from rcm_core.study.exports.failures import events
from rcm_core.study.exports.fields import Field
from rcm_core.study.exports.lines import Block, string
from rcm_core.study.reading.mapping import date_in

_RECORD_DATES = (
    "failure_date",
    "inspection_date",
    "sample_date",
    "work_date",
    "retire_date",
    "status_date",
    "start",
)
_CURRENCY = r"(?<![A-Za-z])(?:USD|CAD|EUR|GBP|AUD|NZD|CHF|SEK|NOK|DKK|PLN|MXN|BRL|ZAR|INR)(?![A-Za-z])|[€£$]"
_SIGNS = {"€": "EUR", "£": "GBP"}
_CURRENCY_HEADERS = r"(?i)currency|curr\.?|crcy|waers|währung|devise|moneda|currencycode"


def study_section(name: str, drafts: list[Draft]) -> Block:
    block = Block()
    block.put("name", string(name))
    in_force = [draft for draft in drafts if not draft.doubt]
    _state_as_of(block, in_force)
    _state_records_start(block, [draft for draft in in_force if draft.table == "failures"])
    _state_currency(block, drafts)
    block.put("discount_rate", "0.06", "real, per year")
    return block


def _days(field: Field) -> pl.Series:
    """A record with only a year may be from the end of it."""
    days = field.dates.drop_nulls()
    if not field.is_years:
        return days
    days = days.filter(days <= date.today())
    return (days.dt.truncate("1y").dt.offset_by("1y") - timedelta(days=1)).clip(upper_bound=date.today())


def _state_as_of(block: Block, drafts: list[Draft]) -> None:
    today = date.today()
    fields = [field for draft in drafts for name in _RECORD_DATES for field in draft.columns.get(name, ())]
    headers = [date_in(field.header) for draft in drafts for field in draft.columns.get("score", ())]
    fields += [Field("", pl.Series([text] * 3)) for text in headers if text]
    has_ages = any("age_years" in draft.columns and "install_date" not in draft.columns for draft in drafts)
    if not fields or (has_ages and not any("failure_date" in draft.columns for draft in drafts)):
        ages = [field.header for draft in drafts for field in draft.columns.get("age_years", ())]
        if years := [found[0] for header in ages if (found := re.search(r"20\d\d", header))]:
            block.ask(
                f"The ages are those of {max(years)}, so the plan starts after that year. Is that right?"
            )
            block.put("as_of", f"{max(years)}-12-31")
            return
        if has_ages:
            block.ask("The ages are taken as today's. If the register is older, give its date as as_of.")
        block.put("as_of", str(today), "today: the files do not show when they were made")
        return
    fields += [
        field for draft in drafts for field in draft.columns.get("install_date", ()) if not field.is_years
    ]
    days = pl.concat(map(_days, fields)).sort()
    # Later dates are planned work, or mistakes.
    days = days.filter(days <= today + timedelta(days=31))
    if days.is_empty():
        block.put("as_of", str(today), "today")
        return
    # One or two dates that come years after hundreds of others are mistakes too.
    last: date = days.filter(days <= days[-3] + timedelta(days=730))[-1] if len(days) > 200 else days[-1]
    as_of = last.replace(day=calendar.monthrange(last.year, last.month)[1])
    if as_of < today - timedelta(days=366):
        block.ask(
            f"The records end in {last:%B %Y}, so the plan starts then. If they are complete to a later date, give it."
        )
    block.put("as_of", str(as_of), "the end of the month of the latest record; nothing later is used")


def _state_records_start(block: Block, logs: list[Draft]) -> None:
    days = pl.concat([pl.Series(dtype=pl.Date), *(events(draft)["date"] for draft in logs)]).sort()
    if days.is_empty():
        return
    by_year = dict(days.dt.year().value_counts().rows())
    usual = sorted(by_year.values())[len(by_year) // 2]
    # A few failures that were remembered from before the log began do not show that it was kept.
    year = min(year for year, count in by_year.items() if count >= usual / 10)
    first: date = days.filter(days.dt.year() >= year)[0]
    is_part_year = usual * (first.month - 1) / 12 >= 5
    start = date(year, first.month if is_part_year else 1, 1)
    earlier = int((days < start).sum())
    block.ask(
        f"Was every failure recorded from {start}? The log begins then"
        f"{f', but for {earlier} earlier that are left out' * bool(earlier)}. Failure rates depend on this date."
    )
    block.put("records_start", str(start))


def _state_currency(block: Block, drafts: list[Draft]) -> None:
    seen: Counter[str] = Counter()
    for field in {field for draft in drafts for field in draft.sheet.fields}:
        if field.mentions("cost", "currency", "replace") or re.fullmatch(_CURRENCY_HEADERS, field.header):
            text = " ".join([field.header, *field.texts.drop_nulls().unique(maintain_order=True).head(50)])
            seen.update({_SIGNS.get(sign, sign) for sign in re.findall(_CURRENCY, text)})
    found = sorted(seen.keys() - {"$"}) or list(seen)
    if len(found) > 1:
        block.ask(
            f"The files have amounts in {quoted(found)}, and nothing is converted. Put them in one currency."
        )
    for name in found or ["USD"]:
        block.put("currency", string(name), "a label for every amount", is_on=len(found) == 1)
