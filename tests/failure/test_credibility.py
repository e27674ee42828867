import numpy as np
import pytest

from rcm_core.failure import Lifetimes, Weibull, fit_weibull
from rcm_core.failure.condition_effect import fit_condition_effect
from rcm_core.failure.credibility import blend_weibull, steadied_weibull
from tests.failure.samples import truncated_sample


def test_the_blend_moves_from_the_prior_to_the_records_without_a_jump():
    data, prior = truncated_sample(np.random.default_rng(1), 20_000), Weibull(2.0, 120.0)
    blends = [blend_weibull(data[:size], prior, 3.0) for size in (2, 10, 40, 200, 1000, 20_000)]
    weights = [blend.records_weight for blend in blends]
    assert weights == sorted(weights)
    assert weights[0] < 0.3
    assert sum(0.3 < weight < 0.95 for weight in weights) >= 2
    alone = fit_weibull(data)
    assert (blends[-1].fit.shape, blends[-1].fit.scale) == pytest.approx((alone.shape, alone.scale), rel=2e-3)


def test_survivors_alone_keep_the_shape_and_give_the_gamma_posterior_rate():
    data, prior = Lifetimes.of(np.full(10, 50.0), False, 20), Weibull(3.0, 60.0)
    expected = 10 * prior.hazard_between(20, 50)
    fit = blend_weibull(data, prior, 3.0).fit
    assert (fit.shape, fit.scale) == pytest.approx((3, prior.times(3 / (3 + expected)).scale))


@pytest.mark.parametrize("scale", [10.0, 2000.0])
def test_many_failures_overrule_a_prior_that_is_far_out(scale):
    data = truncated_sample(np.random.default_rng(2), 500)
    curve = blend_weibull(data, Weibull(3.0, scale), 3.0).fit.curve
    assert curve.hazard_between(data.entry, data.time).sum() == pytest.approx(data.failures, rel=0.04)


def test_records_that_allow_no_shape_still_set_a_constant_rate():
    data = Lifetimes.of([10.1] * 20 + [90.0] * 20, np.arange(40) < 20, 10)
    blend = steadied_weibull(data, 3.0)
    assert blend.shape_is_held
    assert blend.fit.curve.hazard(50) == pytest.approx(20 / 1602)


@pytest.mark.parametrize("strength", [0.0, 0.5, 1.4])
def test_the_strength_of_scores_is_recovered_and_each_ages_total_kept(strength):
    rng = np.random.default_rng(3)
    age, expected = rng.uniform(0, 60, 100_000), np.full(100_000, 0.05)
    own = rng.lognormal(0, 0.6, 100_000)
    ratio = own * np.exp(-age / 60)  # the typical score was set too high for the old
    failures = rng.poisson(expected * own**strength / np.mean(own**strength)).astype(float)
    effect = fit_condition_effect(ratio, age, expected, failures, 3.0)
    assert effect.strength == pytest.approx(strength, abs=0.06)
    for ages in (age < 20, age > 40):
        assert effect.factor(ratio, age)[ages].mean() == pytest.approx(1, abs=0.01)


def test_records_of_one_cohort_do_not_throw_a_stated_shape():
    rng, truth, errors = np.random.default_rng(4), Weibull(3.0, 80.0), []
    for _ in range(60):
        entry = rng.uniform(39, 43, 200)
        age = 80 * (truth.cumulative_hazard(entry) + rng.exponential(size=200)) ** (1 / 3)
        data = Lifetimes.of(np.minimum(age, entry + 5), age < entry + 5, entry)
        blend = blend_weibull(data, truth, 3.0)
        seen, weight = blend.fit.curve.hazard_between(entry, data.time).sum(), blend.records_weight
        stated = truth.hazard_between(entry, data.time).sum()
        assert seen == pytest.approx(weight * data.failures + (1 - weight) * stated)
        errors.append(blend.fit.curve.hazard(58) / truth.hazard(58))
    assert 0.5 < np.quantile(errors, 0.1) < np.quantile(errors, 0.9) < 1.7
