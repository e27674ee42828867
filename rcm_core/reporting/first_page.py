"""Keeping the first chapter to one page, whatever the paper, the names and the house style."""

from collections.abc import Callable

from rcm_core.reporting.document import Document

_SCALES = (1.0, 0.92, 0.84, 0.76, 0.68, 0.6)
_LAST_LINE = "end-of-first-page"  # an id in chapters/decisions.html


def first_page_scale(document: Document, page_of: Callable[[str, str], int | None]) -> float:
    """The largest size of the first page's text at which it fits. `page_of` is a printer's."""
    for scale in _SCALES:
        if page_of(_LAST_LINE, document.html(True, scale, only_first=True)) in (1, None):
            break
    return scale
