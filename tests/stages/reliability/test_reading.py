from datetime import datetime

import polars as pl
import pytest

from rcm_core.errors import InputError
from rcm_core.study.exports.start import start_study
from rcm_core.study.load import load_study
from tests.stages.reliability.logs import STUDY, indices, observed, warnings
from tests.support import write_study

ZONE = 'timezone = "America/Vancouver"\n'
HEADER = "interruption_id,start,end,customers,cause\n"


def read(folder, log, settings=ZONE):
    return load_study(write_study(folder, STUDY + settings, interruptions=log))


def times(study):
    return study.tables["interruptions"].select("start", "duration_hours").rows()


def test_durations_are_elapsed_time_and_starts_are_local(tmp_path):
    rows = {
        "2025-03-09 01:30,2025-03-09 03:30": ("2025-03-09 01:30", 1),
        "2025-11-02 00:30,2025-11-02 02:30": ("2025-11-02 00:30", 3),
        "2025-11-02 01:45,2025-11-02 01:15": ("2025-11-02 01:45", 0.5),
        "2025-03-09 02:30,2025-03-09 04:00": ("2025-03-09 03:30", 0.5),
        "2025-11-02T01:30:00-07:00,2025-11-02T01:30:00-08:00": ("2025-11-02 01:30", 1),
        "2025-11-02 01:30 PST,2025-11-02 02:00 PST": ("2025-11-02 01:30", 0.5),
        "2026-01-01T03:00:00Z,2026-01-01 10:30:00+0530": ("2025-12-31 19:00", 2),
        "2025-06-01 09:59:59.9996,2025-06-01 1:00 PM": ("2025-06-01 10:00", 3),
        "20250601T170000Z,20250601T180000Z": ("2025-06-01 10:00", 1),
        "45809.5,45809.75": ("2025-06-01 12:00", 6),
        "1 févr. 2025 10:00,1 févr. 2025 24:00": ("2025-02-01 10:00", 14),
    }
    study = read(tmp_path, "start,end,customers\n" + "".join(f"{row},1\n" for row in rows))
    assert times(study) == [(datetime.fromisoformat(start), hours) for start, hours in rows.values()]


def test_without_a_zone_offsets_still_count_and_days_in_utc_are_warned_of(tmp_path):
    log = "start,end,customers\n2025-11-02 00:30-07:00,2025-11-02 02:30-08:00,1\n"
    assert times(read(tmp_path, log, "")) == [(datetime(2025, 11, 2, 0, 30), 3)]
    found = read(tmp_path, "start,end,customers\n2025-11-02 00:30Z,2025-11-02 02:30Z,1\n", "").findings
    assert found.filter("is_warning")["finding"].to_list() == ["no_timezone"]


@pytest.mark.parametrize(
    ("log", "mapping"),
    [
        ("start,start_time,end,end_time,customers\n25/06/2025,22:30,26/06/2025,1:00 AM,1", ""),
        (
            "start,start_time,end,end_time,customers\n2025-06-25 00:00:00,1899-12-31 22:30:00,2025-06-26,100,1",
            "",
        ),
        ("start,start_time,end_time,customers\n2025-06-25,0.9375,01h00,1", ""),
        ("Start Time,End Time,customers\n2025-06-25 22:30,2025-06-26 01:00,1", ""),
        ("start,duration_hours,customers\n2025-06-25 22:30,2:30,1", ""),
        (
            "start,Mins,customers\n2025-06-25 22:30,150,1",
            'columns.duration_hours = "Mins"\nunits.duration_hours = "minutes"',
        ),
    ],
)
def test_each_layout_of_the_times(tmp_path, log, mapping):
    study = read(tmp_path, log, f"{ZONE}[inputs.interruptions]\n{mapping}")
    assert times(study) == [(datetime(2025, 6, 25, 22, 30), 2.5)]


def test_parquet_keeps_its_zone(tmp_path):
    log = pl.DataFrame(
        {"start": [datetime(2025, 6, 1, 19)], "end": [datetime(2025, 6, 1, 21)], "customers": 1}
    )
    in_paris = pl.col("start", "end").dt.replace_time_zone("Europe/Paris")
    log.with_columns(in_paris).write_parquet(write_study(tmp_path, STUDY + ZONE) / "interruptions.parquet")
    assert times(load_study(tmp_path)) == [(datetime(2025, 6, 1, 10), 2)]


@pytest.mark.parametrize(
    ("log", "settings", "message"),
    [
        ("start,end,customers\n2025-06-25,2025-06-26,1", "", "no time of day"),
        (
            "Start Date,Start Time,End Time,customers\n2025-06-25,10:00,11:00,1",
            "",
            'columns.start = "Start Date"',
        ),
        (
            "start,start_time,End Date,end_time,customers\n2025-06-25,10:00,2025-06-28,11:00,1",
            "",
            'end = "End Date"',
        ),
        (
            "start,end,customers\n2025-06-25 10:00 EDT,2025-06-25 11:00 EDT,1",
            ZONE,
            "row 2.*not a time of America",
        ),
        (HEADER, 'timezone = "Pacific Time"', "not a time zone"),
        (HEADER, 'customers_served = "?"', "whole number above 0"),
    ],
)
def test_what_cannot_be_read_says_how_to_settle_it(tmp_path, log, settings, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, log, settings)


