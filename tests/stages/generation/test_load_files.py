"""One year of load, written in the ways that system operators publish it."""

from datetime import datetime

import numpy as np
import polars as pl
import pytest

from rcm_core.errors import InputError
from rcm_core.stages.generation.inputs import read_inputs
from rcm_core.study.load import load_study
from tests.stages.generation.studies import QUICK, study
from tests.support import OUTSIDE, analysed, needs_outside_data

START, END, LOAD, DAY = pl.col("start"), pl.col("end"), pl.col("load_mw"), pl.col("start").dt.date()
HOUR = START.dt.hour().cast(pl.Int64)
NUMBER = pl.int_range(1, pl.len() + 1).over(DAY)
IS_REPEAT, IS_SKIPPED = ~START.is_first_distinct(), LOAD.is_null()


def year(minutes=60):
    """Clock times in Berlin. Each hour has a load of its own, about which its intervals swing."""
    zone, step = "Europe/Berlin", f"{minutes}m"
    times = pl.datetime_range(
        datetime(2027, 1, 1), datetime(2028, 1, 1), step, closed="left", time_zone=zone, eager=True
    )
    parts = 60 // minutes
    load_mw = np.repeat(HOURS_MW, parts) + np.tile(np.arange(parts) - (parts - 1) / 2, 8760)
    frame = pl.DataFrame({"start": times.dt.replace_time_zone(None), "load_mw": load_mw})
    return frame.with_columns(end=START.dt.offset_by(step))


def with_skipped(frame):
    skipped = pl.DataFrame({"start": [datetime(2027, 3, 28, 2)], "end": [datetime(2027, 3, 28, 3)]})
    return pl.concat([frame, skipped], how="diagonal").sort("start", maintain_order=True)


def mark(where, text):
    return pl.when(where).then(pl.lit(text)).otherwise(pl.lit(""))


def span(form, between=" - "):
    return START.dt.strftime(form) + between + END.dt.strftime(form)


HOURS_MW = np.random.default_rng(0).integers(60, 180, 8760).astype(float)
HOURS_IN_DAY = year().group_by(DAY, maintain_order=True).len()["len"].to_numpy()
ENDING = (HOUR + 1).cast(pl.String).str.zfill(2)
FORMS = {
    "1 to 24": lambda: year().select(LOAD, date=DAY, hour=HOUR + 1),
    "0 to 23": lambda: year().select(LOAD, date=DAY, hour=HOUR),
    "counted to 23 and 25": lambda: year().select(LOAD, Date=DAY, Period=NUMBER),
    "25 for the repeat": lambda: year().select(
        LOAD, date=DAY, HE=pl.when(IS_REPEAT).then(25).otherwise(HOUR + 1)
    ),
    "HE and a star": lambda: year().select(LOAD, date=DAY, hour="HE" + ENDING + mark(IS_REPEAT, "*")),
    "01:00 to 24:00": lambda: year().select(LOAD, (ENDING + ":00").alias("Hour Ending"), date=DAY),
    "the next day's 12 AM": lambda: year().select(LOAD, date=END.dt.date(), Time=END.dt.strftime("%I:%M %p")),
    "shares of a day": lambda: year().select(LOAD, date=DAY, hour=((HOUR + 1) / 24).round(6)),
    "year, month and day": lambda: year().select(
        LOAD, Year=START.dt.year(), Month=START.dt.month(), Day=START.dt.day(), Period=NUMBER
    ),
    "a date with 24:00": lambda: year().select(
        LOAD, (START.dt.strftime("%m/%d/%Y ") + ENDING + ":00" + mark(IS_REPEAT, " DST")).alias("Hour Ending")
    ),
    "a date with a bare hour": lambda: year().select(
        LOAD, timestamp=START.dt.strftime("%m/%d/%Y ") + ENDING + mark(IS_REPEAT, "*")
    ),
    "a range and a blank row": lambda: with_skipped(year()).select(
        span("%d.%m.%Y %H:%M").alias("Time (CET/CEST)"), LOAD
    ),
    "a range with zones": lambda: year().select(LOAD, MTU=span("%d/%m/%Y %H:%M:%S (CET)")),
    "an ISO interval": lambda: year().select(LOAD, timestamp=span("%Y-%m-%dT%H:%M+01:00", "/")),
    "a range beside a date": lambda: year().select(LOAD, date=DAY, hour=span("%H:%M")),
    "a blank hour 3": lambda: with_skipped(year()).select(LOAD, date=DAY, hour=HOUR + 1),
    "quarter hours": lambda: year(15).select(LOAD, timestamp=span("%d.%m.%Y %H:%M") + " (CET/CEST)"),
    "half hours by their ends": lambda: year(30).select(LOAD, timestamp=END.dt.strftime("%F %R")),
    "48 periods": lambda: year(30).select(LOAD, NUMBER.alias("Settlement Period"), date=DAY),
    "energy": lambda: year(30).select((LOAD / 2).alias("Load [MWh]"), timestamp=START.dt.strftime("%F %R")),
    "hours and then half hours": lambda: pl.concat(
        [year().filter(START.dt.month() < 9), year(30).filter(START.dt.month() >= 9)]
    ).select(LOAD, timestamp=END.dt.strftime("%F %R")),
}


