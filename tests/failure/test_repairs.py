import numpy as np
import pytest
from scipy.integrate import quad

from rcm_core.failure import FailureModel, RepairRecords, Weibull, fit_power_law
from rcm_core.failure.repairs import fit_frailty_variance, history_factor
from tests.failure.samples import repair_sample


def test_one_system_matches_crows_closed_form():
    ages = np.array([3.0, 7, 12, 14, 17, 19])
    fit = fit_power_law(
        RepairRecords(np.zeros(1), np.array([20.0]), np.ones(1), np.zeros(6, dtype=int), ages)
    )
    shape = 6 / np.log(20 / ages).sum()
    assert (fit.shape, fit.scale) == pytest.approx((shape, 20 / 6 ** (1 / shape)))


def test_bounds_cover_the_truth_although_repairs_cluster():
    rng = np.random.default_rng(1)
    fits = [fit_power_law(repair_sample(rng, 400, variance=1.0)[0]) for _ in range(400)]
    assert np.mean([f.shape_bounds[0] < 2 < f.shape_bounds[1] for f in fits]) == pytest.approx(0.95, abs=0.03)
    assert np.mean([f.scale_bounds[0] < 25 < f.scale_bounds[1] for f in fits]) == pytest.approx(
        0.95, abs=0.03
    )


def test_history_factors_are_the_mean_true_multipliers():
    records, frailty = repair_sample(np.random.default_rng(2), 30_000, variance=0.8)
    expected = records.expected(fit_power_law(records).curve)
    variance = fit_frailty_variance(records.counts, expected)
    assert variance == pytest.approx(0.8, rel=0.04)
    slope, intercept = np.polyfit(history_factor(records.counts, expected, variance), frailty, 1)
    assert (slope, intercept) == pytest.approx((1, 0), abs=0.03)


def test_repairs_stop_when_the_life_ends():
    model = FailureModel(Weibull(3.0, 30.0), Weibull(1.5, 4.0))
    exact = quad(
        lambda t: model.repairs.hazard(t) * model.life.reliability(t) / model.life.reliability(35), 35, 40
    )
    assert model.expected_repairs(35.0, 5.0) == pytest.approx(exact[0])
