"""The date up to which retired assets were deleted from a register, from either of two kinds of evidence.

An orphan is a record of an id that the register does not have. A departure is an asset's retirement or its
life-ending failure, whichever came first.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from math import exp, lgamma

import numpy as np
import polars as pl

from rcm_core.study.checks.period import GAP_DAYS

_FEWEST_ORPHANS, _FEWEST_MATCHES = 5, 3
_CLEAR_SHARE = 0.8  # of orphans before the date, and of matches after it; the rest are stragglers and typos
_BY_CHANCE = 0.01
_FAIR_SHARE = 0.1  # of the log, that must match where no departures show that its ids are the register's
_RENUMBERED_REPAIRS, _RENUMBERED_SHARE = 20, 0.05

_GAP_DEPARTURES = 15  # well above chance, since departures come in batches
_RATE_DAYS, _TREND_DAYS = 3 * 365, 10 * 365
_TREND_DEPARTURES = 100  # enough for a trend, and soon enough that a large fleet does not yet fill every day
_FEWEST_MONTHS = 6  # more than one storm gives, or three years of dates that are bare years
_POWERS = np.geomspace(1, 200, 120)

_DAY, _ORPHAN, _ENDS_LIFE = pl.col("day"), pl.col("orphan"), pl.col("ends_life")


@dataclass(frozen=True)
class Purge:
    day: date
    rows: int
    evidence: str


def from_orphans(log: pl.DataFrame, departures: pl.DataFrame, as_of: date) -> Purge | None:
    """The change point that maximises the orphans less the matches among the life-ending failures before it.

    `log` has asset_id, day, orphan and ends_life; `departures` has day.
    """
    ends = log.filter(_ENDS_LIFE).group_by("asset_id").agg(_DAY.min(), _ORPHAN.first())
    if ends["orphan"].sum() < _FEWEST_ORPHANS:
        return None
    daily = ends.group_by("day").agg(lead=2 * _ORPHAN.sum().cast(pl.Int64) - pl.len()).sort("day")
    last: date = daily.select(_DAY.get(pl.col("lead").cum_sum().arg_max())).item()
    before, after = ends.filter(last >= _DAY), ends.filter(last < _DAY)
    orphans, matches = before.filter(_ORPHAN).height, after.filter(~_ORPHAN).height
    if orphans < max(_FEWEST_ORPHANS, _CLEAR_SHARE * before.height) or matches < _CLEAR_SHARE * after.height:
        return None
    if _were_renumbered(log.filter(last >= _DAY, ~_ENDS_LIFE)):
        return None
    day = _day_between(last, after.select(_DAY.min()).item()) if matches else as_of
    is_clear = matches >= _FEWEST_MATCHES and _chance(before, after) <= _BY_CHANCE
    if not (is_clear or _keeps_only_survivors(log, departures.filter(day >= _DAY).height, orphans)):
        return None
    since = (
        f"{matches:,} of the {after.height:,} since then are in it"
        if matches
        else "the rest of the log matches it"
    )
    return Purge(
        day,
        orphans,
        f"{orphans:,} of the {before.height:,} assets that the log shows as replaced up to {day} are not in "
        f"the register, but {since}.",
    )


def _day_between(last_orphan: date, first_match: date) -> date:
    """A new year where one lies between them, since a date may be a bare year."""
    return max(last_orphan + timedelta(days=1), date(first_match.year, 1, 1))


def _chance(before: pl.DataFrame, after: pl.DataFrame) -> float:
    """The hypergeometric probability of this split, were the orphans spread evenly through the log."""

    def log_ways(ends: pl.DataFrame) -> float:
        orphans = ends.filter(_ORPHAN).height
        return lgamma(ends.height + 1) - lgamma(orphans + 1) - lgamma(ends.height - orphans + 1)

    return exp(log_ways(before) + log_ways(after) - log_ways(pl.concat([before, after])))


def _were_renumbered(repairs: pl.DataFrame) -> bool:
    """After a purge, the earlier repairs of the survivors still match. After a change of ids, none do."""
    matches = repairs.filter(~_ORPHAN).height
    return repairs.height >= _RENUMBERED_REPAIRS and matches < _RENUMBERED_SHARE * repairs.height


def _keeps_only_survivors(log: pl.DataFrame, departures: int, replaced_orphans: int) -> bool:
    matches = log.filter(~_ORPHAN).height
    return (
        departures <= _FAIR_SHARE * replaced_orphans
        and matches >= max(_FEWEST_MATCHES, _FAIR_SHARE * log.height)
        and 2 * replaced_orphans > log.filter(_ORPHAN)["asset_id"].n_unique()
    )


def from_silence(departures: pl.DataFrame, as_of: date) -> Purge | None:
    """The first departure, where departures begin abruptly and long after the records do.

    `departures` has day, install_date, and the start of its class's records. Days are counted, not assets,
    so that a storm is one departure.
    """
    days = departures["day"].unique().sort()
    if days.is_empty():
        return None
    first: date = days[0]
    offsets = (days - first).dt.total_days()
    soon = days.filter(offsets < _RATE_DAYS)
    sample = offsets.filter(offsets < _TREND_DAYS).head(_TREND_DEPARTURES)
    start, built = (
        departures.filter(days[len(sample) - 1] >= _DAY)
        .select(pl.col("start", "install_date").quantile(0.5, "higher").cast(pl.Date))
        .row(0)
    )
    if start is None or soon.dt.truncate("1mo").n_unique() < _FEWEST_MONTHS:
        return None
    gap, since = (first - max(start, built or start)).days, max((as_of - first).days, GAP_DAYS)
    if gap <= GAP_DAYS:
        return None
    span = sample[-1] if len(sample) == _TREND_DEPARTURES else min(since, _TREND_DAYS)
    at_steady_rate = len(soon) * gap / min(since, _RATE_DAYS)
    if (
        min(at_steady_rate, _along_trend(sample, span, (first - (built or start)).days, gap))
        < _GAP_DEPARTURES
    ):
        return None
    return Purge(
        first,
        departures.height,
        f"No asset leaves the register before {first}, although the records start on {start}. The rate of "
        f"the years that follow would have given about {at_steady_rate:,.0f} in between.",
    )


def _along_trend(offsets: pl.Series, span: int, age: int, gap: int) -> float:
    """The departures expected in the gap if their count grows as age ** k, as a young fleet's does.

    The days after the first, at `offsets` up to `span`, give k by maximum likelihood. `age` is the fleet's
    on the first.
    """
    log_ages, log_end = np.log1p(offsets.to_numpy()[1:] / age), np.log1p(span / age)
    log_growth = _POWERS * log_end + np.log(-np.expm1(-_POWERS * log_end))
    best = np.argmax(len(log_ages) * (np.log(_POWERS) - log_growth) + _POWERS * log_ages.sum())
    return float(len(log_ages) * np.exp(-log_growth[best]) * (1 - (1 - gap / age) ** _POWERS[best]))
