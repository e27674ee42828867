"""Assets of the register that sit on a section, and the failures that they take over from its stock rates."""

import polars as pl

from rcm_core.errors import InputError, did_you_mean
from rcm_core.stages.distribution.grid import Grid
from rcm_core.stages.distribution.parts import DEVICES
from rcm_core.stages.fleet.register import register_on
from rcm_core.stages.stage import Tables
from rcm_core.study.refusal import refuse
from rcm_core.study.settings import Settings

PART = ("section_index", "part")
# The last word decides, so that a "transformer fuse" is a fuse and a "line pole" is not a line.
_PART_OF_CLASS = {
    "fuse": r"\b(fuse|cutout)s?$",
    "breaker": r"\b(breaker|recloser)s?$",
    "transformer": r"\btransformers?$",
    "conductor": r"\b(line|cable|conductor)s?$",
}


def placed_assets(tables: Tables, settings: Settings) -> pl.DataFrame:
    return register_on(tables, settings.study.as_of).filter("in_service", pl.col("section").is_not_null())


def check_placement(tables: Tables, settings: Settings) -> None:
    if "assets" not in tables:
        return
    classes = tables["assets"]["asset_class"].unique(maintain_order=True).to_list()
    for name in settings.distribution.class_parts:
        if name not in classes:
            raise InputError(
                f"study.toml, distribution.class_parts: no asset has the class '{name}'. "
                f"{did_you_mean(name, classes)}"
            )
    sections = tables["sections"].select("section", fed_by="feeder")
    placed = placed_assets(tables, settings).join(
        sections, on="section", how="left", validate="m:1", maintain_order="left"
    )
    refuse(
        placed,
        pl.col("fed_by").is_null(),
        "section",
        "{asset_id} is on '{section}', which is not in the sections table. Correct it, or leave it blank.",
    )
    refuse(
        placed,
        pl.col("feeder") != pl.col("fed_by"),
        "feeder",
        "{asset_id} is listed on {feeder}, but its section {section} is on {fed_by}. Correct one of the two.",
    )


def asset_faults(grid: Grid, tables: Tables, settings: Settings) -> pl.DataFrame | None:
    """Two rows for each placed asset, `kind` "failure" and "repair", with null rates if it has no model."""
    if "fleet" not in tables or "asset_models" not in tables:
        return None
    models = tables["asset_models"]
    placed = (
        tables["fleet"]
        .select(
            "asset_id",
            "section",
            "length_km",
            "outage_hours",
            "repair_outage_hours",
            part=_part(tables, settings),
            has_model=models["expected_failures_per_year"].is_not_null(),
            failure=models["failure_probability"].fill_null(0.0),
            repair=models["expected_repairs_per_year"].fill_null(0.0),
        )
        .join(grid.sections.select("section", "section_index"), on="section", maintain_order="left")
    )
    if placed.is_empty():
        return None
    terms = ("component", "per_km", "repair_hours", "switching_hours")
    conductors = grid.parts.filter(part="conductor").select("section_index", *terms, whole="quantity")
    devices = grid.kinds.filter(pl.col("component").is_in(DEVICES)).select(*terms, part="component")
    own_kind = pl.col("part").is_in(devices["part"].to_list())
    is_conductor = pl.col("part") == "conductor"
    placed = (
        placed.join(conductors, on="section_index", validate="m:1", maintain_order="left")
        .join(devices, on="part", how="left", suffix="_own", validate="m:1", maintain_order="left")
        .with_columns(pl.coalesce(f"{name}_own", name).alias(name) for name in terms)
        .with_columns(
            component=pl.when(own_kind | is_conductor).then("component"),
            quantity=pl.when(is_conductor & pl.col("per_km"))
            .then(pl.col("length_km").fill_null(pl.col("whole")))
            .otherwise(1.0),
        )
    )
    return pl.concat(
        placed.select(
            *PART,
            "component",
            "asset_id",
            "switching_hours",
            kind=pl.lit(kind),
            quantity=pl.col("quantity") * pl.col("has_model") * (kind == "failure"),
            failures_per_year=pl.when("has_model").then(kind),
            repair_hours=pl.coalesce(stated, "repair_hours"),
        )
        for kind, stated in (("failure", "outage_hours"), ("repair", "repair_outage_hours"))
    )


def all_faults(grid: Grid, assets: pl.DataFrame | None) -> pl.DataFrame:
    """The stock rate of what no modelled asset stands for, then the assets' own faults.

    `quantity` sums, over the faults of a part, to its km or units.
    """
    parts = grid.parts
    if assets is not None:
        covered = assets.group_by(PART).agg(covered=pl.col("quantity").sum())
        whole = pl.col("quantity")
        rest = (whole - pl.col("covered").fill_null(0.0)).clip(0.0)
        parts = parts.join(covered, on=PART, how="left", maintain_order="left").with_columns(
            rest, pl.col("failures_per_year") * pl.when(whole > 0).then(rest / whole).otherwise(1.0)
        )
    stock = parts.select(
        *PART,
        "component",
        "quantity",
        "repair_hours",
        "switching_hours",
        "repair_cost",
        asset_id=pl.lit(None, pl.String),
        kind=pl.lit("stock"),
        failures_per_year="failures_per_year",
    )
    faults = stock if assets is None else pl.concat([stock, assets], how="diagonal")
    # Whatever has failed, it is cut out with the switchgear of the section's line or cable.
    conductor_hours = stock.filter(part="conductor")["switching_hours"].gather(faults["section_index"])
    return faults.with_columns(
        pl.col("failures_per_year").fill_null(0.0), pl.max_horizontal("switching_hours", conductor_hours)
    )


def _part(tables: Tables, settings: Settings) -> pl.Expr:
    """As the settings say; else by the class's equipment type, its name, or having a length."""
    types = {}
    if "asset_classes" in tables:
        types = dict(tables["asset_classes"].select("asset_class", "equipment_type").drop_nulls().iter_rows())
    name = (
        pl.col("asset_class")
        .replace(types)
        .str.to_lowercase()
        .str.replace_all(r"[\W_]+", " ")
        .str.strip_chars()
    )
    return pl.coalesce(
        pl.col("asset_class").replace_strict(
            settings.distribution.class_parts, default=None, return_dtype=pl.String
        ),
        *(pl.when(name.str.contains(words)).then(pl.lit(part)) for part, words in _PART_OF_CLASS.items()),
        pl.when(pl.col("length_km").is_not_null()).then(pl.lit("conductor")).otherwise(pl.lit("other")),
    )
