"""One failure model per asset, with each class's fits and the evidence behind them."""

from typing import Any

import numpy as np
import polars as pl

from rcm_core.failure import Lifetimes, WeibullFit, fit_condition_curve, fit_power_law, fit_weibull
from rcm_core.failure.class_model import ClassModel, condition_spells, fit_class
from rcm_core.stages.failure import evidence
from rcm_core.stages.failure.basis import asset_basis, class_basis
from rcm_core.stages.failure.caveats import caveats
from rcm_core.stages.failure.classes import AssetClass, asset_classes, lifetimes_by_class
from rcm_core.stages.failure.fits import FIT_SCHEMA, fit_row, weibull_fits
from rcm_core.stages.failure.stated_rates import with_stated_rates
from rcm_core.stages.models import column, finite
from rcm_core.stages.register import table_or_empty
from rcm_core.stages.stage import Stage, Tables
from rcm_core.study.settings import Settings


def _lacks(tables: Tables, settings: Settings) -> str | None:
    return None if "assets" in tables or "lifetimes" in tables else "needs the assets or lifetimes table"


def _asset_rows(group: AssetClass, model: ClassModel) -> pl.DataFrame:
    age, own = column(group.assets, "age_years"), model.own
    blank = np.full(len(age), np.nan)
    values = {"score": model.score}
    for kind, process in (("life", model.life), ("repair", model.repairs)):
        values[f"{kind}_shape"] = np.broadcast_to(process.own.shape, age.shape) if process else blank
        values[f"{kind}_scale_years"] = np.asarray(process.own.scale) if process else blank
        values[f"new_{kind}_scale_years"] = np.asarray(process.new.scale) if process else blank
        values[f"{kind}_condition_factor"] = process.condition_factor if process else blank
    values["new_life_shape"] = np.asarray(model.life.new.shape) if model.life else blank
    ending, repairs = own.failure_probability(age), own.expected_repairs(age)
    values |= {
        "history_factor": model.repairs.history_factor if model.repairs else blank,
        "failure_probability": ending if model.life else blank,
        "expected_repairs_per_year": repairs if model.repairs else blank,
        "expected_failures_per_year": ending + repairs if model.life or model.repairs else blank,
    }
    kept = ("position", "in_service", "asset_id", "asset_class", "age_years", "length_km", "length_assumed")
    return group.assets.select(
        *kept,
        "inspected_score",
        "inspection_date",
        **{name: finite(value) for name, value in values.items()},
        repairs=pl.Series(group.records.watched.counts, dtype=pl.Int64),
        uses_covariates=pl.Series(model.uses_covariates),
        class_basis=pl.lit(class_basis(model)),
    ).filter("in_service")


def _class_row(group: AssetClass, model: ClassModel) -> dict[str, Any]:
    row: dict[str, Any] = {
        "asset_class": group.name,
        "assets_in_service": int(group.assets["in_service"].sum()),
        "per_km": group.records.per_km,
        "model_basis": class_basis(model),
        "score_trend_basis": "default" if model.trend_is_default else "fitted" if model.trend else "none",
        "frailty_variance": model.repairs.frailty_variance if model.repairs else np.nan,
    }
    for kind, process in (("life", model.life), ("repair", model.repairs)):
        row |= {
            f"{kind}_shape": float(process.basis.curve.shape) if process else np.nan,
            f"{kind}_scale_years": float(process.basis.curve.scale) if process else np.nan,
            f"{kind}_records_weight": process.basis.records_weight if process else np.nan,
            f"{kind}_condition_strength": process.effect.strength if process else np.nan,
        }
    return row


def _condition_row(group: AssetClass, model: ClassModel) -> dict[str, Any]:
    fit = fit_condition_curve(*condition_spells(group.records, model.repairable))
    assumed = "stated" if group.stated.rates else "default" if group.stated.defaults else "generic"
    row = {"asset_class": group.name, "status": fit.status, "failures": fit.failures, "leans_on": assumed}
    for level in ("best", "average", "worst"):
        row[f"fitted_rate_{level}"] = getattr(fit.curve, level, np.nan)
    return row | {
        "average_to_best_ratio": model.condition.average / model.condition.best,
        "worst_to_best_ratio": model.condition.worst / model.condition.best,
    }


def _uncertainty_row(name: str, fit: WeibullFit) -> dict[str, Any]:
    fields = ("status", "failures", "shape", "scale", "log_shape_error", "log_scale_error", "correlation")
    return {"asset_class": name} | {field: getattr(fit, field) for field in fields}


def run(tables: Tables, settings: Settings) -> Tables:
    lives: dict[str, Lifetimes] = {}
    assets, points = [], [pl.DataFrame(schema=evidence.SCHEMA)]
    classes, conditions, repair_fits, uncertainty = [], [], [], []
    for group in asset_classes(tables, settings, settings.study.as_of, with_lifetimes=True):
        records = group.records
        model, repairs = fit_class(records, group.stated), fit_power_law(records.watched)
        lives[group.name] = records.lives(with_covariates=True)
        assets.append(_asset_rows(group, model))
        classes.append(_class_row(group, model))
        points += evidence.class_points(group.name, records, model)
        uncertainty.append(
            _uncertainty_row(group.name, fit_weibull(records.lives()) if model.life else repairs)
        )
        if len(records.scores.age):
            conditions.append(_condition_row(group, model))
        if repairs.failures:
            repair_fits.append(fit_row(group.name, repairs, records.watched.as_lifetimes()))
    for name, data in lifetimes_by_class(table_or_empty(tables, "lifetimes")).items():
        if name not in lives:
            lives[name], plain = data, data.without_covariates()
            fit = fit_weibull(plain)
            survival = evidence.survival_points(plain, fit.curve if fit.ok else None, 0.0)
            points += evidence.labelled(name, {"survival": survival})

    results = {
        "weibull_fits": weibull_fits(lives, settings.failure.covariates),
        "repair_fits": pl.DataFrame(repair_fits, schema=FIT_SCHEMA).fill_nan(None),
        "fit_points": pl.concat(points, how="diagonal"),
    }
    if conditions:
        results["condition_fits"] = pl.DataFrame(conditions).fill_nan(None)
    if assets:
        results["class_models"] = pl.DataFrame(classes).fill_nan(None)
        results["fit_uncertainty"] = pl.DataFrame(uncertainty)
        results["asset_models"] = (
            pl.concat(assets)
            .sort("position")
            .with_columns(model_basis=asset_basis())
            .drop("position", "in_service", "length_assumed", "uses_covariates", "class_basis")
        )
        results = with_stated_rates(results, tables)
    return results | {"notes": caveats(results)}


STAGE = Stage("failure_models", "Failure models", _lacks, run)
