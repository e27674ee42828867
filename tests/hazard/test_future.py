from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

from rcm_core.hazard import Hazard, expected_failures
from rcm_core.hazard.future import YEARS, joined, mixture
from tests.replacement.bathtubs import Bathtub

NEW = Bathtub(early=0.2, chance=0.01, shape=3.5, scale=60)
OLD = NEW.aged(30.4)
OTHER = Bathtub(early=0.5, chance=0.03, shape=2, scale=25, age=1.5)
AGES = np.array([0.0, 0.7, 12, 30, 30.9, 47.25, 200])


def integrated(tub, ages):
    """By quadrature, piece by piece between the ages at which the hazard jumps."""
    jumps = tub.age + np.arange(YEARS[-1] + 1)

    def between(start, end):
        edges = [start, *jumps[(jumps > start) & (jumps < end)], end]
        row = tub.row()
        return sum(
            quad(tub.rate, a, b)[0]
            if b <= tub.age
            else (b - a) * np.interp(np.floor((a + b) / 2 - tub.age), YEARS, row)
            for a, b in pairwise(edges)
        )

    return np.array([between(*span) for span in pairwise(ages)])


def side_by_side(ages, count):
    return np.tile(np.array(ages, float)[:, None], count)


@pytest.mark.parametrize(
    ("tub", "ages"),
    [
        (NEW, [0, 0.5, 1, 2.25, 11, 12.5, 40, 41]),
        (OLD, [30.4, 31.4, 31.9, 45, 45, 90.1]),
        (OLD, [0, 1, 12.3, 29.9, 30.9, 50]),
        (OLD, [3, 4, 20]),
        (OLD, [170, 179.4, 180, 181, 400, 2000]),
    ],
    ids=["new", "ahead", "after an overhaul", "wholly below its age", "beyond the last year"],
)
def test_a_table_matches_direct_integration(tub, ages):
    found = tub.hazard().between(side_by_side(ages, 1))
    assert found[:, 0] == pytest.approx(integrated(tub, ages), rel=1e-6)


def test_a_table_is_straight_between_its_years_and_level_after_the_last():
    hazard = Hazard.from_new(np.array([0.01 + 0.002 * YEARS]))
    yearly = hazard.between(np.arange(201.0)[:, None])[:, 0]
    assert yearly == pytest.approx(0.01 + 0.002 * np.minimum(np.arange(200), 149), rel=1e-6)


def test_an_overhaul_brings_no_early_failures_back():
    first_year = joined([OLD.hazard(), NEW.hazard()]).between(side_by_side([0, 1], 2))[0]
    assert first_year == pytest.approx(0.01 + 60**-3.5 + np.array([0, 0.2 * (1 - np.exp(-0.5))]), rel=1e-6)


@pytest.fixture(scope="module")
def mixed():
    """Assets with and without a table, and the hazard of each between AGES."""
    parts = [Hazard.weibull([2.5, 1], [40, np.inf]), OLD.hazard(), Hazard.weibull(0.7, 9), OTHER.hazard()]
    cumulative = ((AGES / 40) ** 2.5, 0 * AGES, (AGES / 9) ** 0.7)
    worn, never, early = np.diff(cumulative)
    return joined(parts), np.array([worn, never, integrated(OLD, AGES), early, integrated(OTHER, AGES)]).T


@pytest.mark.parametrize("rows", [[0, 1, 2, 3, 4], [4, 0, 2, 2], [4, 2], [3, 0], [1]], ids=str)
def test_tabulated_and_weibull_assets_keep_their_hazards_in_any_company(mixed, rows):
    hazard, expected = mixed
    found = hazard[np.array(rows)].between(side_by_side(AGES, len(rows)))
    assert found == pytest.approx(expected[:, rows], rel=1e-6)


@pytest.mark.parametrize("factor", [2.5, np.array([0.5, 2, 3, 4, 0.1])], ids=["one", "each its own"])
def test_a_factor_multiplies_the_hazard_at_every_age(mixed, factor):
    hazard, expected = mixed
    assert hazard.times(factor).between(side_by_side(AGES, 5)) == pytest.approx(factor * expected, rel=1e-6)


def test_joining_keeps_the_rows_and_factors_of_parts_that_were_picked_from(mixed):
    hazard, expected = mixed
    both = joined([hazard[np.array([4, 0])].times(2), hazard[2:].times(3)])
    assert both.between(side_by_side(AGES, 5)) == pytest.approx(
        expected[:, [4, 0, 2, 3, 4]] * [2, 2, 3, 3, 3], rel=1e-6
    )


@pytest.mark.parametrize("age", [0, 0.3, 8, 45, 110])
def test_the_nearest_weibull_to_a_tabulated_weibull_is_itself(age):
    shapes = np.array([0.25, 0.6, 1, 1.8, 3.5, 8, 15])
    tables = [Bathtub(shape=shape, scale=50, age=age).row() for shape in shapes]
    # Only the table knows the curve.
    hazard = Hazard.from_new(np.array(tables))
    hazard = replace(hazard, age=hazard.age + age)
    found = hazard.nearest_weibull()
    assert found.shape == pytest.approx(shapes, rel=1e-4)
    assert found.scale == pytest.approx(50, rel=1e-4)


