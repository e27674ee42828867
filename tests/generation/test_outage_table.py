import numpy as np
import pytest

from rcm_core.generation import Unit
from rcm_core.generation.outage_table import OutageTable, tables_of, tail
from rcm_core.generation.units import kind_of
from tests.generation.test_adequacy import SYSTEM_X


def fleet(count, seed):
    random = np.random.default_rng(seed)
    sizes, rates = random.integers(5, 60, count), random.uniform(0.01, 0.12, count)
    units = [
        Unit("", size, rate, derated_mw=size // 2, derated_probability=0.05 * (size % 2))
        for size, rate in zip(sizes.tolist(), rates.tolist(), strict=True)
    ]
    return [kind_of(unit, 1) for unit in units]


def assert_same(table, other):
    levels = np.arange(table.installed + 2)
    assert table.installed == other.installed
    for ours, theirs in ((table.lost, other.lost), (table.firm_lost, other.firm_lost)):
        expected = tail(theirs).take(levels, mode="clip")
        np.testing.assert_allclose(tail(ours).take(levels, mode="clip"), expected, rtol=1e-9, atol=1e-16)


def test_system_x_gives_table_2_2_of_the_thesis():
    at_least = tail(OutageTable.of(kind_of(unit, 10) for unit in SYSTEM_X).lost)
    printed = [1, 0.436745, 0.4071, 0.1145, 0.0991, 0.01721, 0.0129, 0.0015, 0.0009, 0.000045]
    assert at_least[[0, 4, 5, 9, 10, 14, 15, 19, 20, 24]] == pytest.approx(printed, abs=1e-12)


@pytest.mark.parametrize("rate", [0, 0.01, 0.2, 0.25, 0.5, 0.9, 1])
@pytest.mark.parametrize("size", [3, 100])
def test_removal_and_addition_equal_a_rebuild_at_any_outage_rate(rate, size):
    others, kind = fleet(60, 0), kind_of(Unit("", size, rate), 1)
    assert_same(OutageTable.of([*others, kind]).without_unit(kind), OutageTable.of(others))
    assert_same(OutageTable.of(others).with_unit(kind), OutageTable.of([*others, kind]))


def test_forty_removals_in_a_row_stay_accurate():
    kinds = fleet(100, 1)
    table = OutageTable.of(kinds)
    for kind in kinds[:40]:
        table = table.without_unit(kind)
    assert_same(table, OutageTable.of(kinds[40:]))


def test_tables_that_share_their_work_equal_separate_builds():
    kinds = sorted(fleet(4, 2), reverse=True)
    counts = np.array([[2, 1, 1, 3], [2, 1, 1, 0], [2, 0, 1, 3], [0, 0, 0, 0], [0, 1, 0, 0]])
    for row, table in zip(counts, tables_of(kinds, counts, health=True), strict=True):
        assert_same(table, OutageTable.of(kind for kind, n in zip(kinds, row, strict=True) for _ in range(n)))
