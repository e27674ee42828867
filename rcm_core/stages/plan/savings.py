"""The risk that the proposed work removes: what removes it, what that rests on, and how sure it is."""

from dataclasses import replace

import numpy as np
import polars as pl

from rcm_core.formatting.lists import quoted
from rcm_core.formatting.numbers import percent
from rcm_core.hazard.overhaul_effect import LEAST_SHOWN
from rcm_core.hazard.ranges import QUANTITIES, Outcomes, moments, ninety_per_cent
from rcm_core.numerics.arrays import BoolArray, FloatArray, floats
from rcm_core.numerics.columns import column
from rcm_core.portfolio import Forecaster
from rcm_core.replacement.rcmr import Alternatives
from rcm_core.stages.failure.hazards import KINDS
from rcm_core.stages.plan.ranges import class_errors
from rcm_core.stages.stage import Tables, notes, warning

BASES = ("fitted", "stated", "built-in")
_NAMED = 0.2  # of the leading class's part
_NOTABLE = 0.05  # of the risk removed


def _bases(tables: Tables) -> pl.DataFrame:
    """For each asset, how far its failure models and its overhauls' effect are fitted, and what the rest is."""
    fleet, weights = tables["fleet"], [f"{kind}_records_weight" for kind in KINDS]
    classes = (
        tables["class_models"].select("asset_class", *weights).join(tables["class_priors"], on="asset_class")
    )
    effects = tables["overhaul_effects"].select(
        "asset_class",
        "effect",
        "prior_basis",
        pl.col("records_weight") * (pl.col("low") >= LEAST_SHOWN).fill_null(False),
    )
    own = (pl.col("overhaul_effect") != pl.col("effect")).fill_null(True)
    inspections = fleet.select(
        inspection_built_in=pl.repeat(False, pl.len()), never_before=False, in_round=False
    )
    if "regimes" in tables:
        alone = pl.col("round_years").is_null()
        inspections = tables["regimes"].select(
            inspection_built_in=alone & (pl.col("detectable_basis") == "built-in"),
            never_before=alone & (pl.col("current_basis") == "none"),
            in_round=~alone,
        )
    return (
        fleet.select("asset_class", tables["asset_models"]["overhaul_effect"])
        .join(classes, on="asset_class", how="left", maintain_order="left")
        .join(effects, on="asset_class", how="left", maintain_order="left")
        .with_columns(
            *(
                pl.col(weight).fill_null(0.0).clip((pl.col(f"{kind}_prior") == "fitted").cast(pl.Float64))
                for kind, weight in zip(KINDS, weights, strict=True)
            ),
            *inspections,
            effect_fitted=pl.when(own).then(0.0).otherwise("records_weight"),
            effect_built_in=~own & (pl.col("prior_basis") == "built-in"),
        )
    )


def _with_effects(model: Forecaster, overhaul: FloatArray, inspection: float) -> Forecaster:
    """Each as a share of the effect that the plan counts on."""
    assets, regime = model.assets, model.assets.old.regime
    matters = regime and (inspection or (regime.current_years != regime.recorded_years).any())
    assets = assets.with_regime(replace(regime, effect=inspection) if regime and matters else None)
    return replace(model, assets=replace(assets, overhaul_effect=assets.overhaul_effect * overhaul))


def _range(
    prevented: FloatArray, model: Forecaster, classes: pl.Series, tables: Tables
) -> tuple[float, float]:
    """The failures that are prevented are Poisson, round a mean with the errors of their class's forecast."""
    costs = floats([model.assets.failure_cost, model.assets.repair_cost])
    by_kind = [
        moments(model.group, len(classes), count.clip(0), 0.0, cost, cost)
        for count, cost in zip(prevented, costs, strict=True)
    ]
    rows = np.stack(by_kind, axis=1).reshape(len(classes) * len(KINDS), -1)
    outcomes = Outcomes(rows, np.zeros(len(rows), bool), class_errors(classes, "all_years", tables))
    draws = outcomes.draws()[QUANTITIES.index("risk")] + (prevented.clip(max=0) * costs).sum()
    return ninety_per_cent(draws, float((prevented * costs).sum()))


def _split(risk: FloatArray, fitted: FloatArray | float, built_in: BoolArray) -> list[float]:
    """By BASES, from the risk removed by kind and asset."""
    rest = risk * (1 - fitted)
    return [float(part.sum()) for part in (risk * fitted, rest * ~built_in, rest * built_in)]


