from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from scipy import stats
from scipy.optimize import minimize

from rcm_core.errors import InputError
from rcm_core.failure import Lifetimes, fit_weibull, fit_weibull_by_class
from rcm_core.failure.likelihood import fit_general
from tests.failure.samples import truncated_sample
from tests.support import OUTSIDE, needs_outside_data


def relife(name):
    return pl.read_csv(OUTSIDE / "relife" / f"{name}.csv")


@needs_outside_data
@pytest.mark.parametrize("fitter", [fit_weibull, fit_general])
@pytest.mark.parametrize(
    ("name", "shape", "shape_bounds", "scale", "scale_bounds", "log_likelihood"),
    [
        ("power_transformer", 3.46597, (3.123, 3.847), 81.443, (78.45, 84.55), -1698.243),
        ("circuit_breaker", 3.72675, (3.192, 4.352), 81.147, (74.76, 88.09), -1244.861),
        ("insulator_string", 1.67848, (1.612, 1.748), 107.445, (104.45, 110.52), -12703.856),
    ],
)
def test_matches_relife_and_lifelines(fitter, name, shape, shape_bounds, scale, scale_bounds, log_likelihood):
    data = relife(name)
    fit = fitter(Lifetimes.of(data["time"], data["event"], data["entry"]))
    assert fit.shape == pytest.approx(shape, abs=1e-5)
    assert (fit.scale, fit.log_likelihood) == pytest.approx((scale, log_likelihood), abs=1e-3)
    assert fit.shape_bounds == pytest.approx(shape_bounds, abs=1e-3)
    assert fit.scale_bounds == pytest.approx(scale_bounds, abs=1e-2)


@needs_outside_data
def test_matches_the_peers_when_entry_is_ignored():
    data = relife("power_transformer")
    fit = fit_weibull(Lifetimes.of(data["time"], data["event"]))
    assert fit.shape == pytest.approx(4.11912, abs=1e-5)
    assert (fit.scale, fit.log_likelihood) == pytest.approx((81.665, -1746.588), abs=1e-3)


@needs_outside_data
def test_proportional_hazards_match_the_peers():
    data = relife("insulator_string")
    covariates = data.select("pHCl", "pH2SO4", "HNO3").to_numpy()
    fit = fit_weibull(Lifetimes.of(data["time"], data["event"], data["entry"], covariates=covariates))
    assert fit.shape == pytest.approx(2.17428, abs=1e-5)
    assert fit.log_likelihood == pytest.approx(-12108.461, abs=1e-3)
    assert fit.coefficients == pytest.approx((4.4107, -2.9914, 3.846), abs=2e-4)
    assert fit.scale == pytest.approx(50.704, rel=1e-4)  # its standard error is 22%, and the peers stop early


def test_censoring_and_intervals_match_scipy():
    rng = np.random.default_rng(3)
    life = 40 * rng.weibull(2.5, 300)
    exact, low, alive = life[:100], life[100:200] // 10 * 10, life[200:] * rng.random(100)
    peer = stats.weibull_min.fit(
        stats.CensoredData(exact, right=alive, interval=np.c_[low, low + 10]), floc=0
    )
    upper = np.r_[np.full(100, np.nan), low + 10, np.full(100, np.nan)]
    fit = fit_weibull(Lifetimes.of(np.r_[exact, low, alive], np.arange(300) < 200, time_upper=upper))
    assert (fit.shape, fit.scale) == pytest.approx((peer[0], peer[2]), rel=1e-4)


def test_everything_at_once_matches_a_plain_likelihood():
    rng = np.random.default_rng(4)
    z, entry, count = rng.normal(3, 1, 400), rng.uniform(0, 10, 400), rng.integers(1, 4, 400)
    life = 60 * ((entry / 60) ** 2 + rng.exponential(size=400) * np.exp(-0.4 * z)) ** 0.5
    time, event = np.minimum(life, 45), life < 45
    between = event & (rng.random(400) < 0.5)
    time, upper = np.where(between, np.maximum(entry, time - 3), time), np.where(between, time + 2, np.nan)

    def loss(point):
        law = stats.weibull_min(np.exp(point[0]), scale=np.exp(point[1] - point[2] * z / np.exp(point[0])))
        chance = np.where(between, law.sf(time) - law.sf(upper), np.where(event, law.pdf(time), law.sf(time)))
        return -count @ np.log(chance / law.sf(entry))

    peer = minimize(loss, [0.7, 4, 0.4], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-9})
    fit = fit_weibull(Lifetimes.of(time, event, entry, count, upper, z))
    assert (np.log(fit.shape), np.log(fit.scale), *fit.coefficients) == pytest.approx(peer.x, abs=1e-5)
    assert fit.log_likelihood == pytest.approx(-peer.fun)
    steps = 1e-4 * np.eye(3)
    curvature = [
        [sum(s * t * loss(peer.x + s * a + t * b) for s in (1, -1) for t in (1, -1)) / 4e-8 for b in steps]
        for a in steps
    ]
    errors = (fit.log_shape_error, fit.log_scale_error, *fit.coefficient_errors)
    assert errors == pytest.approx(np.sqrt(np.diag(np.linalg.inv(curvature))), rel=1e-3)


