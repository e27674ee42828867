"""The mapping of a failure log, or of the failures among work orders."""

import re
from collections.abc import Callable
from functools import partial

import polars as pl

from rcm_core.formatting.numbers import counted
from rcm_core.study.exports import terms
from rcm_core.study.exports.assets import has_retired_status
from rcm_core.study.exports.draft import Draft
from rcm_core.study.exports.fields import Field
from rcm_core.study.exports.keys import joined, share_in
from rcm_core.study.exports.lines import string
from rcm_core.study.exports.register import Register
from rcm_core.study.exports.work_types import (
    breakdown_mark,
    is_failure_log,
    keep_failures,
    leave_out_cancelled,
    take_cost,
)
from rcm_core.study.reading.units import hours_in
from rcm_core.study.reading.vocabulary import Match, meaning_of
from rcm_core.study.reading.words import usual_meaning

_SAME_FAILURE_DAYS = 3
_RETIRED_WITHIN_DAYS = (30, 60, 120, 240, 366)
_CHANCE_DAYS = 1000


def _put_retirement_lag(draft: Draft, register: Register) -> None:
    """Retirements may be booked months late. The wait is widened while far more fall in it than by chance."""
    log, days = events(draft), _RETIRED_WITHIN_DAYS[0]
    retired = register.assets.drop_nulls("retired")
    wait = (pl.col("retired") - pl.col("date")).dt.total_days()
    pairs = log.join(retired, on="key").select("key", wait=wait).filter(pl.col("wait") >= 0)
    waits = pairs.group_by("key").agg(pl.col("wait").min())["wait"]
    by_chance = waits.is_between(367, 366 + _CHANCE_DAYS).sum() / _CHANCE_DAYS
    for longer in _RETIRED_WITHIN_DAYS[1:]:
        if waits.is_between(days + 1, longer).sum() < 3 * by_chance * (longer - days) + 4:
            break
        days = longer
    if any(field.is_years for each in register.drafts for field in each.columns.get("retire_date", ())):
        days = 366
    elif days > _RETIRED_WITHIN_DAYS[0]:
        draft.ask(
            f"Many assets are retired up to {days} days after a failure. Did that failure end the life?"
        )
    draft.put(
        "replaced_within_days", str(days), "a failure ended the life of an asset retired this soon after"
    )


def _take_outcome(draft: Draft, register: Register) -> None:
    for field in draft.sheet.fields:
        if field.mentions("replace") and not field.mentions("item", "material", "protection") and field.ticks:
            draft.take("outcome", [field])
            draft.list_values(
                "outcome", {t: "replaced" if t in field.ticks else "repaired" for t in field.counts}.get, ""
            )
            if field.texts.filter(draft.kept).has_nulls():
                draft.put("defaults.outcome", string("repaired"), "where it is not ticked")
            return
    named = [field for field in draft.free("outcome") if field.share_meaning(terms.outcome_of)]
    others = [
        field
        for field in draft.sheet.fields
        if field not in draft.settled and not field.mentions("text", "status")
    ]
    if found := named or [
        field for field in others if field.share_meaning(partial(usual_meaning, "outcome")) > 0.7
    ]:
        draft.take("outcome", found[:1])
        draft.list_values(
            "outcome", terms.outcome_of, "Those rows have no outcome until you say.", as_blank=True
        )
        if all(map(terms.outcome_of, found[0].counts)) and not found[0].texts.filter(draft.kept).has_nulls():
            return
    by_status = any(
        has_retired_status(each).any() or any(field.mentions("change") for field in each.offered)
        for each in register.drafts
        if "status" in each.columns
    )
    if register.assets["retired"].count() or by_status:
        _put_retirement_lag(draft, register)
    else:
        draft.ask(
            "The register retires no asset, so failures with no outcome are taken as repaired. Is that right?"
        )
        draft.put(
            "defaults.outcome", string("repaired"), 'or "replaced", if each ended the life of its asset'
        )


