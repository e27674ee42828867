"""A table drawn with bars and rulers, as SAP saves a list "unconverted"."""

import csv
import io
import re
from collections import Counter
from itertools import pairwise

_RULER = re.compile(r"[|+]?-{5}[-|+]*")
_SUM = re.compile(r"\*+(\s.*)?")
_SAMPLE_BYTES = 32 * 1024


def _is_boxed(line: str) -> bool:
    return len(line) > 2 and line[0] == line[-1] == "|" and not _RULER.fullmatch(line)


def is_printed_list(data: bytes) -> bool:
    lines = [
        line.strip() for line in data[:_SAMPLE_BYTES].decode(errors="ignore").split("\n") if line.strip()
    ]
    rulers, boxed = sum(bool(_RULER.fullmatch(line)) for line in lines), sum(map(_is_boxed, lines))
    return rulers > 0 and boxed > 1 and rulers + boxed > len(lines) / 2


def _bars(line: str) -> tuple[int, ...]:
    return tuple(found.start() for found in re.finditer(r"\|", line))


def as_delimited(data: bytes) -> bytes:
    """The cells between bars, line for line, so that rows keep their numbers. Rulers and titles are left empty."""
    lines = [line.strip() for line in data.decode().split("\n")]
    layouts = Counter(_bars(line) for line in lines[:1000] if _is_boxed(line))
    bars = max(layouts, key=lambda layout: layouts[layout] * (len(layout) - 1))
    rows = [_cells(line, bars) for line in lines]
    whole = [row for row in rows if len(row) == len(bars) - 1]
    records = [row for row in whole if not _SUM.fullmatch(row[0])]
    always_filled = [n for n in range(len(bars) - 1) if all(row[n] for row in records)]
    for row in whole:
        # A subtotal repeats what it groups by, and could pass for a record.
        if _SUM.fullmatch(row[0]) and any(n == 0 or not row[n] for n in always_filled):
            row[:] = ["Total", *[""] * (len(row) - 1)]
    text = io.StringIO()
    csv.writer(text, delimiter="|", lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def _cells(line: str, bars: tuple[int, ...]) -> list[str]:
    """Cut at the table's own bars where the line has them, since a description may hold one too."""
    if _RULER.fullmatch(line) or "|" not in line or (_is_boxed(line) and line.count("|") == 2 < len(bars)):
        return []
    if len(line) == bars[-1] + 1 and all(line[n] == "|" for n in bars):
        return [line[left + 1 : right].strip() for left, right in pairwise(bars)]
    cells = [text.strip() for text in line.removeprefix("|").removesuffix("|").split("|")]
    return cells if _is_boxed(line) else [*cells, *[""] * len(bars), "cut short"]
