import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

from rcm_core.errors import InputError
from rcm_core.failure import FailureModel, Weibull, fit_weibull
from rcm_core.replacement import ReplacementCosts, best_age_bounds, due_age, optimal_replacement
from rcm_core.replacement.optimum import POLICIES
from rcm_core.replacement.renewal import renewal_function
from tests.failure.samples import truncated_sample


def integrated_cost(model, costs, discount_rate, age, now=0.0, successor=None):
    """Straight from the definition: the level yearly cost, or with a successor's present cost, the present cost."""
    rate = np.log1p(discount_rate)

    def weight(t):
        return np.exp(-rate * (t - now) - model.life.hazard_between(now, t))

    def spending(t):
        ending = (costs.failure + (successor or 0)) * model.life.hazard(t)
        return weight(t) * (ending + costs.repair * model.repairs.hazard(t))

    spent = (costs.preventive + (successor or 0)) * weight(age) + quad(spending, now, age, limit=200)[0]
    return spent if successor else spent / quad(weight, now, age, limit=200)[0]


@pytest.mark.parametrize(
    ("shape", "scale", "preventive", "ages"),
    [
        (3.7, 103, 0.2, (54.286, 52.26, 50.973, 52.331)),
        (3.7, 103, 0.5, (79.584, 70.43, 65.297, 70.859)),
        (2.3, 273, 0.04, (61.298, 60.96, 60.093, 61.274)),
        (1.37, 286, 0.05, (70.438, 72.0, 66.358, np.inf)),
    ],
)
def test_best_ages_of_the_four_policies(shape, scale, preventive, ages):
    for policy, age in zip(POLICIES, ages, strict=True):
        best = optimal_replacement(Weibull(shape, scale), ReplacementCosts(preventive, 1), policy=policy)
        assert best.age_years[0] == pytest.approx(age, abs=0.05 if policy == "block" else 6e-4)


def test_cost_reliability_and_near_best_range_of_the_age_policy():
    life, costs = Weibull(3.7, 103), ReplacementCosts(0.2, 1)
    best = optimal_replacement(life, costs, with_range=True)
    assert best.cost_per_year[0] == pytest.approx(0.0050986, abs=5e-8)
    assert best.reliability[0] == pytest.approx(np.exp(-((54.286 / 103) ** 3.7)), abs=1e-5)
    assert best.near_best_from_years < best.age_years < best.near_best_to_years
    for end in (best.near_best_from_years[0], best.near_best_to_years[0]):
        assert integrated_cost(FailureModel(life), costs, 0, end) == pytest.approx(1.02 * 0.0050986, rel=2e-5)


def test_discounted_ages_match_relife():
    costs = ReplacementCosts(np.array([1.0, 1, 3]), np.array([5.0, 10, 11]))
    best = optimal_replacement(Weibull(3.466, 81.443), costs, 0.040811)
    assert best.age_years == pytest.approx([51.317, 38.902, 59.197], abs=6e-4)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("shape", [0.6, 1.0])
def test_without_wear_out_running_to_failure_is_best(policy, shape):
    assert (
        optimal_replacement(Weibull(shape, 50), ReplacementCosts(1, 10), 0.05, policy).age_years[0] == np.inf
    )


@pytest.mark.parametrize("policy", ["age", "block", "single-failure"])
@pytest.mark.parametrize("failure", [0.5, 1.0])
def test_when_failing_is_no_dearer_running_to_failure_is_best(policy, failure):
    best = optimal_replacement(Weibull(3, 50), ReplacementCosts(1, failure), policy=policy)
    assert (best.age_years[0], best.cost_per_year[0]) == (
        np.inf,
        pytest.approx(failure / Weibull(3, 50).mean),
    )


def test_cheap_minimal_repairs_still_have_a_best_age():
    best = optimal_replacement(Weibull(3, 50), ReplacementCosts(4, 1), policy="minimal-repair")
    assert best.age_years[0] == pytest.approx(50 * 2 ** (1 / 3))


@pytest.mark.parametrize("seed", range(24))
def test_lives_with_repairs_match_direct_integration(seed):
    rng = np.random.default_rng(seed)
    life = Weibull(rng.uniform(0.7, 7), rng.uniform(20, 90) if seed % 4 else np.inf)
    model = FailureModel(life, Weibull(rng.uniform(0.6 if seed % 4 else 1.5, 4), rng.uniform(5, 40)))
    costs, rate = ReplacementCosts(1, rng.uniform(1.5, 12), rng.uniform(0.05, 1)), 0.06 * (seed % 3 > 0)
    best = optimal_replacement(model, costs, rate)
    peer = minimize_scalar(lambda log: integrated_cost(model, costs, rate, np.exp(log)), (2, 3))
    assert best.cost_per_year[0] == pytest.approx(peer.fun, rel=1e-5)
    assert best.age_years[0] == pytest.approx(np.exp(peer.x), rel=1e-3)


