"""HTML to PDF, with nothing fetched from the network or the disk."""

import contextlib
import io
import logging
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rcm_core.errors import RcmError
from rcm_core.formatting.lists import joined
from rcm_core.reporting.drawing.address import CONTENT, frame
from rcm_core.reporting.drawing.marks import Drawing
from rcm_core.reporting.labels import shortened

PANGO_HELP = """The PDF needs the Pango library. Install it with one of:
  Debian, Ubuntu:  sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora:          sudo dnf install pango
  macOS:           brew install pango
  Windows:         pacman -S mingw-w64-x86_64-pango, in MSYS2"""


@dataclass(frozen=True)
class Printed:
    pdf: bytes
    warnings: list[str]


def _font_files() -> dict[bool, Path]:
    """Bold or not. They are matplotlib's, so that a machine with no fonts still gets a PDF."""
    import matplotlib

    folder = Path(matplotlib.get_data_path(), "fonts", "ttf")
    return {False: folder / "DejaVuSans.ttf", True: folder / "DejaVuSans-Bold.ttf"}


def _font_faces() -> str:
    return "".join(
        f"@font-face {{ font-family: 'DejaVu Sans'; font-weight: {'bold' if is_bold else 'normal'}; "
        f'src: url("{file.as_uri()}"); }}'
        for is_bold, file in _font_files().items()
    )


def _font_for(character: str) -> str:
    from fontTools import unicodedata

    script = unicodedata.script_name(unicodedata.script(character))
    is_cjk_sign = "\u3000" <= character <= "\u30ff" or "\uff00" <= character <= "\uffef"
    if is_cjk_sign or script in ("Han", "Hiragana", "Katakana", "Hangul", "Bopomofo"):
        return "Noto Sans CJK"
    if script in ("Common", "Inherited", "Unknown"):
        return "Noto Sans Symbols 2"
    return "Noto Sans" if script in ("Latin", "Greek", "Cyrillic") else f"Noto Sans {script}"


class _Omissions(logging.Handler):
    """Collects what WeasyPrint says it left out: characters that no font has, and what it may not fetch."""

    def __init__(self) -> None:
        super().__init__()
        self.characters: dict[str, None] = {}
        self.failures: dict[str, None] = {}

    def emit(self, record: logging.LogRecord) -> None:
        if "notdef" in (message := record.getMessage()):
            codes = re.findall(r"U\+([0-9A-F]{4,6})", message)
            self.characters |= dict.fromkeys(chr(int(code, 16)) for code in codes)
        elif record.levelno >= logging.ERROR:
            self.failures[shortened(message, 200)] = None

    @contextlib.contextmanager
    def collecting(self) -> Iterator[None]:
        logging.getLogger("weasyprint").addHandler(self)
        try:
            yield
        finally:
            logging.getLogger("weasyprint").removeHandler(self)

    def warnings(self) -> Iterator[str]:
        if self.characters:
            yield (
                f"no installed font has the characters {''.join(list(self.characters)[:20])}, so the PDF shows "
                f"boxes for them. Install {joined(sorted(set(map(_font_for, self.characters))))} (on Debian and "
                "Ubuntu, in fonts-noto-core or fonts-noto-cjk), and run rcm report."
            )
        for failure in list(self.failures)[:5]:
            yield f"the PDF fetches nothing, and leaves out what is not embedded. {failure}"


class Printer:
    """WeasyPrint, with the fonts loaded once. It can try out many pages, and paints one PDF."""

    def __init__(self) -> None:
        try:
            with contextlib.redirect_stdout(io.StringIO()):  # it prints its own, less specific, advice
                import weasyprint
        except OSError as error:
            raise RcmError(PANGO_HELP) from error
        from weasyprint.text.fonts import FontConfiguration
        from weasyprint.urls import URLFetcher, URLFetcherResponse

        from rcm_core.reporting.drawing.pdf_forms import ChartForms

        charts: dict[str, Drawing] = {}
        self._forms = forms = ChartForms(_font_files())

        class Fetcher(URLFetcher):  # type: ignore[misc]
            def fetch(self, url: str, headers: object = None) -> Any:
                drawing = charts.get(url)
                if svg := forms.stand_in(drawing) if drawing else frame(url):
                    return URLFetcherResponse(url, svg.encode(), {"Content-Type": "image/svg+xml"})
                return super().fetch(url, headers)

        self._fonts = FontConfiguration()
        self._faces = weasyprint.CSS(
            string=_font_faces(), font_config=self._fonts, url_fetcher=URLFetcher(allowed_protocols={"file"})
        )
        self._charts, self._fetcher = charts, Fetcher(allowed_protocols={"data"})
        self._source = weasyprint.HTML

    def _laid_out(self, html: str) -> Any:
        source = self._source(string=html, url_fetcher=self._fetcher)
        return source.render(stylesheets=[self._faces], font_config=self._fonts)

    def page_of(self, anchor: str, html: str) -> int | None:
        """The number of the page that has the element with this id."""
        with _Omissions().collecting():  # `paint` reports them
            pages = self._laid_out(html).pages
        return next((number for number, page in enumerate(pages, start=1) if anchor in page.anchors), None)

    def lay_out(self, html: str) -> None:
        self._omissions = _Omissions()
        with self._omissions.collecting():
            self._document = self._laid_out(html)

    def paint(self, charts: Mapping[str, Drawing]) -> Printed:
        """The pages last laid out, with the chart of each address."""
        self._charts.update({name + CONTENT: drawing for name, drawing in charts.items()})
        with self._omissions.collecting():
            pdf = self._document.write_pdf(finisher=self._forms.put_in)
        return Printed(pdf, list(self._omissions.warnings()))
