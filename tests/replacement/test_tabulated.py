import numpy as np
import pytest

from rcm_core.failure import FailureModel, Weibull
from rcm_core.hazard import Hazard
from rcm_core.hazard.future import joined
from rcm_core.replacement import ReplacementCosts, due_age, optimal_replacement, tabulated
from tests.replacement.bathtubs import Bathtub, chain_costs, kept

LIFE = Bathtub(early=0.15, chance=0.004, shape=4, scale=55)
REPAIRS = Bathtub(early=0.6, chance=0.05, shape=2.5, scale=30)
NONE = Bathtub()


def steps(life, repairs):
    return tabulated.Steps.of(life.hazard(), repairs.hazard(), np.array([life.age]))


@pytest.mark.parametrize("rate", [0.0, 0.06])
@pytest.mark.parametrize("from_table", [False, True])
def test_weibull_lives_are_replaced_within_a_year_of_the_continuous_optimum(rate, from_table):
    rng, count = np.random.default_rng(0), 200
    life = Weibull(rng.uniform(2, 5, count), rng.uniform(30, 70, count))
    repairs = Weibull(rng.uniform(1, 2.5, count), np.where(rng.random(count) < 0.5, 25, np.inf))
    costs = ReplacementCosts(np.ones(count), rng.uniform(3, 12, count), rng.uniform(0, 0.3, count))
    age, factor = rng.uniform(0, 50, count), rng.lognormal(0, 0.4, count)
    new, own = FailureModel(life, repairs), FailureModel(life.times(factor), repairs.times(factor))

    def ahead(model, ages):
        def hazard(curve):
            if not from_table:
                return Hazard.weibull(curve.shape, curve.scale)
            each = zip(curve.shape, curve.scale, ages, strict=True)
            return joined([Bathtub(0, 0, *parameters).hazard() for parameters in each])

        return tabulated.Steps.of(hazard(model.life), hazard(model.repairs), ages)

    exact = optimal_replacement(new, costs, rate, with_range=True)
    found = tabulated.optimal_replacement(ahead(new, np.zeros(count)), costs, rate)
    assert found.age_years == pytest.approx(exact.age_years, abs=1)
    # The straight lines of a table lie a little above a hazard that curves upwards.
    close = 0.01 if from_table else 0.005
    assert found.cost_per_year == pytest.approx(exact.cost_per_year, rel=close)
    assert found.run_to_failure_cost_per_year == pytest.approx(exact.run_to_failure_cost_per_year, rel=close)
    assert found.near_best_from_years == pytest.approx(exact.near_best_from_years, abs=1.1)
    assert found.reliability == pytest.approx(
        np.exp(-((found.age_years / life.scale) ** life.shape)), abs=0.005
    )
    left = np.maximum(due_age(own, new, exact, age, costs, rate) - age, 0)
    assert 20 < (left == 0).sum() < count - 20
    assert tabulated.years_left(ahead(own, age), found.cost_per_year, costs, rate) == pytest.approx(
        left, abs=1
    )


CASES = pytest.mark.parametrize(
    ("life", "repairs", "costs"),
    [
        (LIFE, NONE, ReplacementCosts(1, 5)),
        (LIFE, REPAIRS, ReplacementCosts(1, 3, 0.4)),
        (NONE, REPAIRS, ReplacementCosts(1, 1, 0.8)),
    ],
    ids=["life", "both", "repairs"],
)


@CASES
@pytest.mark.parametrize("rate", [0.02, 0.07])
def test_the_best_age_for_a_bathtub_matches_brute_force(life, repairs, costs, rate):
    # As a level yearly cost from the day when the first unit has been paid for.
    level = np.log1p(rate) * (chain_costs(life, repairs, costs, rate, 1000) - costs.preventive)
    best, near = level.argmin(), np.flatnonzero(level <= 1.02 * level.min()) + 1
    found = tabulated.optimal_replacement(steps(life, repairs), costs, rate)
    assert found.age_years == tabulated.best_age(steps(life, repairs), costs, rate) == best + 1
    assert found.cost_per_year == pytest.approx(level[best], rel=1e-4)
    assert found.run_to_failure_cost_per_year == pytest.approx(level[-1], rel=0.01)
    assert found.near_best_from_years == near[0]
    assert found.near_best_to_years == (near[-1] if near[-1] <= 120 else np.inf)
    weighed = repairs if life is NONE else life
    assert found.reliability == pytest.approx(kept(weighed, NONE, 0, best + 1, 0)[0, -1], rel=1e-5)


@CASES
@pytest.mark.parametrize("age", [0.0, 0.5, 17.3, 90.0])
def test_the_years_left_for_a_bathtub_match_brute_force(life, repairs, costs, age):
    successors = chain_costs(life, repairs, costs, 0.05, 120).min()
    own = life.aged(age), repairs.aged(age)
    serving, ended, repaired = kept(*own, age, 120, 0.05)
    present = (serving + ended) * successors + ended * (costs.failure - costs.preventive)
    best = np.argmin([successors, *(present + repaired * costs.repair)])
    cost_per_year = tabulated.optimal_replacement(steps(life, repairs), costs, 0.05).cost_per_year
    assert tabulated.years_left(steps(*own), cost_per_year, costs, 0.05) == best
    assert (best == 0) == (age == 90)


def test_a_young_asset_is_kept_although_its_first_year_costs_more_than_its_successors_do():
    costs, new = ReplacementCosts(1, 5), steps(LIFE, NONE)
    best = tabulated.optimal_replacement(new, costs, 0.05)
    assert LIFE.row()[0] * (5 - 1) > best.cost_per_year + np.log1p(0.05)
    assert tabulated.years_left(new, best.cost_per_year, costs, 0.05) == best.age_years


@pytest.mark.parametrize("rate", [0.0, 0.06])
@pytest.mark.parametrize(
    ("life", "failure_cost"),
    [(Bathtub(chance=0.02), 10), (Bathtub(early=0.3, chance=0.02), 10), (LIFE, 1), (LIFE, 0.5)],
    ids=["chance", "early failures", "no premium", "cheap failure"],
)
def test_without_wear_or_a_premium_running_to_failure_is_best(life, failure_cost, rate):
    costs = ReplacementCosts(1, failure_cost)
    best = tabulated.optimal_replacement(steps(life, NONE), costs, rate)
    assert best.age_years == np.inf
    assert best.cost_per_year == best.run_to_failure_cost_per_year
    assert np.isnan([best.reliability, best.near_best_from_years, best.near_best_to_years]).all()
    assert tabulated.years_left(steps(life.aged(30.0), NONE), best.cost_per_year, costs, rate) == np.inf
