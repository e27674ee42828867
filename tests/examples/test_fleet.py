"""The generator of synthetic fleets: its seeds, and the truth that forecasts are checked against."""

import polars as pl
import pytest

from rcm_core.examples.fleet import synthetic_fleet


def test_the_tidy_fleet_keeps_the_random_stream_that_other_tests_rely_on():
    tables = synthetic_fleet().tables
    assert [len(tables[name]) for name in ("assets", "inspections", "failures")] == [5167, 11769, 1119]
    assert tables["inspections"]["score"].sum() == pytest.approx(3030.45, abs=0.005)


@pytest.mark.parametrize("size", [1, 900])
def test_a_seed_gives_one_blemished_fleet(size):
    first, second = (synthetic_fleet(size, 5, blemished=True) for _ in range(2))
    assert first.truth.equals(second.truth)
    assert all(table.equals(second.tables[name]) for name, table in first.tables.items())


def test_each_asset_in_service_has_its_expected_failures():
    fleet = synthetic_fleet(blemished=True)
    in_service = fleet.tables["assets"].filter(pl.col("retire_date").is_null())
    known = fleet.truth.drop_nulls("expected_failures_next_year")
    assert known["asset_id"].equals(in_service["asset_id"])
    assert len(known) == 4000
    assert known["expected_failures_next_year"].is_finite().all()


def test_the_expected_failures_match_the_simulated_lives():
    groups = (
        synthetic_fleet(200_000, inspection_rate=0.5, blemished=True)
        .truth.group_by("asset_class", "defective", "damaged")
        .agg(pl.col("expected_failures_next_year", "simulated_failures_next_year").sum())
    )
    for *group, expected, simulated in groups.iter_rows():
        assert simulated == pytest.approx(expected, abs=3.5 * expected**0.5), group
