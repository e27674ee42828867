import json

import pytest
from scipy import stats

AGE_CASE = ("replace", "--shape", 3.7, "--scale", 103, "--preventive-cost", 0.2, "--failure-cost", 1)


def test_replace_gives_the_age_and_its_cost(rcm):
    best = json.loads(rcm(*AGE_CASE, "--json").out)
    assert (best["age_years"], best["cost_per_year"]) == pytest.approx((54.286, 0.0050986), rel=1e-5)
    assert json.loads(rcm(*AGE_CASE, "--policy", "minimal-repair", "--json").out)[
        "age_years"
    ] == pytest.approx(50.973, abs=1e-3)
    assert "Replace at 54.286 years" in rcm(*AGE_CASE).out


def test_replace_says_when_running_to_failure_is_best(rcm):
    arguments = ("replace", "--shape", 1, "--scale", 50, "--preventive-cost", 1, "--failure-cost", 5)
    best = json.loads(rcm(*arguments, "--json").out)
    assert (best["age_years"], best["cost_per_year"]) == (None, pytest.approx(0.1))
    assert rcm(*arguments).out.startswith("Run to failure")


def test_a_rate_given_in_per_cent_is_refused(rcm):
    result = rcm(*AGE_CASE, "--discount-rate", 6)
    assert (result.status, result.out) == (2, "")
    assert "such as 0.06" in result.err


def test_fit_gives_a_row_per_class_and_names_rows_set_aside(rcm, tmp_path):
    file = tmp_path / "lives.csv"
    file.write_text("time,event,asset_class\n12,1,a\n25,1,a\n31,1,a\n40,0,a\nsoon,1,a\n9,0,b\n")
    result = rcm("fit", file, "--json")
    first, second = json.loads(result.out)
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData([12, 25, 31], right=[40]), floc=0)
    assert (first["shape"], first["scale"]) == pytest.approx((shape, scale), rel=1e-4)
    assert (second["status"], second["shape"], second["scale_high"]) == ("no failures", None, None)
    assert "row 6" in result.err
    assert "no estimate: no failures" in rcm("fit", file).out
    assert rcm("fit", file, "--strict").status == 2


def test_fit_takes_the_users_own_headers_words_and_covariates(rcm, tmp_path):
    clean, own = tmp_path / "clean.csv", tmp_path / "own.csv"
    rows = [(12.5, 1, 3), (25.5, 1, 1), (31.5, 1, 2), (40.5, 0, 2), (18.5, 1, 1), (35.5, 0, 3)]
    clean.write_text("time,event,salt\n" + "".join(f"{t},{e},{z}\n" for t, e, z in rows))
    own.write_text(
        "Alter;Zustand;salt\n" + "".join(f"{int(t)},5;{'kaputt' if e else 'gut'};{z}\n" for t, e, z in rows)
    )
    options = (
        "--column",
        "time=Alter",
        "--column",
        "event=Zustand",
        "--value",
        "event:kaputt=1",
        "--value",
        "event:gut=0",
    )
    expected = rcm("fit", clean, "--covariate", "salt", "--json").out
    assert rcm("fit", own, *options, "--covariate", "salt", "--json").out == expected
    assert json.loads(expected)[0]["covariates"][0]["name"] == "salt"
    assert "NAME=HEADER" in rcm("fit", own, "--column", "time").err
