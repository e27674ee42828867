"""The look of every chart, and its way into the page."""

import base64
import io
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import matplotlib
from cycler import cycler
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from rcm_core.formatting import numbers

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, GREY, INK = "#56B4E9", "#CC79A7", "#8C939B", "#1F2933"
PALETTE = (BLUE, ORANGE, GREEN, RED, SKY, PURPLE, GREY)
RISK_COLOURS = "YlOrBr"  # light to dark, so it also reads in grey

PAGE_WIDTH_CM = 17.4


@dataclass(frozen=True)
class Chart:
    title: str  # states the finding
    image: str  # a data URI
    caption: str = ""


@contextmanager
def chart_style() -> Iterator[None]:
    with matplotlib.rc_context(), warnings.catch_warnings():
        # Text stays text in the SVG, so the page's fonts draw it and the PDF step reports what is missing.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        matplotlib.rcdefaults()
        matplotlib.rc("font", size=8, family=["DejaVu Sans", "sans-serif"])
        matplotlib.rc("text", parse_math=False, color=INK)
        matplotlib.rc("savefig", format="svg")
        matplotlib.rc("svg", fonttype="none", hashsalt="rcm")
        matplotlib.rc("axes.spines", top=False, right=False)
        matplotlib.rc("axes", prop_cycle=cycler(color=PALETTE), edgecolor=GREY, labelcolor=INK, titlesize=8.5)
        matplotlib.rc("axes", axisbelow=True)
        matplotlib.rc("grid", color="#E4E7EB", linewidth=0.6)
        matplotlib.rc("legend", frameon=False, fontsize=7.5)
        for ticks in ("xtick", "ytick"):
            matplotlib.rc(ticks, color=GREY, labelcolor=INK, labelsize=7.5)
        yield


def new_figure(height_cm: float, width_cm: float = PAGE_WIDTH_CM) -> Figure:
    return Figure(figsize=(width_cm / 2.54, height_cm / 2.54), dpi=72, layout="constrained")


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


def chart(figure: Figure, title: str, caption: str = "") -> Chart:
    """Draw anything with thousands of marks with rasterized=True: they are slow as SVG."""
    svg = io.BytesIO()
    if engine := figure.get_layout_engine():  # left to savefig, the layout costs a whole extra drawing
        engine.execute(figure)
        if _wrap_tall_labels(figure):
            engine.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(svg, dpi=200, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return Chart(title, "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode(), caption)


def compact(value: float, _: object = None) -> str:
    """1200000 as "1.2M"."""
    for size, suffix in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:.4g}{suffix}"
    return numbers.figure(value, 4).rstrip("0") if 1e-6 <= abs(value) < 1e-4 else f"{value:.4g}"


def compact_ticks(axis: Axis) -> None:
    """Plain tick labels. A log axis needs them, since formulas in labels are turned off."""
    if axis.get_scale() == "log":
        low, high = sorted(axis.get_view_interval())
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
    axis.set_major_formatter(FuncFormatter(compact))
    axis.set_minor_formatter(NullFormatter())
