import math

import pytest

from rcm_core.formatting.numbers import bounds, counted, figure, money, percent
from rcm_core.reporting.labels import label, names_set_apart, shortened


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (figure(1234567), "1,230,000"),
        (figure(0.099996), "0.100"),
        (figure(-0.0), "0"),
        (figure(2.5e-9, 2), "2.5×10⁻⁹"),
        (figure(3e40), "3.00×10⁴⁰"),
        (figure(math.inf), "–"),
        (money(999_600, "CAD"), "CAD 1.00 million"),
        (money(-2.5e9), "-2.50 billion"),
        (percent(0.9996), "over 99.9%"),
        (percent(-1e-9), "0%"),
        (counted(1, "asset"), "1 asset"),
        (bounds(2.81, 5.27), "2.8 to 5.3"),
        (bounds(51.2, 51.4), "51.2 to 51.4"),
        (bounds(1e-9, 1e9), "too wide to state"),
        (bounds(0, 40), "too wide to state"),
        (bounds(3, None), "no bounds"),
        (label("saidi_hours"), "SAIDI hours"),
        (shortened("Switchgear of the northern yard, bay 12", 21), "Switchgear of… bay 12"),
        (shortened("変圧器" * 10, 12), "変圧器…圧器"),
        (shortened("two\nlines\x00"), "two lines"),
    ],
)
def test_figures_and_names_read_well(shown, expected):
    assert shown == expected


def test_settings_and_columns_are_set_apart_and_the_rest_is_escaped():
    assert names_set_apart("Set per_year under [budget] in study.toml for <b>.") == (
        "Set <code>per_year</code> under <code>[budget]</code> in <code>study.toml</code> for &lt;b&gt;."
    )
