"""The parts of each section that can fail: its conductor, transformers and protection."""

import polars as pl

from rcm_core.distribution import HOURS_PER_YEAR
from rcm_core.errors import did_you_mean
from rcm_core.study.refusal import refuse
from rcm_core.study.settings.distribution import DistributionSettings

DEVICES = ("transformer", "breaker", "fuse")
STEPS = ("to_d1_per_year", "to_d2_per_year", "to_failure_per_year")


def component_kinds(components: pl.DataFrame, settings: DistributionSettings) -> pl.DataFrame:
    """The components table with its blanks filled in, and `repair_hours` as the settings choose."""
    kinds = components.with_columns(pl.col("component").str.to_lowercase())
    name = pl.col("component")
    refuse(kinds, ~name.is_first_distinct(), "component", "'{component}' has an earlier row. Keep one.")
    for step in STEPS:
        refuse(
            kinds,
            pl.col(step).is_null() & pl.any_horizontal(pl.col(*STEPS).is_not_null()),
            step,
            "'{component}' has only some of its deterioration rates. Give all three, or none.",
        )
    refuse(
        kinds,
        name.is_in(DEVICES) & (pl.col("rate_basis") == "per_km"),
        "rate_basis",
        "a {component} has no length. Write per_unit.",
    )
    refuse(
        kinds,
        ~name.is_in(["breaker", "fuse"]) & (pl.col("failure_to_open_probability") > 0),
        "failure_to_open_probability",
        "only the rows 'breaker' and 'fuse' clear faults, and this is '{component}'. Leave it blank.",
    )
    replaced = (name == "transformer") & (settings.transformer_restoration == "replace")
    refuse(
        kinds,
        replaced & pl.col("replacement_h").is_null(),
        "replacement_h",
        'it is blank, but transformer_restoration is "replace". Give the hours, or choose "repair".',
    )
    hours = pl.when(replaced).then("replacement_h").otherwise("repair_h")
    unmaintained = 1 / (pl.sum_horizontal(1 / pl.col(*STEPS)) + hours / HOURS_PER_YEAR)
    return kinds.with_columns(
        pl.col("failure_rate_per_year").fill_null(unmaintained),
        repair_hours=hours,
        switching_hours="switching_h",
        per_km=~name.is_in(DEVICES) & (pl.col("rate_basis").fill_null("per_km") == "per_km"),
    )


def stock_parts(sections: pl.DataFrame, kinds: pl.DataFrame, settings: DistributionSettings) -> pl.DataFrame:
    """One row per part: section_index, part, component, and its quantity in km or units."""
    conductors = [name for name in kinds["component"] if name not in DEVICES]
    rows = sections.with_columns(
        component=pl.col("conductor").fill_null(settings.default_conductor).str.to_lowercase()
    )
    for row in rows.filter(~pl.col("component").is_in(conductors)).head(1).iter_rows(named=True):
        origin = "" if row["conductor"] else ", which the setting default_conductor names"
        hint = did_you_mean(row["component"], conductors) if conductors else "Add a row for it."
        refuse(
            rows.with_columns(advice=pl.lit(f"{origin}. {hint}")),
            pl.col("component") == row["component"],
            "conductor",
            "the components table has no conductor '{component}'{advice}",
        )
    refuse(
        rows,
        (pl.col("transformers") > 0) & ("transformer" not in kinds["component"]),
        "transformers",
        "section {section} has transformers, but the components table has no row 'transformer'. Add one.",
    )
    per_km = pl.col("component").is_in(kinds.filter("per_km")["component"].to_list())
    shapes = (
        (pl.lit("conductor"), pl.col("component"), pl.when(per_km).then("length_km").otherwise(1.0)),
        (pl.lit("transformer"), pl.lit("transformer"), pl.col("transformers")),
        (pl.col("protection"), pl.col("protection"), pl.lit(1.0)),
    )
    parts = pl.concat(
        rows.select("section_index", part=part, component=component, quantity=quantity.cast(pl.Float64))
        for part, component, quantity in shapes
    )
    return parts.filter(
        pl.col("component").is_in(kinds["component"].to_list()),
        (pl.col("quantity") > 0) | (pl.col("part") == "conductor"),
    )
