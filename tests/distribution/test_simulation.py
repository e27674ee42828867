import numpy as np
import pytest

from rcm_core.distribution import Policy, simulate
from tests.distribution.feeders import random_feeder


@pytest.mark.parametrize("seed", range(3))
def test_simulation_agrees_with_the_exact_outcome_within_three_standard_errors(seed):
    feeder, rng = random_feeder(seed, 6), np.random.default_rng(seed)
    intervals, actions = np.array([3, 14, 29]), rng.integers(3, size=(3, 6))
    estimate = simulate(feeder, intervals, actions, 500, 200, rng)
    exact = np.array([feeder.outcome(Policy(*policy)) for policy in zip(intervals, actions, strict=True)])
    assert (abs(estimate.mean - exact) < 3 * estimate.standard_error).all()
    assert (estimate.standard_error < 0.01 * exact).all()


def test_the_standard_error_is_the_spread_of_repeated_estimates():
    feeder, rng = random_feeder(0, 4), np.random.default_rng(0)
    estimates = [simulate(feeder, np.array([20]), np.array([[0, 1, 2, 2]]), 20, 30, rng) for _ in range(150)]
    spread = np.std([estimate.mean for estimate in estimates], axis=0)
    assert np.mean([estimate.standard_error for estimate in estimates], axis=0) == pytest.approx(
        spread, rel=0.2
    )


def test_a_long_feeder_is_simulated_whole():
    feeder, rng = random_feeder(0, 130), np.random.default_rng(0)
    actions = rng.integers(3, size=(1, 130))
    estimate = simulate(feeder, np.array([20]), actions, 200, 50, rng)
    assert (abs(estimate.mean - feeder.outcome(Policy(20, actions[0]))) < 3 * estimate.standard_error).all()
