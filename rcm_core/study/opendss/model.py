"""What is taken from an OpenDSS circuit, and the record of what was not."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from rcm_core.formatting.lists import listed


@dataclass(frozen=True)
class Terminal:
    bus: str
    conductors: tuple[int, ...]  # OpenDSS's nodes of the bus, without the earth


@dataclass(frozen=True)
class Element:
    """A line, transformer, reactor or capacitor between buses.

    `stated` has those of faultrate, pctperm and repair that the model gives, and `defaults` OpenDSS's for the rest.
    """

    kind: str
    name: str
    terminals: tuple[Terminal, ...]
    phases: int
    stated: dict[str, float]
    defaults: dict[str, float]
    is_enabled: bool = True
    open_terminal: int | None = None
    is_switch: bool = False
    length: float = 0.0
    units: str = "none"
    code: str = ""

    @property
    def full_name(self) -> str:
        return f"{self.kind}.{self.name}"


@dataclass(frozen=True)
class LineCode:
    units: str
    stated: dict[str, float]


@dataclass(frozen=True)
class Device:
    """A fuse, recloser, relay, switch control or meter, on a terminal of an element."""

    kind: str
    name: str
    element: str
    terminal: int
    is_open: bool = False


@dataclass(frozen=True)
class Load:
    name: str
    terminal: Terminal
    kw: float
    customers: int
    average_kw: float  # from its billed energy; 0 without


@dataclass
class Remarks:
    """By sentence, the names that it is about. Warnings could change a decision."""

    warnings: dict[str, list[str]] = field(default_factory=dict)
    assumed: dict[str, list[str]] = field(default_factory=dict)
    left_out: dict[str, list[str]] = field(default_factory=dict)

    def warn(self, sentence: str, names: Iterable[str] | None = None) -> None:
        _add(self.warnings, sentence, names)

    def assume(self, sentence: str, names: Iterable[str] | None = None) -> None:
        _add(self.assumed, sentence, names)

    def leave_out(self, sentence: str, names: Iterable[str] | None = None) -> None:
        _add(self.left_out, sentence, names)

    def headed(self, most_names: int) -> dict[str, list[str]]:
        groups = {"Warnings": self.warnings, "Assumed": self.assumed, "Left out": self.left_out}
        return {
            heading: [
                f"{sentence}: {listed(dict.fromkeys(names), most_names)}." if names else f"{sentence}."
                for sentence, names in group.items()
            ]
            for heading, group in groups.items()
            if group
        }


def _add(group: dict[str, list[str]], sentence: str, names: Iterable[str] | None) -> None:
    """A sentence about an empty list of names is not recorded."""
    found = list(names or ())
    if found or names is None:
        group.setdefault(sentence, []).extend(found)


@dataclass
class Model:
    name: str
    sources: list[Terminal]
    elements: list[Element]
    line_codes: dict[str, LineCode]
    devices: list[Device]
    loads: list[Load]
    places: dict[str, tuple[float, float]]
    """By bus, x and y, or longitude and latitude."""
    in_degrees: bool
    remarks: Remarks
