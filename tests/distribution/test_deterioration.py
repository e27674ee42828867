import numpy as np
import pytest

from rcm_core.distribution import Action, event_rates
from tests.distribution.feeders import BREAKER, CABLE, LINE


@pytest.mark.parametrize(
    ("model", "failures", "jobs"),
    [
        (LINE, (0.0399998, 0.0115597, 0.00439363), (0.0515632, 0.0249684)),
        (CABLE, (0.0499994, 0.0164265, 0.00789047), (0.0822663, 0.0430857)),
        (BREAKER, (0.00599999, 0.000311743, 0.0000246467), (0.0318687, 0.00132782)),
    ],
)
def test_moon_and_jis_components_match_the_reference_rates_at_236_weeks(model, failures, jobs):
    rates = event_rates(model, np.array([236]))[0]
    assert rates[:, 0] == pytest.approx(failures, rel=5e-6)
    assert rates[Action.D1_AND_D2, 1:] == pytest.approx(jobs, rel=5e-6)


def test_without_maintenance_the_interval_does_not_matter():
    rates = event_rates(CABLE, np.arange(1, 261))[:, Action.NONE]
    assert rates[:, 0] == pytest.approx(1 / (5 + 5 + 10 + 2 / 8760), rel=1e-8)
    assert not rates[:, 1:].any()


def test_inspecting_more_often_and_doing_more_prevent_failures():
    failures = event_rates(BREAKER, np.arange(1, 261))[:, :, 0]
    assert (failures > 0).all()
    assert (np.diff(failures[:, 1:], axis=0) > 0).all()
    assert (np.diff(failures, axis=1) < 0).all()
