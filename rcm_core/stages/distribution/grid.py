"""From the four network tables to a checked network, and from failure rates to its indices."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from rcm_core.distribution import HOURS_PER_YEAR, Faults, LoadPoints, Network, Sections, Ties
from rcm_core.errors import InputError
from rcm_core.numerics.arrays import FloatArray
from rcm_core.stages.consequences.sectors import damage_of
from rcm_core.stages.distribution.parts import component_kinds, stock_parts
from rcm_core.stages.stage import Tables
from rcm_core.study.refusal import named, place, refuse
from rcm_core.study.settings import Settings
from rcm_core.study.tables.distribution import TIES

SYSTEM = "system"
# What `read_grid` reads.
GRID_TABLES = ("sections", "components", "load_points", "ties")
GRID_SETTINGS = (
    "consequence",
    *("distribution.default_conductor", "distribution.transformer_restoration", "distribution.tie_load"),
)


@dataclass(frozen=True)
class Grid:
    """`sections` gains section_index and head_feeder, the feeder of the section that leaves the supply."""

    network: Network
    sections: pl.DataFrame
    load_points: pl.DataFrame
    ties: pl.DataFrame
    kinds: pl.DataFrame
    parts: pl.DataFrame

    def load_point_indices(self, faults: pl.DataFrame, failures_per_year: FloatArray) -> pl.DataFrame:
        suffered = self.network.load_point_effects(faults_of(faults), failures_per_year)
        return self.load_points.select(
            "load_point",
            "feeder",
            "customers",
            "average_mw",
            sector="customer_type",
            interruptions_per_year=suffered.interruptions,
            outage_hours_per_year=suffered.outage_hours,
            eens_mwh=suffered.outage_hours * self.network.loads.average_mw,
            interruption_cost_per_year=pl.Series(suffered.interruption_cost, nan_to_null=True),
        )


def read_grid(tables: Tables, settings: Settings) -> Grid:
    for name in ("sections", "load_points", "components"):
        if tables[name].is_empty():
            raise InputError(f"The {name} table has no rows. Fill it in, or remove the network's files.")
    sections = tables["sections"].with_columns(section_index=pl.int_range(pl.len()))
    refuse(
        sections, pl.col("feeder") == SYSTEM, "feeder", "'{feeder}' stands for all feeders. Rename this one."
    )
    kinds = component_kinds(tables["components"], settings.distribution)
    parts = stock_parts(sections, kinds, settings.distribution)
    points = tables["load_points"].with_columns(
        pl.col("node").fill_null(pl.col("load_point")),
        pl.col("average_mw", "peak_mw") * settings.consequence.load_scale,
    )
    ties = tables.get("ties", pl.DataFrame(schema=TIES.schema))
    refuse(ties, pl.col("node_a") == pl.col("node_b"), "node_b", "both ends are '{node_a}'. Correct one.")
    network = Network(_sections(sections, kinds), _load_points(points, settings), _ties(ties))
    points = points.with_columns(
        section_index=network.load_section, fed_by=sections["feeder"].gather(network.load_section)
    )
    refuse(
        points,
        pl.col("feeder") != pl.col("fed_by"),
        "feeder",
        "{load_point} is listed on {feeder}, but a section of {fed_by} feeds it. Correct one of the two.",
    )
    sections = sections.with_columns(head_feeder=sections["feeder"].gather(network.tree.head))
    return Grid(network, sections, points.with_columns(feeder="fed_by"), ties, kinds, parts)


def faults_of(faults: pl.DataFrame) -> Faults:
    return Faults(*(faults[name].to_numpy() for name in ("section_index", "repair_hours", "switching_hours")))


def whole_sum(name: str) -> pl.Expr:
    """The sum, or null if any term is unknown."""
    return pl.when(~pl.col(name).has_nulls()).then(pl.col(name).sum()).alias(name)


def ratio(top: pl.Expr, bottom: pl.Expr) -> pl.Expr:
    return pl.when(bottom > 0).then(top / bottom)


def feeder_indices(load_points: pl.DataFrame) -> pl.DataFrame:
    """The indices of each feeder that has load points, and of the system."""
    customers = pl.col("customers")
    return (
        pl.concat([load_points, load_points.with_columns(feeder=pl.lit(SYSTEM))])
        .group_by("feeder", maintain_order=True)
        .agg(
            pl.col("customers", "average_mw", "eens_mwh").sum(),
            whole_sum("interruption_cost_per_year"),
            saifi=ratio((customers * pl.col("interruptions_per_year")).sum(), customers.sum()),
            saidi_hours=ratio((customers * pl.col("outage_hours_per_year")).sum(), customers.sum()),
        )
        .with_columns(
            caidi_hours=ratio(pl.col("saidi_hours"), pl.col("saifi")),
            asai=1 - pl.col("saidi_hours") / HOURS_PER_YEAR,
        )
    )


def _sections(sections: pl.DataFrame, kinds: pl.DataFrame) -> Sections:
    stuck = dict(kinds.select("component", pl.col("failure_to_open_probability").fill_null(0.0)).iter_rows())
    return Sections(
        named(sections, "section"),
        sections["from_node"].to_list(),
        sections["to_node"].to_list(),
        (sections["protection"] != "none").to_numpy(),
        sections["disconnector"].is_in(["from", "both"]).to_numpy(),
        sections["disconnector"].is_in(["to", "both"]).to_numpy(),
        sections["protection"].replace_strict(stuck, default=0.0, return_dtype=pl.Float64).to_numpy(),
    )


def _load_points(points: pl.DataFrame, settings: Settings) -> LoadPoints:
    transfer = f"{settings.distribution.tie_load}_mw"
    refuse(
        points, pl.col(transfer).is_null(), transfer, 'it is blank, but tie_load is "peak". Give the peak.'
    )
    firsts = points.unique("customer_type", keep="first", maintain_order=True).rows(named=True)
    number = {row["customer_type"]: index for index, row in enumerate(firsts)}
    return LoadPoints(
        named(points, "load_point", "Load point "),
        points["node"].to_list(),
        points["customers"].cast(pl.Float64).to_numpy(),
        points["average_mw"].to_numpy(),
        points[transfer].to_numpy(),
        np.array([number[sector] for sector in points["customer_type"]], dtype=np.int64),
        [
            damage_of(row["customer_type"], settings.consequence, place(row, "customer_type"))
            for row in firsts
        ],
    )


def _ties(ties: pl.DataFrame) -> Ties:
    capacity_mw = ties["capacity_mw"].fill_null(np.inf).to_numpy()
    return Ties(named(ties, "tie", "Tie "), ties["node_a"].to_list(), ties["node_b"].to_list(), capacity_mw)
