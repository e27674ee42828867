"""A run that answers each question once. Chapters ask for the same totals many times over."""

from collections.abc import Sequence

import polars as pl

from rcm_core.store.runs import StoredRun

_MOST_ROWS = 1000  # lists of assets would fill the memory


class RememberingRun(StoredRun):
    def __init__(self, run: StoredRun) -> None:
        vars(self).update(vars(run))
        self._answers: dict[tuple[str, str], pl.DataFrame] = {}

    def query(self, sql: str, parameters: Sequence[object] = ()) -> pl.DataFrame:
        question = sql, repr(list(parameters))
        if (answer := self._answers.get(question)) is None:
            answer = super().query(sql, parameters)
            if len(answer) <= _MOST_ROWS:
                self._answers[question] = answer
        return answer.clone()
