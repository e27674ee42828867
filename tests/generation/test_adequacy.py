from dataclasses import replace

import numpy as np
import pytest

from rcm_core.errors import InputError
from rcm_core.examples.generation_systems import published_system
from rcm_core.generation import Load, System, Unit
from tests.generation.systems import enumerate_states, gmlc, published, small
from tests.support import needs_outside_data

SYSTEM_X = [
    Unit("1", 100, 0.03, derated_mw=50, derated_probability=0.2),
    Unit("2", 100, 0.03, 1, derated_mw=50, derated_probability=0.2),
    Unit("3", 40, 0.05),
]


def test_system_x_of_the_thesis_with_and_without_unit_2():
    weekly = System(SYSTEM_X, Load(np.full(14, 90.0))).evaluate({"2": 2})
    assert weekly.p_health == pytest.approx([0.9235, 0], abs=5e-5)
    assert weekly.p_margin == pytest.approx([0.075, 0.96], abs=5e-5)
    assert weekly.p_risk == pytest.approx([0.0015, 0.04], abs=5e-5)


def test_ieee_rts_published_indices():
    weekly = published("ieee-rts").evaluate()
    assert weekly.lole_days.sum() == pytest.approx(1.36886, abs=5e-6)
    assert weekly.lole_hours.sum() == pytest.approx(9.39418, abs=5e-6)
    assert weekly.eens_mwh.sum() == pytest.approx(1176, abs=0.5)
    assert weekly.yearly(weekly.p_health) == pytest.approx(0.959998, abs=5e-7)


@pytest.mark.parametrize(("uncertainty", "lole_days"), [(0.02, 1.45110), (0.05, 1.91129)])
def test_ieee_rts_published_lole_with_load_uncertainty(uncertainty, lole_days):
    units, load = published_system("ieee-rts")
    weekly = System(units, replace(load, uncertainty=uncertainty)).evaluate()
    assert weekly.lole_days.sum() == pytest.approx(lole_days, abs=5e-6)


def test_ieee_rts_published_lole_with_derated_units():
    units, load = published_system("ieee-rts")
    three_state = {
        400: {"forced_outage_rate": 0.076923, "derated_mw": 200, "derated_probability": 0.076923},
        350: {"forced_outage_rate": 0.054687, "derated_mw": 175, "derated_probability": 0.046875},
    }
    units = [replace(unit, **three_state.get(unit.capacity_mw, {})) for unit in units]
    assert System(units, load).evaluate().lole_days.sum() == pytest.approx(0.88257, abs=1e-5)


def test_rbts_indices():
    weekly = published("rbts").evaluate()
    assert weekly.lole_days.sum() == pytest.approx(0.100377, abs=5e-7)
    assert weekly.yearly(weekly.p_health) == pytest.approx(0.987964, abs=5e-7)


@needs_outside_data
def test_rts_gmlc_indices_in_a_leap_year():
    weekly = gmlc().evaluate()
    assert weekly.days.tolist() == [7] * 51 + [9]
    assert weekly.lole_days.sum() == pytest.approx(0.075460, abs=5e-7)
    assert weekly.lole_hours.sum() == pytest.approx(0.176561, abs=5e-7)


@pytest.mark.parametrize("seed", range(25))
def test_every_index_equals_state_enumeration(seed):
    units, _ = small(seed, count=1 + seed % 6)
    installed_mw = sum(unit.capacity_mw for unit in units)
    # Half megawatts, from nothing to more than is installed, so that many loads equal a capacity state.
    hours_mw = (
        np.round(np.random.default_rng(seed).uniform(0, 2.2, (21, 1)) * np.linspace(0, installed_mw, 24)) / 2
    )
    weekly = System(units, Load.from_hours(hours_mw.ravel())).evaluate({"U0": 3})
    for week, serving in enumerate([units, units, units[1:]]):
        days = hours_mw[7 * week : 7 * week + 7]
        risk, health, _ = enumerate_states(serving, days.max(axis=1))
        hourly_risk, _, shortfall_mw = enumerate_states(serving, days.ravel())
        assert weekly.lole_days[week] == pytest.approx(risk.sum(), abs=1e-12)
        assert weekly.p_health[week] == pytest.approx(health.mean(), abs=1e-12)
        assert weekly.lole_hours[week] == pytest.approx(hourly_risk.sum(), abs=1e-10)
        assert weekly.eens_mwh[week] == pytest.approx(shortfall_mw.sum(), abs=1e-8)


def test_a_load_equal_to_a_fractional_capacity_is_met():
    units = [Unit("a", 0.1, 0.0), Unit("b", 0.2, 0.0)]
    assert System(units, Load(np.full(7, 0.1 + 0.2))).evaluate().lole_days.tolist() == [0]
    assert System(units, Load(np.full(7, 0.300001))).evaluate().lole_days.tolist() == [7]


@pytest.mark.parametrize(
    ("capacities_mw", "step_mw"),
    [((40, 100), 20), ((12.5, 20), 2.5), ((0.003, 50), 0.001), ((1000 / 3, 5000), 0.1), ((150_001, 2), 1)],
)
def test_the_grid_is_exact_until_it_would_be_too_fine(capacities_mw, step_mw):
    units = [Unit(str(mw), mw, 0.1) for mw in capacities_mw]
    assert System(units, Load(np.ones(7))).step_mw == step_mw


@pytest.mark.parametrize(("capacity_mw", "step_mw"), [(2_000_001, None), (201, 0.0001), (1e300, None)])
def test_a_grid_past_the_limit_is_refused(capacity_mw, step_mw):
    with pytest.raises(InputError, match=r"the limit is 2,000,000.*capacity_step_mw"):
        System([Unit("a", capacity_mw, 0.1), Unit("b", 1, 0.1)], Load(np.ones(7)), step_mw)
