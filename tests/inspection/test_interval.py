import numpy as np
import pytest

from rcm_core.failure import Weibull
from rcm_core.inspection import DefectModel


def transformer(defect_rate, megawatts):
    return DefectModel(defect_rate, 0.5, 7 / 365, 30 / 365, 30, 1000, 50_000 + 6000 * megawatts)


def test_the_four_transformers():
    model = transformer(np.array([0.00366, 0.00366, 0.00113, 0.00113]), np.array([20, 10, 20, 10]))
    best = model.best_interval()
    assert best == pytest.approx([0.50023, 0.64254, 0.99871, 1.32404], abs=1e-5)
    assert model.cost_per_year(best) == pytest.approx([136.964, 108.312, 70.467, 55.062], abs=1e-3)


def test_the_rates_by_age_lie_on_a_weibull_hazard():
    hazard = Weibull(3.888, 75.1).hazard(np.arange(10.0, 51, 10))
    assert hazard == pytest.approx(np.array([0.153, 1.13, 3.66, 8.39, 15.93]) / 1000, rel=0.006)


@pytest.mark.parametrize("interval", [0.1, 2.0, 30.0])
def test_cost_matches_the_markov_chains_steady_state(interval):
    correcting, restoring = 1 / (7 / 365 + interval / 2), 365 / 30
    rates = np.array([[-0.2, 0.2, 0], [correcting, -correcting - 0.5, 0.5], [restoring, 0, -restoring]])
    steady = np.linalg.solve(np.vstack([rates.T[:2], np.ones(3)]), [0, 0, 1])
    cost = 30 / interval + steady[1] * correcting * 1000 + steady[2] * restoring * 110_000
    assert transformer(0.2, 10).cost_per_year(interval) == pytest.approx(cost)


def test_where_inspecting_never_pays_only_a_rule_sets_an_interval():
    model = transformer(1e-5, 1)
    assert model.best_interval() == np.inf
    assert (model.cost_per_year(np.geomspace(0.01, 1e4, 200)) > model.cost_per_year(np.inf)).all()
    assert model.best_interval(longest_years=6) == 6
    assert transformer(0.00366, 20).best_interval(shortest_years=1) == 1
