"""What a stage is, and what it is given."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import polars as pl

from rcm_core.lists import joined
from rcm_core.study.settings import Settings

Tables = Mapping[str, pl.DataFrame]


def _accept(tables: Tables, settings: Settings) -> None:
    """Nothing to check beyond the declarations of the tables."""


@dataclass(frozen=True)
class Stage:
    """One analysis.

    `lacks` and `check` see the input tables alone, so `rcm check` can call them: the first says what
    is missing (None when the stage can run), the second raises InputError. `run` also sees the results
    of earlier stages, and returns new tables; those that the schema knows are published.
    """

    name: str
    title: str
    lacks: Callable[[Tables, Settings], str | None]
    run: Callable[[Tables, Settings], Tables]
    check: Callable[[Tables, Settings], None] = _accept


def needs(*names: str) -> Callable[[Tables, Settings], str | None]:
    """The `lacks` of a stage that only needs these tables."""

    def lacks(tables: Tables, settings: Settings) -> str | None:
        missing = [name for name in names if name not in tables]
        return f"needs the {joined(missing)} table{'s' * (len(missing) > 1)}" if missing else None

    return lacks


def notes(*rows: tuple[str, str], warning: bool = False) -> pl.DataFrame:
    """Rows (topic, note) to return as "notes": assumptions and limits that the report lists.

    A warning could change a decision, so the first page, the run's summary and `rcm check` show it too.
    """
    frame = pl.DataFrame(list(rows), schema={"topic": pl.String, "note": pl.String}, orient="row")
    return frame.with_columns(is_warning=pl.lit(warning))
