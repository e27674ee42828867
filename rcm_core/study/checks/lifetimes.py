"""From the ways in which censoring is written to one: `event`, with `time_upper` only for an interval."""

import polars as pl

from rcm_core.errors import InputError
from rcm_core.study.checks.covariates import require_numbers
from rcm_core.study.reading.extract import text_of
from rcm_core.study.reading.faults import fault_of, unreadable
from rcm_core.study.reading.lifetime_headers import FAILED, INFINITY, WORKING
from rcm_core.study.reading.rows import Rows
from rcm_core.study.reading.spelling import header_key, is_one_of, word_key

_TIME, _UPPER, _EVENT, _ENTRY = pl.col("time"), pl.col("time_upper"), pl.col("event"), pl.col("entry")
_CENSORED, _UNBOUNDED = pl.col("censored"), pl.col("mark:unbounded")
_MINUS_INFINITY = INFINITY.replace(r"\+?", "[-−]")
_PAIR = r"^[\[(]\s*([^,\s]+)(?:,\s*|\s+)([^,\s]+)\s*[\])]$"
_CODES = dict.fromkeys(("0", "false", "n"), "no") | dict.fromkeys(("1", "true", "yes", "y"), "right")
_CODES |= {"-1": "left", "2": "interval"}


def respell_lifetimes(rows: Rows) -> None:
    """Before the cells are read: what is no number or yes or no, but has one meaning here."""

    def respell(name: str, text: pl.Expr) -> None:
        if text_of(name) in rows.frame:
            is_stated = is_one_of(rows.text(name), tuple(rows.job.options.values.get(name, ())))
            kept = pl.when(is_stated).then(rows.text(name)).otherwise(text)
            rows.frame = rows.frame.with_columns(kept.alias(text_of(name)))

    def unless(name: str, pattern: str) -> pl.Expr:
        return pl.when(~rows.text(name).str.contains(pattern)).then(rows.text(name))

    def translate(name: str, meanings: dict[str, str]) -> None:
        distinct = rows.frame.select(rows.text(name).drop_nulls().unique().alias("text"))
        words = dict(distinct.with_columns(key=word_key(pl.col("text"))).rows())
        if name == "event" and not any(word in WORKING for word in words.values()):
            meanings = {
                word: meaning for word, meaning in meanings.items() if word != "f"
            }  # or is it "false"?
        if known := {text: meanings[word] for text, word in words.items() if word in meanings}:
            respell(name, rows.text(name).replace(known))

    time = rows.text("time")
    if text_of("time_upper") not in rows.frame and rows.frame.select(time.str.contains(_PAIR).any()).item():
        rows.frame = rows.frame.with_columns(time.str.extract(_PAIR, 2).alias(text_of("time_upper")))
        respell("time", pl.coalesce(time.str.extract(_PAIR, 1), time))
    unbounded = rows.text("time_upper").str.contains(INFINITY).fill_null(False)
    rows.frame = rows.frame.with_columns(unbounded.alias("mark:unbounded"))
    respell("time_upper", unless("time_upper", INFINITY))
    for name in ("time", "entry"):
        respell(name, unless(name, _MINUS_INFINITY))
    translate("event", dict.fromkeys(FAILED, "1") | dict.fromkeys(WORKING, "0"))
    translate("censored", _CODES)


def check_lifetimes(rows: Rows) -> None:
    _settle_events(rows)
    _settle_bounds(rows)
    for where, column, reason in (
        (_ENTRY > _TIME, "entry", "Later than time. Both are ages since new: correct one of them."),
        (_UPPER < _TIME, "time_upper", "Below time. Leave it blank when the age at failure is known."),
        (
            _UPPER.is_not_null() & ~_EVENT,
            "time_upper",
            "Given for an asset that has not failed. Blank it, or set event to 1.",
        ),
        (
            _UNBOUNDED & _EVENT,
            "time_upper",
            "Infinite for an asset that has failed. Blank it if time is the age at failure, or set event to 0.",
        ),
        (
            _EVENT & (_TIME == 0) & _UPPER.is_null(),
            "time",
            "A failure at age 0. Give its age, or in time_upper the age by which it had failed.",
        ),
    ):
        rows.set_aside(where, "inconsistent_row", column, reason)
    require_numbers(rows)


def _in_files(rows: Rows, name: str, *headers: str) -> pl.Expr:
    """The rows of files that have the column, under one of these headers if any are given."""
    keys = [header_key(part.headers.get(name, "")) for part in rows.parts]
    return pl.col("part").is_in([n for n, key in enumerate(keys) if (key in headers if headers else key)])


