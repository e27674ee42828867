"""What a stage is, and what it is given."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass

import polars as pl

from rcm_core.formatting.lists import joined
from rcm_core.study.settings import Settings

Tables = Mapping[str, pl.DataFrame]

NOTES = pl.Schema(
    {"topic": pl.String(), "note": pl.String(), "is_warning": pl.Boolean()}
    | {"classes": pl.List(pl.String), "share": pl.Float64(), "at_stake": pl.Float64()}
)


def _accept(tables: Tables, settings: Settings) -> None:
    """Nothing to check beyond the declarations of the tables."""


@dataclass(frozen=True)
class Stage:
    """One analysis.

    `lacks` and `check` see all the input tables and settings, and no results, so `rcm check` can call them: the
    first says what is missing (None when the stage can run), the second raises InputError. `run` gets only what
    the stage declares. Of the tables that it returns, those that the schema knows are published.
    """

    name: str
    title: str
    lacks: Callable[[Tables, Settings], str | None]
    run: Callable[[Tables, Settings], Tables]
    check: Callable[[Tables, Settings], None] = _accept
    _: KW_ONLY
    reads: tuple[str, ...]
    """Inputs and other stages' results, any of which may be absent. "notes" are those of all other stages."""
    settings: tuple[str, ...]
    """Whole sections, or single keys such as "study.as_of"."""
    writes: tuple[str, ...] = ()
    """What it may return, beside "notes". A stage that both reads and writes a table revises it."""
    writes_per_asset: tuple[str, ...] = ()
    """As `writes`, for the tables that readers may put beside `fleet`: their `asset_id` is checked to be its."""

    @property
    def results(self) -> tuple[str, ...]:
        return (*self.writes_per_asset, *self.writes)


def needs(*names: str) -> Callable[[Tables, Settings], str | None]:
    """The `lacks` of a stage that only needs these tables."""

    def lacks(tables: Tables, settings: Settings) -> str | None:
        missing = [name for name in names if name not in tables]
        return f"needs the {joined(missing)} table{'s' * (len(missing) > 1)}" if missing else None

    return lacks


def notes(*rows: tuple[str, str]) -> pl.DataFrame:
    """Rows (topic, note) to return as "notes": assumptions and limits that the report lists."""
    return pl.DataFrame([(*row, False, None, None, None) for row in rows], schema=NOTES, orient="row")


def warning(
    topic: str,
    fact: str,
    remedy: str,
    *,
    classes: Iterable[str] = (),
    share: float = 1.0,
    at_stake: float | None = None,
) -> pl.DataFrame:
    """A note that could change a decision, so the first page, the run's summary and `rcm check` show it.

    `remedy` says what would settle it. Without `at_stake`, it bears on this share of the risk of these classes.
    """
    row = (topic, f"{fact} {remedy}", True, list(dict.fromkeys(classes)), share, at_stake)
    return pl.DataFrame([row], schema=NOTES, orient="row")
