"""A drawing as SVG, with its text as text."""

import base64
import io
from html import escape
from itertools import groupby

from PIL import Image

from rcm_core.reporting.drawing.marks import Box, Colour, Drawing, Label, Picture, Shape

_FONTS = "'DejaVu Sans', 'Bitstream Vera Sans', Verdana, sans-serif"
_ANCHORS = {0.0: "start", 0.5: "middle", 1.0: "end"}


def data_uri(kind: str, content: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _paint(kind: str, colour: Colour) -> str:
    code = bytes(round(255 * channel) for channel in colour[:3]).hex()
    return f' {kind}="#{code}"' + f' {kind}-opacity="{colour[3]:.3g}"' * (colour[3] < 1)


def _placed(box: Box) -> str:
    left, bottom, width, height = box
    return f'x="{left:.2f}" y="{-bottom - height:.2f}" width="{width:.2f}" height="{height:.2f}"'


def _shape(shape: Shape) -> str:
    look = _paint("fill", shape.fill) if shape.fill else ' fill="none"'
    if line := shape.line:
        look += _paint("stroke", line.colour) + f' stroke-width="{line.width:.3g}"'
        look += f' stroke-linecap="{line.cap}" stroke-linejoin="{line.join}"'
        look += f' stroke-dasharray="{" ".join(f"{dash:.3g}" for dash in line.dashes)}"' * bool(line.dashes)
    outline = "".join(
        command + " ".join(f"{x:.2f} {-y:.2f}" for x, y in zip(at[::2], at[1::2], strict=True))
        for command, at in shape.segments
    )
    return f'<path d="{outline}"{look}/>'


def _picture(picture: Picture) -> str:
    Image.frombytes("RGBA", picture.pixels, picture.rgba).save(png := io.BytesIO(), "png")
    source = data_uri("png", png.getvalue())
    return f'<image {_placed(picture.box)} preserveAspectRatio="none" href="{source}"/>'


def _label(label: Label) -> str:
    look = f'font-size="{label.size:g}" text-anchor="{_ANCHORS[label.anchor]}"' + _paint("fill", label.colour)
    look += ' font-weight="bold"' * label.is_bold
    place = f"translate({label.x:.2f} {-label.y:.2f})" + f" rotate({-label.degrees:g})" * bool(label.degrees)
    return f'<text transform="{place}" {look}>{escape(label.text, quote=False)}</text>'


def svg(drawing: Drawing) -> str:
    """SVG's y runs downwards, so the drawing lies at negative y."""
    clips: dict[Box, int] = {}
    body = []
    for clip, marks in groupby(drawing.marks, lambda mark: mark.clip):
        drawn = "".join(_shape(mark) if isinstance(mark, Shape) else _picture(mark) for mark in marks)
        body.append(
            f'<g clip-path="url(#c{clips.setdefault(clip, len(clips))})">{drawn}</g>' if clip else drawn
        )
    outlines = "".join(f'<clipPath id="c{n}"><rect {_placed(clip)}/></clipPath>' for clip, n in clips.items())
    width, height = f"{drawing.width:.3f}", f"{drawing.height:.3f}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}pt" height="{height}pt" '
        f'viewBox="0 0 {width} {height}" font-family="{_FONTS}"><defs>{outlines}</defs>'
        f'<g transform="translate(0 {height})">{"".join(body)}{"".join(map(_label, drawing.labels))}</g></svg>'
    )
