import numpy as np
import pytest

from rcm_core.reporting.rounding import Estimate, apportioned


@pytest.mark.parametrize(
    ("estimate", "words"),
    [
        (Estimate(6.86e6, 2.2e6, 13.6e6, "CAD"), "CAD 7 million (90% range 2 to 14 million)"),
        (Estimate(10.31e6, 10.12e6, 10.44e6, "CAD"), "CAD 10.3 million (90% range 10.1 to 10.4 million)"),
        (Estimate(134e6, 95e6, 186e6, ""), "130 million (90% range 100 to 190 million)"),
        (Estimate(31_400, 0, 2.63e6, "$"), "$ 30,000 (90% range 0 to 2.6 million)"),
        (Estimate(999_600, 700_000, 999_900, "$"), "$ 1.00 million (90% range 0.70 to 1.00 million)"),
        (-Estimate(400, -100, 900, "$"), "$ -400 (90% range -900 to 100)"),
        (Estimate(68.3, 55, 83), "68 (90% range 55 to 83)"),
        (Estimate(0.31, 0, 1), "0.3 (90% range 0 to 1)"),
        (Estimate(0.0123, 0, 0), "0.012 (at least 95% likely to be nil)"),
        (Estimate(7_940_000, currency="CAD"), "CAD 7.9 million"),
    ],
)
def test_a_figure_has_the_digits_that_its_range_allows(estimate, words):
    assert str(estimate) == words


def test_rounded_parts_sum_to_the_rounded_total_and_stay_within_a_step():
    for parts in np.random.default_rng(1).uniform(-300, 1000, (200, 5)):
        rounded = np.array(apportioned(list(parts), 100))
        assert rounded.sum() == round(parts.sum(), -2)
        assert (rounded % 100 == 0).all()
        assert (abs(rounded - parts) < 100).all()
