"""A run's findings as answers to a board's questions, for the first page and the terminal."""

from rcm_core.reporting.answers.assets import answer_assets
from rcm_core.reporting.answers.feeders import answer_feeders
from rcm_core.reporting.answers.generators import answer_generators
from rcm_core.reporting.answers.lifetimes import answer_lifetimes
from rcm_core.reporting.answers.record import Answers
from rcm_core.reporting.answers.reliability import answer_reliability
from rcm_core.reporting.spend import spends
from rcm_core.store.runs import StoredRun

__all__ = ["Answers", "answers_of"]

_HEADLINES = 3


def answers_of(run: StoredRun) -> Answers:
    """Each subject that the study covers adds its lines. The first has the headlines."""
    answers = Answers(spends=spends(run))
    for add in (answer_assets, answer_feeders, answer_generators, answer_lifetimes, answer_reliability):
        add(run, answers)
    del answers.headlines[_HEADLINES:]
    if not answers.asked:
        answers.asked.append(
            ("Nothing", "The inputs allow no analysis. The last chapter says what they lack.")
        )
    return answers
