"""How much fits on the first page. Lengths are in points, and follow templates/report.css."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from rcm_core.reporting.wording import shortened
from rcm_core.study.settings import Settings

MOST_WARNINGS = 4

_PRINTABLE = {"A4": (493, 748), "Letter": (510, 698), "Legal": (510, 914)}
_REM, _SPARE = 8.8, 12
_TITLE, _HEADING, _HEADLINES, _LOGO, _QUESTIONS = 22, 46, 57, 48, 103
_ANSWER, _TIGHT_ANSWER, _ROW, _BOX, _BULLET = 0.95 * _REM, 0.82 * _REM, 6.7, 13, 2
_LEADING = 1.38
_CHART_TITLE, _CHART_CM, _POINTS_PER_CM = 22, (3.0, 4.4), 72 / 2.54
_WORD_LEFT_OVER = 2.5  # ems of a line that are lost, on average, to the word that does not fit


@dataclass(frozen=True)
class Fit:
    warnings: int  # how many of the notes are shown
    chart_cm: float | None  # None where there is no room for the chart
    is_tight: bool  # whether the text is set smaller


def _lines(text: str, size: float, width: float, weight: str = "normal") -> int:
    font = FontProperties(family="DejaVu Sans", size=size, weight=weight)
    length = text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] if text else 0
    return math.ceil(length / (width if length <= width else width - _WORD_LEFT_OVER * size))


def _header(settings: Settings, width: float) -> float:
    name, options = shortened(settings.study.name, 120), settings.report
    width -= 142 * bool(options.logo)
    size = _REM * (1.3 if len(settings.study.name) > 50 else 2.1)
    height = 1.2 * size * _lines(name, size, width, "bold")
    height += (1.45 * _REM + 2) * _lines(shortened(options.organisation, 90), _REM, width, "bold")
    return _HEADING + max(height, _TITLE, (_LOGO - 16) * bool(options.logo))


def fit(
    settings: Settings,
    rows: Sequence[tuple[str, str]],
    limits: Sequence[str],
    notes: Sequence[str],
    has_headlines: bool,
) -> Fit:
    """`rows` are the answers' bold and plain parts. They and the `limits` are always shown.

    Warnings come before the chart. The text is set smaller only if that shows more of the first two.
    """
    width, height = _PRINTABLE[settings.report.paper]
    height -= int(_header(settings, width)) + _HEADLINES * has_headlines + _SPARE

    def at(size: float) -> tuple[int, float]:
        line, column = _LEADING * size, width - _QUESTIONS
        room = height - sum(
            _ROW + line * max(2, _lines(gist, size, column, "bold") + _lines(rest, size, column))
            for gist, rest in rows
        )
        room -= _BOX * bool(limits or notes) + line * _lines(" ".join(limits), size, width - 15, "bold")
        room -= line * bool(notes)  # their heading, which also says where the rest are
        shown = 0
        for note in notes[:MOST_WARNINGS]:
            if (needed := _BULLET + line * _lines(note, size, width - 30)) > room:
                break
            room, shown = room - needed, shown + 1
        return shown, room

    shown, room = at(_ANSWER)
    if room < 0 or shown < min(2, len(notes)):
        return Fit(at(_TIGHT_ANSWER)[0], None, True)
    chart_cm = min((room - _CHART_TITLE) / _POINTS_PER_CM, _CHART_CM[1])
    return Fit(shown, chart_cm if chart_cm >= _CHART_CM[0] else None, False)