def test_rows_without_a_duration_or_after_as_of_are_listed(tmp_path):
    log = """\
        start,end,customers
        2026-05-01 10:00,2026-05-01 09:00,500
        2026-05-01 10:00,,500
        ,2026-05-01 11:00,5
        2027-01-01 08:00Z,2027-01-01 09:00Z,7
        2027-01-01 07:00Z,2027-01-01 09:00Z,100
    """
    results = observed(tmp_path, log, f"customers_served = 1000\n{ZONE}")
    assert results["rejected"].select("row_number", "column_name", "kind").rows() == [
        (2, "end", "invalid"),
        (3, "end", "invalid"),
        (4, "start", "invalid"),
        (5, "start", "out_of_period"),
    ]
    assert indices(results) == pytest.approx((0.1, 0.2))
    assert "5 rows, 1 cannot be read" in warnings(results)
    assert "hold 91% of the customers interrupted" in warnings(results)


def rows_of(*rows):
    return HEADER + "".join(
        f"A,2026-05-01 {start},{end and f'2026-05-01 {end}'},{customers},{''.join(cause)}\n"
        for start, end, customers, *cause in rows
    )


@pytest.mark.parametrize(
    ("rows", "stated", "taken", "cut_off", "hours"),
    [
        ([("10:00", "11:00", 600), ("10:00", "13:00", 400)], "", "steps", 1000, 1800),
        ([("10:00", "11:00", 1000), ("11:00", "13:00", 400)], "", "steps", 1000, 1800),
        ([("10:00", "11:00", 300), ("11:00", "12:00", 500), ("12:01", "12:04", 20)], "", "steps", 500, 801),
        ([("10:00", "10:03", 1000), ("10:03", "11:03", 400)], "", "steps", 400, 400),
        ([("10:00", "11:00", 100), ("15:00", "16:00", 100)], "", "steps", 200, 200),
        ([("10:00", "11:00", 600), ("10:00", "13:00", 600)], "", "updates", 600, 1800),
        ([("10:00", "", 600), ("10:00", "13:00", 400)], "", "updates", 400, 1200),
        ([("10:00", "14:00", 600, "Unknown"), ("10:00", "13:00", 400, "Tree")], "", "updates", 400, 1200),
        ([("10:00", "11:00", 600), ("10:00", "13:00", 400)], "updates", "updates", 400, 1200),
        ([("10:00", "11:00", 300), ("10:00", "13:00", 300)], "steps", "steps", 600, 1200),
    ],
)
def test_repeated_ids(tmp_path, rows, stated, taken, cut_off, hours):
    settings = "customers_served = 1000\n" + f'repeated_ids = "{stated}"' * bool(stated)
    results = observed(tmp_path, rows_of(*rows), settings)
    assert indices(results) == pytest.approx((cut_off / 1000, hours / 1000))
    (finding,) = results["data_findings"].filter(finding="repeated_outage_ids").to_dicts()
    assert finding["action_taken"].startswith(f"Taken as {taken}")
    assert finding["is_warning"] == (not stated and bool(rows[0][1]))


def test_a_step_counts_in_the_year_that_its_outage_began_and_a_reused_id_is_another_outage(tmp_path):
    log = f"""{HEADER}1,2025-12-31 23:00,2026-01-01 01:00,100,
        1,2026-01-01 01:00,2026-01-01 03:00,50,
        2,2025-03-01 10:00,2025-03-01 11:00,10,
        2,2026-03-01 10:00,2026-03-01 11:00,10,
        2,2026-03-01 10:00,2026-03-01 11:00,10,"""
    results = observed(tmp_path, log)
    assert (*indices(results, 2025), *indices(results)) == pytest.approx((0.11, 0.31, 0.01, 0.01))
    assert results["rejected"]["row_number"].to_list() == [6]


def test_an_export_is_recognised_and_its_open_questions_asked(tmp_path):
    (tmp_path / "oms.csv").write_text(
        "Event No,Circuit,Outage Date,Time Off,Restore Date,Time Restored,"
        "Customers Affected,Duration (min),Cause Code,Cause Description\n"
        "7001,N12,06/25/2025,22:30,06/26/2025,01:00,120,150,14,Tree\n"
        "7002,N14,07/02/2025,08:00,07/02/2025,09:00,30,60,11,Squirrel\n"
    )
    told = "\n".join(start_study(tmp_path))
    assert "How many customers" in told
    assert "time zone" in told
    log = load_study(tmp_path).tables["interruptions"]
    assert log.select("interruption_id", "feeder", "duration_hours", "customers", "cause").rows() == [
        ("7001", "N12", 2.5, 120, "Tree"),
        ("7002", "N14", 1.0, 30, "Squirrel"),
    ]


def test_a_failure_log_may_be_called_interruptions(tmp_path):
    study = write_study(
        tmp_path,
        STUDY + '[inputs.failures]\nfile = "interruptions.csv"\ncolumns.failure_date = "start"',
        assets="asset_id,asset_class,install_date\nA,pole,1990-01-01\n",
        interruptions="asset_id,start,end,customers\nA,2020-01-05,2020-01-06,4\n",
    )
    assert load_study(study).tables.keys() == {"assets", "failures"}
