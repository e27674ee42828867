"""One failure model per asset, with each class's fits and the evidence behind them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from rcm_core.failure import WeibullFit, fit_power_law, fit_weibull
from rcm_core.hazard import Hazard
from rcm_core.hazard.assets import typical_hazard
from rcm_core.hazard.future import joined
from rcm_core.hazard.model import ClassModel
from rcm_core.numerics.threads import side_by_side
from rcm_core.stages.failure import evidence, fits
from rcm_core.stages.failure.asset_rows import AssetRows, asset_rows
from rcm_core.stages.failure.basis import asset_basis, rests_on
from rcm_core.stages.failure.caveat import Caveat, as_notes
from rcm_core.stages.failure.class_rows import (
    SCHEMAS,
    Row,
    class_row,
    condition_row,
    other_rows,
    overhaul_row,
)
from rcm_core.stages.failure.classes import AssetClass, asset_classes
from rcm_core.stages.failure.hazards import HAZARD_TABLES, RATE_TABLES, as_tables
from rcm_core.stages.failure.lifetimes import by_class, plain_lifetimes
from rcm_core.stages.failure.model_caveats import class_caveats
from rcm_core.stages.failure.overhauls import overhaul_caveats
from rcm_core.stages.fleet.register import REGISTER_TABLES, table_or_empty
from rcm_core.stages.stage import Stage, Tables
from rcm_core.study.settings import Settings

# What `asset_classes` reads.
RECORD_TABLES = (
    *REGISTER_TABLES,
    "asset_classes",
    "scores",
    "work_history",
    "failure_rates",
    "lifetimes",
    "interruption_days",
)
RECORD_SETTINGS = (
    "study.as_of",
    "study.records_start",
    "study.retirements_start",
    "failure",
    "rcmr.overhaul_effect",
)

SAMPLE_YEARS = 100_000  # beyond so many years on record, a larger sample hardly moves the model of condition
_STORM_SCHEMA = {
    "asset_class": pl.String,
    "outcome": pl.String,
    "failure_date": pl.Date,
    "years_on_record": pl.Float64,
}


@dataclass
class _Found:
    rows: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))
    lives: dict[str, pl.DataFrame] = field(default_factory=dict)
    assets: list[AssetRows] = field(default_factory=list)
    points: list[pl.DataFrame] = field(default_factory=list)
    storms: list[pl.DataFrame] = field(default_factory=list)
    caveats: list[tuple[str, Caveat]] = field(default_factory=list)


def _lacks(tables: Tables, settings: Settings) -> str | None:
    return None if "assets" in tables or "lifetimes" in tables else "needs the assets or lifetimes table"


def _uncertainty_row(name: str, fit: WeibullFit) -> dict[str, Any]:
    fields = ("status", "failures", "shape", "scale", "log_shape_error", "log_scale_error", "correlation")
    return {"asset_class": name} | {field: getattr(fit, field) for field in fields}


def _classes_with(cost: str, tables: Tables) -> set[str]:
    stated = (
        table_or_empty(tables, name).select("asset_class", cost) for name in ("assets", "asset_classes")
    )
    return set(pl.concat(stated).drop_nulls()["asset_class"].unique())


def _add_class(
    found: _Found, group: AssetClass, model: ClassModel, can_end: bool, tables: Tables, settings: Settings
) -> None:
    name, life = group.name, group.records.life
    found.lives[name], repairs = fits.lives(group), fits.repairs(group)
    lives, repair_fit = plain_lifetimes(found.lives[name]), fit_power_law(repairs)
    found.rows["fit_uncertainty"].append(
        _uncertainty_row(name, fit_weibull(lives) if model.life else repair_fit)
    )
    if repair_fit.failures:
        found.rows["repair_fits"].append(fits.fit_row(name, repair_fit, repairs.as_lifetimes()))
    if len(life.scores):
        found.rows["condition_fits"].append(condition_row(group, model))
    for points in (
        evidence.survival_points(lives, typical_hazard(model.life) if model.life else None, life.oldest - 10),
        evidence.model_points(model, settings.study.first_plan_year),
        evidence.score_points(life, model),
    ):
        found.points += evidence.labelled(name, points)
    found.storms.append(group.failures.filter("major_event").with_columns(asset_class=pl.lit(name)))
    caveats = []
    if life.in_service.any():
        found.assets.append(asset_rows(group, model, tables))
        caveats = list(class_caveats(group, model, found.assets[-1].rows, can_end, settings.study.as_of))
        caveats += overhaul_caveats(model)
        if trend := model.trend:
            found.rows["score_trends"].append(
                {"asset_class": name, "ages": list(trend.ages), "scores": list(trend.scores)}
            )
        for table, row in other_rows(group, model, settings.budget.years):
            found.rows[table].append(row)
    found.rows["class_priors"].append(
        {"asset_class": name, "life_prior": rests_on(model.life), "repair_prior": rests_on(model.repairs)}
    )
    found.caveats += [(name, caveat) for caveat in caveats]
    review = next((caveat.review for caveat in caveats if caveat.review), None)
    found.rows["class_models"].append(class_row(group, model, review))


def _add_lifetimes(found: _Found, name: str, rows: pl.DataFrame, has_register: bool) -> None:
    found.lives[name], plain = rows, plain_lifetimes(rows)
    fit = fit_weibull(plain)
    curve = Hazard.weibull(fit.shape, fit.scale) if fit.ok else None
    found.points += evidence.labelled(name, evidence.survival_points(plain, curve, 0.0))
    if has_register:
        unused = Caveat("The lifetimes of {} match no class of the register, so no asset uses them.")
        found.caveats.append((name, unused))


def _asset_tables(parts: list[AssetRows]) -> Iterator[tuple[str, pl.DataFrame]]:
    """In the register's order."""
    rows = pl.concat(part.rows for part in parts)
    order = rows["position"].arg_sort()
    rows = rows[order].with_columns(model_basis=asset_basis())
    yield "frailties", rows.select("asset_id", variance="frailty_variance")
    yield (
        "asset_models",
        rows.drop("position", "length_assumed", "dated_by_default", "class_basis", "frailty_variance"),
    )
    for name in parts[0].hazards:
        hazard = joined([part.hazards[name] for part in parts])[order.to_numpy()]
        yield from as_tables(name, hazard, rows["asset_id"]).items()


