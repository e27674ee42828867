"""Drawings as PDF forms (ISO 32000-1, 8.10), put into the file that WeasyPrint has made.

WeasyPrint paints a stand-in picture where each chart belongs. A form is called just as a picture is, so it can
take the picture's place in the file.
"""

import math
import zlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pydyf
from PIL import Image

from rcm_core.reporting.drawing.marks import Colour, Drawing, Label, Picture, Shape
from rcm_core.reporting.drawing.pdf_font import PdfFont, added
from rcm_core.reporting.drawing.svg import svg

_OPERATORS = {"M": "m", "L": "l", "C": "c", "Z": "h"}
_CAPS, _JOINS = ("butt", "round", "square"), ("miter", "round", "bevel")
_STAND_IN_PIXELS = 4001  # a stand-in is known by its size: one row of this many, plus its number


def _numbers(*values: float, decimals: int = 2) -> str:
    return " ".join(f"{value:.{decimals}f}" for value in values)


class _Painter:
    """The operators of drawings, and the resources that they name."""

    def __init__(self, pdf: Any, fonts: Mapping[bool, PdfFont]) -> None:
        self._pdf, self._fonts = pdf, fonts
        self._opacities, self._pictures = pydyf.Dictionary(), pydyf.Dictionary()
        self._weights: set[bool] = set()

    def _paint(self, colour: Colour, is_line: bool) -> str:
        key, operator = ("CA", "RG") if is_line else ("ca", "rg")
        name = f"{key}{round(1000 * colour[3])}"
        self._opacities[name] = f"<< /{key} {colour[3]:.3f} >>"
        return f"/{name} gs {_numbers(*colour[:3], decimals=4)} {operator}"

    def _shape(self, shape: Shape) -> str:
        steps = [self._paint(shape.fill, False)] if shape.fill else []
        if line := shape.line:
            steps.append(self._paint(line.colour, True))
            steps.append(f"{line.width:.3f} w {_CAPS.index(line.cap)} J {_JOINS.index(line.join)} j")
            steps.append(f"[{_numbers(*line.dashes)}] 0 d")
        steps += [f"{_numbers(*points)} {_OPERATORS[command]}" for command, points in shape.segments]
        return "\n".join([*steps, "B" if line and shape.fill else "S" if line else "f"])

    def _image(self, image: Image.Image, space: str, **more: object) -> bytes:
        entries = {"Type": "/XObject", "Subtype": "/Image", "ColorSpace": space, "BitsPerComponent": 8}
        size = {"Width": image.width, "Height": image.height, "Interpolate": "true"}
        packed = zlib.compress(image.tobytes())  # pydyf's own level takes several times as long
        return added(self._pdf, pydyf.Stream([packed], entries | size | {"Filter": "/FlateDecode"} | more))

    def _picture(self, picture: Picture) -> str:
        image, name = Image.frombytes("RGBA", picture.pixels, picture.rgba), f"P{len(self._pictures)}"
        mask = self._image(image.getchannel("A"), "/DeviceGray")
        self._pictures[name] = self._image(image.convert("RGB"), "/DeviceRGB", SMask=mask)
        left, bottom, width, height = picture.box
        return f"{_numbers(width, 0, 0, height, left, bottom)} cm /{name} Do"

    def _label(self, label: Label) -> str:
        self._weights.add(label.is_bold)
        font, turn = self._fonts[label.is_bold], math.radians(label.degrees)
        cos, sin, back = math.cos(turn), math.sin(turn), label.anchor * font.width(label.text, label.size)
        place = _numbers(cos, sin, -sin, cos, label.x - back * cos, label.y - back * sin, decimals=4)
        text = f"/F{label.is_bold:d} {label.size:g} Tf {place} Tm {font.encoded(label.text)} Tj"
        return f"{self._paint(label.colour, False)} BT {text} ET"

    def operators(self, drawing: Drawing) -> str:
        steps = []
        for mark in drawing.marks:
            clip = f"{_numbers(*mark.clip)} re W n " if mark.clip else ""
            steps.append(f"q {clip}{self._shape(mark) if isinstance(mark, Shape) else self._picture(mark)} Q")
        return "\n".join([*steps, *map(self._label, drawing.labels)])

    def resources(self) -> dict[str, Any]:
        fonts = {f"F{is_bold:d}": self._fonts[is_bold].embed(self._pdf) for is_bold in sorted(self._weights)}
        return {"Font": pydyf.Dictionary(fonts), "ExtGState": self._opacities, "XObject": self._pictures}


class ChartForms:
    """The charts of one PDF. `font_files` says which is bold."""

    def __init__(self, font_files: Mapping[bool, Path]) -> None:
        self._fonts = {is_bold: PdfFont(file) for is_bold, file in font_files.items()}
        self._drawings: dict[int, Drawing] = {}

    def stand_in(self, drawing: Drawing) -> str:
        """An SVG for WeasyPrint to paint. It keeps the labels that need one of the system's fonts."""
        own = [label for label in drawing.labels if self._fonts[label.is_bold].has(label.text)]
        others = [label for label in drawing.labels if not self._fonts[label.is_bold].has(label.text)]
        across = _STAND_IN_PIXELS + len(self._drawings)
        self._drawings[across] = replace(drawing, labels=own)
        picture = Picture(None, (0, 0, drawing.width, drawing.height), (across, 1), b"\xff" * 4 * across)
        return svg(replace(drawing, marks=[picture], labels=others))

    def put_in(self, _document: object, pdf: Any) -> None:
        """A `finisher` for WeasyPrint."""
        painter, resources, replaced = _Painter(pdf, self._fonts), pydyf.Dictionary(), set()
        form = {"Type": "/XObject", "Subtype": "/Form", "Resources": added(pdf, resources)}
        for item in [
            item for item in pdf.objects if isinstance(item, pydyf.Stream) and "SMask" in item.extra
        ]:
            if item.extra["Height"] == 1 and (drawing := self._drawings.get(item.extra["Width"])):
                replaced.add(item.extra["Width"])
                to_unit_square = _numbers(1 / drawing.width, 0, 0, 1 / drawing.height, 0, 0, decimals=9)
                extent = {"BBox": f"[0 0 {_numbers(drawing.width, drawing.height)}]"}
                item.extra = form | extent | {"Matrix": f"[{to_unit_square}]"}
                item.stream, item.compress = [painter.operators(drawing)], True
        if replaced != self._drawings.keys():
            raise RuntimeError("This version of WeasyPrint did not leave a place for every chart.")
        resources.update(painter.resources())
