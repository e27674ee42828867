from datetime import date, datetime, timedelta

import polars as pl
import pytest

from rcm_core.errors import InputError
from rcm_core.examples import write_example
from rcm_core.reporting.chapters.generation import CHAPTERS
from rcm_core.reporting.document import Document
from rcm_core.stages.generation.scheduling import STAGE
from rcm_core.store.runs import open_run
from rcm_core.study.load import load_study
from tests.stages.generation.studies import HEADER, QUICK, UNITS, days, hours, noted, run, study, summary
from tests.support import query, stored_run, with_database


@pytest.mark.parametrize(
    ("count", "first"), [(364, date(2027, 1, 4)), (365, date(2027, 7, 1)), (366, date(2028, 1, 1))]
)
def test_days_left_over_join_week_52(tmp_path, count, first):
    units = f"{HEADER},fixed_start_week\nA,100,0.1,2,51\nB,100,0.1,0,\n"
    results = run(tmp_path, generators=units, load=days(count, first).reverse())
    out_days = count - 350
    assert summary(results, "none")["lole_days"] == pytest.approx(0.01 * count)
    assert summary(results, "fixed")["lole_days"] == pytest.approx(0.01 * 350 + 0.1 * out_days)
    assert summary(results, "fixed")["p_health"] == pytest.approx(0.81 * 350 / count)
    assert summary(results, "fixed")["lole_hours"] is None
    outage = results["generator_schedule"].filter(method="fixed").select("start_date", "end_date").row(0)
    assert outage == (first + timedelta(days=350), first + timedelta(days=count - 1))


SPRING, AUTUMN = datetime(2027, 3, 14, 2), datetime(2027, 11, 7, 1)


@pytest.mark.parametrize(
    ("load", "count", "note"),
    [
        (
            {"without": [SPRING], "twice": [AUTUMN]},
            8760,
            "2027-03-14 02:00 is missing and 2027-11-07 01:00 comes twice",
        ),
        ({"without": [SPRING]}, 8759, "daylight saving"),
        (
            {"without": [datetime(2027, 10, 3, 2)], "twice": [datetime(2027, 4, 4, 2)]},
            8760,
            "daylight saving",
        ),
        ({"first": datetime(2027, 3, 14), "without": [SPRING, datetime(2028, 3, 12, 2)]}, 8758, "2028-03-12"),
        ({"first": datetime(2027, 1, 1, 1)}, 8760, "the end of its hour"),
        ({"first": datetime(2027, 1, 1, 0, 30)}, 8760, ""),
    ],
)
def test_hourly_files_as_they_are_exported(tmp_path, load, count, note):
    results = run(tmp_path, load=hours(**load))
    idle = summary(results, "none")
    assert (idle["lole_days"], idle["lole_hours"]) == pytest.approx((3.65, 0.01 * count))
    assert idle["eens_mwh"] == pytest.approx(0.9 * count)
    assert note in noted(results)


def test_one_timestamp_a_day_is_a_daily_peak(tmp_path):
    results = run(tmp_path, load=hours(365, datetime(2027, 1, 1, 18), step=timedelta(days=1)))
    assert summary(results, "none")["lole_days"] == pytest.approx(3.65)
    assert summary(results, "none")["eens_mwh"] is None


@pytest.mark.parametrize(
    ("load", "message"),
    [
        (
            lambda: days().filter(~pl.col("date").is_between(date(2027, 2, 3), date(2027, 2, 5))),
            "load.csv, row 35, column date: There is no load for 2027-02-03 to 2027-02-05",
        ),
        (lambda: hours(without=[datetime(2027, 6, 6, 2)]), "no load for 2027-06-06 02:00\\."),
        (lambda: hours(without=[datetime(2027, 3, 10, 2)]), "no load for 2027-03-10 02:00\\."),
        (
            lambda: hours(without=[SPRING, SPRING + timedelta(hours=1)]),
            "2027-03-14 02:00 to 2027-03-14 03:00",
        ),
        (lambda: hours(without=[SPRING, datetime(2027, 3, 21, 2)]), "no load for 2027-03-21 02:00\\."),
        (lambda: hours(8750), "no load for 2027-12-31 14:00 to 2027-12-31 23:00"),
        (lambda: hours(twice=[datetime(2027, 7, 1, 12)]), "A second load for 2027-07-01 12:00"),
        (lambda: hours(twice=[AUTUMN, AUTUMN]), "A second load for 2027-11-07 01:00"),
        (lambda: pl.concat([days(), days(1)]), "row 367, column date: A second load for 2027-01-01"),
        (lambda: days(300), "which is 300 days"),
        (lambda: days(load_mw=90_000.0), "Check that the load is in MW"),
        (lambda: days(load_mw=0.0), "Every load is 0"),
    ],
)
def test_a_load_that_is_not_one_whole_year_is_refused(tmp_path, load, message):
    read = load_study(study(tmp_path, load=load()))
    with pytest.raises(InputError, match=message):
        STAGE.check(read.tables, read.settings)


