from dataclasses import fields

import numpy as np
import pytest

from rcm_core.portfolio import (
    RCM_CLASSES,
    REGIONS,
    TASKS,
    FailureModes,
    classify,
    decision_region,
    importance,
)


@pytest.mark.parametrize(
    ("answers", "rcm_class", "task"),
    [
        ("evident harms_at_once prevention_pays condition_task time_task", "critical", "condition_based"),
        ("evident harms_at_once failure_finding_task", "critical", "redesign"),
        ("harms_at_once time_task", "critical", "time_based"),
        (
            "harms_with_second_failure required_by_rule failure_finding_task",
            "potentially_critical",
            "failure_finding",
        ),
        ("harms_with_second_failure time_task failure_finding_task", "potentially_critical", "time_based"),
        ("evident harms_with_second_failure condition_task", "run_to_failure", "none"),
        ("evident required_by_rule prevention_pays time_task", "commitment", "time_based"),
        ("evident prevention_pays condition_task", "economic", "condition_based"),
    ],
)
def test_the_filters_of_the_thesis(answers, rcm_class, task):
    modes = FailureModes(*(np.array([field.name in answers.split()]) for field in fields(FailureModes)))
    (found_class,), (found_task,) = classify(modes)
    assert (RCM_CLASSES[found_class], TASKS[found_task]) == (rcm_class, task)


def test_the_map_has_four_regions_and_equal_costs_are_equally_important():
    weight = importance(np.array([1.0, 9, 9, 9]))
    assert weight.tolist() == [0.25, 1, 1, 1]
    found = decision_region(
        np.array([0.9, 0.1, 0.4, 0.7]), weight, maintain_score=0.4, replace_score=0.7, important_from=0.3
    )
    assert [REGIONS[r] for r in found] == ["corrective_only", "no_action", "maintain", "replace"]
