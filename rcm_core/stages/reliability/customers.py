"""The customers served in each year, by the system and by each feeder whose number is known."""

import re
from dataclasses import dataclass

import polars as pl

from rcm_core.formatting.lists import listed, quoted
from rcm_core.stages.distribution.grid import SYSTEM, read_grid
from rcm_core.stages.distribution.needs import needs_network
from rcm_core.stages.stage import Tables, notes, warning
from rcm_core.study.reading.spelling import word_keys
from rcm_core.study.settings import Settings

TOPIC = "Outage log"
_SET_THEM = "Set customers_served under [reliability] in study.toml."
_SCHEMA = {"feeder": pl.String, "year": pl.Int64, "customers": pl.Int64}

Counts = dict[str, int | dict[int, int]]


@dataclass(frozen=True)
class Served:
    rows: pl.DataFrame  # feeder, year and customers
    notes: list[pl.DataFrame]


def _on_load_points(tables: Tables, settings: Settings) -> dict[str | None, int]:
    """By feeder; None for the load points that name none."""
    if "load_points" not in tables:
        return {}
    points = (
        tables["load_points"] if needs_network(tables, settings) else read_grid(tables, settings).load_points
    )
    return dict(points.group_by("feeder", maintain_order=True).agg(pl.col("customers").sum()).iter_rows())


def _stated(settings: Settings, feeders: list[str]) -> Counts:
    """Under the study's own spellings. A table's keys are years only if none of them is a feeder."""
    given = settings.reliability.customers_served
    if not isinstance(given, dict):
        return {SYSTEM: given} if given else {}
    years = {
        int(key): count
        for key, count in given.items()
        if re.fullmatch(r"(19|20)\d\d", key) and key not in feeders and isinstance(count, int)
    }
    spelling = dict(zip(word_keys([*feeders, SYSTEM]), [*feeders, SYSTEM], strict=True))
    counts: Counts = {
        spelling.get(key, name): given[name] for name, key in zip(given, word_keys(list(given)), strict=True)
    }
    if years and SYSTEM not in counts and (len(years) == len(given) or not any(map(str.isdigit, feeders))):
        return {name: count for name, count in counts.items() if name not in map(str, years)} | {
            SYSTEM: years
        }
    return counts


def _in(year: int, count: int | dict[int, int]) -> int:
    return (
        count
        if isinstance(count, int)
        else count[min(count, key=lambda stated: (abs(stated - year), stated))]
    )


def customers_served(tables: Tables, settings: Settings, years: list[int]) -> Served:
    """A sum over feeders stands for the system only if the log names no other feeder."""
    logged = tables["interruptions"]["feeder"].drop_nulls().unique().sort().to_list()
    points = _on_load_points(tables, settings)
    # A feeder's count is incomplete if some load points name no feeder.
    counts: Counts = (
        {} if None in points else {name: count for name, count in points.items() if name and count}
    )
    stated = _stated(settings, [*logged, *counts])
    remarks = []
    if strays := sorted(stated.keys() - {SYSTEM, *logged, *counts}):
        remarks.append(f"reliability.customers_served names {quoted(strays)}, which the log does not have.")
    by_year = [count for count in stated.values() if isinstance(count, dict)]
    if unstated := [str(year) for year in years if any(year not in count for count in by_year)]:
        remarks.append(
            f"The customers served in {listed(unstated)} are those of the nearest year that is stated."
        )
    counts |= stated
    rows = [(name, year, _in(year, count)) for name, count in counts.items() for year in years]
    frame, found = pl.DataFrame(rows, schema=_SCHEMA, orient="row"), []
    if SYSTEM not in counts:
        total = frame.group_by("year").agg(pl.col("customers").sum())
        others = sorted(set(logged) - counts.keys())
        if None in points and not stated:
            total, others = pl.DataFrame({"year": years, "customers": sum(points.values())}), []
        source = "the feeders' in the settings and load_points" if stated else "those of load_points"
        if others or not total["customers"].sum():
            why = f", and the log has feeders whose customers are not known: {quoted(others, 3)}" * bool(
                counts
            )
            fact = (
                f"The system has no SAIFI or SAIDI, since the number of customers served is not given{why}."
            )
            remedy = "Give theirs, or the system's, in customers_served under [reliability]."
            remedy += f" It names {quoted(strays)}, which the log does not have." * bool(strays)
            found.append(warning(TOPIC, fact, remedy if stated else _SET_THEM))
        else:
            frame = pl.concat([frame, total.select(pl.lit(SYSTEM).alias("feeder"), "year", "customers")])
            fact = f"The customers served are taken as {source}: {total.sort('year')['customers'][-1]:,}."
            if logged and counts:
                remarks.append(fact)
            else:
                found.append(
                    warning(
                        TOPIC, f"{fact} If the log covers others too, its indices are too high.", _SET_THEM
                    )
                )
    return Served(frame, [*found, notes(*((TOPIC, remark) for remark in remarks))])
