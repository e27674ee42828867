"""Warnings for a network whose figures are absurd, with the likely cause."""

from collections.abc import Iterator

import polars as pl

from rcm_core.distribution.plausibility import LONGEST_REACH_KM, odd_rates, reach_km
from rcm_core.formatting.lists import listed
from rcm_core.formatting.numbers import counted, figure
from rcm_core.numerics.columns import column
from rcm_core.stages.distribution.effect_notes import TOPIC
from rcm_core.stages.distribution.grid import SYSTEM, Grid, feeder_indices
from rcm_core.stages.stage import Tables, warning

_MOST_SAIFI, _MOST_SAIDI_HOURS = 100.0, 500.0
_MOST_SWITCHING_HOURS = 12.0
_SHORTEST_LINE_KM = 0.01  # a shorter section with a rate for all of it is a piece of switchgear
_FEWEST_ALIKE = 5

Doubt = tuple[str, str]


def unit_warnings(grid: Grid, points: pl.DataFrame, tables: Tables) -> Iterator[pl.DataFrame]:
    conductors = grid.parts.filter(part="conductor")
    lines = grid.sections.with_columns(*conductors.select("failures_per_year", "switching_hours", "per_km"))
    doubts = [*(list(_of_lengths(grid)) or _of_rates(lines)), *_of_basis(lines), *_of_times(lines, grid.ties)]
    classes: list[str] = []
    if "fleet" in tables:
        classes = tables["fleet"].drop_nulls("section")["asset_class"].unique(maintain_order=True).to_list()
    for fact, remedy in doubts or _of_indices(points):
        yield warning(TOPIC, fact, remedy, classes=classes)


def _of_lengths(grid: Grid) -> Iterator[Doubt]:
    reach = reach_km(grid.network.tree, column(grid.sections, "length_km"))
    if reach.max() > LONGEST_REACH_KM:
        yield (
            f"Section {grid.sections['section'][int(reach.argmax())]} ends {figure(reach.max())} km from its "
            "supply, so length_km looks like metres or feet, and the feeders' indices may be far too high.",
            'If so, set units.length_km = "m" or "ft" under [inputs.sections].',
        )


def _of_rates(lines: pl.DataFrame) -> Iterator[Doubt]:
    whole, own = (
        pl.col(name).is_not_null() for name in ("failure_rate_per_year", "failure_rate_per_km_year")
    )
    lines = lines.filter(
        pl.when(whole).then(pl.col("length_km") >= _SHORTEST_LINE_KM).otherwise(own | pl.col("per_km"))
    ).with_columns(
        origin=pl.when(whole)
        .then(pl.lit("failure_rate_per_year in sections"))
        .when(own)
        .then(pl.lit("failure_rate_per_km_year in sections"))
        .otherwise(pl.lit("failure_rate_per_year in components"))
    )
    for odd in odd_rates(column(lines, "failures_per_year"), column(lines, "length_km")):
        rows = lines.filter(odd.sections)
        yield (
            f"The feeders' indices rest on {counted(rows.height, 'section')} ({listed(rows['section'], 3)}) "
            f"with {odd.description}.",
            f"Check {listed(rows['origin'].unique(maintain_order=True))}, and the unit of length_km.",
        )


def _of_basis(lines: pl.DataFrame) -> Iterator[Doubt]:
    """Long and short sections do not fail equally often."""
    rate, length = pl.col("failure_rate_per_year"), pl.col("length_km")
    stated = lines.filter(rate > 0, length >= _SHORTEST_LINE_KM)
    alike = stated.filter(((pl.len() >= _FEWEST_ALIKE) & (length.max() > 3 * length.min())).over(rate))
    grows = alike.select(
        (pl.corr(rate, length, method="spearman") > 0.7).fill_null(False) & (rate.n_unique() > 1)
    )
    if alike.height > stated.height / 2 and not grows.item():
        yield (
            f"On {counted(alike.height, 'section')}, failure_rate_per_year is the same for long and short ones. "
            "It is taken as the rate of the whole section, but looks like a rate per km.",
            "If it is, head the column failure_rate_per_km_year.",
        )


def _of_times(lines: pl.DataFrame, ties: pl.DataFrame) -> Iterator[Doubt]:
    for what, hours in (("section", lines["switching_hours"]), ("tie", ties["switching_h"].drop_nulls())):
        if (hours > _MOST_SWITCHING_HOURS).sum() > len(hours) / 2:
            yield (
                f"Most {what}s take over {_MOST_SWITCHING_HOURS:g} hours to switch, so switching_h looks like "
                "minutes, and SAIDI may be far too high.",
                'If so, set units.switching_h = "minutes" under its table\'s [inputs], and check repair_h too.',
            )


def _of_indices(points: pl.DataFrame) -> Iterator[Doubt]:
    absurd = feeder_indices(points).filter(
        pl.col("feeder") != SYSTEM,
        (pl.col("saifi") > _MOST_SAIFI) | (pl.col("saidi_hours") > _MOST_SAIDI_HOURS),
    )
    if absurd.height:
        yield (
            f"The customers of {listed(absurd['feeder'])} have over {_MOST_SAIFI:g} interruptions or "
            f"{_MOST_SAIDI_HOURS:g} hours without supply a year, which few feeders come near.",
            "Check that lengths are in km, times in hours and rates for one km and year, "
            "and that the fuses and reclosers are in sections.",
        )
