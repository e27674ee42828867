"""Warnings for a network whose figures are absurd, with the likely cause, or are nobody's own."""

from collections.abc import Iterator

import polars as pl

from rcm_core.distribution.plausibility import DEFAULT_BASIS, LONGEST_REACH_KM, odd_rates, reach_km
from rcm_core.formatting.lists import listed
from rcm_core.formatting.numbers import counted, figure, percent
from rcm_core.numerics.columns import column
from rcm_core.stages.distribution.effect_notes import TOPIC
from rcm_core.stages.distribution.grid import SYSTEM, Grid, feeder_indices
from rcm_core.stages.distribution.parts import OWN_FAILURES
from rcm_core.stages.stage import Tables, warning

_MOST_SAIFI, _MOST_SAIDI_HOURS = 100.0, 500.0
_MOST_SWITCHING_HOURS = 12.0
_SHORTEST_LINE_KM = 0.01  # a shorter section with a rate for all of it is a piece of switchgear
_MOST_FEEDER_MW = 100.0  # several times what a feeder at 35 kV carries
_FEWEST_ALIKE = 5
_LEAST_DEFAULT_SHARE = 0.1

Doubt = tuple[str, str]


def unit_warnings(grid: Grid, points: pl.DataFrame, tables: Tables) -> Iterator[pl.DataFrame]:
    conductors = grid.parts.filter(part="conductor")
    lines = grid.sections.with_columns(*conductors.select("failures_per_year", "switching_hours", "per_km"))
    doubts = [*(list(_of_lengths(grid)) or _of_rates(lines)), *_of_basis(lines), *_of_times(lines, grid.ties)]
    classes: list[str] = []
    if "fleet" in tables:
        classes = tables["fleet"].drop_nulls("section")["asset_class"].unique(maintain_order=True).to_list()
    for fact, remedy in (
        *(doubts or _of_indices(points)),
        *_of_defaults(grid, lines),
        *_of_layout(grid),
        *_of_loads(grid),
    ):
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


def _of_defaults(grid: Grid, lines: pl.DataFrame) -> Iterator[Doubt]:
    defaults = grid.kinds.filter(basis=DEFAULT_BASIS)["component"].to_list()
    own = lines.filter(OWN_FAILURES.is_not_null())["section_index"].implode()
    parts = grid.parts.filter(
        pl.col("component").is_in(defaults),
        pl.col("failures_per_year") > 0,
        (pl.col("part") != "conductor") | ~pl.col("section_index").is_in(own),
    )
    failures, whole = (column(each, "failures_per_year").sum() for each in (parts, grid.parts))
    if failures > _LEAST_DEFAULT_SHARE * whole:
        yield (
            f"Of the feeders' failures, {percent(failures / whole)} follow from OpenDSS's default rates, which "
            "say nothing about your network.",
            f"Give your own rate and basis in components for {listed(parts['component'].unique(maintain_order=True))}.",
        )


def _of_layout(grid: Grid) -> Iterator[Doubt]:
    parent = pl.Series(grid.network.tree.parent).replace(-1, None)
    below = grid.sections.with_columns(above=grid.sections["feeder"].gather(parent)).drop_nulls("above")
    if below.height and (grid.sections["protection"] == "none").all():
        yield (
            "No section has a breaker or fuse, so every fault cuts off its whole feeder.",
            "Give them under protection in sections. If another column has them, name it in columns.protection "
            "under [inputs.sections].",
        )
    if (strays := below.filter(pl.col("feeder") != pl.col("above"), protection="none")).height:
        first = strays.row(0, named=True)
        yield (
            f"With no breaker or fuse between them, {first['section']} of feeder {first['feeder']} is fed from "
            f"feeder {first['above']}{f', and {strays.height - 1:,} more likewise' * (strays.height > 1)}. "
            "Customers count on the feeder that their section names.",
            "Correct the feeder in sections, or list the section in ties if it is normally open.",
        )


def _of_loads(grid: Grid) -> Iterator[Doubt]:
    loads = grid.load_points.group_by("feeder", maintain_order=True).agg(pl.col("average_mw").sum())
    if (heavy := loads.filter(pl.col("average_mw") > _MOST_FEEDER_MW)).height:
        name, load_mw = heavy.sort("average_mw", maintain_order=True).row(-1)
        yield (
            f"Feeder {name} carries {figure(load_mw)} MW, so average_mw looks like kW, and the energy not served "
            "and its cost may be far too high.",
            'If so, set units.average_mw = "kW" under [inputs.load_points].',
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