def _settle_events(rows: Rows) -> None:
    job, has_upper = rows.job, _UPPER.is_not_null()
    by_bounds = ~_in_files(rows, "event") & ~_in_files(rows, "censored") & _EVENT.is_null()
    unclear = by_bounds & _in_files(rows, "time_upper", "timeupper") & ~has_upper & ~_UNBOUNDED
    if rows.frame.select(unclear.any()).item():
        raise InputError(
            f"{rows.first('time', unclear)} has no time_upper, so it could be a failure or an asset still "
            "working. Add a column event, or write inf as the time_upper of those still working."
        )
    action = (
        "Read as failed where the upper bound is a number, and as still working where it is blank or inf."
    )
    may_have_one = (
        any(part.unread for part in rows.parts) and rows.frame.select((~has_upper & ~_UNBOUNDED).any()).item()
    )
    action += " If another column says which failed, map it to event." * may_have_one
    rows.note(
        by_bounds, "censoring_read", "time", "is in a file with no event column.", action, warn=may_have_one
    )
    if not any("event" in part.options.values for part in rows.parts):
        rows.note(
            _in_files(rows, "event", "c", "cens", "censor", "censored", "censoring"),
            "censoring_read",
            "event",
            "is under a header that often has 1 for still working.",
            "Read with 1 as a failure. If it is the other way, map the header to censored and not to event.",
            warn=True,
        )
    # To lifelines, an event is a failure whose age is known exactly, and an interval is no event.
    is_exact = _UPPER.eq_missing(_TIME) & has_upper
    as_lifelines = (is_exact == _EVENT).all().over("part") & (
        _EVENT.any().over("part") | _in_files(rows, "time_upper", "upperbound")
    )
    interval = as_lifelines & ~_EVENT & has_upper
    action = (
        "Read as a failure between the bounds, since event is 1 just where they are equal, as in lifelines. "
        "If the asset was still working, blank its upper bound."
    )
    is_sure = rows.frame.select(_in_files(rows, "time_upper", "upperbound").all()).item()
    rows.note(
        interval, "censoring_read", "time_upper", "is an upper bound with event 0.", action, warn=not is_sure
    )
    rows.frame = rows.frame.with_columns(
        event=pl.when(by_bounds | interval).then(has_upper).otherwise(_EVENT)
    )

    reason = unreadable(job, job.columns["censored"])
    rows.set_aside(pl.col(fault_of("censored")) & _EVENT.is_null(), "bad_value", "censored", reason)
    failed = (_CENSORED != "right") & ~((_CENSORED == "interval") & _UNBOUNDED)
    disagrees = (
        (failed != _EVENT) & _CENSORED.is_in(["no", "right"]) & ~(_EVENT & (_TIME < _UPPER).fill_null(False))
    )
    rows.set_aside(disagrees, "inconsistent_row", "censored", "Contradicts event. Correct one of them.")
    is_coded = _CENSORED.is_in(["left", "interval"])
    rows.frame = rows.frame.with_columns(
        event=pl.when(is_coded).then(failed).otherwise(_EVENT.fill_null(failed))
    )
    for name, where in (("event", _in_files(rows, "event")), ("censored", pl.lit(True))):
        rows.set_aside(where & _EVENT.is_null(), "missing_value", name, "Blank, but required. Fill it in.")


def _settle_bounds(rows: Rows) -> None:
    rows.set_aside(
        (_CENSORED == "interval") & _UPPER.is_null() & ~_UNBOUNDED,
        "missing_value",
        "censored",
        "An interval with no upper bound. Give it in time_upper.",
    )
    is_left = _CENSORED == "left"
    rows.set_aside(
        is_left & (_TIME > 0) & (_TIME != _UPPER),
        "inconsistent_row",
        "censored",
        "Left censored, but with two ages. Give one, or call it an interval.",
    )
    rows.frame = rows.frame.with_columns(
        time=pl.when(is_left).then(None).otherwise(_TIME),
        time_upper=pl.when(is_left).then(_UPPER.fill_null(_TIME)).otherwise(_UPPER),
    )
    had_failed = _EVENT & (_UPPER > 0).fill_null(False) & (_TIME.fill_null(0) == 0)
    rows.set_aside(_TIME.is_null() & ~had_failed, "missing_value", "time", "Blank, but required. Fill it in.")
    reason = "Not before the age by which the asset had failed. Both are ages since new: correct one of them."
    rows.set_aside(had_failed & (_ENTRY >= _UPPER), "inconsistent_row", "entry", reason)
    # An asset that came under observation was working then, so that is its last age known to be sound.
    rows.frame = rows.frame.with_columns(time=pl.when(had_failed).then(_ENTRY).otherwise(_TIME))
    rows.frame = rows.frame.with_columns(time_upper=pl.when(_UPPER != _TIME).then(_UPPER))
