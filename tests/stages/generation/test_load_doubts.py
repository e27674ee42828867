"""Loads that are read, but that no system has."""

from datetime import date

import polars as pl
import pytest

from rcm_core.errors import InputError
from tests.stages.generation.studies import QUICK, days, hours, run, warned

DATE = pl.col("date")
HISTORY = days(1096, date(2022, 1, 1))


def with_load(load, where, load_mw):
    return load.with_columns(pl.when(where).then(load_mw).otherwise("load_mw").alias("load_mw"))


@pytest.mark.parametrize(
    ("load", "words"),
    [
        (with_load(days(), DATE.dt.week() == 28, 0.0), "7 days: 2027-07-12 to 2027-07-18"),
        (with_load(days(), date(2027, 1, 9) == DATE, 900.0), "row 10, column load_mw: 900 MW"),
        (with_load(HISTORY, DATE.dt.year() == 2023, 0.09), "but 0.0900 MW in that from 2023"),
        (days(first=date(2022, 1, 1)), "set year_start and load_growth"),
        (hours().with_columns(wind_mw=0.4), "wind_mw is never above 1"),
    ],
    ids=["zeros", "a misreading", "a year in GW", "a past year", "a capacity factor"],
)
def test_each_is_warned_of(tmp_path, load, words):
    assert words in warned(run(tmp_path, load=load))


def test_a_load_with_seasons_and_a_cold_spell_is_not(tmp_path):
    seasons = days().with_columns(load_mw=70 + 30 * (DATE.dt.ordinal_day() / 58).cos())
    assert warned(run(tmp_path, load=with_load(seasons, date(2027, 1, 9) == DATE, 135.0))) == ""


@pytest.mark.parametrize(
    ("settings", "load", "words"),
    [
        ("", days().drop("load_mw").with_columns(**{f"HE{n}": 90 for n in range(1, 25)}), "Unpivot it"),
        ("", pl.concat([hours()] * 2), "add them up"),
        ("load_growth = 1.5", HISTORY, "Write 5% as 0.05"),
    ],
    ids=["a column for each hour", "a row for each zone", "per cent"],
)
def test_other_layouts_and_slips_get_their_remedy(tmp_path, settings, load, words):
    with pytest.raises(InputError, match=words):
        run(tmp_path, QUICK + settings, load=load)
