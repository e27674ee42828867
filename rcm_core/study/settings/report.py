"""Settings of the report's look."""

import re
from typing import Literal

from pydantic import field_validator

from rcm_core.study.settings.section import Section


class ReportSettings(Section):
    """The look of the PDF and the HTML page. Paths start from the study folder."""

    organisation: str = ""
    """Your organisation's name, shown above the title and at the foot of each page."""
    logo: str | None = None
    """A PNG, JPEG or SVG file for the first page."""
    colour: str = "#0B4F7C"
    """Colour of headings and rules, as "#RRGGBB". Charts keep their colour-blind-safe palette."""
    paper: Literal["A4", "Letter", "Legal"] = "A4"
    """Paper size of the PDF."""
    templates: str | None = None
    """A folder of templates that replace the built-in ones. Left out: `templates`, if the study has one."""

    @field_validator("colour")
    @classmethod
    def _six_hex_digits(cls, value: str) -> str:
        if not re.fullmatch(r"#[0-9A-Fa-f]{6}", value):
            raise ValueError(f"'{value[:40]}' is not a colour. Write # and six hex digits, as in \"#0B4F7C\"")
        return value

    @field_validator("paper", mode="before")
    @classmethod
    def _in_any_case(cls, value: object) -> object:
        return value.capitalize() if isinstance(value, str) else value
