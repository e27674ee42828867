"""The drafted mapping of one sheet to one table, and the choices that every table makes alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import polars as pl

from rcm_core.formatting.lists import quoted
from rcm_core.formatting.numbers import counted
from rcm_core.study.exports.fields import Field
from rcm_core.study.exports.keys import joined
from rcm_core.study.exports.lines import Block, key, string, strings
from rcm_core.study.exports.sheets import Sheet
from rcm_core.study.reading.proposals import could_hold
from rcm_core.study.reading.units import factor
from rcm_core.study.reading.vocabulary import Match
from rcm_core.study.schema import Column
from rcm_core.study.tables import TABLES

# No result depends on these, so a doubt about one is not worth the planner's time.
_LABELS = ("site", "feeder", "section", "latitude", "longitude", "failure_mode", "order_id")
_VALUES_LISTED = 60
_LONG_OUTAGE_HOURS = 24


@dataclass(frozen=True)
class OwnScale:
    """That of one item of a checklist, from best to worst."""

    ends: tuple[float, ...] = ()
    grades: tuple[str, ...] = ()


@dataclass(eq=False)
class Draft(Block):
    table: str
    sheet: Sheet
    columns: dict[str, list[Field]] = field(default_factory=dict)
    settled: set[Field] = field(default_factory=set)
    """Fields that are read, or judged to be none of the table's columns."""
    offered: set[Field] = field(default_factory=set)
    tested: set[Field] = field(default_factory=set)
    own_scales: dict[Field, OwnScale] = field(default_factory=dict)
    """Those of the scores that are not on the scale of their class."""
    is_checklist: bool = False
    """Whether each column of scores is an item, even if only one is read."""
    prefix: str = ""
    doubt: str = ""
    """Why the whole mapping is written as a comment."""

    def __post_init__(self) -> None:
        self.kept = pl.repeat(True, self.sheet.rows, eager=True)

    @property
    def keys(self) -> pl.Series:
        """The asset of each row."""
        return self.prefix + joined(self.columns["asset_id"])

    def set_prefix(self, prefix: str) -> None:
        self.prefix = prefix
        if prefix:
            self.put("id_prefix", string(prefix), "other sheets have the same numbers")

    def column(self, name: str) -> Column:
        return next(column for column in TABLES[self.table].columns if column.name == name)

    def free(self, name: str, least: Match = Match.LIKELY) -> list[Field]:
        """The fields not yet taken whose header and values may both be the column's, best first."""
        column = self.column(name)
        return [
            found
            for found in self.sheet.matching(name, least)
            if found not in self.settled | self.offered
            and (found.could_be_dates if column.kind == "date" else could_hold(column, found.texts))
        ]

    def take(self, name: str, fields: Sequence[Field], note: str = "") -> None:
        self.columns[name] = list(fields)
        self.settled.update(fields)
        self.put(key("columns", name), strings([found.header for found in fields]), note)
        self._put_unit(name, fields[0], is_on=True)

    def offer(self, name: str, fields: Sequence[Field], note: str = "") -> None:
        self.offered.update(fields)
        for found in fields:
            examples = (
                f"such as {quoted(found.texts.drop_nulls().unique(maintain_order=True).head(3).to_list())}"
            )
            self.put(key("columns", name), string(found.header), note or examples, is_on=False)
            self._put_unit(name, found, is_on=False)

    def take_optional(self, *names: str) -> None:
        """Each column that one header surely names. A header that only may is offered."""
        for name in names:
            found = [] if name in self.columns else self.free(name, Match.SURE)
            if len(found) == 1 and self._converts(name, found[0]):
                self.take(name, found)
        for name in names:
            if name not in self.columns and name not in _LABELS and (found := self.free(name)):
                headers, unit = quoted([each.header for each in found]), self.column(name).unit
                if usable := [each for each in found if self._converts(name, each)]:
                    self.ask(f"Is {headers} {name}? It is not read until you say.")
                    self.offer(name, usable)
                else:
                    self.offered.update(found)
                    self.ask(
                        f"{headers} is not read as {name}, since it is not in {unit}. Convert it to use it."
                    )

    def _converts(self, name: str, found: Field) -> bool:
        unit = found.other_unit(self.column(name))
        return not unit or bool(factor(self.column(name), unit))

    def _put_unit(self, name: str, found: Field, *, is_on: bool) -> None:
        column = self.column(name)
        if unit := found.other_unit(column):
            self.put(key("units", name), string(unit), "as the file says", is_on=is_on)
        elif column.unit == "hours" and found.is_numbers and not found.mentions("time_unit"):
            if is_on and (found.numbers > _LONG_OUTAGE_HOURS).sum() > found.filled / 2:
                self.ask(f"'{found.header}' is taken as hours. Is it in minutes?")
            self.put(key("units", name), string("minutes"), "if it is not in hours", is_on=False)

    def take_date(self, name: str, otherwise: str | None = None) -> bool:
        """The best date, and the next best for its blanks. With no header to go by, the only one.

        `otherwise` is another table's date, whose headers come second.
        """
        named = self.free(name)
        related = self.sheet.matching(otherwise, Match.SURE) if otherwise else []
        related = [each for each in related if each.could_be_dates and each not in self.settled]
        found = (
            named
            or related[:1]
            or [
                each
                for each in self.sheet.fields
                if each not in self.settled and each.is_dates and each.mentions("start")
            ][:1]
            or [each for each in self.sheet.fields if each not in self.settled and each.is_dates]
        )
        if not named and len(found) > 1:
            self.ask(f"Which column is {name}?")
            self.offer(name, found)
        elif found:
            best, *others = sorted(found, key=lambda each: (-each.match(name), each.is_years, -each.filled))
            rivals = [each for each in others if each.match(name) == best.match(name)]
            if rivals or not named:
                self.ask(f"'{best.header}' is taken as {name}. Is that right?")
            spare = others[:1] if not rivals and best.dates.filter(self.kept).has_nulls() else []
            self.take(name, [best, *spare])
            self.offer(name, rivals, "in place of the line above")
            self.settled.update(others)
        return bool(found)

    def dates(self, name: str) -> pl.Series:
        each = [pl.lit(found.dates) for found in self.columns.get(name, ())]
        return pl.select(pl.coalesce(pl.repeat(None, self.sheet.rows, dtype=pl.Date), *each)).to_series()

    def list_values(
        self, name: str, meaning: Callable[[str], str | None], unknown: str, *, as_blank: bool = False
    ) -> None:
        """Each value of a column of choices, with its count. `unknown` says what becomes of one not understood."""
        (found,) = self.columns[name]
        counts = dict(list(found.among(self.kept).counts.items())[:_VALUES_LISTED])
        for text, rows in counts.items():
            if choice := meaning(text):
                self.put(key("values", name, text), string(choice), counted(rows, "row"))
        if unsure := [text for text in counts if not meaning(text)]:
            choices = " or ".join(self.column(name).choices)
            self.ask(f"Under '{found.header}', does {quoted(unsure)} mean {choices}? {unknown}")
            for text in unsure:
                note = f"{counted(counts[text], 'row')}: fill in {choices}"
                self.put(key("values", name, text), string("" if as_blank else "?"), note, is_on=as_blank)

    def filter(
        self, setting: str, found: Field, chosen: dict[str, str], notes: dict[str, str] | None = None
    ) -> None:
        """`include` or `exclude` the chosen values, each with its reason, and list the others beside them."""
        counts = found.among(self.kept).counts
        if blanks := found.texts.filter(self.kept).null_count():
            counts = counts | {"": blanks}
        shown = [text for n, text in enumerate(counts) if n < _VALUES_LISTED or text in chosen]
        why = (notes or {}) | chosen
        entries = [
            (text, f"{counted(counts[text], 'row')}: {why.get(text, '')}".rstrip(": "), text in chosen)
            for text in shown
        ]
        # The reader warns of a word that no row has, and would not of an empty list.
        unanswered = [("?", "replace this with your own", True)] * (setting == "include" and not chosen)
        self.put_list(key(setting, found.header), [*unanswered, *entries])
        self.tested.add(found)
        self.settled.add(found)
        listed_keys = Field("", pl.Series(list(chosen), dtype=pl.String)).keys
        is_chosen = found.keys.fill_null("").is_in(listed_keys.implode())
        self.kept &= is_chosen if setting == "include" else ~is_chosen