def test_counts_equal_repeated_rows():
    data = truncated_sample(np.random.default_rng(5), 80)
    count = np.arange(80) % 3 + 1
    counted, repeated = (
        fit_weibull(replace(data, count=count * 1.0)),
        fit_weibull(data[np.repeat(np.arange(80), count)]),
    )
    assert (*counted.shape_bounds, *counted.scale_bounds) == pytest.approx(
        (*repeated.shape_bounds, *repeated.scale_bounds)
    )


def test_bounds_cover_the_truth_95_times_in_100():
    data = truncated_sample(np.random.default_rng(6), 2000 * 200)
    fits = fit_weibull_by_class(data, np.arange(len(data)) % 2000).values()
    for bounds, truth in (("shape_bounds", 3.0), ("scale_bounds", 60.0)):
        covered = np.mean([low < truth < high for low, high in (getattr(fit, bounds) for fit in fits)])
        assert covered == pytest.approx(0.95, abs=0.015)


def test_classes_fitted_together_equal_classes_fitted_alone():
    data = truncated_sample(np.random.default_rng(7), 600).joined(
        Lifetimes.of([5.0, 6], False), Lifetimes.of([9.0, 9])
    )
    classes = np.array([*"abc" * 200, "aa", "aa", "d", "d"])
    together = fit_weibull_by_class(data, classes)
    assert [fit.ok for fit in together.values()] == [True, False, True, True, False]
    for name, fit in together.items():
        alone = fit_weibull(data[classes == name])
        assert fit.status == alone.status
        assert (fit.shape, fit.scale) == pytest.approx((alone.shape, alone.scale), nan_ok=True)


def test_a_large_sample_agrees_with_the_general_likelihood():
    data = truncated_sample(np.random.default_rng(8), 150_000)
    quick, general = fit_weibull(data), fit_general(data)
    assert (*quick.shape_bounds, *quick.scale_bounds) == pytest.approx(
        (*general.shape_bounds, *general.scale_bounds)
    )
    assert quick.log_likelihood == pytest.approx(general.log_likelihood, abs=1e-4)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_of_time_does_not_matter(unit):
    data = truncated_sample(np.random.default_rng(9), 100)
    fit, scaled = (
        fit_weibull(data),
        fit_weibull(Lifetimes.of(data.time * unit, data.event, data.entry * unit)),
    )
    assert (scaled.shape, scaled.scale / unit) == pytest.approx((fit.shape, fit.scale))


def test_an_uncentred_covariate_gives_the_centred_answer():
    rng = np.random.default_rng(10)
    year = rng.uniform(1960, 2000, 500)
    life = 40 * (rng.exponential(size=500) * np.exp(-0.03 * (year - 1980))) ** (1 / 2.5)
    raw, centred = (fit_weibull(Lifetimes.of(life, covariates=z)) for z in (year, year - 1980))
    assert (raw.shape, *raw.coefficients) == pytest.approx((centred.shape, *centred.coefficients))
    assert raw.coefficients[0] == pytest.approx(0.03, abs=3 * raw.coefficient_errors[0])


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (Lifetimes.of([]), "no failures"),
        (Lifetimes.of([10, 20], False), "no failures"),
        (Lifetimes.of([10, 20], [1, 0]), "only one failure"),
        (Lifetimes.of([10, 10, 10]), "no limit"),
        (Lifetimes.of([10, 10, 4], [1, 1, 0]), "no limit"),
        (Lifetimes.of([10, 12], True, [10, 12]), "no time"),
        (Lifetimes.of([10.1, 10.2, 90, 90], [1, 1, 0, 0], 10), "falls with age"),
        (Lifetimes.of([10, 10, 10], time_upper=[20, 20, 20]), "not determine|no limit"),
        (Lifetimes.of([0, 0, 0], time_upper=[5, 6, 7]), "not determine|falls"),
        (Lifetimes.of([5, 9, 14], covariates=[2, 2, 2]), "constant"),
        (Lifetimes.of([5, 9, 14, 3], covariates=[[1, 2], [2, 4], [4, 8], [3, 6]]), "follows from"),
        (Lifetimes.of([5, 9, 14, 20, 20], [1, 1, 1, 0, 0], covariates=[1, 1, 1, 0, 0]), "not determine"),
    ],
)
def test_data_that_allows_no_estimate_gets_a_reason_and_no_number(data, reason):
    fit = fit_weibull(data)
    assert np.isnan([fit.shape, fit.scale, *fit.shape_bounds]).all()
    with pytest.raises(InputError, match=reason):
        _ = fit.curve


@pytest.mark.parametrize(
    "columns",
    [
        {"time": [1, np.nan]},
        {"time": [1, -2]},
        {"time": [1, 0]},
        {"time": [1, 2], "event": [1, 2]},
        {"time": [1, 2], "entry": [0, 3]},
        {"time": [1, 2], "count": [1, 0]},
        {"time": [1, 2], "time_upper": [3, 2]},
    ],
)
def test_impossible_lifetimes_are_refused_by_row(columns):
    with pytest.raises(InputError, match="Lifetime 2"):
        Lifetimes.of(**columns)