def _warnings(
    overhauls: FloatArray, inspections: FloatArray, whole: float, bases: pl.DataFrame
) -> pl.DataFrame:
    """Of the assumed effects that much of the saving rests on. Both arrays are by asset."""
    assets, found = bases.with_columns(overhauls=overhauls, inspections=inspections), [notes()]
    built_in, never_before = pl.col("inspection_built_in"), pl.col("never_before")
    cases = (
        (
            "overhauls",
            pl.lit(True),
            "an effect of overhauls that is assumed, not shown by the records, for {classes}",
            "It takes many past overhauls in work_history, with the scores and failures after them.",
        ),
        (
            "inspections",
            never_before,
            "inspecting assets that are taken as never inspected today, of {classes}",
            "If they are, give inspection_interval_years; and give detectable_share.",
        ),
        (
            "inspections",
            built_in & ~never_before,
            "a built-in share of failures that inspections can find, for {classes}",
            "Give detectable_share, from the causes of past failures.",
        ),
        (
            "inspections",
            pl.col("in_round"),
            "the deterioration rates of the feeders' components, for {classes}",
            "Check them, and preventable_fraction: left blank, a round can prevent every failure.",
        ),
        (
            "inspections",
            ~built_in & ~never_before & ~pl.col("in_round"),
            "a stated effect of inspections that the records cannot test, for {classes}",
            "Try the new intervals on some of them first.",
        ),
    )
    for work, applies, what, remedy in cases:
        rows = assets.filter(applies, pl.col(work).abs() > 1e-6)
        by_class = (
            rows.group_by("asset_class")
            .agg(pl.col(work).abs().sum())
            .sort(pl.col(work), "asset_class", descending=[True, False])
        )
        stake, removed = float(by_class[work].sum()), float(rows[work].sum())
        if stake > _NOTABLE * abs(whole):
            names = by_class.filter(pl.col(work) >= _NAMED * pl.col(work).max())["asset_class"]
            what = what.format(classes=quoted(names) + " above all" * (len(names) < len(by_class)))
            share = f"{percent(removed / whole)} of".capitalize() if 0 < removed <= whole else "Much of"
            subject = f"{share} the risk removed" if whole > 0 and removed > 0 else "The change in the risk"
            found.append(warning("Saving", f"{subject} rests on {what}.", remedy, at_stake=stake))
    return pl.concat(found)


def savings(
    model: Forecaster, work: Alternatives, classes: pl.Series, ranges: pl.DataFrame, tables: Tables
) -> dict[str, pl.DataFrame]:
    """The work is the same throughout. Its effects are let in one after another, so the parts sum to the whole."""
    bases, costs = _bases(tables), floats([model.assets.failure_cost, model.assets.repair_cost])
    fitted, models_fitted = (
        column(bases, "effect_fitted"),
        floats([column(bases, f"{k}_records_weight") for k in KINDS]),
    )
    idle = _with_effects(model, fitted, 0).failures(None)
    if not (idle_risk := float((idle * costs).sum())):
        return {}
    replaced, by_fitted, overhauled = (
        _with_effects(model, share, 0).failures(work, idle) for share in (0 * fitted, fitted, 0 * fitted + 1)
    )
    whole, half = (
        _with_effects(model, fitted + share * (1 - fitted), share).failures(work) for share in (1.0, 0.5)
    )
    assumed_overhauls, inspections = (by_fitted - overhauled) * costs, (overhauled - whole) * costs
    built_in = np.array([bases[f"{kind}_prior"] == "built-in" for kind in KINDS])
    parts = {
        "replacement": _split((idle - replaced) * costs, models_fitted, built_in),
        "overhaul": np.add(
            _split((replaced - by_fitted) * costs, models_fitted, built_in),
            _split(assumed_overhauls, 0.0, bases["effect_built_in"].to_numpy()),
        ),
        "inspection": _split(inspections, 0.0, bases["inspection_built_in"].to_numpy()),
    }
    rows = [
        (name, basis, float(amount))
        for name, amounts in parts.items()
        for basis, amount in zip(BASES, amounts, strict=True)
        if abs(amount) > 1e-12 * idle_risk
    ]
    if not rows:
        return {}
    # An asset fails for good only once, so in a small fleet Poisson's upper end can pass that of the whole risk.
    most = max(
        ranges.filter(strategy="do_nothing", quantity="risk")["high"].to_list(),
        default=np.inf,
    )
    sensitivity = []
    for share, left in ((1.0, whole), (0.5, half), (0.0, by_fitted)):
        low, high = _range(idle - left, model, classes, tables)
        sensitivity.append((share, idle_risk, float(((idle - left) * costs).sum()), low, min(high, most)))
    return {
        "plan_savings": pl.DataFrame(rows, ["work", "basis", "risk_removed"], orient="row"),
        "plan_sensitivity": pl.DataFrame(
            sensitivity, ["assumed_effects", "do_nothing_risk", "risk_removed", "low", "high"], orient="row"
        ),
        "notes": _warnings(assumed_overhauls.sum(axis=0), inspections.sum(axis=0), sensitivity[0][2], bases),
    }
