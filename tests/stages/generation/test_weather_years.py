"""How a history is cut into weather years, and what the user is told of it."""

from datetime import date, datetime, timedelta

import polars as pl
import pytest

from rcm_core.errors import InputError
from rcm_core.pipeline.steps import foreseen_warnings
from rcm_core.reporting.chapters.generation import CHAPTERS
from rcm_core.reporting.document import Document
from rcm_core.store.runs import open_run
from rcm_core.study.load import load_study
from tests.stages.generation.studies import HEADER, QUICK, days, hours, noted, run, study, summary, warned
from tests.support import stored_run


def test_the_peak_load_cases_scale_the_load_and_not_the_wind(tmp_path):
    load = hours().with_columns(load_mw=pl.lit(198), wind_mw=pl.lit(107))
    results = run(tmp_path, 'methods = ["reserve"]', f"{HEADER}\nA,100,0.1,0\n", load)
    cases = results["generation_sensitivity"].filter(parameter="peak_mw")
    assert cases["value"].to_list() == pytest.approx([188.1, 207.9])
    assert cases["lole_days"].to_list() == pytest.approx([36.5, 365])


def history(first, last, growth=0.0):
    frame = days((last - first).days + 1, first)
    return frame.with_columns(pl.col("load_mw") * (1 + growth) ** (pl.col("date").dt.year() - 2027))


@pytest.mark.parametrize(
    ("first", "last", "setting", "start", "years", "left_out"),
    [
        ("2021-01-01", "2023-12-31", "", "2027-01-01", [2021, 2022, 2023], ""),
        ("2021-04-01", "2023-03-31", "", "2027-04-01", [2021, 2022], ""),
        (
            "2020-10-05",
            "2023-02-10",
            "",
            "2027-01-01",
            [2021, 2022],
            "2020-10-05 to 2020-12-31 and 2023-01-01 to",
        ),
        (
            "2021-01-01",
            "2023-12-31",
            "2027-07-01",
            "2027-07-01",
            [2021, 2022],
            "2021-01-01 to 2021-06-30 and",
        ),
        ("2024-01-01", "2024-12-31", "2029-01-01\nload_growth = 0", "2029-01-01", [2024], ""),
        ("2021-03-01", "2023-02-28", "2028-02-29", "2028-02-29", [2021, 2022], ""),
    ],
)
def test_a_history_is_cut_at_the_anniversaries_of_the_year_scheduled(
    tmp_path, first, last, setting, start, years, left_out
):
    load = history(date.fromisoformat(first), date.fromisoformat(last))
    results = run(tmp_path, QUICK + f"year_start = {setting}" * bool(setting), load=load)
    weeks = results["weekly_adequacy"].filter(method="none")
    assert str(weeks["start_date"][0]) == start
    assert weeks["days"].sum() == 365 + (start in ("2027-04-01", "2027-07-01", "2028-02-29"))
    assert results["weather_years"].filter(method="none")["start_date"].dt.year().to_list() == years
    assert left_out in warned(results) if left_out else not warned(results)


def test_growth_is_warned_of_until_it_is_corrected(tmp_path):
    load = history(date(2017, 1, 1), date(2020, 12, 31), 0.03).with_columns(pl.col("load_mw") * 1.2)
    results = run(tmp_path, load=load)
    assert summary(results, "none")["p_risk"] == pytest.approx(0.01)
    (foreseen,) = foreseen_warnings(load_study(tmp_path))
    assert foreseen == warned(results)
    assert all(
        words in foreseen for words in ("rises by 3.0% a year", "understated", "(0.0300 on this trend)")
    )
    corrected = run(tmp_path, QUICK + "load_growth = 0.03", load=load)
    assert corrected["weather_years"]["peak_mw"].to_list() == pytest.approx([108] * 8)
    assert summary(corrected, "none")["p_risk"] == pytest.approx(0.19)
    assert not warned(corrected)


TWO_YEARS = history(date(2021, 1, 1), date(2022, 12, 31))
CLOCK = pl.int_range(pl.len()) % 24


@pytest.mark.parametrize(
    ("load", "setting", "words"),
    [
        (lambda: TWO_YEARS, "load_uncertainty = 0.02", "count the weather twice"),
        (
            lambda: pl.concat([TWO_YEARS, days(366, date(2024, 1, 1))]),
            "",
            "no rows for the weather year from 2023",
        ),
        (lambda: days(731), "", "If they are a forecast"),
        (lambda: days().with_columns(wind_mw=5), "", "wind_mw cannot be netted"),
        (lambda: hours().with_columns(wind_mw=5000), "", "Check that it is in MW"),
        (lambda: days(400, date(2021, 1, 1)), "", "used with no growth"),
        (lambda: hours().with_columns(wind_mw=pl.when(CLOCK > 0).then(5)), "", "blank in 365 of 8,760 rows"),
        (
            lambda: hours().with_columns(solar_mw=pl.when(CLOCK == 12, pl.int_range(8760) > 24).then(5)),
            "",
            "in 24 of",
        ),
        (
            lambda: hours(17520, datetime(2021, 1, 1)).with_columns(
                wind_mw=5 + 5 * (pl.int_range(17520) // 8760)
            ),
            "",
            "ranges from 5 to 10 MW",
        ),
    ],
)
def test_what_could_change_the_schedule_is_a_warning(tmp_path, load, setting, words):
    assert words in warned(run(tmp_path, QUICK + setting, load=load()))


def test_solar_may_be_blank_at_night_but_not_far_below_zero(tmp_path):
    load = hours().with_columns(
        solar_mw=pl.when(CLOCK.is_between(6, 17)).then(95).when(CLOCK == 5).then(-0.5)
    )
    results = run(tmp_path, load=load)
    assert summary(results, "none")["eens_mwh"] == pytest.approx(0.01 * 365 * (12 * 90 + 0.5))
    assert "own use" in noted(results)
    assert not warned(results)
    with pytest.raises(InputError, match="row 7, column solar_mw: -999 is too far below 0"):
        run(tmp_path, load=load.with_columns(pl.col("solar_mw").replace(-0.5, -999)))


def test_a_history_with_a_gap_or_no_whole_year_is_refused(tmp_path):
    with pytest.raises(InputError, match="no load for 2022-02-03"):
        run(tmp_path, load=TWO_YEARS.filter(pl.col("date") != date(2022, 2, 3)))
    with pytest.raises(InputError, match="Give a whole year from 1 January, or set year_start"):
        run(tmp_path, load=days(500, date(2021, 3, 5)))


def test_hours_cut_short_at_either_end_leave_those_years_out(tmp_path):
    load = hours(3 * 8760 - 8, datetime(2021, 1, 1) + timedelta(hours=3))
    assert run(tmp_path, load=load)["weather_years"]["start_date"].unique().to_list() == [date(2022, 1, 1)]


def test_the_report_shows_the_netting_and_the_spread(tmp_path):
    load = hours(17520, datetime(2021, 1, 1)).with_columns(
        load_mw=100 + 40 * (pl.int_range(17520) // 8760), wind_mw=pl.lit(30)
    )
    stored_run(study(tmp_path, generators=f"{HEADER}\nA,100,0.1,0\nB,100,0.1,0\n", load=load))
    with open_run(tmp_path) as stored:
        page = Document(stored, CHAPTERS).html(for_print=True)
    expected = [
        "a mean yearly peak of 120 MW, or 90 MW after wind and solar",
        "Wind and solar lower the weekly peak by 30 MW",
        "the 2 weather years give 3.65 to 69.",
        "A year like 2022 would have",
        "95% of the risk",
    ]
    assert [phrase for phrase in expected if phrase not in page] == []
