"""From work orders to failures: one row for each failure, with its outcome."""

import polars as pl

from rcm_core.study.checks.repeats import check_repeats
from rcm_core.study.reading.cells import default_of
from rcm_core.study.reading.rows import Rows

_DAY, _GROUP = pl.col("failure_date"), pl.col("group")
_FOLLOW_UP_DAYS = 365  # a standing order may be the parent of every job on an asset
_DEEPEST = 8  # doublings, so chains of up to 256 orders
_ORDER, _PARENT = (
    pl.col(name).str.replace(r"\.0$", "").str.strip_chars_start("0")
    for name in ("order_id", "parent_order_id")
)


def _root_orders(log: pl.DataFrame) -> pl.Series:
    """The first order of each row's chain of follow-ups on its asset, even if the log does not have it."""
    links = log.select(
        "asset_id",
        own=_ORDER.replace("", None),
        root=pl.coalesce(_PARENT.replace("", None), _ORDER.replace("", None)),
    )
    for _ in range(_DEEPEST):
        above = (
            links.drop_nulls()
            .unique(("asset_id", "own"), keep="first")
            .select("asset_id", root="own", above="root")
        )
        higher = links.join(above, on=("asset_id", "root"), how="left", maintain_order="left")
        if higher["above"].fill_null(higher["root"]).equals(higher["root"]):
            break
        links = higher.select("asset_id", "own", root=pl.coalesce("above", "root"))
    return links["root"]


def _first_within(events: pl.DataFrame) -> pl.DataFrame:
    """For rows that share a `key`, the `first` of those that they follow within that row's `days`."""
    events = events.drop_nulls(["key", "days"]).sort("asset_id", "key", _DAY, "group")
    found = [events.select("group", first="group").clear()]
    # Rows further apart than any limit never merge, so each run between such gaps is settled on its own.
    same = (pl.col("asset_id") == pl.col("asset_id").shift()) & (pl.col("key") == pl.col("key").shift())
    goes_on = same & (_DAY.diff().dt.total_days() <= pl.col("days").max())
    events = events.with_columns(run=(~goes_on.fill_null(False)).cum_sum())
    while events.height:
        near = ((_DAY - _DAY.first()).dt.total_days() <= pl.col("days").first()).over("run")
        events = events.with_columns(near=near, first=_GROUP.first().over("run"))
        found.append(events.filter("near").select("group", "first"))
        events = events.filter(~pl.col("near"))
    return pl.concat(found)


def _groups(failures: Rows) -> pl.Series:
    """For each row, the position of the first row of its failure."""
    log = failures.frame.select(
        "asset_id", _DAY, "order_id", "parent_order_id", within=failures.option("merge_within_days")
    )
    log = log.with_row_index("group").with_row_index("position")
    for key, days in ((pl.lit(_root_orders(log)), pl.lit(_FOLLOW_UP_DAYS)), (pl.lit(""), pl.col("within"))):
        events = log.with_columns(key=key, days=days).filter(pl.col("position") == _GROUP)
        firsts = _first_within(events)
        log = log.with_columns(_GROUP.replace(firsts["group"], firsts["first"]))
    return log["group"]


def merge_orders(failures: Rows) -> None:
    """The first order stands for the failure, with the cost of them all and the longest outage."""
    by_days = any(part.options.merge_within_days is not None for part in failures.parts)
    if (
        not by_days
        and failures.frame.select(pl.coalesce("order_id", "parent_order_id").is_null().all()).item()
    ):
        return
    check_repeats(failures)
    group = _groups(failures)
    is_first = pl.int_range(pl.len(), dtype=pl.UInt32) == _GROUP
    said = pl.when(~pl.col(default_of("outcome"))).then("outcome")
    failures.frame = failures.frame.with_columns(group=group).with_columns(
        pl.col(default_of("outcome")).all().over(_GROUP),
        outcome=pl.when((said == "replaced").any().over(_GROUP))
        .then(pl.lit("replaced"))
        .otherwise(pl.coalesce(said.drop_nulls().first().over(_GROUP), "outcome")),
        cost=pl.when(pl.col("cost").count().over(_GROUP) > 0).then(pl.col("cost").sum().over(_GROUP)),
        outage_hours=pl.col("outage_hours").max().over(_GROUP),
        failure_mode=pl.col("failure_mode").fill_null(
            pl.col("failure_mode").drop_nulls().first().over(_GROUP)
        ),
        first_part=pl.col("part").gather(_GROUP),
        first_row=pl.col("source_row").gather(_GROUP),
    )
    reason = pl.format(
        "Part of the failure in {}, row {}, which has its cost.",
        failures.file(pl.col("first_part")),
        "first_row",
    )
    failures.set_aside(~is_first, "same_failure", "asset_id", reason, "excluded")
    failures.frame = failures.frame.drop("group", "first_part", "first_row")


def outcomes_from_register(failures: Rows, assets: Rows) -> None:
    """Work orders seldom say whether the asset survived, but the register shows when it went."""
    if all(part.options.replaced_within_days is None for part in failures.parts):
        return
    days = failures.option("replaced_within_days")
    left = pl.col("asset_id").replace_strict(
        assets.frame["asset_id"], assets.frame["retire_date"], default=None
    )
    wait = (left - _DAY).dt.total_days()
    shortest = pl.when(wait >= 0).then(wait)
    frame = failures.frame.with_columns(
        wait=shortest, unsaid=pl.col(default_of("outcome")) & days.is_not_null()
    )
    is_last = pl.col("wait").rank("ordinal").over("asset_id") == 1
    is_said = ((pl.col("outcome") == "replaced") & ~pl.col("unsaid")).any().over("asset_id")
    ended = (is_last & (pl.col("wait") <= days) & ~is_said).fill_null(False)
    guessed = pl.when(ended).then(pl.lit("replaced")).otherwise(pl.lit("repaired"))
    frame = frame.with_columns(outcome=pl.when("unsaid").then(guessed).otherwise("outcome"))
    failures.frame = frame.drop("wait", "unsaid")
    if count := int(frame["unsaid"].sum()):
        replaced = frame.filter("unsaid", outcome="replaced").height
        failures.job.note(
            "outcome_from_register",
            count,
            "Failures have no outcome, and replaced_within_days is set.",
            f'{replaced:,} that the asset\'s retirement followed are taken as "replaced", and the rest as "repaired".',
        )
