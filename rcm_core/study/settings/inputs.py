"""Settings that say how the input files are read."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from rcm_core.study.settings.section import Section


def _as_written(value: object) -> object:
    """A cell's content may be typed in TOML as a number, a date or a boolean."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, int | float | date) else value


def _as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


Cell = Annotated[str, BeforeValidator(_as_written)]
Cells = Annotated[tuple[Cell, ...], BeforeValidator(_as_list)]


class InputSettings(Section):
    """How one table is read, for files that do not use the product's names or forms."""

    file: Cells = ()
    """A path, a pattern such as "log/*.csv", or a list of them; absolute, or from the study's folder.
    Left out: the file or sheet named after the table."""
    sheet: Cells = ()
    """The workbook's sheet, or a list of sheets. Left out: the one named after the table, or the only one
    with its columns."""
    columns: dict[str, Cell] = {}
    """The file's header for each column, as in `{ asset_id = "EQUIP NO" }`."""
    defaults: dict[str, Cell] = {}
    """The value of a column where it is blank or absent, as in `{ outcome = "repaired" }`."""
    exclude: dict[str, Cells] = {}
    """Rows to leave out, by the file's own header, as in `{ Status = ["Cancelled"] }`; "" is a blank."""
    values: dict[str, dict[str, Cell]] = {}
    """What your words mean in a column, as in `{ outcome = { Scrapped = "replaced" } }`; "" is a blank."""
    encoding: str | None = None
    """Encoding of a text file with no byte-order mark, such as "cp1250". Left out: detected."""
    delimiter: Literal[",", ";", "\t", "|"] | None = None
    """What separates the cells of a text file. Left out: detected."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. Left out: detected."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """Order of day, month and year in dates such as 01/02/2024. Left out: detected for each column."""
    latest_year: int | None = Field(default=None, ge=1900, le=2200)
    """The latest year that a two-digit year can mean. Left out: the year of `as_of`."""

    @field_validator("encoding")
    @classmethod
    def _is_an_encoding(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                "a".encode(name)
        except (LookupError, ValueError):
            raise ValueError(f"'{name}' is not an encoding. Use a name such as utf-8 or cp1252") from None
        return name


class ScoreSettings(Section):
    """The scale of the inspection scores."""

    best: float = 0.0
    """The score of an asset as new. Scores between `best` and `worst` map to 0 to 1 in a straight line."""
    worst: float = 1.0
    """The score of the worst condition. It may be lower than `best`."""
    grades: dict[str, Annotated[float, Field(ge=0, le=1)]] = {}
    """Each grade's score from 0 (as new) to 1 (worst), as in `{ good = 0, fair = 0.5, poor = 1 }`."""
    not_inspected: Cells = ()
    """Codes that mean "not inspected", such as `[-1, "NI"]`; "" is a blank. Such rows are left out."""

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.best == self.worst:
            raise ValueError(f"best and worst are both {self.best:g}. Give the two ends of your scale")
        return self


class QualitySettings(Section):
    """When the data is too poor to go on."""

    max_invalid_share: float = Field(default=0.4, ge=0, le=1)
    """The run stops when more than this share of a table is invalid. Rows that are excluded or out of
    period count on neither side."""
    tolerated_invalid_rows: int = Field(default=5, ge=0)
    """So few invalid rows do not stop the run, whatever their share, unless three or more leave no row."""
