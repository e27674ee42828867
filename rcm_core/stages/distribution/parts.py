"""The parts of each section that can fail: its conductor, transformers and protection."""

import polars as pl

from rcm_core.distribution import HOURS_PER_YEAR
from rcm_core.errors import did_you_mean
from rcm_core.study.refusal import refuse
from rcm_core.study.settings.distribution import DistributionSettings

DEVICES = ("transformer", "breaker", "fuse")
STEPS = ("to_d1_per_year", "to_d2_per_year", "to_failure_per_year")
COSTS = ("inspection_cost", "minor_maintenance_cost", "major_maintenance_cost", "repair_cost")
# The yearly failures that a row of `sections` states itself.
OWN_FAILURES = pl.coalesce("failure_rate_per_year", pl.col("failure_rate_per_km_year") * pl.col("length_km"))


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
    """One row per part: section_index, part, component, its quantity in km or units (`per_km` says which),
    and the failures_per_year of all of it, with their repair_hours, switching_hours and repair_cost.

    What a section's own row states stands in place of its conductor's.
    """
    rows = sections.with_columns(
        component=pl.col("conductor").fill_null(settings.default_conductor).str.to_lowercase()
    )
    _check_rows(rows, kinds)
    terms = kinds.select(
        "component", "per_km", "repair_hours", "switching_hours", "repair_cost", rate="failure_rate_per_year"
    )
    conductors = (
        rows.join(terms, on="component", how="left", validate="m:1", maintain_order="left")
        .with_columns(pl.col("per_km").fill_null(True), part=pl.lit("conductor"))
        .with_columns(quantity=pl.when("per_km").then("length_km").otherwise(1.0))
        .with_columns(
            failures_per_year=pl.coalesce(OWN_FAILURES, pl.col("quantity") * pl.col("rate")),
            repair_hours=pl.coalesce("repair_h", "repair_hours"),
            switching_hours=pl.coalesce("switching_h", "switching_hours"),
        )
    )
    devices = (
        pl.concat(
            rows.select("section_index", part=part, component=part, quantity=quantity.cast(pl.Float64))
            for part, quantity in (
                (pl.lit("transformer"), pl.col("transformers")),
                (pl.col("protection"), pl.lit(1.0)),
            )
        )
        .filter(pl.col("quantity") > 0, pl.col("part") != "none")
        .join(terms, on="component", validate="m:1", maintain_order="left")
        .with_columns(failures_per_year=pl.col("quantity") * pl.col("rate"))
        .drop("rate")
    )
    return pl.concat([conductors.select(devices.columns), devices])


def _check_rows(rows: pl.DataFrame, kinds: pl.DataFrame) -> None:
    whole, by_length = (
        pl.col("failure_rate_per_year"),
        pl.col("failure_rate_per_km_year") * pl.col("length_km"),
    )
    refuse(
        rows,
        (whole - by_length).abs() > 0.05 * whole + 1e-4,  # an export may give both, rounded
        "failure_rate_per_year",
        "it is for the whole section, but {failure_rate_per_year:g} is not {length_km:g} km at "
        "{failure_rate_per_km_year:g} per km. Keep one of the two rates.",
    )
    conductors = [name for name in kinds["component"] if name not in DEVICES]
    component = pl.col("component")
    own = {"failure_rate_per_km_year": OWN_FAILURES} | {
        name: pl.col(name) for name in ("repair_h", "switching_h")
    }
    without_row = rows.filter(~component.is_in(conductors))
    states_some = pl.any_horizontal(value.is_not_null() for value in own.values()) & ~component.is_in(DEVICES)
    for name, value in own.items():
        refuse(
            without_row,
            value.is_null() & (states_some | (not conductors and rows.select(states_some.any()).item())),
            name,
            "it is blank for section {section}, and there is no conductor '{component}' in a components table "
            "to take it from. Give one or the other.",
        )
    for row in without_row.filter(~states_some).head(1).iter_rows(named=True):
        origin = "" if row["conductor"] else ", which the setting default_conductor names"
        hint = did_you_mean(row["component"], conductors) if conductors else "Add a row for it."
        refuse(
            without_row.with_columns(advice=pl.lit(f"{origin}. {hint}")),
            (component == row["component"]) & ~states_some,
            "conductor",
            "the components table has no conductor '{component}'{advice}",
        )
    refuse(
        rows,
        (pl.col("transformers") > 0) & ("transformer" not in kinds["component"]),
        "transformers",
        "section {section} has transformers, but the components table has no row 'transformer'. Add one.",
    )
