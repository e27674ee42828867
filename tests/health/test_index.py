"""The index against a plain walk through each asset's findings; scales, bands and fitted weights."""

import numpy as np
import pytest

from rcm_core.health.bands import assets_by_band
from rcm_core.health.index import Findings, Items, Visits
from rcm_core.health.scales import ItemScale
from rcm_core.health.weights import Spells, fit_weights

# Three inspection items of which one governs, an overall score, and two oil items of which one governs.
ITEMS = Items(
    np.array([0.1, 0.2, 0.3, 0.6, 0.25, 0.15]),
    governs=np.array([0, 1, 0, 0, 1, 0], bool),
    is_overall=np.arange(6) == 3,
    is_oil=np.arange(6) > 3,
)


def walked(rows):
    """Of one asset's (day, item, score): the score and the availability on each day."""
    held = {}
    for day in sorted({row[0] for row in rows}):
        today = {item: score for when, item, score in rows if when == day}
        held = {item: score for item, score in held.items() if 3 not in today or item not in (0, 2)} | today
        weights = {item: ITEMS.share[item] for item in held}
        if 3 in held:
            weights[3] -= sum(ITEMS.share[item] for item in held if item < 3)
        mean = sum(weights[item] * held[item] for item in held) / sum(weights.values())
        yield max([mean, *(held[item] for item in (1, 4) if item in held)]), sum(weights.values())


def test_every_visit_equals_a_walk_through_the_findings():
    random = np.random.default_rng(0)
    asset, item, day = np.unique(random.integers(0, (300, 6, 8), (3000, 3)), axis=0).T
    score = random.random(len(asset)).round(1)
    visits = Visits.of(Findings(asset, item, 200 * day, score, ITEMS.share[item]), ITEMS)
    found = visits.assess()
    expected = [
        pair
        for one in np.unique(asset)
        for pair in walked(list(zip(*(x[asset == one] for x in (day, item, score)), strict=True)))
    ]
    np.testing.assert_allclose(np.column_stack([found.score, found.availability]), expected, atol=1e-8)
    assert (found.recent_share <= np.maximum(found.availability, 2 * found.score) + 1e-9).all()


def test_an_items_score_holds_until_the_next_or_an_overall_score():
    asset, item, day = np.array([(0, 0, 1), (0, 0, 5), (0, 1, 2), (0, 3, 3), (1, 1, 1)]).T
    visits = Visits.of(Findings(asset, item, day, np.arange(1, 6) / 10, ITEMS.share[item]), ITEMS)
    expected = [(0.1, np.nan), (0.1, 0.3), (np.nan, 0.3), (0.2, 0.3), (np.nan, 0.5)]
    np.testing.assert_array_equal(visits.by_item(np.arange(5), np.arange(2)), expected)


def test_only_the_last_years_findings_are_new_evidence():
    item, day = np.array([0, 0, 1, 2]), np.array([0, 800, 2000, 100])
    found = Findings(np.zeros(4, int), item, day, np.array([0, 0, 0.9, 0]), ITEMS.share[item])
    assert Visits.of(found, ITEMS).assess().recent_share.tolist() == [0.1, 0.4, 0.1, 1]


@pytest.mark.parametrize(
    ("scale", "values", "scores"),
    [
        (ItemScale(4, 0), [4, 3, 0, 5, -1], [0, 0.25, 1, np.nan, np.nan]),
        (
            ItemScale(thresholds=(90, 80, 67)),
            [104, 90, 89, 67, 66.9, np.nan],
            [0, 0, 1 / 3, 2 / 3, 1, np.nan],
        ),
        (ItemScale(0, 200, (50,)), [50, 51, 201], [0, 1, np.nan]),
    ],
)
def test_scales(scale, values, scores):
    np.testing.assert_array_equal(scale.scores(np.array(values, float)), scores)


def test_a_graded_class_leaves_a_band_little_by_little():
    bands, grades = np.array([85.0, 70, 50, 30, 0]), np.arange(5) / 4
    assert assets_by_band(grades, np.arange(1.0, 6), grades, bands).tolist() == [1, 2, 3, 0, 9]
    assert assets_by_band(np.array([0.55]), np.array([10.0]), grades, bands) == pytest.approx([0, 0, 8, 0, 2])


def simulated(seed, slopes, size=4000):
    random = np.random.default_rng(seed)
    log_age = random.uniform(1, 4, size)
    scores = (0.15 * log_age[:, None] + random.uniform(-0.15, 0.4, (size, 3))).clip(0, 1)
    failures = random.poisson(2 * np.exp(-6.5 + 0.5 * log_age + scores @ slopes)).astype(float)
    return Spells(np.arange(size) // 2, scores, log_age, np.full(size, 2.0), failures, np.ones(size))


def test_the_bounds_of_the_hazard_ratios_hold_and_wrong_weights_are_found_out():
    slopes, nothing_governs = np.array([3.0, 1.0, 0.0]), np.zeros(3, bool)
    fits = [
        fit_weights(simulated(seed, slopes), np.array([1.0, 1, 2]), nothing_governs) for seed in range(30)
    ]
    held = [(fit.hazard_ratios[1] < np.exp(slopes)) & (np.exp(slopes) < fit.hazard_ratios[2]) for fit in fits]
    assert 0.89 <= np.mean(held) < 1
    assert np.mean([fit.weights for fit in fits], axis=0) == pytest.approx([3, 1, 0], abs=0.2)
    assert sum(fit.verdict == "better" for fit in fits) >= 28


def test_right_weights_are_not_bettered_out_of_sample():
    slopes = np.array([2.0, 1.0, 1.0])
    fits = [fit_weights(simulated(seed, slopes), slopes, np.zeros(3, bool)) for seed in range(30)]
    assert sum(fit.verdict == "better" for fit in fits) <= 1
    assert np.mean([fit.gain for fit in fits]) < 0