@pytest.mark.parametrize("age", [0, 0.5, 7.5, 30.4, 80])
def test_the_nearest_weibull_to_a_bathtub_matches_its_first_year_and_its_first_ten(age):
    tub = NEW.aged(age)
    found = joined([Hazard.weibull(2.5, 40), tub.hazard().times(1.7)]).nearest_weibull()
    assert (found.shape[0], found.scale[0]) == (2.5, 40)
    ages = age + np.array([0, 1, 10])
    matched = np.diff((ages / found.scale[1]) ** found.shape[1])
    assert matched == pytest.approx(1.7 * integrated(tub, ages), rel=1e-5)


@pytest.mark.parametrize(
    ("tub", "shape"),
    [(NEW.aged(2.0), 0.2), (Bathtub(shape=45, scale=70, age=60.0), 30)],
    ids=["falls", "rises"],
)
def test_a_hazard_too_steep_for_any_allowed_shape_is_still_matched_in_its_first_year(tub, shape):
    found = tub.hazard().nearest_weibull()
    assert found.shape == shape
    ages = tub.age + np.array([0, 1])
    assert np.diff((ages / found.scale) ** shape) == pytest.approx(integrated(tub, ages), rel=1e-5)


CANDIDATES = np.array([[NEW.aged(age).row() for age in ages] for ages in ([0, 25, 70], [10, 40, 55])])
WEIGHTS = np.array([[0.2, 0.5, 0.3], [0.0, 0.1, 0.9]])


def test_a_mixture_of_lives_has_the_mean_of_their_survival():
    yearly = np.apply_along_axis(lambda row: np.interp(np.arange(150), YEARS, row), 2, CANDIDATES)
    survival = (WEIGHTS[:, :, None] * np.exp(-np.cumsum(yearly, axis=2))).sum(axis=1)
    expected = -np.diff(np.log(survival), prepend=0)[:, YEARS]
    assert mixture(CANDIDATES, WEIGHTS, ending=True) == pytest.approx(expected, rel=1e-9)


def test_a_mixture_of_repairs_has_the_mean_of_their_rates():
    expected = [
        np.average(rates, axis=0, weights=weights) for rates, weights in zip(CANDIDATES, WEIGHTS, strict=True)
    ]
    assert mixture(CANDIDATES, WEIGHTS, ending=False) == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    ("rates", "weights", "last"),
    [([6, 9], [0.5, 0.5], 6), ([0.01, 9], [0, 1], 9), ([40, 50], [0.5, 0.5], 40)],
    ids=["both short", "the longer is ruled out", "neither lasts a year"],
)
def test_a_mixture_that_hardly_any_survive_ends_at_the_lowest_possible_hazard(rates, weights, last):
    tables = np.array([rates], float)[:, :, None] * np.ones(len(YEARS))
    found = mixture(tables, np.array([weights], float), ending=True)[0]
    assert found[0] == pytest.approx(-np.log(np.exp(-np.array(rates)) @ weights))
    assert found[-1] == pytest.approx(last)


@pytest.mark.parametrize(("age", "years"), [(0, 1), (0, 12), (40.5, 0.4), (40.5, 7.5)])
def test_expected_failures_match_a_simulation(age, years):
    life, repairs = NEW.aged(age), Bathtub(early=1, chance=0.2, shape=2, scale=12, age=age)
    rng, count, edges = np.random.default_rng(0), 200_000, np.linspace(age, age + years, 3001)
    ending, repaired = (
        np.cumsum([0, *(tub.rate((edges[1:] + edges[:-1]) / 2) * np.diff(edges))]) for tub in (life, repairs)
    )
    draws = rng.exponential(size=count)
    simulated = draws < ending[-1], rng.poisson(np.interp(draws, ending, repaired))
    found = expected_failures(life.hazard(), repairs.hazard(), np.array([float(age)]), years)
    for expected, outcomes in zip(found, simulated, strict=True):
        assert expected[0] == pytest.approx(outcomes.mean(), abs=4 * outcomes.std() / np.sqrt(count))


def test_each_asset_can_have_its_own_span_of_years():
    years = np.array([0, 0.25, 3, 10.5])
    ended, repaired = expected_failures(
        Hazard.weibull(np.ones(4), 8), Hazard.weibull(np.ones(4), 2), np.full(4, 20.0), years
    )
    assert ended == pytest.approx(1 - np.exp(-years / 8))
    assert repaired == pytest.approx(4 * (1 - np.exp(-years / 8)))


def test_a_credit_is_taken_off_every_age_and_the_nearest_weibull_follows_it():
    plain = replace(Hazard.weibull([3.5, 1], [50, np.inf]), age=np.full(2, 45.0))
    whole = joined([plain, OLD.hazard()])
    credit = np.array([15.0, 9.0, 6.5])
    credited = joined([replace(plain, credit=credit[:2]), replace(OLD.hazard(), credit=6.5)]).times(2.0)
    ages = whole.age + np.array([[0.0], [1.0], [10.0]])
    expected = 2 * whole.between(ages - credit)
    assert credited.between(ages) == pytest.approx(expected)
    assert credited[[2]].between(ages[:, [2]]) == pytest.approx(expected[:, [2]])
    found = np.diff(credited.nearest_weibull().cumulative_hazard(ages), axis=0)
    assert found[0] == pytest.approx(expected[0], rel=1e-9)
    assert found[1] == pytest.approx(expected[1], rel=1e-3)
