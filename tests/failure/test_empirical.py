import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from rcm_core.failure import Lifetimes, fit_median_ranks, fit_p_value, fit_weibull, kaplan_meier
from rcm_core.failure.empirical import chi_square_tail
from rcm_core.failure.ranking import capture
from tests.failure.samples import truncated_sample


def test_kaplan_meier_and_its_bounds_match_scipy():
    rng = np.random.default_rng(1)
    time, event = np.ceil(30 * rng.weibull(2, 200)), rng.random(200) < 0.6
    curve = kaplan_meier(Lifetimes.of(np.r_[time, 200], np.r_[event, False]))
    peer = stats.ecdf(stats.CensoredData(time[event], right=np.r_[time[~event], 200])).sf
    assert curve.survival == pytest.approx(peer.evaluate(curve.age))
    bounds = peer.confidence_interval(method="log-log")
    assert curve.low == pytest.approx(bounds.low.evaluate(curve.age))
    assert curve.high == pytest.approx(bounds.high.evaluate(curve.age))


def test_late_entrants_are_at_risk_only_once_they_enter():
    curve = kaplan_meier(Lifetimes.of([2, 5, 6, 8], [1, 1, 0, 1], [0, 0, 3, 5]))
    assert curve.at_risk.tolist() == [2, 2, 1]
    assert curve.survival.tolist() == [0.5, 0.25, 0]


def test_median_ranks_adjust_for_survivors():
    # Johnson's ranks by hand, for survivor, failure, survivor, failure, failure: 6/5, 14/5 and 22/5.
    shares = (np.array([1.2, 2.8, 4.4]) - 0.3) / 5.4
    slope, intercept = np.polyfit(np.log([20, 40, 50]), np.log(-np.log(1 - shares)), 1)
    fit = fit_median_ranks(Lifetimes.of([50, 10, 20, 30, 40], [1, 0, 1, 0, 1]))
    assert (fit.shape, fit.scale) == pytest.approx((slope, np.exp(-intercept / slope)))


def test_median_ranks_take_counts_and_refuse_late_entry():
    counted = fit_median_ranks(Lifetimes.of([5, 8, 9, 12], [1, 0, 1, 1], count=[2, 3, 1, 2]))
    repeated = fit_median_ranks(Lifetimes.of([5, 5, 8, 8, 8, 9, 12, 12], [1, 1, 0, 0, 0, 1, 1, 1]))
    assert (counted.shape, counted.scale) == pytest.approx((repeated.shape, repeated.scale))
    assert "late entry" in fit_median_ranks(Lifetimes.of([5, 8, 9], entry=1)).status


def test_the_measure_of_fit_passes_weibulls_and_catches_a_mixture():
    rng = np.random.default_rng(2)
    samples = [truncated_sample(rng, 600) for _ in range(300)]
    assert 0.02 < np.mean([fit_p_value(data, fit_weibull(data).curve) < 0.05 for data in samples]) < 0.1
    mixed = Lifetimes.of(np.r_[10 * rng.weibull(5, 150), 60 * rng.weibull(5, 150)])
    assert fit_p_value(mixed, fit_weibull(mixed).curve) < 1e-6


def test_capture_shares_failures_among_tied_assets():
    failures = np.array([4.0, 0, 0, 0, 1, 0, 0, 0, 0, 0])
    assert capture(np.arange(10.0)[::-1], failures) == pytest.approx(0.8)
    assert capture(np.array([5.0, 5, 5, 5, 1, 1, 1, 1, 1, 1]), failures) == pytest.approx(0.2)
    assert capture(np.zeros(10), failures) == pytest.approx(0.1)


@pytest.mark.parametrize("degrees", range(1, 9))
def test_the_chi_square_tail_matches_scipy(degrees):
    statistics = [0, 1e-9, 0.3, 2, 15, 400, 1e6, np.inf]
    tails = [chi_square_tail(statistic, degrees) for statistic in statistics]
    assert tails == pytest.approx(stats.chi2.sf(statistics, degrees), rel=1e-12, abs=0)


@pytest.mark.processes
def test_a_plain_fit_loads_none_of_scipys_subpackages(tmp_path):
    (file := tmp_path / "lives.csv").write_text("time,event\n" + "".join(f"{t},1\n" for t in range(1, 41)))
    command = [sys.executable, "-X", "importtime", "-m", "rcm_flows", "fit", file]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "test of fit" in done.stdout
    assert "scipy._lib" in done.stderr
    assert [
        name for name in ("special", "optimize", "linalg", "sparse") if f"scipy.{name}" in done.stderr
    ] == []
