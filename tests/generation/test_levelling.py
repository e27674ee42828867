from dataclasses import replace

import numpy as np
import pytest

from rcm_core.examples.generation_systems import published_system
from rcm_core.generation import LEVELLING_METHODS, Limits, Load, System, Unit, level
from tests.generation.systems import published

# Start weeks of units 1, 2, 3, … in the tables of Abdulwhab (2000).
TABLE_3_4 = [42, 9, 15, 10, 31, 34, 40, 11, 36, 13, 38]
TABLE_3_5 = [6, 31, 1, 4, 40, 4, 26, 27, 17, 21, 31, 34, 40, 4, 35, 6,
             7, 22, 35, 27, 8, 40, 31, 9, 27, 9, 31, 35, 36, 11, 13, 38]  # fmt: skip
TABLES_3_6_AND_3_8 = [9, 10, 34, 35, 40, 31, 15, 11, 36, 13, 38]
TABLE_3_7 = [1, 40, 15, 6, 40, 31, 1, 15, 26, 4, 7, 21, 34, 31, 36, 27,
             4, 7, 27, 36, 8, 36, 22, 9, 27, 9, 10, 11, 36, 31, 13, 38]  # fmt: skip
TABLE_3_9 = [31, 6, 1, 15, 6, 21, 22, 27, 34, 4, 31, 6, 22, 27, 4, 7,
             35, 22, 27, 8, 35, 9, 31, 27, 9, 10, 35, 31, 11, 36, 13, 38]  # fmt: skip


def numbered(starts):
    return {str(number): start for number, start in enumerate(starts, start=1)}


@pytest.mark.parametrize(
    ("name", "limits", "method", "starts"),
    [
        ("rbts", Limits(3, min_reserve_mw=30), "reserve", TABLES_3_6_AND_3_8),
        ("rbts", Limits(3, min_reserve_mw=30), "largest_unit", TABLES_3_6_AND_3_8),
        ("ieee-rts", Limits(4, min_reserve_mw=600), "reserve", TABLE_3_7),
        ("ieee-rts", Limits(4, min_reserve_mw=600), "largest_unit", TABLE_3_9),
    ],
)
def test_deterministic_methods_give_the_thesis_schedules(name, limits, method, starts):
    assert level(published(name), limits, method).schedule == numbered(starts)


@pytest.mark.parametrize(
    ("name", "starts", "lole_days"),
    [
        ("rbts", TABLES_3_6_AND_3_8, 0.157364),
        ("rbts", TABLE_3_4, 0.140907),
        ("ieee-rts", TABLE_3_7, 3.048892),
        ("ieee-rts", TABLE_3_5, 2.721525),
    ],
)
def test_exact_lole_of_the_thesis_schedules(name, starts, lole_days):
    assert published(name).evaluate(numbered(starts)).lole_days.sum() == pytest.approx(lole_days, abs=5e-7)


@pytest.mark.parametrize(
    ("method", "order", "keeps_risk", "keeps_health"),
    [
        ("risk", "risk", True, False),
        ("health", "risk", False, True),
        ("dual", "risk", True, True),
        ("dual", "health", True, True),
    ],
)
def test_each_method_keeps_its_own_criteria(method, order, keeps_risk, keeps_health):
    system = published("ieee-rts")
    outcome = level(system, Limits(4, max_weekly_lole_days=0.1, min_health=0.85), method, order)
    weekly = system.evaluate(outcome.schedule)
    worked = weekly.units_out > 0
    assert (weekly.lole_days[worked].max() <= 0.1) == keeps_risk
    assert (weekly.p_health[worked].min() >= 0.85) == keeps_health
    assert weekly.lole_days[~worked].max() > 0.1


def test_dual_without_criteria_is_the_method_of_its_order():
    system = published("ieee-rts")
    by_risk, by_health = (level(system, Limits(4), order) for order in ("risk", "health"))
    assert by_risk != by_health
    assert level(system, Limits(4), "dual", "risk") == by_risk
    assert level(system, Limits(4), "dual", "health") == by_health


@pytest.mark.parametrize("method", LEVELLING_METHODS)
def test_windows_crews_plants_and_fixed_outages_are_kept(method):
    units = [
        Unit("spare", 100, 0.01),
        Unit("spare too", 100, 0.01),
        Unit("fixed", 5, 0.1, 2, crew_by_week=(9, 2), plant="P", fixed_start_week=1),
        Unit("crewed", 30, 0.1, 2, crew_by_week=(8, 8)),
        Unit("same plant", 20, 0.1, 1, plant="P", latest_week=3),
        Unit("late", 10, 0.1, 1, earliest_week=5),
    ]
    load = Load(np.repeat([10.0, 60, 110, 115, 120, 125], 7))
    outcome = level(System(units, load), Limits(max_crew=10), method)
    assert outcome.schedule == {"fixed": 1, "crewed": 2, "same plant": 3, "late": 5}


def test_a_unit_with_no_place_is_named_with_the_limit():
    units, load = published_system("rbts")
    outcome = level(System(units, load), Limits(min_reserve_mw=80), "reserve")
    assert outcome.schedule is None
    assert outcome.status == "no schedule found: every start for unit 11 breaks min_reserve_mw = 80"
    both_fixed = [replace(unit, fixed_start_week=9) for unit in units[:2]] + units[2:]
    status = level(System(both_fixed, load), Limits(1), "risk").status
    assert status.endswith("unit 1, fixed at week 9, breaks max_units_out = 1")