def test_renewal_function_and_discounted_block_cost_match_simulation():
    life, rate = Weibull(2.5, 20.0), np.log1p(0.05)
    times = np.cumsum(20 * np.random.default_rng(1).weibull(2.5, (200_000, 12)), axis=1)
    ends = np.array([5.0, 20, 45])
    assert renewal_function(life, ends) == pytest.approx(
        [(times < end).sum(1).mean() for end in ends], abs=0.005
    )
    best = optimal_replacement(life, ReplacementCosts(1, 6), 0.05, "block")
    end = best.age_years[0]
    cycle = np.exp(-rate * end) + 6 * (np.exp(-rate * times) * (times < end)).sum(1).mean()
    assert best.cost_per_year[0] == pytest.approx(rate * cycle / (1 - np.exp(-rate * end)), rel=0.01)


@pytest.mark.parametrize("policy", POLICIES)
def test_a_fleet_equals_its_assets_one_by_one_and_typical_ones_are_due_at_the_best_age(policy):
    shape, scale, failure = (
        np.array([3.0, 0.8, 3, 2]),
        np.array([50.0, 40, 50, 70]),
        np.array([5.0, 5, 9, 20]),
    )
    model, costs = FailureModel(Weibull(shape, scale)), ReplacementCosts(1, failure)
    fleet = optimal_replacement(model, costs, 0.05, policy)
    alone = [optimal_replacement(model[i], costs[i], 0.05, policy).age_years[0] for i in range(4)]
    assert fleet.age_years == pytest.approx(alone)
    assert due_age(model, model, fleet, 10.0, costs, 0.05, policy) == pytest.approx(alone, rel=1e-6)


@pytest.mark.parametrize(
    ("new", "factor", "now"),
    [
        (FailureModel(Weibull(3.0, 60.0)), 3.0, 10.0),
        (FailureModel(Weibull(3.0, 60.0)), 0.4, 10.0),
        (FailureModel(Weibull(3.0, 60.0)), 1.0, 55.0),
        (FailureModel(Weibull(4.0, 70.0), Weibull(0.7, 8.0)), 6.0, 12.0),
        (FailureModel(repairs=Weibull(0.8, 10.0)), 12.0, 30.0),
        (FailureModel(repairs=Weibull(0.8, 10.0)), 1.5, 30.0),
    ],
)
def test_an_asset_in_service_is_due_when_its_present_cost_is_lowest(new, factor, now):
    own, costs = FailureModel(new.life.times(factor), new.repairs.times(factor)), ReplacementCosts(1, 5, 0.3)
    best = optimal_replacement(new, costs, 0.06)
    successor = best.cost_per_year[0] / np.log1p(0.06)
    due = np.clip(due_age(own, new, best, now, costs, 0.06)[0], now, now + 300)
    others = [integrated_cost(own, costs, 0.06, age, now, successor) for age in now + np.r_[0:60:2, 100, 300]]
    assert integrated_cost(own, costs, 0.06, due, now, successor) <= min(others) + 1e-9


def test_bounds_on_the_best_age_cover_the_true_one():
    rng, costs = np.random.default_rng(2), ReplacementCosts(1, 6)
    truth = optimal_replacement(Weibull(3.0, 60.0), costs, 0.04).age_years[0]
    fits = [fit_weibull(truncated_sample(rng, 400)) for _ in range(150)]
    bounds = [best_age_bounds(FailureModel(fit.curve), fit, costs, 0.04) for fit in fits]
    assert 0.89 < np.mean([low[0] < truth < high[0] for low, high in bounds]) < 0.99


@pytest.mark.parametrize(
    ("life", "costs", "rate", "named"),
    [
        (Weibull(0, 50), ReplacementCosts(1, 5), 0, "shape"),
        (Weibull(np.nan, 50), ReplacementCosts(1, 5), 0, "shape"),
        (Weibull(2, -1), ReplacementCosts(1, 5), 0, "scale"),
        (Weibull(2, 50), ReplacementCosts(0, 5), 0, "preventive cost"),
        (Weibull(2, 50), ReplacementCosts(1, -5), 0, "failure cost"),
        (Weibull(2, 50), ReplacementCosts(1, 5), 6, "discount rate"),
    ],
)
def test_impossible_values_are_named(life, costs, rate, named):
    with pytest.raises(InputError, match=named):
        optimal_replacement(life, costs, rate)
