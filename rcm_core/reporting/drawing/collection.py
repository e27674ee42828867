"""A report's figures, which are drawn only once the pages are being laid out around their sizes."""

import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from matplotlib.figure import Figure

from rcm_core.reporting.drawing.address import address
from rcm_core.reporting.drawing.marks import Drawing
from rcm_core.reporting.drawing.recording import POINTS_PER_INCH, RecordingCanvas

Fill = Callable[[Figure], None]
_collecting: ContextVar["Drawings"] = ContextVar("drawings")


def _wrap_tall_labels(figure: Figure) -> bool:
    """The layout makes no room for an upright label that is longer than its axis. Says if there was one."""
    tall = [
        axes.yaxis.label
        for axes in figure.axes
        if axes.get_ylabel() and axes.yaxis.label.get_window_extent().height > 1.1 * axes.bbox.height
    ]
    for label in tall:
        label.set_text(textwrap.fill(label.get_text(), int(0.65 * len(label.get_text()))))
    return bool(tall)


def _drawn(figure: Figure, fill: Fill | None) -> Drawing:
    if fill:
        fill(figure)
    canvas = RecordingCanvas(figure)
    for axes in figure.axes:
        # They lie within the labels, and to measure itself each would work out the ticks again.
        axes.spines[:].set_in_layout(False)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        if _wrap_tall_labels(figure):
            engine.execute(figure)
        figure.set_layout_engine(None)
    return canvas.record()


class Drawings:
    def __init__(self) -> None:
        self._waiting: dict[str, tuple[Figure, Fill | None]] = {}
        self._drawn: dict[str, Drawing] = {}

    @contextmanager
    def collecting(self) -> Iterator[None]:
        token = _collecting.set(self)
        try:
            yield
        finally:
            _collecting.reset(token)

    def add(self, figure: Figure, fill: Fill | None) -> str:
        width, height = figure.get_size_inches() * POINTS_PER_INCH
        name = address(len(self._waiting) + len(self._drawn), width, height)
        self._waiting[name] = figure, fill
        return name

    def drawn(self) -> dict[str, Drawing]:
        """By address."""
        for name in list(self._waiting):
            self._drawn[name] = _drawn(*self._waiting.pop(name))
        return self._drawn


def drawn_later(figure: Figure, fill: Fill | None = None) -> str:
    """The address of the figure among the drawings that are being collected."""
    return _collecting.get().add(figure, fill)
