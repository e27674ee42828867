"""Logs as outage management systems and public feeds give them."""

import polars as pl
import pytest

from rcm_core.errors import InputError
from rcm_core.stages.reliability.causes import cause_groups
from rcm_core.study.load import load_study
from rcm_core.study.settings.reliability import ReliabilitySettings
from tests.stages.reliability.logs import indices, observed, regular, together, warnings

HEADER = "interruption_id,start,end,customers,cause"
EARLY, LATE = "7,2026-03-02 10:00,2026-03-02 18:00,100,{}", "7,2026-03-02 10:00,2026-03-02 12:00,100,Tree"
BEFORE, AFTER = (f"{day},2026-03-0{day} 10:00,2026-03-0{day} 11:00,100,Tree" for day in (1, 3))


@pytest.mark.parametrize(
    "lines",
    [
        (HEADER, BEFORE, EARLY.format("Wind"), LATE, AFTER),
        (HEADER, AFTER, LATE, EARLY.format("Wind"), BEFORE),
        (HEADER, BEFORE, LATE, EARLY.format("Under investigation"), AFTER),
        (HEADER, AFTER, EARLY.format("Under investigation"), LATE, BEFORE),
        (HEADER, BEFORE, LATE, "7,2026-03-02 10:00,,100,Tree", AFTER),
        (
            f"{HEADER},updated_at",
            BEFORE,
            f"{LATE},2026-03-02 12:05",
            EARLY.format("Wind,2026-03-02 10:05"),
            AFTER,
        ),
    ],
)
def test_the_latest_update_counts_in_whatever_order_the_file_is(tmp_path, lines):
    assert indices(observed(tmp_path, "\n".join(lines))) == pytest.approx((0.3, 0.4))


def test_snapshots_count_each_customer_once_for_as_long_as_they_were_off(tmp_path):
    log = f"""{HEADER}
        7,2026-03-02 10:00,2026-03-02 13:00,40,Tree
        7,2026-03-02 10:00,2026-03-02 11:00,100,Tree
        7,2026-03-02 10:00,2026-03-02 16:00,10,Tree
    """
    results = observed(tmp_path, log, 'customers_served = 1000\nrepeated_ids = "snapshots"\n')
    assert indices(results) == pytest.approx((0.1, (60 * 1 + 30 * 3 + 10 * 6) / 1000))


def test_durations_in_minutes_and_ends_without_a_time_are_named(tmp_path):
    assert 'units.duration_hours = "minutes"' in warnings(observed(tmp_path, regular(hours=70)))
    assert "looks like minutes" not in warnings(observed(tmp_path, regular(hours=7)))
    with pytest.raises(InputError, match="nor has any other end"):
        observed(tmp_path, regular().select("start", "customers", end=pl.col("start").dt.date()))


def test_words_that_mislead_do_not_decide_a_group():
    groups = {
        "510 Wind, Not Trees": "external",
        "Non-tree contact": "unknown",
        "Lightning arrester failure": "equipment",
        "Lightning": "external",
        "110 Maintenance": "planned",
        "Lack of maintenance": "unknown",
        "G&T": "supply",
        "Rückwirkungsstörung": "supply",
        "Einwirkung Dritter": "external",
    }
    log = pl.DataFrame({"cause": list(groups)}).with_columns(planned=pl.lit(None, pl.Boolean))
    assert cause_groups(log, ReliabilitySettings()).to_list() == list(groups.values())


def test_causes_that_may_be_among_those_left_out_are_named(tmp_path):
    log = together(*(regular(cause=name) for name in ("Planned", "Code 12", "Unknown")))
    said = warnings(observed(tmp_path, log, 'customers_served = 1000\nexclude = ["planned"]\n'))
    assert "keep 'Code 12', with 33%" in said


def drafted(rcm, folder, header, row):
    (folder / "export.csv").write_text("\n".join([header, *map(row, range(1, 29))]), encoding="utf-8")
    assert rcm("init", folder, "--from-exports").status == 0
    return load_study(folder).tables["interruptions"]


def test_a_draft_keeps_substations_apart_and_leaves_out_what_was_cancelled(rcm, tmp_path):
    log = drafted(
        rcm,
        tmp_path,
        "Outage #,Substation,Feeder,Time Off,Time On,# Calls,# Out,Status",
        lambda n: (
            f"{n},Sub {n % 2},{n % 3},01/{n:02}/2024 05:00 AM,01/{n:02}/2024 07:00 AM,1,{n + 9},"
            + ("Closed" if n % 7 else "Cancelled")
        ),
    )
    assert (len(log), log["feeder"].n_unique(), log["customers"][0]) == (24, 6, 10)


def test_a_draft_reads_a_german_log(rcm, tmp_path):
    header = "Störungsnr;Beginn;Dauer [min];Betroffene Kunden;Ursache"
    log = drafted(rcm, tmp_path, header, lambda n: f"{n};{n:02}.01.2024 12:03;90;{n};Kabelfehler")
    assert (len(log), set(log["duration_hours"])) == (28, {1.5})


def test_a_row_of_totals_is_no_lost_outage(tmp_path):
    results = observed(tmp_path, "\n".join([HEADER, BEFORE, AFTER, "Total,,,200,"]))
    assert results["rejected"]["kind"].to_list() == ["excluded"]
