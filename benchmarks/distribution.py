"""Speed of the feeder analyses, and how far the ordinal method falls short of the exact one."""

import os
import tempfile
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from rcm_core.examples.distribution_networks import rbts_bus2_tables
from rcm_core.stages.distribution.effects import STAGE as FEEDER_EFFECTS
from rcm_core.stages.distribution.policies import STAGE as FEEDER_POLICIES
from rcm_core.stages.stage import Tables
from rcm_core.study.load import load_study, settings_from
from rcm_core.study.opendss.importing import write_network


def read(tables: dict[str, pl.DataFrame]) -> Tables:
    with tempfile.TemporaryDirectory() as folder:
        for name, table in tables.items():
            table.write_csv(Path(folder, f"{name}.csv"))
        return load_study(Path(folder), settings=settings_from({}, "benchmark")).tables


def network(feeders: int, sections: int, *, laterals: bool = True) -> Tables:
    """Synthetic feeders with a disconnector in every main section, tied at their far ends in pairs."""
    rng = np.random.default_rng(0)
    feeder, number = np.divmod(np.arange(feeders * sections), sections)
    lateral = (number % 2 == 1) & laterals
    upstream = number - np.where(lateral, 1, 1 + laterals)
    rows = pl.DataFrame({"f": feeder, "n": number, "up": upstream, "lateral": lateral}).select(
        section=pl.format("S{}-{}", "f", "n"),
        feeder=pl.format("F{}", "f"),
        from_node=pl.when(pl.col("n") == 0).then(pl.lit("SOURCE")).otherwise(pl.format("N{}-{}", "f", "up")),
        to_node=pl.format("N{}-{}", "f", "n"),
        length_km=rng.uniform(0.1, 1, len(number)).round(3),
        protection=pl.Series(np.where(number == 0, "breaker", np.where(lateral, "fuse", "none"))),
        disconnector=pl.Series(np.where(lateral, "none", "from")),
        transformers=lateral.astype(int),
        conductor=pl.Series(rng.choice(["line", "cable"], len(number), p=[0.8, 0.2])),
    )
    ends = rows.filter(lateral | (not laterals))["to_node"]
    points = {
        "load_point": ends,
        "customer_type": rng.choice(["residential", "commercial"], len(ends), p=[0.8, 0.2]),
        "average_mw": rng.uniform(1, 9, len(ends)) / (len(ends) / feeders),
        "customers": rng.integers(1, 60, len(ends)),
    }
    last = [f"N{f}-{sections - 1 - laterals}" for f in range(feeders)] + ["SOURCE"] * (feeders % 2)
    ties = {"tie": [f"T{n}" for n in range(len(last) // 2)], "node_a": last[::2], "node_b": last[1::2]}
    tables = {"load_points": pl.DataFrame(points), "ties": pl.DataFrame(ties | {"capacity_mw": 3.0})}
    return read(rbts_bus2_tables() | tables | {"sections": rows})


def timed(label: str, target: str, work: Callable[..., Tables], *given: Any) -> Tables:
    wall, cpu = time.perf_counter(), time.process_time()
    result = work(*given)
    print(f"{label:<58}{time.perf_counter() - wall:8.3f} s, CPU {time.process_time() - cpu:7.3f} s  {target}")
    return result


def effects(tables: Tables) -> Tables:
    return FEEDER_EFFECTS.run(tables, settings_from({}, "benchmark"))


def policies(tables: Tables, chosen: dict[str, Any]) -> Tables:
    """Failure effects and then the policies, from the tables as read."""
    settings = settings_from({"distribution": {"methods": ["exact"]} | chosen}, "benchmark")
    return FEEDER_POLICIES.run({**tables, **FEEDER_EFFECTS.run(tables, settings)}, settings)


def binding_limits(free: Tables) -> dict[str, Any]:
    """The SAIFI and SAIDI of inspecting half as often again as is cheapest, for 1% less spend than that."""
    sooner = free["feeder_policies"].select("feeder", pl.col("interval_weeks") * 2 // 3)
    rows = sooner.join(free["feeder_interval_costs"], on=["feeder", "interval_weeks"])
    return {
        f"max_{measure}": dict(zip(rows["feeder"], factor * rows[measure], strict=True))
        for measure, factor in (("saifi", 1), ("saidi_hours", 1), ("spend_per_year", 0.99))
    }


def with_and_without_limits(name: str, tables: Tables, target: str, settings: tuple[str, ...]) -> None:
    limits = binding_limits(timed(f"exact, {name}", target, policies, tables, {}))
    chosen = {setting: limits[setting] for setting in settings}
    rows = timed(f"    with {', '.join(settings)}", "", policies, tables, chosen)["feeder_policies"]
    gap = (1 - rows["cost_bound_per_year"] / rows["cost_per_year"]).to_numpy().max()
    print(f"    {dict(rows['status'].value_counts().iter_rows())}, widest gap to the bound {gap:.1e}")


def time_import(count: int) -> None:
    """A synthetic OpenDSS feeder with a load on every fourth bus. The engine's process counts too."""
    lines = ["New Circuit.c bus1=b0"]
    for n in range(1, count + 1):
        lines.append(f"New Line.l{n} b{max(0, n - 1 - n % 7)} b{n} length=0.05 units=km")
        lines += [f"New Load.l{n} bus1=b{n}"] * (n % 4 == 0)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.dss").write_text("\n".join(lines))
        wall, cpu = time.perf_counter(), sum(os.times()[:4])
        write_network(Path(folder, "model.dss"), Path(folder, "study"))
        label = f"import of an OpenDSS model of {count:,} lines"
        print(f"{label:<58}{time.perf_counter() - wall:8.3f} s, CPU {sum(os.times()[:4]) - cpu:7.3f} s")


def main() -> None:
    bus2, every = read(rbts_bus2_tables()), ("max_saifi", "max_saidi_hours", "max_spend_per_year")
    with_and_without_limits("Bus 2", bus2, "target 1 s", every)
    with_and_without_limits("1,000 feeders of 100 sections", network(1000, 100), "target 60 s", every[:1])
    with_and_without_limits("20 feeders of 100 sections", network(20, 100), "", every)
    both = timed("exact and ordinal, Bus 2", "", policies, bus2, {"methods": ["exact", "ordinal"]})
    for row in both["feeder_policies"].filter(method="ordinal").iter_rows(named=True):
        print(f"    {row['feeder']}: ordinal costs {row['excess_over_exact']:.2%} more than exact")
    for sections in (1250, 5000, 20_000, 80_000):
        chain = network(1, sections, laterals=False)
        timed(f"failure effects, a chain of {sections:,} sections", "target about linear", effects, chain)
    many = network(1000, 100)
    slow = many["ties"].with_columns(switching_h=np.linspace(1, 3, many["ties"].height))
    timed("failure effects, 1,000 feeders, each tie with its own time", "", effects, {**many, "ties": slow})
    if find_spec("dss"):
        time_import(5000)


if __name__ == "__main__":
    main()
