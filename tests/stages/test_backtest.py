"""The back-test's periods, baselines and measures, against counts made here."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from rcm_core.failure.ranking import capture
from rcm_core.stages.failure.backtest import STAGE as BACKTEST
from tests.hazard.fleets import Fleet, cables, settings
from tests.stages.in_memory import as_read


def test_capture_by_length_takes_a_tenth_of_the_length():
    priority, failures, length = np.array([[3.0, 2, 1], [4, 3, 3], [0.5, 1, 8.5]])
    assert capture(priority, failures, 0.1, length) == pytest.approx((4 + 3 / 2) / 10)


def test_each_period_is_counted_and_is_the_back_test_of_its_own_date():
    tables = cables(0)[0]
    periods = BACKTEST.run(as_read(tables), settings())["backtest_periods"]
    models = periods.filter(ranking="model")
    assert models["cut_date"].dt.year().to_list() == [2021, 2016, 2011]
    log = tables["failures"].join(tables["assets"], on="asset_id")
    for row in models.iter_rows(named=True):
        cut, day = row["cut_date"], pl.col("failure_date")
        later = log.filter(day.is_between(cut, row["end_date"], "right"), pl.col("install_date") <= cut)
        assert row["observed_failures"] == len(later)
        assert (
            row["previous_failures"]
            == log.filter(day.is_between(cut.replace(cut.year - 5), cut, "right")).height
        )
        assert row["expected_low"] < row["expected_failures"] == pytest.approx(len(later), rel=0.1)
        assert row["top_decile_capture"] > 1.2 * row["capture_by_length"] > 0.15
    end = date(2016, 12, 31)
    known = {"assets": tables["assets"], "failures": tables["failures"].filter(pl.col("failure_date") <= end)}
    then = BACKTEST.run(as_read(known), settings(study={"as_of": end}))["backtest_summary"]
    assert then.equals(periods.filter(end_date=end).drop("end_date"))


def test_the_baselines_see_what_they_should():
    fleet = Fleet(1500, by_condition=True)
    rows = BACKTEST.run(as_read(fleet.tables), settings())["backtest_summary"]
    caught = dict(rows.select("ranking", "top_decile_capture").iter_rows())
    assert caught["past_failures"] == pytest.approx(0.1)  # a life ends once
    assert caught["class_and_age"] == pytest.approx(caught["age"])  # there is one class
    assert min(caught["model"], caught["latest_score"]) > caught["age"] + 0.1


def test_nine_in_ten_back_tests_hold_their_outcome():
    rows = pl.concat(
        BACKTEST.run(as_read(Fleet(800, seed).tables), settings())["backtest_periods"] for seed in range(40)
    )
    held = rows.filter(ranking="model").select(
        pl.col("observed_failures").is_between("expected_low", "expected_high")
    )
    assert held.to_series().mean() == pytest.approx(0.9, abs=0.06)
