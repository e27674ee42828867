import io
import shutil
import subprocess

import numpy as np
import pytest
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from PIL import Image, ImageFilter
from pypdf import PdfReader

from rcm_core.reporting import charts
from rcm_core.reporting.drawing.address import embedded
from rcm_core.reporting.drawing.collection import Drawings
from tests.reporting.reports import printed

LETTERS = "".join(map(chr, range(0x100, 0x180)))  # more than one block of a font's table of characters holds


def every_kind_of_mark(title="Łódź <&> Жук"):
    figure = charts.new_figure(6, 12)
    axes, x = figure.subplots(), np.linspace(0, 10, 30)
    axes.plot(x, np.where(abs(x - 5) < 1, np.nan, 2 * np.sin(x)), "o--", lw=2, label="With a gap")
    axes.fill_between(x, -0.5, 0.1 * x, alpha=0.3)
    axes.bar([2, 8], [-1, 1], color=charts.RED, ec="black")
    axes.scatter(x, x / 8 - 1, 60, x, rasterized=True)
    axes.add_patch(PathPatch(Path([(3, -1), (4, 2), (5, -1)], [1, 3, 3]), fc=charts.GREEN))
    axes.set(ylim=(-1.2, 1.2), ylabel="Upright")
    axes.set_title(title, weight="bold", loc="right")
    axes.legend(loc="lower right")
    return figure


def page_with(make):
    """The HTML of a page of just the figure's size, the drawings, and the figure."""
    drawings = Drawings()
    with charts.chart_style(), drawings.collecting():
        image = charts.chart(figure := make(), "").image
        style = "@page { size: 12cm 6.01cm; margin: 0 } body { margin: 0 } img { display: block }"
        return f'<style>{style}</style><img src="{image}">', drawings.drawn(), figure


def pixels(pdf):
    """Blurred, so that an edge may lie a pixel to one side."""
    picture = subprocess.run(
        ["pdftoppm", "-r", "100", "-png", "-"], input=pdf, capture_output=True, check=True
    )
    blurred = Image.open(io.BytesIO(picture.stdout)).filter(ImageFilter.GaussianBlur(2))
    return np.asarray(blurred, dtype=int)[:235, :470]


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs Poppler")
@pytest.mark.parametrize("form", ["pdf", "svg"])
def test_a_chart_looks_as_matplotlib_draws_it(form):
    html, drawn, figure = page_with(every_kind_of_mark)
    ours = printed(html, drawn) if form == "pdf" else printed(embedded(html, drawn))
    with charts.chart_style():
        FigureCanvasPdf(figure).print_figure(theirs := io.BytesIO(), format="pdf", dpi=200)
    differences = abs(pixels(ours.pdf) - pixels(theirs.getvalue())).max(axis=2)
    assert differences.max() < 70  # of 255; a missing label or clip gives more


@pytest.mark.parametrize("title", ["Łódź <&> (Жук)", LETTERS])
def test_a_charts_text_can_be_copied_from_the_pdf(title):
    html, drawn, _ = page_with(lambda: every_kind_of_mark(title))
    result = printed(html, drawn)
    text = PdfReader(io.BytesIO(result.pdf)).pages[0].extract_text()
    assert [words for words in (title, "Upright", "With a gap") if words not in text] == []
    assert result.warnings == []


def test_a_label_in_another_script_takes_a_system_font_or_is_reported():
    html, drawn, _ = page_with(lambda: every_kind_of_mark("変圧器"))
    result = printed(html, drawn)
    assert "変圧器" in (result.warnings or [PdfReader(io.BytesIO(result.pdf)).pages[0].extract_text()])[0]
