"""The published figures for oil, and the status against a plain reading of the rules, sample by sample."""

import csv

import numpy as np
import polars as pl
import pytest
from matplotlib.path import Path as Outline

from rcm_core.health import GASES
from rcm_core.health.gas_limits import gas_limits
from rcm_core.health.oil import FAULTS, TESTS, Samples, degree_of_polymerisation, duval_zone, gas_status
from rcm_core.reporting.chapters.health_charts import ZONES
from tests.support import OUTSIDE, needs_outside_data

LIMITS = gas_limits()


def zones(*gases):
    return [list(FAULTS)[at] if at >= 0 else None for at in duval_zone(*np.array(gases, float).T)]


def status(*samples, o2_n2=np.nan, age=np.nan, noise=1.0, limits=LIMITS):
    """Each sample is its month and its gases."""
    ppm = np.array([[gases.get(gas, np.nan) for _, gases in samples] for gas in GASES], float)
    days, same = np.array([round(30.44 * month) for month, _ in samples], float), np.ones(len(samples))
    found = gas_status(
        Samples(np.zeros(len(samples), int), days, ppm, o2_n2 * same, age * same), limits, noise
    )
    return found.status[-1]


def test_duvals_examples_and_the_edges_of_his_zones():
    examples = (99, 1, 0), (200, 500, 10), (80, 10, 0), (120, 80, 1), (20, 15, 65), (50, 30, 20), (60, 32, 8)
    assert zones(*examples) == ["PD", "T3", "T1", "T2", "D1", "D2", "DT"]
    edges = (
        (98, 2, 0),
        (50, 50, 0),
        (35, 50, 15),
        (80, 20, 0),
        (96, 0, 4),
        (87, 0, 13),
        (64, 23, 13),
        (31, 40, 29),
    )
    assert zones(*edges, (0, 0, 0), (5, np.nan, 1)) == [
        "PD",
        "T3",
        "DT",
        "T2",
        "DT",
        "D1",
        "D2",
        "D2",
        None,
        None,
    ]


def test_the_drawn_zones_are_those_of_the_rules():
    shares = np.random.default_rng(0).dirichlet([0.6, 0.6, 0.6], 5000) * 100
    named = np.array(zones(*shares))
    for zone, corners in ZONES.items():
        assert (Outline(corners).contains_points(shares[:, 1:]) == (named == zone)).all(), zone


@needs_outside_data
def test_the_triangle_names_100_of_the_113_inspected_faults_of_iec_tc_10():
    cases = pl.read_excel(OUTSIDE / "iec_tc10" / "cases.xlsx").rename(str.lower)
    kinds = {"PD": 0, "D1": 1, "D2": 2, "T1": 3, "T2": 3, "T3": 4}
    named = zones(*cases.select("ch4", "c2h4", "c2h2").cast(pl.Float64).fill_null(0).rows())
    assert (
        len(cases),
        sum(kinds.get(zone) == fault for zone, fault in zip(named, cases["fault"], strict=True)),
    ) == (113, 100)


def test_chendongs_degrees_of_polymerisation():
    assert degree_of_polymerisation(np.array([0.1, 1, 5, 0])) == pytest.approx(
        [717.1, 431.4, 231.7, 1200], abs=0.05
    )


@needs_outside_data
def test_every_built_in_limit_is_that_of_the_published_tables():
    with (OUTSIDE.parent / "dga_limits.csv").open() as file:
        rows = list(csv.DictReader(file))
    bands = {"1-9": 1, "10-30": 2, ">30": 3, "10-24 months": 1}
    for row in rows:
        table = list(LIMITS.values())[int(row["table"]) - 1]
        at = int(row["o2_n2"] == "high"), bands.get(row["age_or_span"], 0), GASES.index(row["gas"].lower())
        assert table[at] == float(row["limit"]), row
    assert len(rows) == sum(table.size for table in LIMITS.values())


@pytest.mark.parametrize(
    ("gases", "known", "expected"),
    [
        ({"h2": 40}, {}, 1),
        ({"h2": 41}, {}, 2),
        ({"h2": 90}, {"o2_n2": 0.21}, 2),
        ({"h2": 91, "co": 1}, {}, 3),
        ({"h2": 80}, {"o2_n2": 0.2}, 1),
        ({"ch4": 46}, {"o2_n2": 0.1, "age": 9.9}, 2),
        ({"ch4": 46}, {"o2_n2": 0.1, "age": 10}, 1),
        ({"c2h2": 3}, {"o2_n2": 0.1, "age": 30.5}, 3),
        ({"c2h2": 3}, {"o2_n2": 0.1, "age": 31}, 2),
    ],
)
def test_a_level_equal_to_its_limit_passes(gases, known, expected):
    assert status((0, gases), **known) == expected


