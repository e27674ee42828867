import numpy as np
import pytest
from scipy import stats

from rcm_core.reliability import Observed, Predicted, scale_to_log
from rcm_core.reliability.scaling import _DOUBT_OF_SPREAD, _SPREADS, _USUAL_SPREAD, credibility

SIZES, RATES = np.array([1000.0, 40.0]), np.array([0.5, 5.0])


def model(feeders, own=0.0):
    n = np.full(feeders, RATES @ SIZES)
    return Predicted(n, 2 * n, np.full(feeders, RATES @ SIZES**2), own * n, 2 * own * n)


def log_of(feeder, n, h, feeders, years=5):
    sums = (np.bincount(feeder, each, feeders) for each in (n, h, n * n, n * h, h * h))
    return Observed(years, np.ones(feeders, bool), *sums)


def simulated(rng, often, long):
    feeder, kind = np.divmod(
        np.arange(2 * len(often)).repeat(rng.poisson(5 * np.outer(often, RATES)).ravel()), 2
    )
    return log_of(feeder, SIZES[kind], SIZES[kind] * rng.exponential(2 * long[feeder]), len(often))


def test_the_weight_is_that_of_scipys_negative_binomial():
    counts, expected, shapes = (
        np.array([0, 3, 11, 6]),
        np.array([2.0, 4.0, 5.0, 9.0]),
        _SPREADS[:, None] ** -2,
    )
    chance = stats.nbinom.pmf(counts, shapes, shapes / (shapes + expected)).prod(axis=1)
    chance *= stats.norm.pdf(np.log(_SPREADS), np.log(_USUAL_SPREAD), _DOUBT_OF_SPREAD)
    weights = np.average(expected / (expected + shapes), axis=0, weights=chance)
    assert credibility(counts / expected, expected) == pytest.approx(weights)


@pytest.mark.parametrize("spread", [0.0, 0.4, 0.8])
def test_scaling_finds_a_known_truth_about_as_well_as_the_best_weight_would(spread):
    rng, feeders = np.random.default_rng(3), 2000
    often, long = (
        mean * rng.lognormal(-(s**2) / 2, s, feeders) for mean, s in ((2, spread), (0.7, spread / 2))
    )
    log, stated = simulated(rng, often, long), model(feeders)
    found = scale_to_log(log, stated)
    assert found.rate_factor.mean() == pytest.approx(2, rel=0.05)
    assert found.duration_factor.mean() == pytest.approx(0.7, rel=0.06)
    assert (found.n.sum(), found.h.sum()) == pytest.approx((log.n.sum() / 5, log.h.sum() / 5))
    for scaled, own, truth in (
        (found.n, log.n / 5, stated.n * often),
        (found.h, log.h / 5, stated.h * often * long),
    ):
        best = min(np.std(weight * own - truth) for weight in np.linspace(0, 1, 51))
        assert np.std(scaled - truth) < 1.05 * best + 0.03 * truth.mean()


def test_a_few_large_events_weigh_less_than_many_small_ones():
    def weight(size):
        counts = (np.array([1000, 3000, 2000, 6000]) // size).astype(int)
        feeder = np.arange(4).repeat(counts)
        n = np.full(len(feeder), float(size))
        return scale_to_log(log_of(feeder, n, n, 4), model(4)).own_weight[0]

    assert weight(1000) < 0.5 < 0.95 < weight(10)


def test_the_stated_rates_make_up_only_what_the_assets_leave():
    n = np.full(20, 350.0)  # twice the model's 700 a year
    log = log_of(np.zeros(20, int), n, 3 * n, 1)
    found = scale_to_log(log, model(1, own=0.5))
    assert (*found.rate_factor, *found.duration_factor, *found.n) == pytest.approx((3, 1.5, 1400))
    assert not found.falls_short.any()
    assert scale_to_log(log, model(1, own=1.0)).falls_short.all()
    assert scale_to_log(log_of(np.zeros(2, int), n[:2], n[:2], 1), model(1, own=0.5)).falls_short.all()
