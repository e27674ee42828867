import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from rcm_core.errors import InputError
from rcm_core.failure import (
    ConditionCurve,
    ScoreTrend,
    fit_condition_curve,
    fit_score_trend,
    mttf_regression,
    weibull_from_scores,
)
from rcm_core.failure.defaults import KM_PER_MILE, defaults_for

TRANSFORMER = ConditionCurve(0.0075, 0.04, 0.14)


def test_power_transformer_curve_matches_lin_and_miyauchi():
    amplitude = (TRANSFORMER.rate(1.0) - TRANSFORMER.rate(0.0)) / np.expm1(TRANSFORMER.exponent)
    assert amplitude == pytest.approx(0.01564815, abs=5e-9)
    assert TRANSFORMER.exponent == pytest.approx(2.24786019, abs=5e-9)
    rates = TRANSFORMER.rate(np.array([0.1, 0.25, 0.6, 0.8]))
    assert rates == pytest.approx([0.011444, 0.019301, 0.052136, 0.086356], abs=5e-7)
    assert 364 / 365 / rates == pytest.approx([87.1412, 51.6701, 19.1281, 11.5483], abs=5e-4)


@pytest.mark.parametrize(
    ("name", "rates"),
    [
        ("Circuit Breaker", (0.0005, 0.01, 0.06)),
        ("disconnect-switch", (0.002, 0.014, 0.28)),
        ("fuse", (0.002, 0.009, 0.06)),
        ("pole transformer", (0.002, 0.01, 0.03)),
        ("power_transformer", (0.0075, 0.04, 0.14)),
        ("11 kV line", np.array([0.01, 0.1, 0.6]) / KM_PER_MILE),
    ],
)
def test_default_curves_pass_through_the_published_rates(name, rates):
    assert defaults_for(name).rates.rate(np.array([0, 0.5, 1])) == pytest.approx(rates)


def test_equal_steps_are_a_straight_line_and_a_slowing_rise_is_allowed():
    assert ConditionCurve(0.25, 0.5, 0.75).rate(0.3) == pytest.approx(0.4)
    assert ConditionCurve(0.1, 0.2, 0.3).rate(0.3) == pytest.approx(0.16)
    assert ConditionCurve(0.1, 0.4, 0.5).rate(0.5) == pytest.approx(0.4)


@pytest.mark.parametrize("rates", [(0.01, 0.1, 0.06), (0.1, 0.1, 0.2), (0, 0.1, 0.2)])
def test_rates_that_do_not_rise_are_refused(rates):
    with pytest.raises(InputError, match="rise"):
        ConditionCurve(*rates)


def test_poisson_fit_recovers_the_curve():
    rng = np.random.default_rng(1)
    score, years = rng.random(200_000), rng.uniform(1, 6, 200_000)
    fit = fit_condition_curve(score, years, rng.poisson(TRANSFORMER.rate(score) * years).astype(float))
    assert (fit.curve.best, fit.curve.average, fit.curve.worst) == pytest.approx(
        (0.0075, 0.04, 0.14), rel=0.06
    )


def test_no_curve_from_few_failures_or_falling_rates():
    score, years = np.linspace(0, 1, 5), np.full(5, 100.0)
    few = fit_condition_curve(score, years, np.array([0.0, 0, 1, 1, 2]))
    falling = fit_condition_curve(score, years, np.array([30.0, 20, 10, 5, 2]))
    assert (few.curve, falling.curve) == (None, None)
    assert "fewer than 10" in few.status
    assert "does not rise" in falling.status


def test_score_trend_recovers_its_curve_and_carries_a_score_forward():
    rng = np.random.default_rng(2)
    age = rng.uniform(0, 50, 5000)
    trend = fit_score_trend(age, 0.1 + 0.7 * (age / 50) ** 2 + rng.normal(0, 0.05, 5000))
    assert trend.at(np.array([0, 25, 50, 90])) == pytest.approx([0.1, 0.275, 0.8, 1], abs=0.01)
    assert trend.forecast(0.4, 25.0, 50.0) == pytest.approx(0.925, abs=0.02)


def test_three_inspections_give_their_mean_and_no_trend():
    trend = fit_score_trend(np.array([10.0, 20, 30]), np.array([0.1, 0.2, 0.9]))
    assert trend.at(np.array([5, 60])) == pytest.approx([0.4, 0.4])


def test_mttf_regression_matches_the_papers_table_5():
    fit = mttf_regression(TRANSFORMER, np.array([0, 0.02, 0.05, 0.07, 0.1, 0.25, 0.4, 0.6, 0.8, 1]))
    assert fit.shape == pytest.approx(1.0300, abs=5e-5)
    assert fit.scale == pytest.approx(76.07, abs=5e-3)


@pytest.mark.parametrize("repairable", [False, True])
def test_scores_whose_hazard_is_weibull_give_that_weibull(repairable):
    # A straight curve and a straight trend: λ = 0.002·t, which is shape 2 and scale √1000.
    trend = ScoreTrend(np.array([0.0, 100]), np.array([0.0, 1]))
    curve = weibull_from_scores(ConditionCurve(1e-9, 0.1, 0.2), trend, 60, repairable)
    assert (curve.shape, curve.scale) == pytest.approx((2, 1000**0.5), rel=1e-3)


def test_weibull_from_default_scores_keeps_the_mean_life_of_the_integrated_hazard():
    trend, ages = defaults_for("power transformer").scores, np.linspace(0, 150, 3001)
    curve = weibull_from_scores(TRANSFORMER, trend, 60)
    survival = np.exp(-cumulative_trapezoid(TRANSFORMER.rate(trend.at(ages)), ages, initial=0))
    assert curve.mean == pytest.approx(np.trapezoid(survival, ages), rel=0.02)
    assert np.abs(curve.reliability(ages) - survival).max() < 0.11  # no Weibull has this hazard's sharp bend
