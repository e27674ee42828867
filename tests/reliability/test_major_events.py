from datetime import date

import numpy as np
import pytest

from rcm_core.reliability import classify_days, coverage, major_event_threshold

END = date(2026, 12, 31)


def days(first, after, step=1):
    return np.arange(np.datetime64(first), np.datetime64(after), np.timedelta64(step, "D"))


def test_the_threshold_leaves_out_days_of_zero():
    assert major_event_threshold(np.array([1 / np.e, 1, np.e, 0])) == pytest.approx(12.182494, abs=1e-6)


def test_a_year_is_judged_by_the_five_before_it_and_the_first_by_itself():
    logged = days("2019-01-01", "2027-01-01")
    years = logged.astype("datetime64[Y]").astype(int) + 1970
    saidi = np.random.default_rng(0).lognormal((years - 2019) / 4, 1)
    found = classify_days(logged, saidi, END)
    for at, history in ((0, [2019]), (1, [2019]), (3, range(2019, 2022)), (7, range(2021, 2026))):
        logs = np.log(saidi[np.isin(years, history)])
        threshold = np.exp(logs.mean() + 2.5 * logs.std(ddof=1))
        assert found.thresholds[at] == pytest.approx(threshold)
        assert (found.is_major == (saidi > threshold))[years == 2019 + at].all()
    assert found.from_own_year.tolist() == [True] + [False] * 7


def test_equal_days_have_no_major_event():
    logged = days("2026-01-01", "2027-01-01")
    assert not classify_days(logged, np.full(365, 0.1), END).is_major.any()


@pytest.mark.parametrize(
    ("logged", "until", "covered"),
    [
        ([days("2025-01-03", "2026-12-29")], END, [365, 365]),
        ([days("2025-07-01", "2026-04-01")], END, [184, 90]),
        ([days("2025-01-01", "2026-12-30")], date(2026, 12, 29), [365, 363]),
        ([days("2024-01-01", "2024-12-29"), days("2026-01-03", "2027-01-01")], END, [366, 0, 365]),
        ([days("2026-01-01", "2026-06-01"), days("2026-07-01", "2027-01-01")], END, [335]),
        ([days("2025-03-03", "2025-03-04"), days("2026-01-01", "2027-01-01")], END, [1, 365]),
        ([days("2025-02-20", "2026-11-15", 30)], END, [365, 365]),
        ([days("2026-05-05", "2026-05-06")], END, [1]),
    ],
)
def test_the_days_covered(logged, until, covered):
    found = coverage(np.concatenate(logged), until)
    assert found.days.tolist() == covered
    assert found.is_whole.tolist() == [count >= 365 for count in covered]


def test_chance_seldom_makes_a_part_year_of_a_sparse_log():
    rng, calendar = np.random.default_rng(1), days("2022-01-01", "2027-01-01")
    whole = [coverage(calendar[rng.random(len(calendar)) < 0.05], END).is_whole for _ in range(200)]
    assert np.concatenate(whole).mean() > 0.985
