"""HTML to PDF, with nothing fetched from the network or the disk."""

import base64
import contextlib
import io
import logging
import re
from pathlib import Path

import matplotlib

from rcm_core.errors import RcmError

log = logging.getLogger("rcm")

PANGO_HELP = """The PDF needs the Pango library. Install it with one of:
  Debian, Ubuntu:  sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora:          sudo dnf install pango
  macOS:           brew install pango
  Windows:         pacman -S mingw-w64-x86_64-pango, in MSYS2"""


def _font_faces() -> str:
    """matplotlib's own font, embedded, so that a machine with no fonts still gets a PDF."""
    folder = Path(matplotlib.get_data_path(), "fonts", "ttf")
    return "".join(
        f"@font-face {{ font-family: 'DejaVu Sans'; font-weight: {weight}; "
        f"src: url(data:font/ttf;base64,{base64.b64encode((folder / file).read_bytes()).decode()}); }}"
        for weight, file in (("normal", "DejaVuSans.ttf"), ("bold", "DejaVuSans-Bold.ttf"))
    )


class _MissingCharacters(logging.Handler):
    """Collects the characters that WeasyPrint says no font can draw."""

    def __init__(self) -> None:
        super().__init__()
        self.characters: dict[str, None] = {}

    def emit(self, record: logging.LogRecord) -> None:
        if "notdef" in (message := record.getMessage()):
            codes = re.findall(r"U\+([0-9A-F]{4,6})", message)
            self.characters |= dict.fromkeys(chr(int(code, 16)) for code in codes)


def write_pdf(html: str, path: Path) -> None:
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # it prints its own, less specific, advice
            import weasyprint
    except OSError as error:
        raise RcmError(PANGO_HELP) from error
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher

    fetcher, fonts, missing = (
        URLFetcher(allowed_protocols={"data"}),
        FontConfiguration(),
        _MissingCharacters(),
    )
    faces = weasyprint.CSS(string=_font_faces(), font_config=fonts, url_fetcher=fetcher)
    logging.getLogger("weasyprint").addHandler(missing)
    try:
        weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf(
            path, stylesheets=[faces], font_config=fonts
        )
    finally:
        logging.getLogger("weasyprint").removeHandler(missing)
    if missing.characters:
        log.warning(
            "Warning: no installed font has the characters %s, so the PDF shows boxes for them. Install one that "
            "does, such as Noto Sans (fonts-noto-core, or fonts-noto-cjk for Chinese, Japanese and Korean), "
            "and run rcm report.",
            "".join(list(missing.characters)[:20]),
        )
