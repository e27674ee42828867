"""RCM classes and tasks (Aldhubaib 2013, chapter 3), and the map of condition against importance."""

from dataclasses import dataclass

import numpy as np

from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray, floats

RCM_CLASSES = ("critical", "potentially_critical", "commitment", "economic", "run_to_failure")
PROTECTED_CLASSES = RCM_CLASSES[:3]  # never left to run to failure
TASKS = ("condition_based", "time_based", "failure_finding", "redesign", "none")
REGIONS = ("no_action", "corrective_only", "maintain", "replace")


@dataclass(frozen=True)
class FailureModes:
    """The worksheet's answers, one entry per mode."""

    evident: BoolArray
    harms_at_once: BoolArray
    harms_with_second_failure: BoolArray
    required_by_rule: BoolArray
    prevention_pays: BoolArray
    condition_task: BoolArray
    time_task: BoolArray
    failure_finding_task: BoolArray


def classify(modes: FailureModes) -> tuple[IntArray, IntArray]:
    """Each mode's place in RCM_CLASSES, and its task's in TASKS.

    A failure that does harm at once makes itself evident, so it is critical whatever `evident` says.
    """
    hidden = ~modes.evident & ~modes.harms_at_once
    filters = [
        modes.harms_at_once,
        hidden & modes.harms_with_second_failure,
        modes.required_by_rule,
        modes.prevention_pays,
    ]
    rcm_class = np.select(filters, range(4), RCM_CLASSES.index("run_to_failure"))
    applicable = [modes.condition_task, modes.time_task, hidden & modes.failure_finding_task]
    task = np.select(applicable, range(3), TASKS.index("redesign"))
    return rcm_class, np.where(np.any(filters, axis=0), task, TASKS.index("none"))


def importance(consequence_cost: FloatArray) -> FloatArray:
    """The share of the assets whose failure costs no more than this one's."""
    return floats(
        np.searchsorted(np.sort(consequence_cost), consequence_cost, "right") / max(len(consequence_cost), 1)
    )


def decision_region(
    score: FloatArray,
    importance: FloatArray,
    *,
    maintain_score: float,
    replace_score: float,
    important_from: float,
) -> IntArray:
    """Each asset's place in REGIONS."""
    regions = [importance <= important_from, score >= replace_score, score >= maintain_score]
    return np.select(regions, [REGIONS.index(r) for r in ("corrective_only", "replace", "maintain")], 0)
