"""The hidden Markov chain's arithmetic, against enumeration and differences."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from rcm_core.hazard.asset_years import YEARS_READ, AssetYears, by_year
from rcm_core.hazard.chain import PRIOR_DEVIATION, PRIOR_MEAN, STATES, Chain
from rcm_core.hazard.chain_fit import Posterior
from rcm_core.hazard.filtering import Filter
from rcm_core.hazard.history import Events, History, Overhauls

SCORES = Events(np.array([0, 0, 1]), np.array([-2.5, -0.5, -1.5]), np.array([0.2, 0.6, 0.9]))
VISITS = np.full(YEARS_READ, 0.3)


def overhauls_at(*times):
    """One for each asset."""
    return Overhauls(Events(np.arange(2), np.array(times), np.ones(2)), 0.4, np.full(2, np.nan), np.zeros(2))


def small(ending, overhauls=None):
    history = History(
        ending,
        born=np.array([-10.0, -20.0]),
        end=np.array([0.0, -0.25]),
        in_service=np.array([True, False]),
        recorded_from=np.array([-3.0, -1.0]),
        size=np.ones(2),
        failures=Events(np.array([1]), np.array([-0.25]), np.ones(1)),
        scores=SCORES,
        overhauls=overhauls,
    )
    wear = 1e-5 * np.arange(1.0, 40) ** 2
    chain = Chain(ending, np.linspace(0, 1, STATES), np.empty(0), 0.0025, 20, 40.0, 0.3, 0.02, wear, 0 * wear)
    chain = replace(chain, overhaul_effect=overhauls and overhauls.class_effect).with_scores(SCORES.value)
    return AssetYears.of(by_year(history), chain, np.ones(1), VISITS), chain


def test_the_forward_pass_is_the_sum_over_every_path():
    rows, chain = small(ending=True)
    tables = chain.tables(PRIOR_MEAN[None], rows.ages)[0]
    total = 0.0
    for path in product(range(STATES), repeat=3):
        chance = tables.start[7, path[0]] * tables.reading[0, path[0]] * tables.reading[1, path[2]]
        for age, state in enumerate(path, start=7):
            chance *= np.exp(-tables.hazard[age, state] - 0.3 * tables.visits[age, state])
            chance *= tables.visits[age, state] if age != 8 else 1
        for age in (7, 8):
            chance *= (tables.young + age / 20 * (tables.old - tables.young))[path[age - 7], path[age - 6]]
        total += chance
    found = Filter(rows, chain).forward(tables, np.zeros(len(rows.asset)))
    assert found[rows.asset == 0].sum() == pytest.approx(np.log(total), abs=1e-4)


@pytest.mark.parametrize(
    ("times", "overhauled_after", "scored_in"),
    [
        ((-0.6, -1.5), [-2, -3], [-3, -1, -3]),  # a score of the same day is moved to before the work
        ((-2.55, -1.6), [-4, -3], [-3, -1, -2]),
        ((-0.4, -1.4), [-2], [-3, -1, -2]),  # no year follows the first
    ],
)
def test_an_overhaul_falls_between_two_years_with_each_score_on_its_true_side(
    times, overhauled_after, scored_in
):
    rows, _ = small(True, overhauls_at(*times))
    order = np.lexsort((rows.year, rows.asset))
    assert rows.year[order][rows.overhauled[order]].tolist() == overhauled_after
    assert rows.year[order][rows.reading[order] >= 0].tolist() == scored_in


@pytest.mark.parametrize("overhauls", [None, overhauls_at(-1.2, -1.4)])
@pytest.mark.parametrize("ending", [True, False])
def test_the_gradient_is_the_slope_of_the_posterior(ending, overhauls):
    posterior = Posterior(*small(ending, overhauls), np.array([1.0, 2.5]), np.array([0.4, -0.7]))
    mean, deviation = posterior.chain.prior
    point = mean + 0.3 * deviation * np.random.default_rng(0).normal(size=len(mean))
    slopes = [
        (posterior(point + step)[0] - posterior(point - step)[0]) / 0.002
        for step in 0.001 * np.eye(len(point))
    ]
    assert posterior(point)[1] == pytest.approx(slopes, abs=0.003)


@pytest.mark.parametrize("seed", range(10))
def test_a_worse_state_has_worse_prospects_whatever_the_parameters(seed):
    rng = np.random.default_rng(seed)
    chain = replace(small(ending=True)[1], states=Chain.states_for(rng.beta(2, 6, 1000)))
    tables = chain.tables(PRIOR_MEAN + 2 * PRIOR_DEVIATION * rng.normal(size=(1, len(PRIOR_MEAN))), 30)[0]
    for moves in (tables.young, tables.old):
        assert moves.sum(axis=1) == pytest.approx(1)
        assert (np.diff(moves.cumsum(axis=1), axis=0) < 1e-7).all()
    assert (np.diff(tables.hazard, axis=1) >= 0).all()
