"""Rows on standard output, as a table, CSV or JSON."""

import csv
import json
import math
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from rcm_core.formatting.spreadsheet_text import inert

Rows = Iterable[Sequence[Any]]


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:.6g}"
    return "" if value is None else "".join(c if c.isprintable() else " " for c in str(value))


def print_table(columns: Sequence[str], rows: Rows) -> None:
    """Aligned columns, never cut short; numbers to the right."""
    values = list(rows)
    numeric = [
        any(isinstance(row[at], int | float | Decimal) for row in values) for at in range(len(columns))
    ]
    lines = [[_cell(value) for value in row] for row in (columns, *values)]
    widths = [max(len(line[at]) for line in lines) for at in range(len(columns))]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = zip(line, widths, numeric, strict=True)
        print(
            "  ".join(
                cell.rjust(width) if right else cell.ljust(width) for cell, width, right in cells
            ).rstrip()
        )


def print_csv(columns: Sequence[str], rows: Rows) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(inert, columns))
    writer.writerows([inert(value) if isinstance(value, str) else value for value in row] for row in rows)


def _plain(value: Any) -> Any:
    """JSON has no nan or infinity, no decimals and no dates."""
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if value is None or isinstance(value, str | int):
        return value
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


def print_json_rows(columns: Sequence[str], rows: Rows) -> None:
    keys: list[str] = []
    for name in columns:  # a join can give two columns one name, and both must survive
        while name in keys:
            name += "_"
        keys.append(name)
    opening = "[\n"
    for row in rows:
        sys.stdout.write(opening + json.dumps(dict(zip(keys, _plain(row), strict=True)), ensure_ascii=False))
        opening = ",\n"
    print("[]" if opening == "[\n" else "\n]")
