"""HTML to PDF, with nothing fetched from the network or the disk."""

import contextlib
import io
import logging
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import matplotlib
from fontTools import unicodedata

from rcm_core.errors import RcmError
from rcm_core.formatting.lists import joined
from rcm_core.reporting.labels import shortened

log = logging.getLogger("rcm")

PANGO_HELP = """The PDF needs the Pango library. Install it with one of:
  Debian, Ubuntu:  sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora:          sudo dnf install pango
  macOS:           brew install pango
  Windows:         pacman -S mingw-w64-x86_64-pango, in MSYS2"""

# matplotlib's own font, so that a machine with no fonts still gets a PDF.
_FONT_FACES = "".join(
    f"@font-face {{ font-family: 'DejaVu Sans'; font-weight: {weight}; "
    f"""src: url("{Path(matplotlib.get_data_path(), "fonts", "ttf", file).as_uri()}"); }}"""
    for weight, file in (("normal", "DejaVuSans.ttf"), ("bold", "DejaVuSans-Bold.ttf"))
)


def _font_for(character: str) -> str:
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

    def warn(self) -> None:
        if self.characters:
            log.warning(
                "Warning: no installed font has the characters %s, so the PDF shows boxes for them. Install "
                "%s (on Debian and Ubuntu, in fonts-noto-core or fonts-noto-cjk), and run rcm report.",
                "".join(list(self.characters)[:20]),
                joined(sorted(set(map(_font_for, self.characters)))),
            )
        for failure in list(self.failures)[:5]:
            log.warning("Warning: the PDF fetches nothing, and leaves out what is not embedded. %s", failure)


class Printer:
    """WeasyPrint, with the fonts loaded once."""

    def __init__(self) -> None:
        try:
            with contextlib.redirect_stdout(io.StringIO()):  # it prints its own, less specific, advice
                import weasyprint
        except OSError as error:
            raise RcmError(PANGO_HELP) from error
        from weasyprint.text.fonts import FontConfiguration
        from weasyprint.urls import URLFetcher

        self._fonts = FontConfiguration()
        self._faces = weasyprint.CSS(
            string=_FONT_FACES, font_config=self._fonts, url_fetcher=URLFetcher(allowed_protocols={"file"})
        )
        self._source = partial(weasyprint.HTML, url_fetcher=URLFetcher(allowed_protocols={"data"}))

    def page_of(self, anchor: str, html: str) -> int | None:
        """The number of the page that has the element with this id."""
        with _Omissions().collecting():  # `write` reports them
            pages = self._source(string=html).render(stylesheets=[self._faces], font_config=self._fonts).pages
        return next((number for number, page in enumerate(pages, start=1) if anchor in page.anchors), None)

    def write(self, html: str, path: Path) -> None:
        omissions = _Omissions()
        with omissions.collecting():
            self._source(string=html).write_pdf(path, stylesheets=[self._faces], font_config=self._fonts)
        omissions.warn()