def run(tables: Tables, settings: Settings) -> Tables:
    found, can_end = _Found(), _classes_with("failure_cost", tables)
    can_overhaul = _classes_with("overhaul_cost", tables)
    groups = asset_classes(tables, settings, settings.study.as_of)
    for group, model in side_by_side(lambda group: (group, group.fit(SAMPLE_YEARS)), groups):
        _add_class(found, group, model, group.name in can_end, tables, settings)
        if group.records.life.overhauls or group.name in can_overhaul:
            found.rows["overhaul_effects"].append(overhaul_row(group, model))
    for name, rows in by_class(table_or_empty(tables, "lifetimes")).items():
        if name not in found.lives:
            _add_lifetimes(found, name, rows, "assets" in tables)
    schemas = SCHEMAS | {"repair_fits": fits.FIT_SCHEMA}
    results = {
        name: pl.DataFrame(found.rows[name], schema=schemas.get(name), infer_schema_length=None)
        for name in dict.fromkeys([*schemas, *found.rows])
    }
    results = {
        name: rows if name == "fit_uncertainty" else rows.fill_nan(None) for name, rows in results.items()
    }
    storms = [pl.DataFrame(schema=_STORM_SCHEMA), *(rows.select(*_STORM_SCHEMA) for rows in found.storms)]
    return results | {
        "weibull_fits": fits.weibull_fits(found.lives, settings.failure.covariates),
        "fit_points": pl.concat([pl.DataFrame(schema=evidence.SCHEMA), *found.points], how="diagonal"),
        "major_event_failures": pl.concat(storms),
        "notes": as_notes(found.caveats),
        **dict(_asset_tables(found.assets) if found.assets else ()),
    }


STAGE = Stage(
    "failure_models",
    "Failure models",
    _lacks,
    run,
    reads=(*RECORD_TABLES, "fleet"),
    settings=(*RECORD_SETTINGS, "budget.years"),
    writes=(
        *RATE_TABLES,
        *("class_models", "class_priors", "weibull_fits", "repair_fits", "condition_fits", "fit_points"),
        *("fit_uncertainty", "covariate_effects", "overhaul_effects", "forecast_errors", "log_gaps"),
        *("candidate_shapes", "major_event_failures", "score_trends"),
    ),
    writes_per_asset=(*HAZARD_TABLES, "asset_models", "frailties"),
)