@pytest.mark.parametrize(
    ("columns", "row", "message"),
    [
        ("derated_mw", "100,0.1,2,50", "derated_probability: Blank"),
        ("derated_probability", "100,0.1,2,0.1", "derated_mw: Blank"),
        ("derated_mw,derated_probability", "100,0.1,2,100,0.1", "derated_mw: Must be below"),
        ("derated_mw,derated_probability", "100,0.6,2,50,0.6", "forced_outage_rate: .*more than 1"),
        ("earliest_week,latest_week", "100,0.1,2.5,10,11", "latest_week: 3 weeks of work do not fit"),
        ("fixed_start_week", "100,0.1,2,52", "fixed_start_week: 2 weeks from week 52"),
        ("fixed_start_week", "100,0.1,0,5", "fixed_start_week: Given, but"),
        ("crew_by_week", "100,0.1,2,1+2+3", "crew_by_week: '1\\+2\\+3' does not give"),
        ("crew_by_week", "100,0.1,2,ten", "crew_by_week: 'ten'"),
        ("plant", "100,,2,", "forced_outage_rate: Blank, and the failure log has no outage_hours"),
        ("plant", "4000001,0.1,2,", "capacity_mw: .*the limit is 2,000,000"),
    ],
)
def test_a_wrong_unit_is_refused_by_its_place(tmp_path, columns, row, message):
    generators = f"{HEADER},{columns}\nA,{row}\nB,100,0.1,1{',' * (columns.count(',') + 1)}\n"
    with pytest.raises(InputError, match=f"generators.csv, row 2, column {message}"):
        run(tmp_path, generators=generators)


def test_fractional_weeks_round_up_and_zero_means_none(tmp_path):
    results = run(tmp_path, generators=f"{HEADER}\nA,100,0.1,1.07\nB,100,0.1,0\n")
    assert results["generator_schedule"].select("unit_id", "start_week", "end_week").rows() == [("A", 1, 2)]
    assert "rounded up to whole weeks for A." in noted(results)


def test_a_blank_outage_rate_comes_from_the_failure_log(tmp_path):
    tables = {
        "generators": f"{HEADER}\nA,100,,2\nB,100,,1\n",
        "assets": "asset_id,asset_class,install_date\nA,generator,1990-01-01\nB,generator,2026-01-01\n",
    }
    log = (
        "asset_id,failure_date,outcome,outage_hours\nA,2016-05-01,repaired,900\nA,2018-05-01,repaired,1000\n"
    )
    log += "A,2020-05-01,repaired,2000\nA,2021-05-01,repaired,\nB,2026-06-01,repaired,438\n"
    units = run(tmp_path, failures=log, **tables)["generating_units"]
    assert units["forced_outage_rate"].to_list() == pytest.approx([4500 / (3652 * 24), 0.05])
    assert (
        units["outage_rate_basis"][0]
        == "estimated from 3 outages in 10.0 years, 1 of them taken at the mean length"
    )
    with pytest.raises(InputError, match=r"row 3.*no outage_hours for B"):
        run(tmp_path, failures=log.replace("438", ""), **tables)
    with pytest.raises(InputError, match=r'row 3.*not "repaired"'):
        run(tmp_path, failures=log.replace("repaired,438", "replaced,438"), **tables)


def test_settings_scale_the_load_and_set_or_scale_outage_rates(tmp_path):
    results = run(tmp_path, QUICK + "load_scale = 1.2\noutage_rate_scale = 2\noutage_rates = { A = 0.25 }")
    assert summary(results, "none")["lole_days"] == pytest.approx(365 * (1 - 0.5 * 0.8))
    uncertain = run(tmp_path, QUICK + "load_uncertainty = 0.1")
    assert summary(uncertain, "none")["p_risk"] == pytest.approx(0.067 * 0.19 + 0.933 * 0.01)
    with pytest.raises(InputError, match="no unit 'AA'"):
        run(tmp_path, "outage_rates = { AA = 0.25 }")


