"""Keeping the first chapter to one page, whatever the paper, the names and the house style."""

from rcm_core.reporting.document import Document
from rcm_core.reporting.pdf import Printer

_SCALES = (1.0, 0.92, 0.84, 0.76, 0.68, 0.6)
_LAST_LINE = "end-of-first-page"  # an id in chapters/decisions.html


def for_print(document: Document, printer: Printer) -> str:
    """The HTML, with the first page's text at the largest size at which it fits."""
    for scale in _SCALES:
        if printer.page_of(_LAST_LINE, document.html(True, scale, only_first=True)) in (1, None):
            break
    return document.html(True, scale)
