"""A matplotlib canvas that records a figure's marks. It clips to rectangles only, and has no hatching or formulas."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backend_bases import FigureCanvasBase, GraphicsContextBase, RendererBase
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Transform

from rcm_core.reporting.drawing.marks import Box, Colour, Drawing, Label, Line, Picture, Segment, Shape

POINTS_PER_INCH = 72
_RASTER_DPI = 200
_COMMANDS = {1: "M", 2: "L", 4: "C"}  # by Path's codes
_ANCHORS = {"left": 0.0, "center": 0.5, "right": 1.0}


@lru_cache(maxsize=4096)
def _measured(text: str, font: FontProperties) -> tuple[float, float, float]:
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)


def _colour(given: Any, gc: GraphicsContextBase) -> Colour:
    red, green, blue, opacity, *_ = *map(float, given), 1.0
    return red, green, blue, float(gc.get_alpha()) if gc.get_forced_alpha() else opacity


def _line(gc: GraphicsContextBase) -> Line | None:
    colour, dashes = _colour(gc.get_rgb(), gc), gc.get_dashes()[1]
    if not gc.get_linewidth() or not colour[3]:
        return None
    cap = gc.get_capstyle().replace("projecting", "square")
    pattern = () if dashes is None else tuple(np.asarray(dashes, float).tolist())
    return Line(colour, float(gc.get_linewidth()), cap, gc.get_joinstyle(), pattern)


def _clip(gc: GraphicsContextBase) -> Box | None:
    if (box := gc.get_clip_rectangle()) is None:
        return None
    left, bottom, width, height = map(float, box.bounds)
    return left, bottom, width, height


class _Recorder(RendererBase):
    def __init__(self, drawing: Drawing) -> None:
        super().__init__()
        self._drawing = drawing

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._drawing.width, self._drawing.height

    def get_image_magnification(self) -> float:
        return _RASTER_DPI / POINTS_PER_INCH

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: object
    ) -> tuple[float, float, float]:
        return _measured(s, prop)

    def draw_path(
        self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: Any = None
    ) -> None:
        is_line = rgbFace is None
        segments: list[Segment] = []
        for points, code in path.iter_segments(
            transform,
            clip=(0, 0, *self.get_canvas_width_height()) if is_line else None,
            simplify=path.should_simplify and is_line,
        ):
            if code == Path.CLOSEPOLY:
                segments.append(("Z", []))
            elif code == Path.CURVE3:  # PDF has only cubic curves
                start, (control, end) = np.array(segments[-1][1][-2:]), points.reshape(2, 2)
                segments.append(
                    ("C", np.r_[(start + 2 * control) / 3, (end + 2 * control) / 3, end].tolist())
                )
            else:
                segments.append((_COMMANDS[int(code)], points.tolist()))
        line, fill = _line(gc), None if is_line else _colour(rgbFace, gc)
        if segments and (line or fill):
            self._drawing.marks.append(Shape(_clip(gc), line, fill, segments))

    def draw_image(self, gc: GraphicsContextBase, x: float, y: float, im: Any, transform: Any = None) -> None:
        (down, across, _), scale = im.shape, self.get_image_magnification()
        box = float(x), float(y), across / scale, down / scale
        self._drawing.marks.append(Picture(_clip(gc), box, (across, down), im[::-1].tobytes()))

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: object = False,
        mtext: Text | None = None,
    ) -> None:
        is_anchored = mtext and (not angle or mtext.get_rotation_mode() == "anchor")
        anchor = _ANCHORS[mtext.get_horizontalalignment()] if mtext and is_anchored else 0.0
        along, turn = anchor * _measured(s, prop)[0], math.radians(angle)
        x, y = float(x + along * math.cos(turn)), float(y + along * math.sin(turn))
        size, is_bold = float(prop.get_size_in_points()), prop.get_weight() == "bold"
        self._drawing.labels.append(
            Label(s, x, y, anchor, float(angle), size, is_bold, _colour(gc.get_rgb(), gc))
        )


class RecordingCanvas(FigureCanvasBase):
    """For a figure of 72 dpi. Its layout and its drawing share a renderer, and so measure each text once."""

    def __init__(self, figure: Figure) -> None:
        super().__init__(figure)
        self._drawing = Drawing(*(figure.get_size_inches() * POINTS_PER_INCH).tolist())
        self._recorder = _Recorder(self._drawing)

    def get_renderer(self) -> RendererBase:
        return self._recorder

    def record(self) -> Drawing:
        """To be called once."""
        width, height = self.figure.get_size_inches()
        with_rasters: Any = MixedModeRenderer  # matplotlib gives it no types
        self.figure.draw(with_rasters(self.figure, width, height, _RASTER_DPI, self._recorder))
        return self._drawing
