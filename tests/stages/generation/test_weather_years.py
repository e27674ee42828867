"""Several years of load, with wind and solar, against enumeration that shares no code with the product."""

from datetime import date, datetime, timedelta
from functools import cache
from itertools import product
from math import prod

import numpy as np
import polars as pl
import pytest

from rcm_core.errors import InputError
from rcm_core.generation import optimal
from rcm_core.pipeline.steps import foreseen_warnings
from rcm_core.reporting.chapters.generation import CHAPTERS
from rcm_core.reporting.document import Document
from rcm_core.store.runs import open_run
from rcm_core.study.load import load_study
from tests.stages.generation.studies import HEADER, QUICK, days, hours, noted, run, study, summary, warned
from tests.support import stored_run

SEVEN_STEPS = dict(zip(range(-3, 4), (0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006), strict=True))
YEARS = (2023, 2024)


class Case:
    """Three units, and a leap year and another with part of a third. Output often exceeds the load."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.units = [
            (
                name,
                int(random.integers(30, 70)),
                float(random.choice([0.04, 0.1])),
                int(random.integers(1, 4)),
            )
            for name in "ABC"
        ]
        count = 24 * (365 + 366 + 20)
        season = np.repeat(random.uniform(0.2, 0.5, count // 240 + 1), 240)[:count]
        self.load = hours(count, datetime(2023, 1, 1)).with_columns(
            load_mw=(season * random.uniform(0.5, 1, count) * sum(unit[1] for unit in self.units)).round(2),
            wind_mw=(60 * random.beta(2, 3, count)).round(2),
            solar_mw=np.where(abs(np.arange(count) % 24 - 12) < 6, random.uniform(0, 30, count), -0.2).round(
                2
            ),
        )
        self.scale, self.growth, self.deviation = 1.1, 0.02, 0.05 * (seed % 2)
        self.settings = f"load_scale = 1.1\nload_growth = 0.02\nload_uncertainty = {self.deviation}\n"
        self.generators = HEADER + "".join("\n" + ",".join(map(str, unit)) for unit in self.units)
        self.figures = cache(self._figures)

    def _figures(self, out):
        """Year × week × (days short, hours short, MWh, days healthy, net peak), with these units out."""
        serving = [unit for unit in self.units if unit[0] not in out]
        found = np.zeros((len(YEARS), 52, 5))
        for row, year in zip(found, YEARS, strict=True):
            own = self.load.filter(pl.col("timestamp").str.starts_with(str(year)))
            load, wind, solar = (own[name].to_numpy().reshape(-1, 24) for name in own.columns[1:])
            load = load * self.scale * (1 + self.growth) ** (2027 - year)
            week = np.minimum(np.arange(len(load)) // 7, 51)
            np.maximum.at(row[:, 4], week, (load - wind - solar).max(axis=1))
            for step, weight in SEVEN_STEPS.items() if self.deviation else [(0, 1)]:
                net = load * (1 + step * self.deviation) - wind - solar
                for works in product((0, 1), repeat=len(serving)):
                    outputs = [unit[1] * up for unit, up in zip(serving, works, strict=True)]
                    chance = prod(
                        1 - unit[2] if up else unit[2] for unit, up in zip(serving, works, strict=True)
                    )
                    short = np.maximum(net - sum(outputs), 0)
                    is_short = short > 1e-7
                    is_healthy = sum(outputs) - max(outputs, default=0) >= net.max(axis=1)
                    daily = [is_short.any(axis=1), is_short.sum(axis=1), short.sum(axis=1), is_healthy]
                    np.add.at(row[:, :4], week, weight * chance * np.column_stack(daily))
        return found

    def evaluate(self, starts):
        out = [
            frozenset(u[0] for u in self.units if u[0] in starts and 0 <= week - starts[u[0]] < u[3])
            for week in range(1, 53)
        ]
        return np.stack([self.figures(units)[:, week] for week, units in enumerate(out)], axis=1)

    def least_lole_days(self, most_weekly_days):
        """Over every schedule."""
        names, weeks = [unit[0] for unit in self.units], np.arange(52)
        sets = [frozenset(name for bit, name in enumerate(names) if code >> bit & 1) for code in range(8)]
        weekly = np.array([self.figures(units)[..., 0].mean(axis=0) for units in sets])
        weekly[1:][weekly[1:] > most_weekly_days] = np.inf
        first, second, third = (
            np.array([(weeks >= s) & (weeks < s + unit[3]) for s in range(53 - unit[3])])
            for unit in self.units
        )
        return min(weekly[a + 2 * second[:, None] + 4 * third, weeks].sum(axis=-1).min() for a in first)


def starts_of(results, method):
    return dict(results["generator_schedule"].filter(method=method).select("unit_id", "start_week").rows())


@pytest.mark.parametrize("seed", range(4))
def test_indices_and_the_optimum_equal_enumeration(tmp_path, seed, monkeypatch):
    if is_as_large := seed >= 2:
        monkeypatch.setattr(optimal, "_SET_WORK", 0)
    case = Case(seed)
    settings = (
        f'{case.settings}methods = ["optimal", "risk"]\nsensitivity = false\nmax_weekly_lole_days = 0.4'
    )
    results = run(tmp_path, settings, case.generators, case.load)
    for method in ("none", "risk", "optimal"):
        expected, row = case.evaluate(starts_of(results, method)), summary(results, method)
        weeks, years = (results[view].filter(method=method) for view in ("weekly_adequacy", "weather_years"))
        for index, name in enumerate(("lole_days", "lole_hours", "eens_mwh")):
            assert weeks[name].to_numpy() == pytest.approx(expected[..., index].mean(axis=0))
            assert years[name].to_numpy() == pytest.approx(expected[..., index].sum(axis=1))
            assert row[name] == pytest.approx(expected[..., index].sum() / 2)
        assert years["p_health"].to_numpy() == pytest.approx(expected[..., 3].sum(axis=1) / [365, 366])
        assert row["p_health"] == pytest.approx(expected[..., 3].sum() / 731)
        assert weeks["peak_mw"].to_numpy() == pytest.approx(expected[..., 4].mean(axis=0))
        assert weeks["highest_peak_mw"].to_numpy() == pytest.approx(expected[..., 4].max(axis=0))
    least = case.least_lole_days(0.4)
    assert row["lole_days"] == pytest.approx(least, rel=1e-9)
    assert row["proven_optimal"] or is_as_large
    assert summary(results, "none")["lole_days"] < row["objective_bound"] <= least * (1 + 1e-9)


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