def test_rises_and_rates():
    assert status((0, {"h2": 5}), (12, {"h2": 30})) == 1
    assert status((0, {"h2": 5}), (6, {"co": 9}), (12, {"h2": 31})) == 2
    assert status((0, {"h2": 5}), (12, {"h2": 15}), (24, {"h2": 24})) == 1
    assert status((0, {"h2": 5}), (12, {"h2": 16}), (24, {"h2": 27})) == 3
    assert status((0, {"h2": 5}), (13, {"h2": 20}), (26, {"h2": 35})) == 1  # too long for a rate
    assert status((0, {"h2": 5}), (1, {"h2": 20}), (3, {"h2": 35})) == 1  # and too short
    assert status((0, {"h2": 5}), (3, {"h2": 10}), (6, {"h2": 15})) == 1  # 20 a year, in the shorter band
    assert status((0, {"c2h2": 300}), (1, {"co": 200})) == 3
    assert np.isnan(status((0, {"h2": 500}), (1, {})))


def test_acetylene_may_rise_by_the_laboratorys_noise():
    creeping = (0, {"c2h2": 0}), (6, {"c2h2": 0}), (12, {"c2h2": 1})
    assert (status(*creeping), status(*creeping, noise=0), status(*creeping[1:], noise=0)) == (1, 3, 2)
    assert status((0, {"c2h2": 0}), (12, {"c2h2": 1.5})) == 2


def test_own_limits_replace_those_that_they_match():
    own = gas_limits([{"gas": "h2", "test": "level_90", "limit": 60, "o2_n2": "high", "band": None}])
    assert (status((0, {"h2": 50}), limits=own, age=20), status((0, {"h2": 50}), age=20)) == (1, 2)
    assert (own["level_90"] != LIMITS["level_90"]).sum() == 4


def plain_status(history, ratio, age):
    """Of the last of these (day, gases)."""
    worst, band = None, 0 if np.isnan(age) else 1 if age < 10 else 2 if age < 31 else 3
    for gas in range(0 if np.isnan(history[-1][1]).all() else len(GASES)):
        if not (measured := [(day, gases[gas]) for day, gases in history if not np.isnan(gases[gas])]):
            continue
        days, ppm = np.array(measured).T
        level = ppm[-1]
        limit = {test: LIMITS[test][int(not ratio <= 0.2), :, gas] for test in TESTS}
        months = np.round((days[-1] - days) / (365.25 / 12))
        used = np.flatnonzero(months <= 24)[-6:]
        is_fast = False
        if len(used) >= 3 and months[used[0]] >= 4:
            is_fast = (
                np.polyfit(days[used] / 365.25, ppm[used], 1)[0]
                > limit["rate"][int(months[used[0]] >= 10)] + 1e-9
            )
        has_risen = len(ppm) > 1 and level - ppm[-2] > limit["rise"][0]
        own = (
            3
            if level > limit["level_95"][band] or is_fast
            else 2
            if level > limit["level_90"][band] or has_risen
            else 1
        )
        worst = max(worst or 0, own)
    return np.nan if worst is None else worst


def test_a_fleets_statuses_equal_a_plain_reading_of_the_rules():
    random, size = np.random.default_rng(1), 2500
    asset = np.sort(random.integers(0, 250, size))
    day = np.cumsum(random.choice([20, 90, 200, 365], size)).astype(float)
    ppm = (np.array([25, 12, 10, 20, 0.3, 300, 3000])[:, None] * random.lognormal(0, 0.25, (7, size))).round()
    ppm[random.random(ppm.shape) < 0.3] = np.nan
    ratio, age = (random.choice(values, 250)[asset] for values in ([0.05, 0.3, np.nan], [3, 20, 45, np.nan]))
    found = gas_status(Samples(asset, day, ppm, ratio, age), LIMITS, 0.0).status
    expected = [
        plain_status(
            [(day[k], ppm[:, k]) for k in np.flatnonzero(asset[: at + 1] == asset[at])], ratio[at], age[at]
        )
        for at in range(size)
    ]
    np.testing.assert_array_equal(found, expected)
    assert min(np.count_nonzero(found == level) for level in (1, 2, 3)) > 100
