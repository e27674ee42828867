"""A run's findings as answers to a board's questions, for the first page and the terminal."""

from rcm_core.reporting.answers.assets import asset_answers
from rcm_core.reporting.answers.feeders import feeder_answers
from rcm_core.reporting.answers.generators import generator_answers
from rcm_core.reporting.answers.lifetimes import lifetime_answers
from rcm_core.reporting.answers.record import Answers
from rcm_core.store.runs import StoredRun

__all__ = ["Answers", "all_answers"]


def all_answers(run: StoredRun) -> list[Answers]:
    """Those of each subject that the study covers. The first leads the report."""
    subjects = (asset_answers, feeder_answers, generator_answers, lifetime_answers)
    return [answers for subject in subjects if (answers := subject(run))]