def inputs(folder, load, settings=""):
    mapping = 'columns.load_mw = "Load [MWh]"\n' * ("Load [MWh]" in load.columns)
    read = load_study(study(folder, f"{QUICK}[inputs.load]\n{mapping}{settings}", load=load))
    return read_inputs(read.tables, read.settings)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_days_and_hours(tmp_path, form):
    read = inputs(tmp_path, FORMS[form]())
    load, day = read.year.load, np.repeat(np.arange(365), HOURS_IN_DAY)
    assert sorted(zip(load.day_of_hour, load.hourly_mw, strict=True)) == sorted(
        zip(day, HOURS_MW, strict=True)
    )
    assert str(read.year.first_day) == "2027-01-01"
    assert not any(remark.remedy for remark in read.remarks)


def changed(frame, row, **cells):
    at = pl.int_range(pl.len()) == row
    return frame.with_columns(
        pl.when(at).then(pl.lit(value)).otherwise(name).alias(name) for name, value in cells.items()
    )


@pytest.mark.parametrize(
    ("form", "spoil", "message"),
    [
        (
            "1 to 24",
            lambda f: changed(f, 30, load_mw=None),
            "row 32, column load_mw: .*2027-01-02 06:00. Fill",
        ),
        ("1 to 24", lambda f: changed(f, 30, hour=25), "row 32, column hour: '25' is outside the day"),
        (
            "1 to 24",
            lambda f: changed(f, 30, hour=6),
            "row 32, column hour: A second load for hour 6 of 2027-01-02",
        ),
        ("HE and a star", lambda f: changed(f, 30, hour="noon"), "row 32, column hour: Not an hour"),
        ("1 to 24", lambda f: f.rename({"hour": "Stunde"}), "row 3, column date: .*in hour beside the date"),
        (
            "1 to 24",
            lambda f: f.with_columns(pl.when(pl.int_range(8760) > 23).then(LOAD)),
            "row 2, column load_mw",
        ),
        (
            "48 periods",
            lambda f: changed(f, 31, load_mw=None),
            "row 32, .*from 2027-01-01 15:00:00 has 1 load",
        ),
        (
            "energy",
            lambda f: f.with_columns(wind_mw=1),
            "'Load .MWh.' is energy, but 'wind_mw' does not say so",
        ),
    ],
)
def test_a_wrong_row_is_refused_by_its_place(tmp_path, form, spoil, message):
    with pytest.raises(InputError, match=message):
        inputs(tmp_path, spoil(FORMS[form]()))


def test_energy_under_a_plain_header_is_doubted_until_a_setting_says(tmp_path):
    load = FORMS["energy"]().rename({"Load [MWh]": "load_mw"})
    assert any("2 times as high" in remark.fact for remark in inputs(tmp_path, load).remarks if remark.remedy)
    read = inputs(tmp_path, load, 'defaults.load_unit = "MWh"')
    assert read.year.load.hourly_mw.sum() == HOURS_MW.sum()
    assert not any(remark.remedy for remark in read.remarks)


def test_the_hour_of_a_daily_peak_leaves_it_daily(tmp_path):
    load = inputs(tmp_path, FORMS["1 to 24"]().filter(hour=18)).year.load
    assert (load.hourly_mw, len(load.daily_peak_mw)) == (None, 365)


@needs_outside_data
@pytest.mark.parametrize("case", ["load-date-and-hour", "load-time-range"])
def test_operators_files_run_unedited(case):
    idle = analysed(OUTSIDE.parents[1] / "cases" / "grid" / case)["adequacy_summary"].filter(method="none")
    assert idle.select("lole_days", "lole_hours", "eens_mwh").row(0) == pytest.approx((3.65, 87.6, 7008))
