"""Finding the header row, and which of its cells is which column."""

import re
from collections.abc import Iterable

from rcm_core.errors import InputError, did_you_mean
from rcm_core.study.reading.job import Job
from rcm_core.study.reading.laboratory import results_in
from rcm_core.study.reading.spelling import header_key


def _places(row: list[str], header: str, keys: set[str], by_key: dict[str, list[int]]) -> list[int]:
    positions = sorted(position for key in keys for position in by_key.get(key, ()))
    return [position for position in positions if row[position].strip() == header] or positions


def matches(row: list[str], job: Job) -> dict[str, list[list[int]]]:
    """For each column that the row names, and each of that column's headers, where the row has it."""
    by_key: dict[str, list[int]] = {}
    for position, text in enumerate(row):
        by_key.setdefault(header_key(text[:200]), []).append(position)
    mapped = {header_key(header) for headers in job.options.headers.values() for header in headers}
    mapped |= set(map(header_key, job.options.ignore))
    found = {}
    results = results_in(_unmapped(row, mapped)) if job.table.name == "oil_tests" else {}
    for name, column in job.columns.items():
        if name in job.options.columns:
            places = [
                _places(row, header, {header_key(header)}, by_key) for header in job.options.headers[name]
            ]
        else:
            unit = job.settings.study.currency if column.unit == "currency" else column.unit
            places = [
                _places(row, "\0", {header_key(name), header_key(name + unit)} - mapped, by_key)
                or results.get(name, [])
            ]
        if all(places):
            found[name] = places
    return found | (_by_item(_unmapped(row, mapped), job, found) or _by_year(row, job, found))


def _unmapped(row: list[str], mapped: set[str]) -> list[str]:
    return ["" if header_key(text[:200]) in mapped else text.strip() for text in row]


def _by_item(row: list[str], job: Job, found: dict[str, list[list[int]]]) -> dict[str, list[list[int]]]:
    """Inspections may have a column for each item of a checklist."""
    if job.table.name != "inspections" or {"score", "item"} & {*found, *job.options.columns}:
        return {}
    taken = {position for places in found.values() for positions in places for position in positions}
    items = [
        [at] for at, text in enumerate(row) if text and at not in taken and job.checklists.named_by(text)
    ]
    return {"score": items} if items else {}


def _by_year(row: list[str], job: Job, found: dict[str, list[list[int]]]) -> dict[str, list[list[int]]]:
    """Inspections may have a column for each year. The one other column is then the asset's."""
    if (
        job.table.name != "inspections"
        or found.keys() & {"score", "inspection_date"}
        or "score" in job.options.columns
    ):
        return {}
    years = [
        position for position, text in enumerate(row) if re.fullmatch(r"(19|20)\d\d(\.0)?", text.strip())
    ]
    others = [position for position, text in enumerate(row) if text.strip() and position not in years]
    if len({row[position] for position in years}) < max(len(years), 2):
        return {}
    lone = (
        len(others) == 1 and "asset_id" not in job.options.columns and re.match(r"\W*[^\W\d]", row[others[0]])
    )
    if not lone and "asset_id" not in found and len(others) < 2:
        return {}
    return {"score": [[position] for position in years]} | ({"asset_id": [others]} if lone else {})


def lacking(columns: Iterable[str], job: Job, *, is_wide: bool) -> list[tuple[str, ...]]:
    """The groups of which a file needs a column, and has none. Several scores may have their dates as headers."""
    given = {*columns, *["inspection_date"] * is_wide}
    return [group for group in job.required if given.isdisjoint(group)]


def best_header_row(head: list[list[str]], job: Job) -> tuple[int, tuple[int, int]]:
    """The row most like a header, with the columns that it names and the words that it holds."""

    def likeness(row: list[str]) -> tuple[int, int]:
        words = sum(bool(re.match(r"\W*[^\W\d]", text)) for text in row)
        found = matches(row, job)
        return len(found) if words > 1 or len(row) == 1 or job.options.columns or len(found) > 1 else 0, words

    scores = [likeness(row) for row in head] or [(0, 0)]
    best = max(range(len(scores)), key=lambda n: scores[n])
    return best, scores[best]


def has_required_columns(head: list[list[str]], job: Job) -> bool:
    found = matches(head[best_header_row(head, job)[0]], job)
    return bool(found) and not lacking(found, job, is_wide=len(found.get("score", ())) > 1)


def position_of(header: str, row: list[str], label: str, wanted_by: str) -> int:
    """Where the row has a header that a setting names."""
    keys = [header_key(text) for text in row]
    if header_key(header) not in keys:
        known = [text[:60] for text in row if text.strip()][:60]
        raise InputError(
            f"{label} has no column '{header}', which {wanted_by} names. {did_you_mean(header, known)}"
        )
    return row.index(header) if header in row else keys.index(header_key(header))
