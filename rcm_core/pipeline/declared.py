"""Holding a stage to what it declares."""

from collections.abc import Iterator
from typing import TypeVar

import polars as pl
from pydantic import BaseModel
from threadpoolctl import threadpool_limits

from rcm_core.stages.graph import STAGES
from rcm_core.stages.stage import Stage, Tables, notes
from rcm_core.study.settings import Settings

Model = TypeVar("Model", bound=BaseModel)


class BrokenDeclaration(Exception):
    """A fault in a stage's code, never in the study."""


def _notes_of(stage: Stage) -> str:
    """Each stage's notes are a table of their own, until the stage that reads them all."""
    return "notes" if "notes" in stage.reads else f"notes_of_{stage.name}"


def sources(stage: Stage) -> list[str]:
    """The names of the saved tables that the stage reads."""
    others = [_notes_of(other) for other in STAGES if other is not stage and "notes" in stage.reads]
    return [*sorted(set(stage.reads) - {"notes"}), *others]


def products(stage: Stage) -> list[str]:
    """The names under which its results are saved."""
    return [*stage.results, _notes_of(stage)]


class _DeclaredTables(Tables):
    """Even asking whether a table is there is a use of it. What the stage has yet to write is absent."""

    def __init__(self, stage: Stage, tables: Tables) -> None:
        self._stage, self._tables = stage, tables

    def __contains__(self, name: object) -> bool:
        if name in self._stage.reads:
            return name == "notes" or name in self._tables
        if name in self._stage.results:
            return False
        raise BrokenDeclaration(f"The stage {self._stage.name} reads {name}, and does not declare it.")

    def __getitem__(self, name: str) -> pl.DataFrame:
        if name not in self:
            raise KeyError(name)
        if name != "notes":
            return self._tables[name]
        found = (self._tables[_notes_of(stage)] for stage in STAGES if _notes_of(stage) in self._tables)
        return pl.concat([notes(), *found]).unique(maintain_order=True)

    def __iter__(self) -> Iterator[str]:
        return (name for name in dict.fromkeys(self._stage.reads) if name in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)


def _only(model: Model, keys: list[str]) -> Model:
    """A copy in which any other key raises AttributeError."""
    kept = model.model_copy()
    for name in type(model).model_fields.keys() - keys:
        value = vars(kept).pop(name)
        if within := [key.removeprefix(f"{name}.") for key in keys if key.startswith(f"{name}.")]:
            vars(kept)[name] = _only(value, within)
    return kept


def _check_results(stage: Stage, results: Tables, tables: Tables) -> None:
    for name, table in results.items():
        if name not in (*stage.results, "notes"):
            raise BrokenDeclaration(f"The stage {stage.name} writes {name}, and does not declare it.")
        if name in stage.writes_per_asset and not table["asset_id"].equals(tables["fleet"]["asset_id"]):
            raise BrokenDeclaration(f"The stage {stage.name} writes {name} in another order than fleet's.")


def results_of(stage: Stage, tables: Tables, settings: Settings) -> dict[str, pl.DataFrame]:
    """The stage's results, by the names of `products`."""
    given = _DeclaredTables(stage, tables)
    # The matrices are small, so more threads only wait for each other, and make the last digits depend on the machine.
    with threadpool_limits(1, "blas"):
        results = stage.run(given, _only(settings, list(stage.settings)))
    _check_results(stage, results, given)
    return {_notes_of(stage) if name == "notes" else name: table for name, table in results.items()}
