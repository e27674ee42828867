from dataclasses import astuple

import numpy as np
import pytest

from rcm_core.portfolio import Forecaster, outlook
from rcm_core.replacement.rcmr import Alternatives
from tests.portfolio.oracles import simulate, simulate_bathtub
from tests.replacement.bathtubs import Bathtub
from tests.replacement.rcmr.fleets import bathtub_asset, make_assets


@pytest.mark.parametrize(("overhauls", "replace_year"), [(0, -1), (0, 3), (0b10010, -1), (0b1, 6)])
def test_the_outlook_matches_a_simulation_in_which_replacements_fail_again(overhauls, replace_year):
    count = 40_000
    assets = make_assets(
        life_shape=2.5,
        life_scale_years=7,
        new_life_scale_years=6,
        repair_shape=1.6,
        repair_scale_years=4,
        new_repair_scale_years=5,
        age_years=np.full(count, 4.5),
        overhaul_effect=0.6,
        wear_out_years=1,
    )
    work = np.full(count, overhauls), np.full(count, replace_year)
    counts = simulate(assets, *work, 10, np.random.default_rng(0))
    expected = np.array(astuple(outlook(assets.take(slice(1)), work[0][:1], work[1][:1], 10))[:4])[:, :, 0]
    assert counts[0].sum(axis=0).mean() > 1.2
    allowed = 4 * counts.std(axis=2) / np.sqrt(count) + 0.02 * expected
    assert (np.abs(counts.mean(axis=2) - expected) <= allowed).all()


LIFE = Bathtub(early=0.4, chance=0.02, shape=3, scale=25)
REPAIRS = Bathtub(early=1.5, chance=0.1, shape=2, scale=15)


@pytest.mark.parametrize(("overhauls", "replace_year"), [(0, -1), (0, 3), (0b10010, -1), (0b1, 6)])
def test_the_outlook_for_a_bathtub_matches_a_simulation(overhauls, replace_year):
    count, asset = 30_000, bathtub_asset(LIFE, REPAIRS, 24.5, overhaul_effect=0.6)
    rng = np.random.default_rng(0)
    counts = simulate_bathtub(LIFE, REPAIRS, 24.5, 0.6, overhauls, replace_year, 10, count, rng)
    expected = np.array(astuple(outlook(asset, np.array([overhauls]), np.array([replace_year]), 10))[:4])[
        :, :, 0
    ]
    allowed = 4 * counts.std(axis=2) / np.sqrt(count) + 0.02 * expected
    assert (np.abs(counts.mean(axis=2) - expected) <= allowed).all()


def test_a_replacement_restarts_early_failures_and_a_perfect_overhaul_does_not():
    asset = bathtub_asset(LIFE, REPAIRS, 24.5, overhaul_effect=1)
    view = outlook(asset.take(np.array([0, 0])), np.array([1, 0]), np.array([-1, 0]), 1)
    overhauled, replaced = view.failure_replacements[0]
    assert replaced == pytest.approx(0.02 + 0.4 * (1 - np.exp(-0.5)), rel=0.01)
    # The few that fail after the overhaul have successors, with half a year of early failures.
    assert overhauled == pytest.approx(0.02 * (1 + 0.4 * (1 - np.exp(-0.5)) / 2), rel=0.01)


def test_a_constant_hazard_gives_its_rate_in_every_year():
    view = outlook(make_assets(life_scale_years=5, age_years=12), np.array([0]), np.array([-1]), 30)
    assert view.failure_replacements == pytest.approx(0.2, rel=0.005)


def test_totals_are_by_group_and_split_the_spend_from_the_risk():
    assets = make_assets(repair_scale_years=[2, 4, 10], repair_cost=100, replacement_cost=7, overhaul_cost=3)
    forecaster = Forecaster(assets, np.zeros(3), np.full(3, 10.0), np.zeros(3), np.array([0, 1, 0]), 2)
    plan = Alternatives(np.array([1, 2]), np.array([1, 0]), np.array([-1, 1]), np.zeros(2))
    idle, planned = forecaster.forecasts([plan])
    assert idle.risk == pytest.approx(np.array([[60, 60], [25, 25]]))
    assert idle.failure_spend == pytest.approx(idle.risk / 10)
    assert planned.replacement_spend.tolist() == [[0, 7], [0, 0]]
    assert planned.overhaul_spend.tolist() == [[0, 0], [3, 0]]