def events(draft: Draft) -> pl.DataFrame:
    """The asset and date of each row that is taken as a failure, in order."""
    frame = pl.DataFrame({"key": draft.keys, "date": draft.dates("failure_date")})
    parents, is_first = draft.columns.get("parent_order_id"), draft.kept
    for orders in draft.columns.get("order_id", ()):
        is_first &= joined([*draft.columns["asset_id"], orders]).is_first_distinct() | orders.texts.is_null()
    return (
        frame.filter(is_first & (parents[0].texts.is_null() if parents else True))
        .drop_nulls()
        .sort("key", "date")
    )


def _take_event_id(draft: Draft) -> None:
    """A log may have a row for each step of restoring one outage."""
    ids = draft.columns["asset_id"]
    for field in draft.sheet.fields:
        if meaning_of(field.header).concepts in ({"event", "id"}, {"failure", "id"}) and field not in ids:
            repeats = field.filled - joined([*ids, field]).drop_nulls().n_unique()
            if repeats > 0.05 * field.filled:
                draft.ask(
                    f"{counted(repeats, 'row')} repeat the '{field.header}' of an earlier one on their asset, and are "
                    "merged with it: costs are added, and the longest outage counts. Is that right?"
                )
                draft.take("order_id", [field])
                return


def _is_durations(field: Field) -> bool:
    """Under a bare "Time", 3:30 is the hour of the day."""
    is_named = re.search(r"(?i)dur|dauer", field.header)
    return bool(is_named) and hours_in(field.texts).count() == field.filled


def draft_failures(start: Callable[[str], Draft], register: Register) -> Draft | None:
    draft = start("failures")
    draft.settled.update(field for field in draft.sheet.fields if field.mentions("install", "retire", "made"))
    if not draft.take_date("failure_date", "work_date"):
        return None
    for field in draft.columns.get("failure_date", [])[:1]:  # words in place of a date are a second header
        draft.kept &= field.texts.str.contains(r"\d").fill_null(True)
    orders = sorted(draft.free("order_id", Match.SURE), key=lambda field: -field.filled)
    if orders:
        draft.take("order_id", orders[:1])
        parents = [
            field for field in draft.free("parent_order_id") if share_in(field.keys, orders[0].keys) > 0.5
        ]
        if parents:
            draft.take("parent_order_id", parents[:1])
    else:
        _take_event_id(draft)
    draft.settled.update(draft.free("parent_order_id"))
    keep_failures(draft)
    leave_out_cancelled(draft)
    take_cost(draft)
    draft.settled.update(field for field in draft.free("failure_mode") if field.ticks)
    if timed := [field for field in draft.free("outage_hours") if _is_durations(field)]:
        draft.take("outage_hours", timed[:1], "hours and minutes")
    draft.take_optional("failure_mode", "outage_hours")
    _take_outcome(draft, register)
    rows = events(draft)
    gaps = rows.select(pl.col("date").diff().over("key").dt.total_days()).to_series()
    if (close := int((gaps <= _SAME_FAILURE_DAYS).sum())) > 0.05 * rows.height:
        draft.ask(
            f"{counted(close, 'row')} of {rows.height:,} come within {_SAME_FAILURE_DAYS} days of another on the "
            "same asset. Are they the same failure? Each counts until you say."
        )
        draft.put("merge_within_days", str(_SAME_FAILURE_DAYS), is_on=False)
    return draft


def doubt_repeated_logs(drafts: list[Draft]) -> None:
    """Notifications and their orders, or a log and its work orders, tell of the same failures."""
    counted_already: list[Draft] = []
    for draft in sorted(
        drafts, key=lambda draft: not (is_failure_log(draft.sheet) or breakdown_mark(draft.sheet))
    ):
        for other in [] if draft.doubt else counted_already:
            pairs = events(draft).with_row_index().join(events(other), on="key")
            close = pairs.filter((pl.col("date") - pl.col("date_right")).dt.total_days().abs() <= 7)
            if (
                close["index"].n_unique() > 0.2 * min(events(draft).height, events(other).height)
                or not draft.kept.any()
            ):
                draft.doubt = (
                    f"Failures are read from {other.sheet.label}, and these may be the same ones. "
                    "To use these in their place, uncomment this section and remove that one."
                )
        counted_already += [draft] * (not draft.doubt)
