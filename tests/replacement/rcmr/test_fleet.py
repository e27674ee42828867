from itertools import product

import numpy as np
import pytest
from scipy.integrate import quad

from rcm_core.failure import FailureModel, Weibull
from rcm_core.portfolio import ideal_plan
from rcm_core.replacement import ReplacementCosts, due_age, optimal_replacement
from rcm_core.replacement.rcmr import Money, overhaul_or_replace
from tests.replacement.rcmr.fleets import make_assets, mixed_fleet


def present_cost(one, overhauls, end, rate, new_units):
    """By quadrature, from the definition: a life-ending failure is paid in full and new units follow it."""
    shape, scale = one.old.life.wear.shape[0], one.old.life.wear.scale[0]
    repairs = Weibull(one.old.repairs.wear.shape[0], one.old.repairs.wear.scale[0])
    age, floor = one.age_years[0], one.wear_out_years[0]
    weight, total, worn = 1.0, 0.0, age - floor
    for year in range(end):
        if year in overhauls:
            age, worn = age - one.overhaul_effect[0] * worn, 0.0
            total += weight * one.overhaul_cost[0]

        def kept(s, age=age):
            return np.exp((age / scale) ** shape - ((age + s) / scale) ** shape) / (1 + rate) ** s

        def flow(s, age=age):
            ending = Weibull(shape, scale).hazard(age + s)
            after = one.failure_cost[0] - one.replacement_cost[0] + new_units
            return kept(s) * (ending * after + repairs.hazard(age + s) * one.repair_cost[0])

        total += weight * quad(flow, 0, 1)[0]
        weight, age, worn = weight * kept(1.0), age + 1, worn + 1
    return total + weight * new_units


@pytest.mark.parametrize("seed", range(4))
def test_joint_optimum_and_alternatives_equal_enumeration_with_imperfect_overhauls(seed):
    rng = np.random.default_rng(seed)
    one = make_assets(
        life_shape=4,
        life_scale_years=rng.uniform(35, 45),
        repair_shape=3,
        repair_scale_years=20,
        age_years=30.3,
        replacement_cost=100,
        failure_cost=rng.uniform(200, 300),
        repair_cost=10,
        overhaul_cost=rng.uniform(0.3, 1),
        overhaul_effect=rng.uniform(0.5, 0.9),
        wear_out_years=5,
        max_life_years=36,
    )
    found = overhaul_or_replace(one, Money(0.05), plan_years=3)
    new_units = found.new_unit_euac[0] / 0.05
    costs = {
        (overhauls := tuple(np.flatnonzero(marks).tolist()), end): present_cost(
            one, overhauls, end, 0.05, new_units
        )
        for end in range(7)
        for marks in product((0, 1), repeat=end)
    }
    joint = found.strategies["joint"]
    chosen = (tuple(joint.overhaul_year - 1), joint.replace_after_years[0])
    assert len(chosen[0]) > 1
    assert costs[chosen] == pytest.approx(min(costs.values()), rel=1e-6)
    assert joint.excess_cost[0] + new_units == pytest.approx(costs[chosen], rel=2e-4)

    def best_with(bits, year):
        return min(
            cost
            for (overhauls, end), cost in costs.items()
            if sum(1 << y for y in overhauls if y < 3) == bits and (end if end < 3 else -1) == year
        )

    offered = found.alternatives
    expected = [
        best_with(0, -1) - best_with(*work)
        for work in zip(offered.overhauls, offered.replace_year, strict=True)
    ]
    assert len(expected) >= 3
    assert offered.benefit == pytest.approx(expected, abs=0.05)  # of a price of 100