def test_the_planners_schedule_is_evaluated_even_when_it_breaks_a_limit(tmp_path):
    units = f"{HEADER},fixed_start_week\nA,100,0.1,2,10\nB,100,0.1,1,11\n"
    results = run(tmp_path, "max_units_out = 1", generators=units)
    own = summary(results, "fixed")
    assert (own["recommended"], own["weeks_breaking_limits"]) == (True, 1)
    assert own["lole_days"] == pytest.approx(0.01 * 351 + 0.7 + 7)
    assert "breaks max_units_out = 1" in summary(results, "optimal")["status"]
    assert "The schedule shown breaks max_units_out = 1 in week 11." in noted(results)


def test_a_search_cut_short_says_so(tmp_path):
    results = run(tmp_path, "time_limit_s = 1e-9")
    assert summary(results, "optimal")["time_limit_reached"]
    assert "The search for the optimal schedule was cut short" in noted(results)


def test_the_rbts_example_runs_from_generators_and_load_alone(tmp_path, rcm):
    write_example("rbts", tmp_path)
    with (tmp_path / "study.toml").open("a", encoding="utf-8") as settings:
        settings.write("search_effort = 0.2\n")
    assert rcm("run", with_database(tmp_path), "--direct", "--no-report").status == 0
    lole = dict(query(tmp_path, "SELECT method, lole_days FROM adequacy_summary").iter_rows())
    assert [lole[name] for name in ("none", "reserve", "optimal")] == pytest.approx(
        [0.100377, 0.157364, 0.128208], abs=5e-7
    )
    assert (
        query(tmp_path, "SELECT method FROM adequacy_summary WHERE recommended AND proven_optimal").item()
        == "optimal"
    )
    assert len(query(tmp_path, "SELECT * FROM generator_schedule")) == 6 * 11
    weekly = query(tmp_path, "SELECT sum(lole_days) FROM weekly_adequacy WHERE method = 'optimal'").item()
    assert weekly == pytest.approx(lole["optimal"])
    varied = set(query(tmp_path, "SELECT parameter FROM generation_sensitivity")["parameter"])
    assert varied >= {"forced_outage_rate", "max_units_out", "max_weekly_lole_days", "peak_mw"}


@pytest.mark.parametrize(
    ("generation", "units", "expected"),
    [
        (
            'methods = ["optimal", "risk", "reserve"]\nmax_weekly_lole_days = 0.1',
            UNITS.replace("A,", "<b>$A$</b>,"),
            ["every start for unit &lt;b&gt;$A$&lt;/b&gt; breaks", "The schedule breaks a limit in 3 weeks"],
        ),
        ('methods = ["optimal"]\nmin_health = 0.5', UNITS, ["No method found a generator outage schedule"]),
        ('objective = "health"', f"{HEADER}\nA,100,0,0\n", ["No week has a risk", "this is proven"]),
    ],
)
def test_the_report_is_made_whatever_the_methods_find(tmp_path, generation, units, expected):
    stored_run(study(tmp_path, generation + "\nsensitivity = false", units))
    with open_run(tmp_path) as stored:
        page = Document(stored, CHAPTERS).html(for_print=True)
    assert [phrase for phrase in expected if phrase not in page] == []


@pytest.mark.parametrize("registered", [None, "T1", "A"])
def test_an_outage_rate_needs_no_register_and_no_outcome(tmp_path, registered):
    register = f"asset_id,asset_class,install_date\n{registered},unit,1990-01-01\n"
    results = run(
        tmp_path,
        generators=UNITS.replace("A,100,0.1", "A,100,"),
        failures="asset_id,failure_date,outage_hours\nA,2018-02-01,200\na,2020-02-01,238\nB,2021-01-01,9\n",
        **({"assets": register} if registered else {}),
    )
    assert results["generating_units"]["forced_outage_rate"].to_list() == pytest.approx(
        [438 / 3652 / 24, 0.1]
    )


@pytest.mark.parametrize("first", [datetime(2027, 1, 1, 5), datetime(2026, 12, 31, 23)])
def test_a_local_year_written_in_utc_is_that_year(tmp_path, first):
    loads = pl.Series("load_mw", [60.0 + hour % 24 * 2 + hour // 24 % 7 for hour in range(8760)])
    local, utc = (
        run(tmp_path / name, load=hours(first=start).with_columns(loads))
        for name, start in (("local", datetime(2027, 1, 1)), ("utc", first))
    )
    assert utc["weekly_adequacy"].equals(local["weekly_adequacy"])
