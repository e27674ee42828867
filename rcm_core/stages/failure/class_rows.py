"""Rows of the tables that describe each class's model."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import polars as pl

from rcm_core.failure import fit_condition_curve
from rcm_core.failure.defaults import GENERIC_CONDITION
from rcm_core.hazard.assets import curve_rates, nearest_from_new, typical_hazard
from rcm_core.hazard.model import ClassModel
from rcm_core.hazard.process import Process
from rcm_core.hazard.ranges import log_variances
from rcm_core.numerics.arrays import floats
from rcm_core.stages.failure.basis import class_basis
from rcm_core.stages.failure.classes import AssetClass
from rcm_core.stages.failure.hazards import KINDS
from rcm_core.stages.failure.record_caveats import silent_ends

Row = dict[str, Any]


def _floats(*names: str) -> dict[str, Any]:
    return dict.fromkeys(names, pl.Float64)


SCHEMAS: dict[str, dict[str, Any]] = {
    "covariate_effects": dict.fromkeys(("asset_class", "kind", "covariate", "comparison"), pl.String)
    | _floats("hazard_ratio", "low", "high")
    | {"used": pl.Boolean},
    "forecast_errors": dict.fromkeys(("asset_class", "kind"), pl.String)
    | _floats("first_year_fit", "first_year_future", "all_years_fit", "all_years_future"),
    "overhaul_effects": {"asset_class": pl.String, "overhauls": pl.Int64, "prior_effect": pl.Float64}
    | {"prior_basis": pl.String}
    | _floats("effect", "low", "high", "records_weight")
    | {"evidence": pl.String},
    "log_gaps": dict.fromkeys(("asset_class", "kind"), pl.String) | _floats("until_years", "from_years"),
    "candidate_shapes": dict.fromkeys(("asset_class", "shape"), pl.String)
    | {"used": pl.Boolean, "by_condition": pl.Boolean, "rates": pl.List(pl.Float64)}
    | _floats("log_likelihood"),
}


def _by_kind(model: ClassModel) -> Iterator[tuple[str, Process]]:
    return (
        (kind, process) for kind, process in zip(KINDS, (model.life, model.repairs), strict=True) if process
    )


def _condition_ratios(process: Process | None) -> tuple[float, float]:
    """The rates at average and at worst condition over that at the best, at one age."""
    model = process.deterioration if process else None
    if not model:
        return 1.0, 1.0
    hazard = model.tables.hazard[round(0.6 * model.chain.oldest)]
    return float(np.interp(0.5, model.chain.states, hazard) / hazard[0]), float(hazard[-1] / hazard[0])


def class_row(group: AssetClass, model: ClassModel, review: str | None) -> Row:
    names = ("shape", "scale_years", "records_weight", "condition_strength")
    row: Row = {f"{kind}_{name}": np.nan for kind in KINDS for name in names}
    for kind, process in _by_kind(model):
        curve, assumed = (
            nearest_from_new(typical_hazard(process), process.history)[0],
            process.beliefs.proportions,
        )
        assumed = assumed or GENERIC_CONDITION
        strength = np.log(_condition_ratios(process)[1]) / np.log(assumed.worst / assumed.best)
        values = curve.shape, curve.scale, process.fitted.records_weight, strength if process.condition else 1
        row |= {f"{kind}_{name}": float(value) for name, value in zip(names, values, strict=True)}
    return row | {
        "asset_class": group.name,
        "assets_in_service": int(group.assets["in_service"].sum()),
        "per_km": group.records.km is not None,
        "model_basis": class_basis(group, model),
        "score_trend_basis": "default" if model.trend_is_default else "fitted" if model.trend else "none",
        "frailty_variance": model.repairs.frailty_variance if model.repairs else np.nan,
        "review_reason": review,
        "failures": float(sum(max(p.fitted.failures, p.history.count) for p in model.processes)),
    }


def condition_row(group: AssetClass, model: ClassModel) -> Row:
    life = group.records.life
    history = model.inspected.history if model.inspected else life
    fit = fit_condition_curve(*history.spells())
    assumed = "stated" if group.stated.rates else "default" if group.stated.defaults else "generic"
    row = {"asset_class": group.name, "status": fit.status, "failures": fit.failures, "leans_on": assumed}
    for level in ("best", "average", "worst"):
        row[f"fitted_rate_{level}"] = getattr(fit.curve, level, np.nan)
    return row | dict(
        zip(("average_to_best_ratio", "worst_to_best_ratio"), _condition_ratios(model.inspected), strict=True)
    )


def overhaul_row(group: AssetClass, model: ClassModel) -> Row:
    effect, overhauls = model.overhaul, group.records.life.overhauls
    return {
        "asset_class": group.name,
        "overhauls": int(overhauls.done.value.sum()) if overhauls else 0,
        "prior_effect": effect.prior,
        "prior_basis": "stated" if effect.is_stated else "built-in",
        "effect": effect.mean,
    } | {name: getattr(effect, name) for name in ("low", "high", "records_weight", "evidence")}


def other_rows(group: AssetClass, model: ClassModel, plan_years: int) -> Iterator[tuple[str, Row]]:
    """Each with the name of its table in SCHEMAS."""
    name = group.name
    for kind, process in _by_kind(model):
        key, fitted = {"asset_class": name, "kind": kind}, process.fitted
        yield from (("covariate_effects", key | asdict(ratio)) for ratio in fitted.hazard_ratios)
        variances = (*log_variances(process, 1), *log_variances(process, plan_years))
        yield "forecast_errors", key | dict(zip(list(SCHEMAS["forecast_errors"])[2:], variances, strict=True))
        start, stop = silent_ends(process, group)
        yield "log_gaps", key | {"until_years": start, "from_years": stop}
        for candidate in fitted.candidates:
            rates = curve_rates(candidate, np.zeros(1), floats([process.mean_ratio]), ending=True)[0]
            row = {"asset_class": name, "shape": candidate.form.shape.name, "log_likelihood": candidate.score}
            used = candidate.form.shape is fitted.curve.form.shape
            yield (
                "candidate_shapes",
                row | {"used": used, "by_condition": bool(process.deterioration), "rates": list(rates)},
            )
