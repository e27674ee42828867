"""Which cells of the header row are which column, or why that cannot be told."""

import re

from rcm_core.errors import InputError
from rcm_core.formatting.lists import quoted
from rcm_core.study.reading.headers import lacking, matches, position_of
from rcm_core.study.reading.job import Job
from rcm_core.study.reading.proposals import mapping_advice


def map_columns(head: list[list[str]], header_row: int, label: str, job: Job) -> dict[str, list[int]]:
    """The positions of each column that the header row has: one, unless its mapping lists several."""
    row = head[header_row]
    found = matches(row, job)
    for name, headers in job.options.headers.items():
        for header in headers:
            position_of(
                header, row, label, f"inputs.{job.table.name}.columns.{name}" if job.has_study else "--column"
            )
    for name, places in list(found.items()):
        for positions in places:
            if len(positions) > 1 and job.columns[name].lenient and name not in job.options.columns:
                del found[name]
            elif len(positions) > 1:
                raise InputError(
                    f"{label}, row {header_row + 1}: the headers {quoted([row[n] for n in positions])} could each be "
                    f"the column {name}. Rename or remove all but one."
                )
    columns = {name: [position for (position,) in places] for name, places in found.items()}
    # A score that is mapped with no date, as in a register, is today's.
    is_undated = "score" in job.options.columns and "inspection_date" not in job.options.columns
    missing = lacking(
        columns, job, is_wide=is_undated or are_dates([row[n] for n in columns.get("score", ())])
    )
    if missing or not columns:
        raise InputError(
            mapping_advice(row, head[header_row + 1 :], header_row + 1, label, job, columns, missing)
        )
    return columns


def date_in(header: str) -> str | None:
    """The date or year that a header such as "2019" or "Score 2019" gives."""
    found = re.search(
        r"(?<![\d])(?:(?:\d\d?[./-]){1,2}(?:19|20)\d\d|(?:19|20)\d\d(?:[/-]\d\d?){0,2})(?![\d])", header
    )
    return found[0] if found else None


def are_dates(headers: list[str]) -> bool:
    return bool(headers) and all(map(date_in, headers))
