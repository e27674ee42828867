"""The steps of an explanation from the class's model to one asset's expected failures."""

import math
from collections.abc import Iterator

from rcm_core.formatting.numbers import figure, percent
from rcm_core.reporting.audit.asset import Asset, Row

_KINDS = (("life", "Life", "weibull_fits"), ("repair", "Repairs", "repair_fits"))
_NEAREST = {"life": "Weibull", "repair": "power law"}


def _factors(own: Row, kind: str) -> dict[str, float]:
    factors = {
        "its covariates": own[f"{kind}_covariate_factor"],
        "its condition": own[f"{kind}_condition_factor"],
    }
    if own["last_overhaul_date"]:
        factors["its overhauls"] = own[f"{kind}_overhaul_factor"]
    if kind == "repair":
        factors |= {"its own repairs": own["history_factor"], "its length in km": own["length_km"]}
    if own["inspection_factor"] != 1:
        factors["its planned inspection interval"] = own["inspection_factor"]
    return {why: value for why, value in factors.items() if value is not None}


def _curve(row: Row, kind: str, digits: int) -> str:
    shape, scale = (figure(row[f"{kind}_{part}"], digits) for part in ("shape", "scale_years"))
    return f"shape {shape}, scale {scale} years"


def _curves(asset: Asset, own: Row, of_class: Row) -> Iterator[str]:
    for kind, name, view in _KINDS:
        if own[f"{kind}_shape"] is None:
            continue
        fit, nearest = asset.of_class(view), _NEAREST[kind]
        if fit.get("status") == "ok":
            shape, scale = (
                f"{figure(fit[part], 4)} (95%: {fit[f'{part}_low']:.3g} to {fit[f'{part}_high']:.3g})"
                for part in ("shape", "scale")
            )
            yield f"{name}, as one {nearest} from the class's records alone: shape {shape}, scale {scale} years."
        per_km = " per km" * (bool(of_class["per_km"]) and kind == "repair")
        if own[f"{kind}_class_hazard"] is not None:
            yield f"{name}, the nearest {nearest} for a new asset of the class: {_curve(of_class, kind, 4)}{per_km}."
            yield (
                f"{name}, the nearest {nearest} for this asset: {_curve(own, kind, 6)}. It is exact for the "
                "coming year and the coming ten; the plan uses the hazard itself."
            )
            continue
        # With no class hazard the curve is the model: a stated rate, or a run of an earlier version.
        if of_class[f"{kind}_shape"] is not None:
            yield f"{name}, as the plan takes the class: {_curve(of_class, kind, 4)}{per_km}."
        times = ", ".join(f"{figure(value, 4)} for {why}" for why, value in _factors(own, kind).items())
        scaled = f"the rate times {times}, giving from today " * (
            bool(times) and of_class[f"{kind}_shape"] is not None
        )
        yield f"{name}, of this asset: {scaled}{_curve(own, kind, 6)}."


def model(asset: Asset) -> Iterator[str]:
    own, of_class = asset.row("asset_models"), asset.of_class("class_models")
    yield f"The class: {of_class['model_basis']}."
    if of_class["review_reason"]:
        yield f"To review: {of_class['review_reason']}."
    if own["model_basis"] != of_class["model_basis"]:
        yield f"This asset: {own['model_basis']}."
    if own["age_assumed"] and asset.register["install_date"]:
        yield f"Age: {own['age_years']:.2f} years, assumed. Its install date is the default in study.toml."
    elif own["age_assumed"]:
        yield (
            f"Age: about {own['age_years']:.0f} years, assumed. Its install date is unknown, so its hazard is "
            "averaged over the ages that it is likely to have."
        )
    else:
        yield f"Age: {own['age_years']:.2f} years."
    if own["last_overhaul_date"]:
        yield (
            f"Last overhauled on {own['last_overhaul_date']}. An overhaul undoes {percent(own['overhaul_effect'])} "
            f"of the years of wear, so its effective age is {figure(own['effective_age_years'])} years. "
            "Where scores are used, a later inspection supersedes that credit."
        )
    if covariates := asset.covariates(asset.register):
        effects = "SELECT covariate FROM covariate_effects WHERE used AND asset_class = ?"
        used = set(asset.run.query(effects, [own["asset_class"]])["covariate"])
        is_known = own["age_assumed"] is not None  # a run of an earlier version does not say which it used
        values = (
            f"{name} {value}{' (not used for this class)' * (is_known and name not in used)}"
            for name, value in covariates.items()
        )
        yield f"Covariates: {', '.join(values)}."
    yield from _curves(asset, own, of_class)


def _hazard(own: Row, kind: str) -> tuple[str, float]:
    """The coming year's, as a formula and its value."""
    if (of_class := own[f"{kind}_class_hazard"]) is not None:
        factors = {"its class at its age": of_class} | _factors(own, kind)
        return " x ".join(f"{value:.6g} for {why}" for why, value in factors.items()), math.prod(
            factors.values()
        )
    age, shape, scale = own["age_years"], own[f"{kind}_shape"], own[f"{kind}_scale_years"]
    formula = " - ".join(f"({years:.3f}/{scale:.6g})^{shape:.6g}" for years in (age + 1, age))
    return formula, ((age + 1) / scale) ** shape - (age / scale) ** shape


def likelihood(asset: Asset) -> Iterator[str]:
    own = asset.row("asset_models")
    chance, repairs = own["failure_probability"], own["expected_repairs_per_year"]
    if chance is not None:
        formula, hazard = _hazard(own, "life")
        yield f"Life-ending hazard = {formula} = {hazard:.5g}"
        yield f"Chance of a life-ending failure = 1 - exp(-{hazard:.5g}) = {chance:.4g}"
    if repairs is not None:
        formula, rate = _hazard(own, "repair")
        if chance is None or not rate:
            yield f"Expected repairs = {formula} = {repairs:.4g}"
        else:
            yield f"Repair rate = {formula} = {rate:.5g}"
            served = f"{repairs / rate:.5g} for the share of the year that it is expected to last"
            yield f"Expected repairs = {rate:.5g} x {served} = {repairs:.4g}"
    total = own["expected_failures_per_year"]
    yield "There is no estimate." if total is None else f"Expected failures = {total:.4g}"
