"""Loads that no system has. The schedule would put its outages in a false trough, or round a false peak."""

from collections.abc import Iterator

import polars as pl

from rcm_core.formatting.lists import from_to, listed
from rcm_core.formatting.numbers import counted, figure
from rcm_core.stages.generation.load_clock import DAY
from rcm_core.stages.generation.load_remarks import Remark
from rcm_core.study.refusal import place

_LOAD, _PEAK = pl.col("load_mw"), pl.col("peak")
_LEAST_PEAK = 0.25  # of the year's median daily peak
_MOST_PEAK = 1.5  # times the year's fourth highest
_MOST_CHANGE = 1.4  # from one year's mean to the next
_LEAST_SYSTEM_MW = 20  # in a smaller one, an output of up to 1 may well be MW


def doubts(rows: pl.DataFrame) -> Iterator[Remark]:
    """`rows` are the hours or days of the years used, in order, each with its `year`."""
    days = rows.group_by("year", "day", maintain_order=True).agg(
        pl.col("source_file", "source_row").get(_LOAD.arg_max()), peak=_LOAD.max()
    )
    low = days.filter(_LEAST_PEAK * _PEAK.median().over("year") >= _PEAK)
    if low.height:
        runs = low.group_by((DAY.diff().dt.total_days() != 1).fill_null(True).cum_sum(), maintain_order=True)
        spans = runs.agg(a=DAY.first(), b=DAY.last()).select("a", "b").iter_rows()
        yield Remark(
            f"The load is 0 or under a quarter of the usual on {counted(low.height, 'day')}: "
            f"{listed((from_to(a, b) for a, b in spans), 3)}. The schedule takes those days as safe "
            "for outages.",
            "If readings are missing, fill in those of a similar week.",
        )
    high = days.filter(_MOST_PEAK * _PEAK.top_k(4).min().over("year") < _PEAK).sort(
        "peak", maintain_order=True
    )
    if high.height:
        row = high.row(-1, named=True)
        yield Remark(
            f"The load is far above the year's other peaks on {counted(high.height, 'day')}, as in "
            f"{place(row, 'load_mw')}: {figure(row['peak'])} MW.",
            "Correct it if it is a misreading, since it adds nearly a day to that year's LOLE.",
        )
    yield from _of_levels(rows)
    for name in ("wind_mw", "solar_mw"):
        if rows.select(
            pl.col(name).max().is_between(0, 1, "right") & (_LOAD.max() > _LEAST_SYSTEM_MW)
        ).item():
            yield Remark(
                f"{name} is never above 1, so it looks like a share of capacity, and takes almost no load off.",
                "Multiply it by the MW installed.",
            )


def _of_levels(rows: pl.DataFrame) -> Iterator[Remark]:
    years = rows.group_by("year", maintain_order=True).agg(_LOAD.mean())
    years = years.with_columns(before=_LOAD.shift(), earlier=pl.col("year").shift()).drop_nulls()
    both = pl.col("load_mw", "before")
    jumps = years.filter(pl.max_horizontal(both) > _MOST_CHANGE * pl.min_horizontal(both))
    if jumps.height:
        row = jumps.row(0, named=True)
        yield Remark(
            f"The mean load is {figure(row['before'])} MW in the weather year from {row['earlier']}, but "
            f"{figure(row['load_mw'])} MW in that from {row['year']}, and both count alike.",
            "Check that every year is in MW, and of the same area.",
        )