@pytest.mark.parametrize("rate", [0.0, 0.06])
def test_without_overhauls_the_year_agrees_with_the_continuous_optimum(rate):
    assets = mixed_fleet(400, 1, overhaul_share=0)
    own, new = (FailureModel(u.life.wear, u.repairs.wear) for u in (assets.old, assets.new))
    costs = ReplacementCosts(assets.replacement_cost, assets.failure_cost, assets.repair_cost)
    best = optimal_replacement(new, costs, rate)
    left = np.maximum(due_age(own, new, best, assets.age_years, costs, rate) - assets.age_years, 0)
    years = overhaul_or_replace(assets, Money(rate)).strategies["joint"].replace_after_years
    near = left < 60
    assert near.sum() > 200
    assert np.abs(years - left)[near].max() < 0.55
    assert (years[~near] >= 59).all()


@pytest.mark.parametrize("rate", [0.0, 0.06])
@pytest.mark.parametrize("model", [{"life_scale_years": 3}, {"life_shape": 0.6, "life_scale_years": 40}])
def test_without_wear_nothing_is_replaced_or_overhauled(rate, model):
    assets = make_assets(
        age_years=[0, 30, 300], failure_cost=10, overhaul_cost=[np.inf, 0.1, np.inf], **model
    )
    found = overhaul_or_replace(assets, Money(rate))
    assert np.isinf(found.new_unit_life_years).all()
    for strategy in found.strategies.values():
        assert np.isinf(strategy.replace_after_years).all()
        assert not len(strategy.overhaul_year)
    assert not len(found.alternatives.asset)


def test_limits_force_the_replacement_and_every_alternative_keeps_them():
    assets = make_assets(
        life_scale_years=50,
        age_years=[70, 46, 10, 44],
        max_life_years=[50, 50, np.inf, np.inf],
        deadline_years=[np.inf, np.inf, 2, np.inf],
        physical_life_years=[np.inf, np.inf, np.inf, 50],
    )
    found = overhaul_or_replace(assets, Money(0.06))
    limits = [0, 4, 2, 6]
    assert found.strategies["joint"].replace_after_years.tolist() == limits
    offered = found.alternatives
    assert [offered.replace_year[offered.asset == a].tolist() for a in range(4)] == [
        list(range(limit + 1)) for limit in limits
    ]


def test_an_overhaul_undoes_only_the_wear_since_the_last():
    assets = make_assets(
        age_years=40, overhaul_effect=0.5, wear_out_years=10, last_overhaul_age_years=[0, 38]
    )
    assert assets.age_after_overhaul(0).tolist() == [25, 39]


def test_the_joint_optimum_is_never_dearer_and_is_the_plan_without_a_budget():
    assets = mixed_fleet(1500, 2, overhaul_share=0.5, physical_life_years=65, max_life_years=80)
    found = overhaul_or_replace(assets, Money(0.06))
    joint = found.strategies["joint"]
    for other in found.strategies.values():
        assert (joint.excess_cost <= other.excess_cost + 1e-6).all()
    ideal, soon = ideal_plan(found.alternatives), joint.overhaul_year <= 10
    replaced, bits = np.full(1500, -1), np.zeros(1500, dtype=int)
    replaced[ideal.asset], bits[ideal.asset] = ideal.replace_year, ideal.overhauls
    assert (replaced == np.where(joint.replace_after_years < 10, joint.replace_after_years, -1)).all()
    assert (bits == np.bincount(joint.overhaul_asset[soon], 2 ** (joint.overhaul_year[soon] - 1), 1500)).all()
    assert (bits > 0).sum() > 50


def test_an_asset_gets_the_same_answer_alone_as_in_a_fleet():
    limits = np.resize([np.inf, 62, 75, 130], 40)
    assets = mixed_fleet(40, 3, overhaul_share=0.6, max_life_years=limits)
    together = overhaul_or_replace(assets, Money(0.04))
    for row in range(0, 40, 3):
        alone = overhaul_or_replace(assets.take(np.array([row])), Money(0.04))
        for name, strategy in together.strategies.items():
            assert alone.strategies[name].excess_cost == pytest.approx(strategy.excess_cost[row])
            assert alone.strategies[name].replace_after_years == strategy.replace_after_years[row]
