import numpy as np
import pytest

from rcm_core.consequence import DAMAGE_PER_KW, Damage, interruption_cost

INDUSTRIAL, RESIDENTIAL = Damage(DAMAGE_PER_KW["industrial"]), Damage(DAMAGE_PER_KW["residential"])


@pytest.mark.parametrize(
    ("sector", "points"),
    [
        ("large_user", (1.005, 1.508, 2.225, 3.968, 8.240)),
        ("industrial", (1.625, 3.868, 9.085, 25.163, 55.808)),
        ("small_user", (1.625, 3.868, 9.085, 25.163, 55.808)),
        ("commercial", (0.381, 2.969, 8.552, 31.32, 83.01)),
        ("agricultural", (0.060, 0.343, 0.649, 2.064, 4.120)),
        ("residential", (0.001, 0.093, 0.482, 4.914, 15.69)),
        ("government_institution", (0.044, 0.369, 1.492, 6.558, 26.04)),
        ("office", (4.778, 9.878, 21.06, 68.83, 119.2)),
    ],
)
def test_published_damage_at_each_duration(sector, points):
    assert Damage(DAMAGE_PER_KW[sector]).per_kw(np.array([1, 20, 60, 240, 480]) / 60) == pytest.approx(points)


def test_straight_lines_between_and_beyond_the_points():
    assert INDUSTRIAL.per_kw(np.array([0, 6, 29.78])) == pytest.approx([0, 40.4855, 222.670025])


def test_sectors_mix_by_their_share_of_the_load():
    assert Damage.mix([INDUSTRIAL, RESIDENTIAL], [1, 3]).per_kw(4.0) == pytest.approx(
        (25.163 + 3 * 4.914) / 4
    )


def test_lost_load_is_load_times_hours_times_value():
    assert interruption_cost(Damage.from_lost_load(12), 500, 30.0) == pytest.approx(500 * 30 * 12)


def test_backed_up_load_waits_only_for_switching():
    assert interruption_cost(INDUSTRIAL, 100, 8.0, 0.75, 1.0) == pytest.approx(25 * 55.808 + 75 * 9.085)
    assert interruption_cost(INDUSTRIAL, 100, 8.0, 1.0) == 0
    assert interruption_cost(INDUSTRIAL, 100, 1.0, 1.0, 4.0) == pytest.approx(908.5)
