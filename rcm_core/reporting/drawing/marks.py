"""A drawn chart as plain values. Lengths are in points, from the lower left corner."""

from dataclasses import dataclass, field

Colour = tuple[float, float, float, float]  # red, green, blue and opacity, from 0 to 1
Box = tuple[float, float, float, float]  # left, bottom, width and height
Segment = tuple[str, list[float]]  # SVG's M, L, C or Z, and its coordinates


@dataclass(frozen=True)
class Line:
    colour: Colour
    width: float
    cap: str  # butt, round or square
    join: str  # miter, round or bevel
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True)
class Shape:
    clip: Box | None
    line: Line | None
    fill: Colour | None
    segments: list[Segment]


@dataclass(frozen=True)
class Picture:
    clip: Box | None
    box: Box
    pixels: tuple[int, int]  # across and down
    rgba: bytes  # from the top row


@dataclass(frozen=True)
class Label:
    """Its place is on the baseline, `anchor` of the way along, so it holds in a font of another width."""

    text: str
    x: float
    y: float
    anchor: float  # 0, 0.5 or 1
    degrees: float
    size: float
    is_bold: bool
    colour: Colour


@dataclass(frozen=True)
class Drawing:
    """The labels lie above the marks."""

    width: float
    height: float
    marks: list[Shape | Picture] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
