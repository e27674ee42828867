"""From work orders to failures."""

from datetime import date, timedelta

import numpy as np

from tests.study.studies import REGISTER, load

ORDERS = """WO,asset_id,Type,failure_date,Labour,Parts,Parent
1,A,PM,2010-01-04,50,5,
2,A,EM,2011-03-04,"1,000.50",200,
3,A,CM,2011-04-20,300,,2
4,A,CM,2011-06-01,100,0,3
5,A,CM,2014-06-01,70,0,2
6,B,EM,2011-03-04,400,0,2
7,B,EM,2015-05-20,900,9000,
8,A,OH,2016-02-02,5000,0,
"""
MAPPING = """[inputs.failures]
columns = { order_id = "WO", parent_order_id = "Parent", cost = ["Labour", "Parts"] }
include = { Type = ["EM", "CM"] }
replaced_within_days = 30
[inputs.work_history]
file = "failures.csv"
columns = { work_date = "failure_date", cost = ["Labour", "Parts"] }
include = { Type = "OH" }
defaults = { work = "overhaul" }
"""


def test_one_export_gives_failures_with_their_costs_and_outcomes_and_overhauls(tmp_path):
    study = load(tmp_path, MAPPING, assets=REGISTER, failures=ORDERS)
    assert study.tables["failures"].select("order_id", "outcome", "cost").rows() == [
        ("2", "repaired", 1600.5),
        ("5", "repaired", 70),
        ("6", "repaired", 400),
        ("7", "replaced", 9900),
    ]
    assert study.tables["work_history"].select("work_date", "cost").rows() == [(date(2016, 2, 2), 5000)]
    assert set(study.rejected["kind"]) == {"excluded"}
    assert "other_columns" not in study.findings["finding"]


def test_a_follow_up_that_replaces_the_asset_ends_its_life(tmp_path):
    log = "asset_id,failure_date,outcome,outage_hours\nB,2015-05-28,repaired,2\nB,2015-06-01,replaced,9\n"
    study = load(tmp_path, "[inputs.failures]\nmerge_within_days = 7", assets=REGISTER, failures=log)
    assert study.tables["failures"].select("failure_date", "outcome", "outage_hours").rows() == [
        (date(2015, 5, 28), "replaced", 9)
    ]


def test_merging_within_days_matches_a_plain_loop(tmp_path):
    rng = np.random.default_rng(4)
    orders = [
        ("AB"[rng.integers(2)], date(2005, 1, 1) + timedelta(int(day)), n + 1)
        for n, day in enumerate(rng.integers(0, 1500, 400))
    ]
    expected = []
    for asset, day, cost in sorted(orders):
        if expected and expected[-1][0] == asset and (day - expected[-1][1]).days <= 10:
            expected[-1][2] += cost
        else:
            expected.append([asset, day, cost])
    study = load(
        tmp_path,
        '[inputs.failures]\nmerge_within_days = 10\ndefaults.outcome = "repaired"',
        assets=REGISTER,
        failures=[["asset_id", "failure_date", "cost"], *orders],
    )
    found = study.tables["failures"].select("asset_id", "failure_date", "cost").rows()
    assert sorted(map(list, found)) == expected
