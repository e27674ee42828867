"""One column of an export, and what its values show."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import polars as pl

from rcm_core.study.reading.date_forms import calendar_day, split_dates
from rcm_core.study.reading.spelling import word_key
from rcm_core.study.reading.units import other_unit
from rcm_core.study.reading.vocabulary import Match, match, mentions
from rcm_core.study.schema import Column

_YES = {"x", "y", "yes", "true", "1", "j", "ja", "oui", "o", "si", "sí", "s"}
_NO = {"n", "no", "false", "0", "nein", "non"}
_MOST = 0.7
_SAMPLE = 2_000
_LIKE_A_DATE = r"\d{4}|\d[-/. ]?[^\W_]+[-/. ]+\d\d|\d\p{L}{3}\d\d"
_A, _B, _C = pl.col("a"), pl.col("b"), pl.col("c")
_DAY_OR_MONTH_FIRST = pl.col("form") == "numeric"


@dataclass(frozen=True, eq=False)
class Field:
    header: str
    texts: pl.Series
    """Null where a cell is blank."""
    unit: str = ""
    """As a row under the header gives it."""

    def other_unit(self, column: Column) -> str | None:
        return other_unit(column, self.header) or other_unit(column, self.unit)

    @property
    def ticks(self) -> list[str]:
        """Its words for yes, if it has only yes and no."""
        words = [text for text in self.counts if text.casefold() not in _NO] if self.distinct <= 4 else [""]
        return words * all(text.casefold() in _YES for text in words)

    def match(self, name: str) -> Match:
        return match(name, self.header)

    def mentions(self, *concepts: str) -> bool:
        return mentions(self.header, *concepts)

    def among(self, rows: pl.Series) -> "Field":
        return Field(self.header, self.texts.filter(rows), self.unit)

    @cached_property
    def filled(self) -> int:
        return self.texts.count()

    @cached_property
    def distinct(self) -> int:
        return self.texts.drop_nulls().n_unique()

    @cached_property
    def counts(self) -> dict[str, int]:
        """The rows with each value, commonest first. Spellings that the reader takes as one are one."""
        groups = self.texts.drop_nulls().to_frame("text").group_by(key=word_key(pl.col("text")))
        counted = groups.agg(pl.col("text").first(), pl.len()).sort("len", "text", descending=(True, False))
        return dict(counted.select("text", "len").rows())

    @cached_property
    def keys(self) -> pl.Series:
        """The values as ids, which a spreadsheet may have stripped of their zeros."""
        return pl.select(word_key(pl.lit(self.texts)).str.replace(r"^0+(.)", "${1}")).to_series()

    @cached_property
    def numbers(self) -> pl.Series:
        """Plain numbers only, such as scores, ages and coordinates."""
        plain = self.texts.str.replace(",", ".", literal=True).str.strip_suffix("%").str.strip_chars()
        values = plain.cast(pl.Float64, strict=False)
        return pl.select(pl.when(values.is_finite()).then(values)).to_series()

    @property
    def is_numbers(self) -> bool:
        return self.numbers.count() > _MOST * self.filled

    @cached_property
    def is_counter(self) -> bool:
        """Whether it only numbers the rows."""
        return self.numbers.count() > 2 and bool((self.numbers.drop_nulls().diff() == 1).all())

    def is_within(self, low: float, high: float) -> bool:
        return self.is_numbers and self.numbers.is_between(low, high).sum() >= 0.9 * self.numbers.count()

    @property
    def is_words(self) -> bool:
        """Whether it has few enough values to list them."""
        return 0 < self.distinct <= 60

    def share_meaning(self, meaning: Callable[[str], object]) -> float:
        """The share of the filled cells whose words have a meaning."""
        known = (
            (rows for text, rows in self.counts.items() if meaning(text) is not None) if self.is_words else ()
        )
        return sum(known) / max(self.filled, 1)

    @cached_property
    def _forms(self) -> pl.DataFrame:
        return split_dates(self.texts.drop_nulls().unique())

    @cached_property
    def _sampled_forms(self) -> pl.Series:
        sample = self.texts.drop_nulls().gather_every(self.filled // _SAMPLE + 1)
        if not sample.str.contains(_LIKE_A_DATE).any():  # spares most columns the parsing
            return sample.clear(len(sample))
        forms = self._forms if self.filled <= _SAMPLE else split_dates(sample.unique())
        forms = forms.filter(_B.is_not_null())
        return sample.replace_strict(forms["text"], forms["form"], default=None, return_dtype=pl.String)

    @property
    def could_be_dates(self) -> bool:
        return self._sampled_forms.count() > self._sampled_forms.len() / 2 and self.dates.count() > 0

    @property
    def is_dates(self) -> bool:
        """Whatever the header says. A five-digit number may be Excel's day number, but seldom is."""
        is_written = (self._sampled_forms != "serial").sum() > _MOST * self._sampled_forms.len()
        return is_written and self.dates.count() > 0

    @property
    def is_years(self) -> bool:
        return (self._sampled_forms == "year").sum() > _MOST * self._sampled_forms.len()

    @cached_property
    def date_order(self) -> str | None:
        """As the values show it; "unknown" if they need one and do not, and None if they need none."""
        numeric = self._forms.filter(_DAY_OR_MONTH_FIRST, _A != _B)
        if numeric.is_empty():
            return None
        day_first, month_first = (numeric["a"] > 12).any(), (numeric["b"] > 12).any()
        return "unknown" if day_first == month_first else "dmy" if day_first else "mdy"

    @cached_property
    def dates(self) -> pl.Series:
        """Near enough to find a file's period. The reader has the last word on each date."""
        month, day = (_A, _B) if self.date_order == "mdy" else (_B, _A)
        year, month, day = (
            pl.when(_DAY_OR_MONTH_FIRST).then(numeric).otherwise(other)
            for numeric, other in ((_C, _A), (month, _B), (day, _C))
        )
        latest = date.today().year + 1
        year = pl.when("short_year").then(latest - (latest - year) % 100).otherwise(year)
        forms = self._forms.with_columns(
            date=pl.when(year.is_between(1800, 2200)).then(calendar_day(year, month, day))
        ).filter(~pl.col("date").is_between(date(1899, 12, 30), date(1900, 1, 1)))
        return self.texts.replace_strict(forms["text"], forms["date"], default=None, return_dtype=pl.Date)
