from dataclasses import replace

import numpy as np
import pytest

from rcm_core.distribution import Limits, Measure, exact_policy, knapsack
from tests.distribution.feeders import every_outcome, random_feeder


def binding_limits(outcomes, seed):
    """One to three limits that some policy meets, and that the cheapest policy mostly does not."""
    rng = np.random.default_rng(seed)
    used = (seed % 7 + 1) & np.array([1, 2, 4]) > 0
    cheapest = outcomes[outcomes[:, 0].argmin()]
    better = outcomes[(outcomes[:, 1:] < cheapest[1:])[:, used].any(axis=1)]
    ceilings = rng.choice(better[np.argsort(better[:, 0])[:2000]])[1:] * 1.0001
    return Limits(*np.where(used, ceilings, np.inf))


@pytest.mark.parametrize("seed", range(10))
def test_without_limits_it_equals_enumeration(seed):
    feeder = random_feeder(seed, 6)
    outcomes = every_outcome(feeder)
    solution = exact_policy(feeder, Limits())
    assert feeder.outcome(solution.policy) == pytest.approx(outcomes[outcomes[:, 0].argmin()], rel=1e-12)
    assert solution.curve[:, 0] == pytest.approx(outcomes[:, 0].reshape(-1, 3**6).min(axis=1), rel=1e-12)


@pytest.mark.parametrize("seed", range(35))
def test_with_limits_it_equals_enumeration(seed):
    feeder = random_feeder(seed, 7)
    outcomes = every_outcome(feeder)
    limits = binding_limits(outcomes, seed)
    least = outcomes[(outcomes[:, 1:] <= limits).all(axis=1), 0].min()
    solution = exact_policy(feeder, limits)
    reached = feeder.outcome(solution.policy)
    assert not solution.shortfalls
    assert (reached[1:] <= limits).all()
    assert reached[0] == pytest.approx(least, rel=1e-9)
    assert solution.cost_bound <= least * (1 + 1e-12)
    assert solution.is_proven(reached[0])


@pytest.mark.parametrize("seed", range(7))
def test_highs_reaches_the_same_policy_when_the_choices_are_too_many_to_list(seed, monkeypatch):
    feeder = random_feeder(seed, 25)
    limits = Limits(saifi=0.7 * feeder.outcome(exact_policy(feeder, Limits()).policy)[Measure.SAIFI])
    listed = feeder.outcome(exact_policy(feeder, limits).policy)
    monkeypatch.setattr(knapsack, "_MOST_PARTIAL_CHOICES", 1)
    solution = exact_policy(feeder, limits)
    assert feeder.outcome(solution.policy)[0] == pytest.approx(listed[0], rel=2e-6)
    assert solution.is_proven(listed[0])


@pytest.mark.parametrize("measure", [Measure.SPEND, Measure.SAIFI, Measure.SAIDI])
def test_a_limit_out_of_reach_is_named_with_the_best_value(measure):
    feeder = random_feeder(3, 6)
    best = every_outcome(feeder)[:, measure].min()
    solution = exact_policy(feeder, Limits(**{Limits._fields[measure - 1]: 0.99 * best}))
    (shortfall,) = solution.shortfalls
    assert shortfall.measure == measure
    assert (shortfall.best_alone, shortfall.best_within_others) == pytest.approx((best, best))
    assert feeder.outcome(solution.policy)[measure] == pytest.approx(best)


@pytest.mark.parametrize("seed", range(10))
def test_limits_that_conflict_keep_the_spend_and_give_the_best_saifi_for_it(seed):
    feeder = random_feeder(seed, 6)
    outcomes = every_outcome(feeder)
    spend = np.quantile(outcomes[:, 1], 0.3)
    best = outcomes[outcomes[:, 1] <= spend, 2].min()
    solution = exact_policy(feeder, Limits(spend, 0.999 * best))
    (shortfall,) = solution.shortfalls
    assert shortfall.measure == Measure.SAIFI
    assert shortfall.best_within_others == pytest.approx(best)
    assert shortfall.best_alone == pytest.approx(outcomes[:, 2].min())
    assert feeder.outcome(solution.policy)[Measure.SPEND] <= spend


def test_a_limit_exactly_at_a_policys_value_admits_it():
    feeder = random_feeder(1, 6)
    first = exact_policy(feeder, Limits(saifi=0.03))
    reached = feeder.outcome(first.policy)
    again = exact_policy(feeder, Limits(*reached[1:]))
    assert not again.shortfalls
    assert feeder.outcome(again.policy) == pytest.approx(reached)


def test_the_unit_of_money_does_not_change_the_policy():
    feeder = random_feeder(2, 12)
    money = np.array([1e6, 1e6, 1, 1])
    dearer = replace(
        feeder,
        per_failure=feeder.per_failure * money,
        minor_cost=feeder.minor_cost * 1e6,
        major_cost=feeder.major_cost * 1e6,
        inspection_cost=feeder.inspection_cost * 1e6,
        fixed=feeder.fixed * money,
    )
    limits = Limits(saifi=0.03)
    one, other = exact_policy(feeder, limits).policy, exact_policy(dearer, limits).policy
    assert (one.interval, one.actions.tolist()) == (other.interval, other.actions.tolist())
