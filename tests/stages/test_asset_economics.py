"""Consequences, replacement times, inspection intervals and the ranking, from files to views."""

import math
from datetime import date

import pytest

from rcm_core.errors import InputError
from tests.support import results_of, write_study

UNDISCOUNTED = "[study]\nas_of = 2026-12-31\ndiscount_rate = 0\nrecords_start = 2000-01-01\n"


def by_id(table):
    return table.rows_by_key("asset_id", named=True, unique=True)


@pytest.fixture(scope="module")
def views(tmp_path_factory):
    folder = write_study(
        tmp_path_factory.mktemp("study"),
        UNDISCOUNTED + "[consequence.sector_mixes]\ntown = { residential = 3, commercial = 1 }\n",
        asset_classes="""
            asset_class,shape,scale_years,replacement_cost,failure_cost,inspection_cost,defect_repair_cost,outage_hours
            unit,3.7,103,2000,10000,,100,4
            random,1,50,2000,10000,900,100,4
            unpriced,2,10,,,,,
            """,
        assets="""
            asset_id,asset_class,install_date,load_kw,sector,backup_fraction,safety_cost,failure_cost,max_inspection_years
            overdue,unit,1950-12-31,,,,,,
            young,unit,2006-12-31,,,,,,
            loaded,unit,2006-12-31,1000,Industrial,0.5,700,12000,
            mixed,unit,2006-12-31,100,town,,,,
            no sector,unit,2006-12-31,100,,,,,
            random,random,1990-01-01,,,,,,
            ruled,random,1990-01-01,,,,,,5
            unpriced,unpriced,1990-01-01,,,,,,
            unknown,other,1990-01-01,,,,,,
            """,
    )
    names = ("consequences", "replacement_times", "inspection_intervals", "maintenance_priorities", "notes")
    return dict(zip(names, results_of(folder, *names), strict=True))


def test_consequence_is_the_work_the_interruption_and_stated_costs(views):
    costs = by_id(views["consequences"])
    assert costs["loaded"]["consequence_cost"] == pytest.approx(12_000 + 500 * 25.163 + 700)
    assert costs["mixed"]["consequence_cost"] == pytest.approx(10_000 + 75 * 4.914 + 25 * 31.32)
    assert costs["no sector"]["consequence_cost"] == pytest.approx(10_000)
    assert "not priced" in costs["no sector"]["consequence_basis"]
    assert costs["unpriced"]["consequence_cost"] is None
    assert views["notes"]["note"].str.contains("1990s").any()


def test_the_best_age_becomes_a_year(views):
    times = by_id(views["replacement_times"])
    assert (times["young"]["age_years"], times["young"]["cost_per_year"]) == pytest.approx(
        (54.286, 50.986), abs=1e-3
    )
    assert (times["young"]["due_year"], times["overdue"]["due_year"]) == (2061, 2027)
    assert times["loaded"]["age_years"] < 45
    assert (times["random"]["age_years"], times["random"]["cost_per_year"]) == (None, pytest.approx(200))
    assert "unpriced" not in times


def test_inspection_intervals_follow_the_costs_and_the_rules(views):
    intervals = by_id(views["inspection_intervals"])
    assert intervals["ruled"]["next_inspection_date"] == date(2027, 1, 1)
    assert (intervals["random"]["interval_years"], intervals["random"]["status"]) == (None, "never pays")
    assert (intervals["ruled"]["interval_years"], intervals["ruled"]["status"]) == (5, "longest allowed")


def test_assets_rank_by_risk_then_by_failures_then_without_a_number(views):
    table = views["maintenance_priorities"]
    ranked = by_id(table)
    assert table["rank"].to_list() == list(range(1, 10))
    assert table["risk_per_year"].drop_nulls().is_sorted(descending=True)
    assert table["asset_id"].to_list()[-2:] == ["unpriced", "unknown"]
    assert ranked["random"]["risk_per_year"] == pytest.approx(10_000 * (1 - math.exp(-1 / 50)))
    assert ranked["unknown"]["expected_failures_per_year"] is None
    actions = [ranked[name]["action"] for name in ("overdue", "random", "ruled", "unpriced", "unknown")]
    assert actions == ["replace", "run_to_failure", "inspect", "review", "gather_data"]
    assert table["reason"].str.ends_with(".").all()


def test_lines_are_priced_by_length_and_outages_by_the_log(tmp_path):
    write_study(
        tmp_path,
        UNDISCOUNTED + "[consequence]\nvalue_of_lost_load_per_kwh = 10\n",
        asset_classes="asset_class,replacement_cost,replacement_cost_per_km,repair_cost\ncable,1000,50000,800\n",
        assets="""
            asset_id,asset_class,install_date,length_m,load_kw,replacement_cost
            a,cable,1980-01-01,2000,30,
            b,cable,1980-01-01,500,30,7000
            c,cable,1980-01-01,,30,
            """,
        failures="""
            asset_id,failure_date,outcome,outage_hours
            a,2010-01-01,repaired,2
            a,2020-01-01,repaired,6
            a,2024-01-01,repaired,
            """,
    )
    costs, times, models = map(
        by_id, results_of(tmp_path, "consequences", "replacement_times", "asset_models")
    )
    assert costs["a"]["consequence_cost"] == pytest.approx(800 + 30 * 4 * 10)
    assert [times[name]["replacement_cost"] for name in "abc"] == [101_000, 7000, 63_500]
    assert times["a"]["policy"] == "minimal-repair"
    assert models["a"]["history_factor"] > 1 > models["b"]["history_factor"]
    assert "median" in models["c"]["model_basis"]


@pytest.mark.parametrize(
    ("policy", "age"), [("block", 52.26), ("minimal-repair", 50.973), ("single-failure", 52.331)]
)
def test_the_policy_is_a_setting(tmp_path, policy, age):
    write_study(
        tmp_path,
        f'{UNDISCOUNTED}[replacement]\npolicy = "{policy}"\n',
        asset_classes="asset_class,shape,scale_years,replacement_cost,failure_cost\nunit,3.7,103,2,10\n",
        assets="asset_id,asset_class,install_date\na,unit,2000-01-01\n",
    )
    assert results_of(tmp_path, "replacement_times").select("policy", "age_years").row(0) == (
        policy,
        pytest.approx(age, abs=0.01),
    )


def test_an_unknown_sector_names_its_row_and_the_nearest(tmp_path):
    write_study(tmp_path, assets="asset_id,asset_class,install_date,sector\na,k,2000-01-01,residental\n")
    with pytest.raises(InputError, match=r"assets\.csv, row 2, column sector.*'residential'"):
        results_of(tmp_path, "consequences")
