"""Assets for the tests and the benchmark of overhaul decisions and the budget."""

from dataclasses import fields, replace

import numpy as np

from rcm_core.consequence import DAMAGE_PER_KW, Damage
from rcm_core.hazard import Hazard
from rcm_core.replacement.rcmr import Assets, StatedRates, Units

DEFAULTS = {
    "life_shape": 1.0,
    "life_scale_years": np.inf,
    "repair_shape": 1.0,
    "repair_scale_years": np.inf,
    "running_cost_per_year": 0.0,
    "resale_basis": 0.0,
    "age_years": 0.0,
    "replacement_cost": 1.0,
    "failure_cost": 1.0,
    "repair_cost": 0.0,
    "overhaul_cost": np.inf,
    "overhaul_effect": 1.0,
    "wear_out_years": 0.0,
    "last_overhaul_age_years": 0.0,
    "physical_life_years": np.inf,
    "max_life_years": np.inf,
    "deadline_years": np.inf,
}


def make_assets(curve=None, **given):
    """Assets from scalars or arrays. A name that starts with new_ describes the replacement alone."""
    values = DEFAULTS | given
    values.setdefault("overhaul_year_repair_cost", values["repair_cost"])
    arrays = np.broadcast_arrays(*(np.atleast_1d(np.asarray(v, float)) for v in values.values()))
    values = dict(zip(values, (a.copy() for a in arrays), strict=True))
    count = len(arrays[0])
    stated = StatedRates((curve,) if curve else (), np.full(count, 0 if curve else -1), np.ones(count))

    def units(own):
        life = Hazard.weibull(own["life_shape"], own["life_scale_years"])
        repairs = Hazard.weibull(own["repair_shape"], own["repair_scale_years"])
        return Units(life, repairs, stated, own["running_cost_per_year"], own["resale_basis"])

    new = {name: values.get(f"new_{name}", value) for name, value in values.items()}
    return Assets(units(values), units(new), **{f.name: values[f.name] for f in fields(Assets)[2:]})


def bathtub_asset(life, repairs, age, **given):
    """One asset of this age, and its successor, that follow the tables of two `Bathtub`s."""
    asset = make_assets(age_years=age, **given)
    old = replace(asset.old, life=life.aged(age).hazard(), repairs=repairs.aged(age).hazard())
    return replace(asset, old=old, new=replace(asset.new, life=life.hazard(), repairs=repairs.hazard()))


def thesis_transformer():
    damage = Damage(DAMAGE_PER_KW["industrial"])
    return make_assets(
        curve=(np.array([1.0, 2, 20, 30, 35]), np.array([0.105, 0.07, 0.07, 0.14, 0.21])),
        running_cost_per_year=(5 + 15 * 0.8**2) * 8760 * 0.05 + 20 * 5 * 12,
        resale_basis=150_000,
        new_resale_basis=250_000,
        age_years=20,
        replacement_cost=250_000,
        repair_cost=1360 * damage.per_kw(29.78),
        overhaul_year_repair_cost=1360 * damage.per_kw(30.11),
        overhaul_cost=10_000,
        wear_out_years=20,
        physical_life_years=35,
    )


def mixed_fleet(count, seed, overhaul_share=0.3, **given):
    """A synthetic fleet whose prices span three orders of magnitude, with both kinds of failure."""
    rng = np.random.default_rng(seed)
    price = rng.choice([4e3, 15e3, 90e3, 1.2e6], count, p=[0.5, 0.3, 0.18, 0.02]) * rng.uniform(
        0.8, 1.25, count
    )
    scale = rng.uniform(45, 80, count)
    values = {
        "life_shape": rng.uniform(2, 4.5, count),
        "life_scale_years": scale * rng.lognormal(0, 0.15, count),
        "new_life_scale_years": scale,
        "repair_shape": rng.uniform(1, 2.5, count),
        "repair_scale_years": rng.uniform(25, 60, count),
        "age_years": rng.uniform(0, 60, count),
        "replacement_cost": price,
        "failure_cost": price * (1.3 + rng.lognormal(0.3, 0.8, count)),
        "repair_cost": price * rng.uniform(0.02, 0.3, count),
        "overhaul_cost": np.where(rng.random(count) < overhaul_share, 0.2 * price, np.inf),
        "overhaul_effect": 0.3,
    }
    return make_assets(**values | given)
