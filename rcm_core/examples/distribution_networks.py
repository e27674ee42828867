"""The published distribution network, and a synthetic one for a register's assets to sit on."""

from importlib.resources import files

import numpy as np
import polars as pl

_FEEDERS = 6
_MAINS = 12
_CABLE_MAINS = 7
_LATERALS = 30
_KW_PER_CUSTOMER = {"residential": 1.5, "commercial": 12.0, "industrial": 60.0}
_COMPONENTS = b"""\
component,failure_rate_per_year,repair_h,switching_h,failure_to_open_probability,to_d1_per_year,to_d2_per_year,\
to_failure_per_year,preventable_fraction,inspection_cost,minor_maintenance_cost,major_maintenance_cost,repair_cost
line,0.07,4,1,,0.2,0.4,0.3,0.6,100,3000,5000,4000
cable,0.06,8,1.5,,0.2,0.3,0.2,0.5,500,9000,14000,22000
transformer,0.015,6,1,,,,,,,,,10000
breaker,0.006,6,1,,0.036,0.018,0.012,1,300,4000,20000,110000
fuse,0.002,2,1,0.03,,,,,,,,400
"""


def rbts_bus2_tables() -> dict[str, pl.DataFrame]:
    """Bus 2 of the Roy Billinton Test System (Allan, Billinton, Sjarief, Goel and So, 1991)."""
    folder = files("rcm_core.examples") / "data" / "rbts_bus2"
    names = ("sections", "load_points", "ties", "components")
    return {name: pl.read_csv((folder / f"{name}.csv").read_bytes()) for name in names}


def synthetic_feeders(register: pl.DataFrame, seed: int = 2027) -> dict[str, pl.DataFrame]:
    """The network tables, and the register with some of its breakers, cables and transformers placed.

    Each of the first few sites has a feeder, and the far ends are tied in pairs.
    """
    rng = np.random.default_rng(seed)
    in_service = register.filter(pl.col("retire_date").is_null())
    sites = in_service["site"].unique().sort().head(_FEEDERS)
    built = [_feeder(f"F{n}", in_service.filter(site=site), rng) for n, site in enumerate(sites, start=1)]
    sections, load_points, placed = (pl.concat(parts) for parts in zip(*built, strict=True))
    ends = [f"F{n + 1}-N{_MAINS}" for n in range(len(sites))]
    ties = {
        "tie": ["T1", "T2", "T3"],
        "node_a": ends[::2],
        "node_b": ends[1::2],
        "capacity_mw": [None, 1.0, 0.6],
    }
    placed = placed.join(sections.select("section", "feeder"), on="section", maintain_order="left")
    return {
        "assets": register.join(placed, on="asset_id", how="left", validate="1:1", maintain_order="left"),
        "sections": sections,
        "load_points": load_points,
        "ties": pl.DataFrame(ties),
        "components": pl.read_csv(_COMPONENTS),
    }


def _feeder(
    name: str, assets: pl.DataFrame, rng: np.random.Generator
) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """A main of cable and then line, with a fused lateral to each transformer."""
    breaker, cables, transformers = (
        _drawn(assets.filter(asset_class=kind), count, rng)
        for kind, count in (
            ("circuit breaker", 1),
            ("underground cable", _CABLE_MAINS),
            ("pole transformer", _LATERALS),
        )
    )
    nodes = ["SOURCE", *(f"{name}-N{n + 1}" for n in range(_MAINS))]
    mains = {
        "section": [f"{name}-M{n + 1}" for n in range(_MAINS)],
        "feeder": name,
        "from_node": nodes[:-1],
        "to_node": nodes[1:],
        "length_km": [*cables["length_km"], *rng.uniform(0.4, 1.2, _MAINS - _CABLE_MAINS).round(2)],
        "conductor": ["cable"] * _CABLE_MAINS + ["line"] * (_MAINS - _CABLE_MAINS),
        "protection": ["breaker"] + ["none"] * (_MAINS - 1),
        "disconnector": ["from" if n and n % 3 == 0 else "none" for n in range(_MAINS)],
        "transformers": [0] * _MAINS,
    }
    laterals = {
        "section": [f"{name}-L{n + 1}" for n in range(_LATERALS)],
        "feeder": name,
        "from_node": [nodes[1 + n * _MAINS // _LATERALS] for n in range(_LATERALS)],
        "to_node": [f"{name}-LP{n + 1}" for n in range(_LATERALS)],
        "length_km": rng.uniform(0.1, 0.7, _LATERALS).round(2),
        "conductor": "line",
        "protection": "fuse",
        "disconnector": "none",
        "transformers": [1] * _LATERALS,
    }
    load_points = transformers.select(
        load_point=pl.Series(laterals["to_node"]),
        feeder=pl.lit(name),
        customer_type="sector",
        average_mw=(pl.col("load_kw") / 1000).round(3),
        customers=(pl.col("load_kw") / pl.col("sector").replace_strict(_KW_PER_CUSTOMER))
        .ceil()
        .cast(pl.Int64),
    )
    main, lateral = pl.DataFrame(mains), pl.DataFrame(laterals)
    placed = pl.concat(
        placing.select("asset_id", section=on["section"].head(placing.height))
        for placing, on in ((breaker, main), (cables, main), (transformers, lateral))
    )
    return pl.concat([main, lateral]), load_points, placed


def _drawn(rows: pl.DataFrame, count: int, rng: np.random.Generator) -> pl.DataFrame:
    return rows[rng.choice(rows.height, count, replace=False)]
