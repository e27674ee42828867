"""The evidence behind a model, in words."""

import polars as pl

from rcm_core.failure.class_curves import ClassCurve
from rcm_core.failure.class_model import ClassModel
from rcm_core.numbers import counted, percent
from rcm_core.stages import text

NO_MODEL = "No estimate: the class has no usable failure record, and no stated or default parameters"

_FEW_FAILURES = 10
_SOURCES = {
    "stated_weibull": "the stated Weibull",
    "stated_rates": "the stated rates by condition",
    "default_rates": "built-in default rates by condition",
}


def curve_basis(basis: ClassCurve, repaired: bool) -> str:
    subject = "Repair rate" if repaired else "Life"
    failures = counted(basis.failures, "repair" if repaired else "failure")
    if basis.shape_is_held:
        failures += ", which show no shape" if basis.prior else ", as constant with age"
    if basis.prior is None:
        return f"{subject} fitted from {failures}{' (few, so rough)' * (basis.failures < _FEW_FAILURES)}"
    source = _SOURCES[basis.prior.source]
    if not basis.records_weight:
        return f"{subject} from {source}"
    return f"{subject} fitted from {failures}, leaning {percent(1 - basis.records_weight)} on {source}"


def class_basis(model: ClassModel) -> str:
    parts = [
        curve_basis(process.basis, repaired)
        for process, repaired in ((model.life, False), (model.repairs, True))
        if process
    ]
    return "; ".join([*parts[:1], *(part[0].lower() + part[1:] for part in parts[1:])]) or NO_MODEL


def asset_basis() -> pl.Expr:
    """The class's basis, then what is the asset's own."""
    own = (
        pl.when(pl.col("inspection_date").is_not_null())
        .then(pl.format("score {} on {}", pl.col("inspected_score").round(2), "inspection_date"))
        .otherwise(pl.lit("never inspected")),
        pl.when(pl.col("repair_shape").is_not_null()).then(text.counted(pl.col("repairs"), "own repair")),
        pl.when("uses_covariates").then(pl.lit("own covariates")),
        pl.format("length taken as {}", "length_assumed"),
    )
    return (
        pl.when(pl.col("expected_failures_per_year").is_null())
        .then("class_basis")
        .otherwise(pl.concat_str("class_basis", *own, separator="; ", ignore_nulls=True))
    )
