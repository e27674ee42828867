"""What the first page says."""

from dataclasses import dataclass, field

from rcm_core.reporting.spend import Spend

Line = tuple[str, str]  # a label, and a sentence or two


@dataclass
class Answers:
    """A part with no lines is not shown."""

    headlines: list[tuple[str, str]] = field(default_factory=list)  # a figure, and what it is
    asked: list[Line] = field(default_factory=list)
    spends: list[Spend] = field(default_factory=list)
    cost: list[Line] = field(default_factory=list)
    buys: list[Line] = field(default_factory=list)
    expect: list[Line] = field(default_factory=list)  # the outlook, for a subject where nothing is bought
    tested: list[str] = field(default_factory=list)
