import numpy as np
import pytest
from scipy.sparse import csr_array

from rcm_core.portfolio import Candidates, Options, allocate, ideal_plan, replace_in_order, yearly_cost
from rcm_core.portfolio.branching import search
from rcm_core.portfolio.prices import find_prices, upper_bound
from rcm_core.replacement.rcmr import Money, overhaul_or_replace
from tests.portfolio.oracles import highs_optimum
from tests.replacement.rcmr.fleets import make_assets, mixed_fleet


def candidates_and_need(assets, years):
    offered = overhaul_or_replace(assets, Money(0.06), 20, years).alternatives
    need = yearly_cost(ideal_plan(offered), assets, years).sum() / years
    return Candidates.of(offered, assets, assets.years_allowed() < years, years), need


def table(*rows):
    """Options from rows of (group, benefit, cost in each year)."""
    values = np.array(rows, dtype=float)
    return Options(values[:, 0].astype(int), values[:, 1], csr_array(values[:, 2:]))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("thorough", [True, False])
def test_small_plans_equal_highs_within_their_gap(seed, thorough):
    candidates, need = candidates_and_need(mixed_fleet(40, seed, max_life_years=61), 4)
    budgets = need * np.random.default_rng(seed).uniform(0.2, 1.0, 4)
    found, optimum = (
        allocate(candidates.options, budgets, thorough=thorough),
        highs_optimum(candidates.options, budgets),
    )
    assert (candidates.options.spend(found.choice) <= budgets + found.overspend + 1e-6).all()
    assert candidates.options.group[found.choice].tolist() == np.unique(candidates.options.group).tolist()
    assert found.overspend.any() == (optimum is None)
    if optimum is not None:
        assert found.benefit - 1e-3 <= optimum <= found.benefit_bound + 1e-3
        assert not thorough or found.benefit == pytest.approx(optimum, rel=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_holds_when_trade_stands_in_for_most_options(seed, monkeypatch):
    monkeypatch.setattr("rcm_core.portfolio.branching.WHOLE_OPTIONS", 20)
    candidates, need = candidates_and_need(mixed_fleet(70, seed), 3)
    options, budgets = candidates.options, np.full(3, 0.4 * need)
    prices, optimum = find_prices(options, budgets), highs_optimum(options, budgets)
    loose = upper_bound(options, budgets, prices)
    *_, bound = search(options, budgets, prices, loose, 0.0, divisible=8)
    assert optimum - 1e-3 <= bound <= loose + 1e-3


@pytest.mark.parametrize("share", [0.3, 0.8])
def test_a_fleet_of_5000_is_within_half_a_percent(share):
    candidates, need = candidates_and_need(mixed_fleet(5000, 7, overhaul_share=0.1), 10)
    found = allocate(candidates.options, np.full(10, share * need))
    assert (candidates.options.spend(found.choice) <= share * need * (1 + 1e-9)).all()
    assert found.benefit >= 0.995 * found.benefit_bound


def test_identical_assets_are_spread_over_the_years():
    assets = make_assets(life_shape=4, life_scale_years=50, age_years=np.full(6000, 50), failure_cost=8)
    work, found = candidates_and_need(assets, 10)[0].fund(np.full(10, 300.5))
    assert np.bincount(work.replace_year).tolist() == [300] * 10
    assert found.benefit >= 0.995 * found.benefit_bound


def test_mandatory_work_comes_forward_and_displaces_better_work():
    options = table((0, -1, 6, 0), (0, 0, 0, 6), (1, -2, 6, 0), (1, 0, 0, 6), (2, 0, 0, 0), (2, 50, 6, 0))
    found = allocate(options, np.array([10.0, 10.0]))
    assert (found.choice.tolist(), found.benefit, found.overspend.any()) == ([0, 3, 4], -1, False)


def test_overspend_is_the_least_possible_and_its_year_gets_nothing_else():
    options = table((0, 0, 25, 0), (1, 9, 8, 0), (1, 0, 0, 8), (2, 0, 0, 0), (2, 50, 1, 0), (2, 3, 0, 1))
    found = allocate(options, np.array([10.0, 10.0]))
    assert (found.overspend.tolist(), found.choice.tolist()) == ([15, 0], [0, 2, 5])


def test_no_money_buys_nothing():
    work, found = candidates_and_need(mixed_fleet(300, 1), 5)[0].fund(np.zeros(5))
    assert (len(work.asset), found.benefit, found.benefit_bound) == (0, 0, 0)


def test_a_simple_rule_skips_what_it_cannot_afford():
    assets = make_assets(replacement_cost=[4, 9, 3, 2, 5], deadline_years=[9, 9, 9, 9, 0], life_scale_years=9)
    found = overhaul_or_replace(assets, Money(0.06), plan_years=2)
    first = ideal_plan(found.alternatives)
    work = replace_in_order(np.arange(5), assets, found.replacement_benefit, np.array([11.0, 9.0]), first)
    assert dict(zip(work.asset, work.replace_year, strict=True)) == {4: 0, 0: 0, 3: 0, 1: 1}
