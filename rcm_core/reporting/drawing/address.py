"""What stands for a chart in a page until it is drawn: an address that holds its size in points."""

import re
from collections.abc import Mapping

from rcm_core.reporting.drawing.marks import Drawing
from rcm_core.reporting.drawing.svg import data_uri, svg

_ADDRESS = re.compile(r"rcm-chart:\d+/(?P<width>\d+\.\d{3})x(?P<height>\d+\.\d{3})")
CONTENT = "/content"  # after an address, asks for the chart itself


def address(number: int, width: float, height: float) -> str:
    return f"rcm-chart:{number}/{width:.3f}x{height:.3f}"


def embedded(html: str, charts: Mapping[str, Drawing]) -> str:
    """The page with each address replaced by its chart."""
    uris = {name: data_uri("svg+xml", svg(drawing).encode()) for name, drawing in charts.items()}
    return _ADDRESS.sub(lambda found: uris.get(found[0], found[0]), html)


def frame(url: str) -> str | None:
    """For an address, an SVG of the chart's size, which is all that a layout needs. Painting it fetches the chart."""
    if not (size := _ADDRESS.fullmatch(url)):
        return None
    extent = f'width="{size["width"]}pt" height="{size["height"]}pt"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {extent}><image {extent} href="{url}{CONTENT}"/></svg>'
