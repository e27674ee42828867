"""The reading of one table: its declaration, its settings, and what was noticed on the way."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from rcm_core.study.findings import Finding
from rcm_core.study.reading.items import Checklists
from rcm_core.study.reading.units import factor
from rcm_core.study.schema import Column, Table
from rcm_core.study.settings import Settings
from rcm_core.study.settings.inputs import InputSettings, each_of


def toml_string(text: str) -> str:
    """The text as TOML writes it."""
    return json.dumps(text, ensure_ascii=False)


def as_toml(texts: Sequence[str]) -> str:
    """One text alone, and several as a list."""
    return toml_string(texts[0]) if len(texts) == 1 else f"[{', '.join(map(toml_string, texts))}]"


@dataclass(frozen=True)
class Job:
    table: Table
    settings: Settings
    has_study: bool = True  # without one, a message must name a command's option and not a setting
    findings: list[Finding] = field(default_factory=list)
    text_covariates: frozenset[str] = frozenset()
    classes_of: Callable[[pl.Series], pl.Series] | None = None  # the class of each asset id as written
    checklists: Checklists = field(default_factory=Checklists)
    options: InputSettings = field(default_factory=InputSettings)  # those of the files that this job reads

    @classmethod
    def each(cls, table: Table, settings: Settings, *, has_study: bool = True) -> list["Job"]:
        """One for each of the table's mappings. They share their findings."""
        findings: list[Finding] = []
        mappings = each_of(settings.inputs.get(table.name, InputSettings()))
        return [cls(table, settings, has_study, findings, options=options) for options in mappings]

    @property
    def covariates(self) -> tuple[str, ...]:
        return self.settings.failure.covariates if self.table.takes_covariates else ()

    @property
    def numeric_covariates(self) -> tuple[str, ...]:
        return tuple(name for name in self.covariates if name not in self.text_covariates)

    @cached_property
    def columns(self) -> dict[str, Column]:
        """The declared columns, then the covariates that are not among them."""
        columns = {column.name: column for column in self.table.columns}
        return columns | {
            name: Column(name, "text" if name in self.text_covariates else "number", "")
            for name in self.covariates
            if name not in columns
        }

    @property
    def required(self) -> list[tuple[str, ...]]:
        """The file needs a column from each of these groups."""
        groups = [(c.name,) for c in self.table.columns if c.required and c.default is None]
        given = self.options.defaults.keys()
        return [
            group
            for group in (*groups, *self.table.one_of, *self.table.one_header_of)
            if given.isdisjoint(group)
        ]

    def advise(self, key: str, *examples: str) -> str:
        """The words that tell the user to give this setting."""
        values = " or ".join(map(toml_string, examples))
        if self.has_study:
            return f"set {key} = {values} under [inputs.{self.table.name}] in study.toml"
        return f"pass --{key} {values}"

    def conversion(self, name: str, unit: str) -> str:
        """The words that tell the user how to have a column in this unit read."""
        column = self.columns[name]
        return self.advise(f"units.{name}", unit) if factor(column, unit) else f"convert it to {column.unit}"

    def note_unit(self, name: str, unit: str, rows: int, where: str) -> None:
        if self.has_study and name not in self.options.units:
            action = f"Read unconverted. If that is its unit, {self.conversion(name, unit)}."
            self.note("unit_differs", rows, f"{where}, which gives the unit as {unit}.", action, warn=True)

    def note(self, finding: str, rows: int, description: str, action: str, *, warn: bool = False) -> None:
        self.findings.append(Finding(finding, self.table.name, rows, description, action, warn))
