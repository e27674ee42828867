"""The rows that `include` and `exclude` leave out."""

from dataclasses import dataclass

import polars as pl

from rcm_core.formatting.lists import quoted
from rcm_core.study.reading.headers import position_of
from rcm_core.study.reading.job import Job
from rcm_core.study.reading.spelling import is_one_of


@dataclass(frozen=True)
class Filter:
    setting: str
    header: str
    words: tuple[str, ...]

    @property
    def name(self) -> str:
        """Of the column in which a frame has the cells that it tests."""
        return f"filter:{self.setting}:{self.header.encode().hex()}"

    @property
    def leaves_out(self) -> pl.Expr:
        return is_one_of(pl.col(self.name), self.words) ^ (self.setting == "include")


def filters_of(job: Job) -> list[Filter]:
    rules = {"include": job.options.include, "exclude": job.options.exclude}
    return [Filter(setting, *rule) for setting, each in rules.items() for rule in each.items()]


def tested_positions(header: list[str], label: str, job: Job) -> dict[str, int]:
    return {
        rule.name: position_of(rule.header, header, label, f"inputs.{job.table.name}.{rule.setting}")
        for rule in filters_of(job)
    }


def is_left_out(job: Job) -> pl.Expr:
    return pl.any_horizontal(False, *(rule.leaves_out for rule in filters_of(job)))


def note_unmatched(frame: pl.DataFrame, job: Job) -> None:
    """A misspelt word leaves the wrong rows in, or the right ones out."""
    for rule in filters_of(job):
        counts = frame.group_by(text=rule.name).len().sort("len", "text", descending=(True, False))
        unmatched = [
            word for word in rule.words if counts.filter(is_one_of(pl.col("text"), (word,))).is_empty()
        ]
        if not unmatched:
            continue
        in_vain = len(unmatched) == len(rule.words)
        effect = "No row is kept" if rule.setting == "include" else "No row is left out by it"
        job.note(
            "filter_matches_nothing",
            frame.height * in_vain,
            f"inputs.{job.table.name}.{rule.setting} names {quoted(unmatched)}, but no row has that under "
            f"'{rule.header[:60]}'. The values there are {quoted(counts['text'].fill_null('').to_list(), 12)}.",
            f"{effect if in_vain else 'The other words apply'}. Write the word as the file has it.",
            warn=in_vain,
        )
