"""Overhaul or replace, when a new unit has early failures and an overhauled one has none."""

from itertools import product

import numpy as np
import pytest

from rcm_core.replacement import ReplacementCosts
from rcm_core.replacement.rcmr import Money, overhaul_or_replace
from tests.replacement.bathtubs import Bathtub, chain_costs, kept
from tests.replacement.rcmr.fleets import bathtub_asset

RATE, AGE = 0.05, 30.0
REPAIRS = Bathtub(early=0.5, chance=0.05, shape=3, scale=20)
COSTS = ReplacementCosts(100, 260, 10)


def study(life, **given):
    prices = {
        "replacement_cost": COSTS.preventive,
        "failure_cost": COSTS.failure,
        "repair_cost": COSTS.repair,
    }
    return overhaul_or_replace(
        bathtub_asset(life, REPAIRS, AGE, **prices, **given), Money(RATE), plan_years=3
    )


def present_cost(life, overhauls, end, fee, effect, new_units):
    age, worn, weight, total = AGE, AGE, 1.0, 0.0
    for year in range(end):
        if year in overhauls:
            age, worn, total = age - effect * worn, 0.0, total + weight * fee
        serving, ended, repaired = kept(life.aged(AGE), REPAIRS.aged(AGE), age, 1, RATE)[:, 0]
        total += weight * (ended * (COSTS.failure - COSTS.preventive + new_units) + repaired * COSTS.repair)
        weight, age, worn = weight * serving, age + 1, worn + 1
    return total + weight * new_units


@pytest.mark.parametrize(
    ("early", "fee", "effect", "overhauled"),
    [(0.3, 0.4, 0.1, True), (0.3, 10, 1.0, True), (0.3, 60, 0.5, False), (0.0, 60, 0.5, False)],
    ids=["slight overhaul", "perfect overhaul", "dear overhaul", "no early life-ending failures"],
)
def test_the_joint_optimum_equals_enumeration(early, fee, effect, overhauled):
    life = Bathtub(early=early, chance=0.005, shape=4, scale=38)
    found = study(life, overhaul_cost=fee, overhaul_effect=effect, max_life_years=36)
    chains = chain_costs(life, REPAIRS, COSTS, RATE, 36)
    assert found.new_unit_life_years[0] == chains.argmin() + 1
    assert found.new_unit_euac[0] / RATE == pytest.approx(chains.min(), rel=1e-4)
    costs = {
        (overhauls := tuple(np.flatnonzero(marks).tolist()), end): present_cost(
            life, overhauls, end, fee, effect, chains.min()
        )
        for end in range(7)
        for marks in product((0, 1), repeat=end)
    }
    joint = found.strategies["joint"]
    chosen = (tuple(joint.overhaul_year - 1), joint.replace_after_years[0])
    assert bool(chosen[0]) == overhauled
    assert costs[chosen] == pytest.approx(min(costs.values()), rel=1e-6)
    assert joint.excess_cost[0] + chains.min() == pytest.approx(costs[chosen], rel=2e-4)


def test_early_failures_put_off_a_replacement_and_favour_an_overhaul_at_the_same_price():
    smooth, rough = (
        study(
            Bathtub(early=early, chance=0.005, shape=4, scale=38), overhaul_cost=COSTS.preventive
        ).strategies
        for early in (0.0, 0.5)
    )
    assert rough["no_overhaul"].replace_after_years > smooth["no_overhaul"].replace_after_years + 2
    assert rough["joint"].excess_cost < rough["no_overhaul"].excess_cost - 10
