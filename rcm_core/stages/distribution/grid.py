"""From the network tables to a checked network, and from failure rates to its indices."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from rcm_core.distribution import HOURS_PER_YEAR, SOURCE, Faults, LoadPoints, Network, Sections, Ties
from rcm_core.errors import InputError, did_you_mean
from rcm_core.numerics.arrays import FloatArray
from rcm_core.stages.consequences.sectors import damage_of, has_price
from rcm_core.stages.distribution.parts import component_kinds, stock_parts
from rcm_core.stages.stage import Tables
from rcm_core.study.reading.spelling import word_key
from rcm_core.study.refusal import named, refuse
from rcm_core.study.settings import Settings
from rcm_core.study.tables.distribution import COMPONENTS, TIES

SYSTEM = "system"
NEEDED_TABLES = ("sections", "load_points")
# What `read_grid` reads.
GRID_TABLES = (*NEEDED_TABLES, "components", "ties")
GRID_SETTINGS = (
    *("consequence", "distribution.supply_nodes"),
    *("distribution.default_conductor", "distribution.transformer_restoration", "distribution.tie_load"),
)


@dataclass(frozen=True)
class Grid:
    """`sections` gains section_index; near_node and far_node, its ends as seen from the supply; and
    head_feeder, the feeder of the section that leaves the supply."""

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
            eens_mwh=pl.Series(suffered.outage_hours) * pl.col("average_mw"),
            interruption_cost_per_year=pl.Series(suffered.interruption_cost, nan_to_null=True),
        )


def read_grid(tables: Tables, settings: Settings) -> Grid:
    for name in NEEDED_TABLES:
        if tables[name].is_empty():
            raise InputError(f"The {name} table has no rows. Fill it in, or remove the network's files.")
    sections = tables["sections"].with_columns(section_index=pl.int_range(pl.len()))
    refuse(
        sections, pl.col("feeder") == SYSTEM, "feeder", "'{feeder}' stands for all feeders. Rename this one."
    )
    kinds = component_kinds(
        tables.get("components", pl.DataFrame(schema=COMPONENTS.schema)), settings.distribution
    )
    parts = stock_parts(sections, kinds, settings.distribution)
    points = tables["load_points"].with_columns(
        pl.col("node").fill_null(pl.col("load_point")),
        pl.col("average_mw", "peak_mw") * settings.consequence.load_scale,
    )
    ties = tables.get("ties", pl.DataFrame(schema=TIES.schema))
    refuse(ties, pl.col("node_a") == pl.col("node_b"), "node_b", "both ends are '{node_a}'. Correct one.")
    supplies = _supply_nodes(sections, ties, settings)
    refuse(
        points,
        pl.col("node").is_in(supplies),
        "node",
        "{load_point} is at the supply, {node}, which no feeder's fault reaches. Move it to a section, or remove it.",
    )
    network = Network(_sections(sections, kinds, supplies), _load_points(points, ties, settings), _ties(ties))
    points = points.with_columns(
        section_index=network.load_section, fed_by=sections["feeder"].gather(network.load_section)
    )
    refuse(
        points,
        pl.col("feeder") != pl.col("fed_by"),
        "feeder",
        "{load_point} is listed on {feeder}, but a section of {fed_by} feeds it. Correct one of the two.",
    )
    turned = pl.when(pl.Series(network.tree.turned))
    sections = sections.with_columns(
        head_feeder=sections["feeder"].gather(network.tree.head),
        near_node=turned.then("to_node").otherwise("from_node"),
        far_node=turned.then("from_node").otherwise("to_node"),
    )
    return Grid(network, sections, points.with_columns(feeder="fed_by"), ties, kinds, parts)


def faults_of(faults: pl.DataFrame) -> Faults:
    names = ("section_index", "repair_hours", "switching_hours", "tie_factor")
    return Faults(*(faults[name].to_numpy() for name in names if name in faults))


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
            customers.sum(),
            *map(whole_sum, ("average_mw", "eens_mwh", "interruption_cost_per_year")),
            saifi=ratio((customers * pl.col("interruptions_per_year")).sum(), customers.sum()),
            saidi_hours=ratio((customers * pl.col("outage_hours_per_year")).sum(), customers.sum()),
        )
        .with_columns(
            caidi_hours=ratio(pl.col("saidi_hours"), pl.col("saifi")),
            asai=1 - pl.col("saidi_hours") / HOURS_PER_YEAR,
        )
    )


def _supply_nodes(sections: pl.DataFrame, ties: pl.DataFrame, settings: Settings) -> list[str]:
    """As the tables spell them."""
    nodes = pl.concat([sections["from_node"], sections["to_node"], ties["node_a"], ties["node_b"]])
    known = pl.concat([pl.Series([SOURCE]), nodes]).unique(maintain_order=True).to_frame("node")
    wanted = pl.DataFrame({"node": [*settings.distribution.supply_nodes, SOURCE]})
    known, wanted = (each.with_columns(key=word_key(pl.col("node"))) for each in (known, wanted))
    for name in wanted.join(known, on="key", how="anti", maintain_order="left")["node"]:
        hint = did_you_mean(name, known["node"].to_list())
        raise InputError(
            f"study.toml, distribution.supply_nodes: no section or tie ends at '{name}'. "
            f"{hint if hint.endswith('?') else 'Write it as from_node or to_node does, or remove it.'}"
        )
    return known.join(wanted, on="key", how="semi", maintain_order="left")["node"].to_list()


def _sections(sections: pl.DataFrame, kinds: pl.DataFrame, supplies: list[str]) -> Sections:
    stuck = dict(kinds.select("component", pl.col("failure_to_open_probability").fill_null(0.0)).iter_rows())
    return Sections(
        named(sections, "section"),
        sections["from_node"].to_list(),
        sections["to_node"].to_list(),
        (sections["protection"] != "none").to_numpy(),
        sections["disconnector"].is_in(["from", "both"]).to_numpy(),
        sections["disconnector"].is_in(["to", "both"]).to_numpy(),
        sections["protection"].replace_strict(stuck, default=0.0, return_dtype=pl.Float64).to_numpy(),
        supplies,
    )


def _load_points(points: pl.DataFrame, ties: pl.DataFrame, settings: Settings) -> LoadPoints:
    transfer = f"{settings.distribution.tie_load}_mw"
    blank = pl.col(transfer).is_null()
    if transfer == "peak_mw":
        refuse(points, blank, transfer, 'it is blank, but tie_load is "peak". Give the peak.')
    elif ties["capacity_mw"].is_not_null().any():
        refuse(points, blank, transfer, "it is blank, but a tie has a capacity_mw. Give the load.")
    sectors = points["customer_type"].unique(maintain_order=True)
    number = {sector: index for index, sector in enumerate(sectors)}
    prices = settings.consequence
    return LoadPoints(
        named(points, "load_point", "Load point "),
        points["node"].to_list(),
        points["customers"].cast(pl.Float64).to_numpy(),
        points["average_mw"].to_numpy(),
        points[transfer].fill_null(0.0).to_numpy(),
        np.array([number[sector] for sector in points["customer_type"]], dtype=np.int64),
        [damage_of(sector, prices) if has_price(sector, prices) else None for sector in sectors],
    )


def _ties(ties: pl.DataFrame) -> Ties:
    return Ties(
        named(ties, "tie", "Tie "),
        ties["node_a"].to_list(),
        ties["node_b"].to_list(),
        ties["capacity_mw"].fill_null(np.inf).to_numpy(),
        ties["switching_h"].fill_null(0.0).to_numpy(),
    )
