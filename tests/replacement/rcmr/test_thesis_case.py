"""Aldhubaib (2013), chapter 6."""

import numpy as np
import pytest

from rcm_core.replacement.rcmr import Money, cost_of_losses, overhaul_or_replace, workings
from tests.replacement.rcmr.fleets import thesis_transformer

MONEY = Money(0.1, year_end=True)


def cents(value):
    return pytest.approx(value, abs=0.005)


@pytest.fixture(scope="module")
def decisions():
    return overhaul_or_replace(thesis_transformer(), MONEY)


def test_losses_follow_equation_5_4():
    cost = cost_of_losses(
        no_load_kw=5,
        load_kw=15,
        load_factor=0.8,
        auxiliary_kw=2,
        auxiliary_fraction=0.25,
        price_per_kwh=0.05,
        demand_charge_per_kw_month=5,
    )
    assert cost == cents(15.1 * 438 + 22 * 60)


def test_marginal_costs_and_fwca_match_tables_6_1_and_6_2():
    working = {name: w for _, name, w in workings(thesis_transformer(), MONEY)}["no_overhaul"]
    marginal = [45377.09, 46157.62, 46991.73, 47879.40, 48820.65, 49815.47, 50863.86, 51965.82]
    marginal += [53121.35, 54330.46, 57712.95, 61149.02, 64638.66, 68181.87, 71778.66]
    assert working.marginal_cost[1:16, 0] == pytest.approx(marginal, abs=0.02)
    assert working.fwca[[0, 6, 10, 14], 0] == cents([-175521.99, 5711.10, 41519.83, 14554.60])


@pytest.mark.parametrize(
    ("name", "overhauls", "years", "euae", "present_cost"),
    [
        ("no_overhaul", [], 10, 64454.45, 455996.65),
        ("overhaul", [4, 7, 10, 13], 23, 47011.45, 389314.45),
        ("joint", [4, 7, 10, 13, 15], 25, 46120.66, 384094.89),
    ],
)
def test_strategies(decisions, name, overhauls, years, euae, present_cost):
    strategy = decisions.strategies[name]
    assert strategy.overhaul_year.tolist() == overhauls
    assert strategy.replace_after_years == years
    assert strategy.euae == cents(euae)
    assert strategy.excess_cost + decisions.new_unit_euac / 0.1 == cents(present_cost)


def test_dynamic_programme_equals_enumeration_of_all_16384_plans(decisions):
    assets = thesis_transformer()
    plans = np.zeros((2**14, 29), dtype=bool)
    plans[:, 1:15] = (np.arange(2**14)[:, None] >> np.arange(14)) & 1
    year = np.arange(29)
    wear = year - np.maximum.accumulate(plans * year, axis=1) + 1
    rate = np.where(wear <= 10, 0.07 + 0.007 * wear, 0.014 * wear)
    outage = np.where(plans, assets.overhaul_year_repair_cost, assets.repair_cost)
    so_far = np.cumsum((rate * outage + 7594.8 + 10_000 * plans) / 1.1 ** (year + 1), axis=1)

    best, plan = so_far[:, 14].argmin(), decisions.strategies["overhaul"]
    assert (np.flatnonzero(plans[best]) + 1).tolist() == plan.overhaul_year.tolist()
    assert plan.whole_life_cost == cents(1.1 * so_far[best, 14]) == cents(296378.58)
    assert plan.years_allowed == 15 + 12

    left = np.maximum(14 - year, 0)
    resale = 150_000 * 15 / 35 * left * (left + 1) / 240
    total = so_far + (decisions.new_unit_euac / 0.1 - resale) / 1.1 ** (year + 1)
    best, end = np.unravel_index(np.where(wear <= 15, total, np.inf).argmin(), total.shape)
    joint = decisions.strategies["joint"]
    assert (np.flatnonzero(plans[best]) + 1).tolist() == joint.overhaul_year.tolist()
    assert (end + 1, total[best, end]) == (joint.replace_after_years, cents(384094.89))
