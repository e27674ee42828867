import numpy as np
import pytest

from rcm_core.distribution import Limits, ordinal_policy
from tests.distribution.feeders import every_outcome, random_feeder


def solve(feeder, limits, seed=0, draws=3000):
    return ordinal_policy(feeder, limits, draws, 20, np.random.default_rng(seed))


@pytest.mark.parametrize("seed", range(5))
def test_it_finds_one_of_the_best_hundredth_of_all_policies(seed):
    feeder = random_feeder(seed, 8)
    solution = solve(feeder, Limits(), seed)
    cost = feeder.outcome(solution.policy)[0]
    assert cost <= np.quantile(every_outcome(feeder)[:, 0], 0.01)
    assert 0 < abs(solution.simulated_cost - cost) < 4 * solution.standard_error


def test_the_ordered_performance_curve_follows_the_costs_of_all_policies():
    feeder = random_feeder(1, 8)
    curve = solve(feeder, Limits()).ordered_costs
    assert len(curve) == 3000
    assert (np.diff(curve) >= 0).all()
    assert curve[[300, 1500, 2700]] == pytest.approx(
        np.quantile(every_outcome(feeder)[:, 0], [0.1, 0.5, 0.9]), rel=0.15
    )


def test_it_keeps_within_a_limit_that_the_cheapest_policy_breaks():
    feeder = random_feeder(2, 8)
    outcomes = every_outcome(feeder)
    limit = np.quantile(outcomes[:, 2], 0.03)
    assert outcomes[outcomes[:, 0].argmin(), 2] > limit
    assert feeder.outcome(solve(feeder, Limits(saifi=limit)).policy)[2] <= limit


def test_the_chance_of_a_good_draw_counts_only_draws_within_the_limits():
    feeder = random_feeder(0, 4)
    assert solve(feeder, Limits(), draws=100).top_percent_probability == pytest.approx(0.634, abs=1e-3)
    assert solve(feeder, Limits(saifi=0), draws=100).top_percent_probability == 0
