"""Rows of the outage log that share an id: steps of one restoration, or later figures for one outage."""

import polars as pl

from rcm_core.formatting.numbers import counted, percent
from rcm_core.study.checks.repeats import repeated
from rcm_core.study.reading.rows import Rows

_ID, _CUSTOMERS = pl.col("interruption_id"), pl.col("customers")
_READ = ["interruption_id", "start", "end", "customers", "feeder", "cause", "planned", "updated_at", "rest"]
_SHORTENED_ID = r"^[0-9]([.,][0-9]+)?[eE]\+[0-9]{2}$"
_REUSED_AFTER = pl.duration(days=90)  # some systems number each year's outages from 1
# Steps seldom show a sign of revision, while an update may change only the customers and the end, as a step does.
_REVISED_SHARE = 0.25
_FEW_CUSTOMERS = 5  # two steps of fewer are often equal by chance
_NOTABLE_SHARE = 0.01
_NOT_YET_KNOWN = r"(?i)investigat|unknown|pending"
_TAKEN = {
    "updates": "updates, of which {} counts",
    "steps": "steps of restoration, which all count",
    "snapshots": "snapshots of the customers still off",
}


def _customer_hours(frame: pl.DataFrame) -> float:
    return float(frame.select((_CUSTOMERS * pl.col("duration_hours").clip(0)).sum()).item())


def _at(found: pl.DataFrame) -> pl.Expr:
    return pl.int_range(pl.len(), dtype=pl.UInt32).is_in(found["position"].implode())


def _settle_copies(rows: Rows) -> None:
    """Without an id, two equal rows may be two outages."""
    copies = repeated(rows.frame.select(*_READ, "duration_hours"), _READ)
    copies = copies.filter(~pl.struct(_READ).is_first_distinct())
    are_steps = rows.job.settings.reliability.repeated_ids == "steps"
    is_kept = _ID.is_null() | are_steps
    share = _customer_hours(copies.filter(is_kept)) / (_customer_hours(rows.frame) or 1)
    rows.note(
        _at(copies.filter(is_kept)),
        "equal_outages",
        "start",
        f"is in a row that equals an earlier one. Such rows hold {percent(share)} of the customer-hours.",
        "All count. If they are copies, as from files that overlap, remove them.",
        warn=share > _NOTABLE_SHARE,
    )
    reason = "A duplicate of an earlier row, which is kept. Remove one."
    rows.set_aside(_at(copies.filter(~is_kept)), "duplicate_rows", "interruption_id", reason)


def _revises() -> pl.Expr:
    """Whether a row looks like a correction of the one before it, in a way that a step would not."""

    def same(name: str) -> pl.Expr:
        return pl.col(name).eq_missing(pl.col(name).shift())

    start, end = pl.col("start"), pl.col("end")
    overlaps = ((start < end.shift()) & (start.shift() < end)).fill_null(True)
    is_alike = same("customers") & ((_CUSTOMERS >= _FEW_CUSTOMERS) | same("rest"))
    only_customers_differ = same("start") & same("end") & same("rest")
    return (
        overlaps
        & same("feeder")
        & (is_alike | only_customers_differ | ~same("cause") | end.shift().is_null())
    )


def _order(shared: pl.DataFrame, starts: pl.Series) -> tuple[pl.Expr, str]:
    """What puts an outage's rows in the order of their writing, and which of them is then the latest."""
    if not shared["updated_at"].has_nulls():
        return pl.col("updated_at"), "the latest by updated_at"
    # An outage is open and its cause unknown at first. Failing that, its rows run as the file's outages do.
    is_early = pl.col("end").is_null() | pl.col("cause").str.contains(_NOT_YET_KNOWN).fill_null(True)
    ends = shared.sort("position").group_by("outage").agg(first=is_early.first(), last=is_early.last())
    forwards = int(ends["first"].sum()) - int(ends["last"].sum())
    if (forwards or starts.diff().dt.total_seconds().sign().sum()) >= 0:
        return pl.col("position"), "the last in the file"
    return -pl.col("position").cast(pl.Int64), "the first in the file, as the newest,"


def _end_to_end(rows: Rows, shared: pl.DataFrame) -> None:
    """Each snapshot has the customers who were off from the end of the one before until its own."""
    hours, keys = pl.col("duration_hours"), ("outage", "feeder", "start")
    steps = (
        shared.drop_nulls("end")
        .sort(*keys, "end", "position")
        .select("position", pl.col("end").shift().over(keys), hours.diff().over(keys))
        .drop_nulls()
        .sort("position")
    )
    rows.frame = rows.frame.with_columns(
        rows.frame[name].clone().scatter(steps["position"], steps[source])
        for name, source in (("start", "end"), ("duration_hours", "duration_hours"))
    )


def settle_repeats(rows: Rows) -> None:
    """Set aside the copies, and the rows that a later one updates."""
    reason = "A spreadsheet has damaged this id. Export the file again, with the column as text."
    rows.blank(_ID.str.contains(_SHORTENED_ID), "interruption_id", reason)
    _settle_copies(rows)
    named = (
        rows.frame.select(*_READ, "duration_hours").with_row_index("position").drop_nulls("interruption_id")
    )
    is_new = (_ID.shift() != _ID) | (pl.col("start").diff() > _REUSED_AFTER)
    outage = pl.col("outage")
    shared = (
        named[repeated(named.select(_ID), ["interruption_id"])["position"]]
        .with_columns(_ID.rank("dense"))
        .sort("interruption_id", "start")
        .with_columns(outage=is_new.fill_null(True).cum_sum())
    )
    order, latest = _order(shared, rows.frame["start"])
    shared = shared.sort(outage, order, "position").with_columns(
        is_later=outage == outage.shift(), is_updated=outage == outage.shift(-1), revises=_revises()
    )
    later, earlier = shared.filter("is_later"), shared.filter("is_updated")
    if later.is_empty():
        return
    stated, revised = rows.job.settings.reliability.repeated_ids, int(later["revises"].sum()) / len(later)
    chosen = stated or ("updates" if revised >= _REVISED_SHARE else "steps")
    share = _customer_hours(earlier) / (_customer_hours(rows.frame) or 1)
    taken, others = _TAKEN[chosen].format(latest), [f'"{name}"' for name in _TAKEN if name != chosen]
    action = f"Taken as {taken}, as reliability.repeated_ids says."
    if not stated:
        action = (
            f"Taken as {taken}, since {percent(revised)} of the later rows look like corrections. "
            f'Set repeated_ids = "{chosen}" under [reliability] to confirm it, or else {" or ".join(others)}.'
        )
    rows.job.note(
        "repeated_outage_ids",
        len(later),
        f"The log has several rows for {counted(later['outage'].n_unique(), 'outage')}, as at "
        f"{rows.first('interruption_id', _at(later))}. The earlier rows hold {percent(share)} of the "
        "customer-hours.",
        action,
        warn=not stated and share > _NOTABLE_SHARE,
    )
    if chosen == "snapshots":
        _end_to_end(rows, shared)
    if chosen == "updates":
        reason = "A later update has this id, and counts in its place."
        rows.set_aside(_at(earlier), "updated", "interruption_id", reason, "excluded")
