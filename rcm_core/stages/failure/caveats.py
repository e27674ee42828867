"""What a reader should know before trusting the failure models."""

from collections.abc import Iterator

import polars as pl

from rcm_core.lists import listed
from rcm_core.stages.stage import Tables, notes

POOR_FIT = 0.01
_LOOSE_SHAPE = 4  # upper over lower 95% bound


def caveats(results: Tables) -> pl.DataFrame:
    return notes(
        *(
            ("Failure models", sentence.format(listed(rows["asset_class"].unique(maintain_order=True))))
            for rows, sentence in _findings(results)
            if len(rows)
        )
    )


def _findings(results: Tables) -> Iterator[tuple[pl.DataFrame, str]]:
    fits = pl.concat(
        results[name].select("asset_class", "fit_p_value", "shape_low", "shape_high")
        for name in ("weibull_fits", "repair_fits")
    )
    yield (
        fits.filter(pl.col("fit_p_value") < POOR_FIT),
        "The fitted curve departs from the records by more than chance for {}. "
        "The class may mix makes or failure modes that age differently.",
    )
    yield (
        fits.filter(pl.col("shape_high") > _LOOSE_SHAPE * pl.col("shape_low")),
        "The records hardly show how fast failures rise with age for {}: they are few, or all of about one "
        "age. Replacement times and later years depend on it, so state a shape and scale if you know them.",
    )
    if "class_models" not in results:
        return
    classes = results["class_models"]
    in_service = classes.filter(pl.col("assets_in_service") > 0)
    yield (
        results["asset_models"].filter(pl.col("expected_failures_per_year").is_null()),
        "There is no estimate for {}, so those assets add nothing to the totals. "
        "Give each class a shape and scale, or rates by condition.",
    )
    yield (
        in_service.filter(pl.min_horizontal("life_records_weight", "repair_records_weight") == 0),
        "With no usable failures on record, stated or built-in parameters stand unchecked for {}.",
    )
    yield (
        in_service.filter(pl.col("score_trend_basis") == "default"),
        "With too few inspections, the typical score at each age is a built-in default for {}.",
    )
    yield (
        results["weibull_fits"].join(classes, on="asset_class", how="anti", maintain_order="left"),
        "The lifetimes of {} match no class of the register, so no asset uses them.",
    )
    if "condition_fits" in results:
        yield (
            results["condition_fits"].filter(pl.col("status") != "ok", pl.col("leans_on") == "generic"),
            "The records do not show how condition affects {}, so a built-in default stands in: "
            "the worst condition fails about 19 times as often as the best.",
        )
