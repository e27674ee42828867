import time

import pytest

from rcm_core.numerics.threads import side_by_side


def test_results_keep_their_order_though_later_items_finish_first():
    def work(item):
        time.sleep(0.02 * (item % 3 == 0))
        return item * item

    assert list(side_by_side(work, range(10))) == [item * item for item in range(10)]


def test_an_error_reaches_the_caller_after_the_results_before_it():
    results = side_by_side(lambda item: 1 / item, [2, 0, 4])
    assert next(results) == 0.5
    with pytest.raises(ZeroDivisionError):
        next(results)
