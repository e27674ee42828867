"""The published distribution network, and a synthetic one for a register's assets to sit on."""

from importlib.resources import files

import polars as pl


def rbts_bus2_tables() -> dict[str, pl.DataFrame]:
    """Bus 2 of the Roy Billinton Test System (Allan, Billinton, Sjarief, Goel and So, 1991)."""
    folder = files("rcm_core.examples") / "data" / "rbts_bus2"
    names = ("sections", "load_points", "ties", "components")
    return {name: pl.read_csv((folder / f"{name}.csv").read_bytes()) for name in names}
