"""Finding the header row, and which of its cells is which column."""

import re
from difflib import SequenceMatcher

from rcm_core.errors import InputError, did_you_mean
from rcm_core.study.findings import listed
from rcm_core.study.reading.job import Job, quoted
from rcm_core.study.reading.spelling import header_key
from rcm_core.study.schema import Column

# Words that exports use in headers for those in the product's names. They only ever make a proposal.
_SYNONYMS = {
    "asset": "equip equipment eqp tag device facility",
    "id": "no nr num number code tag equipment",
    "class": "type category group material kind family",
    "install": "commission service built startup energi construct",
    "retire": "decommission removal removed disposal scrap abandon",
    "reason": "cause why",
    "failure": "fail fault outage incident break event out report",
    "inspection": "insp survey assess test visit",
    "date": "year dt day time",
    "score": "condition health grade rating",
    "time": "age years life duration",
    "event": "failed failure status",
    "entry": "start truncat",
    "outcome": "result action",
}
_LIKELY = 0.75
# Units that a header may end in, by what they measure. The spellings of one unit share an entry.
_UNITS = (
    ("km kms kilometres kilometers", "m metres meters", "mi miles", "ft feet"),
    ("kw", "mw", "gw", "kva", "mva"),
    ("years year yrs", "months", "weeks", "days", "hours hrs h", "minutes mins"),
)


def other_unit(column: Column, header: str) -> str | None:
    """The unit that the header ends in, if the column measures the same thing in another."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header[:200]).lower())
    for units in _UNITS:
        unit_of = {spelling: unit for unit in units for spelling in unit.split()}
        own = unit_of.get(column.unit.lower())
        if own and words and unit_of.get(words[-1], own) != own:
            return str(words[-1])
    return None


def _matches(row: list[str], job: Job) -> dict[str, list[int]]:
    """For each column that the row names, where it does so."""
    places: dict[str, list[int]] = {}
    for position, text in enumerate(row):
        places.setdefault(header_key(text[:200]), []).append(position)
    mapped = {header_key(header) for header in job.options.columns.values()}
    found = {}
    for name, column in job.columns.items():
        header = job.options.columns.get(name, name)
        keys = {header_key(header)}
        if name not in job.options.columns:
            unit = job.settings.study.currency if column.unit == "currency" else column.unit
            keys = (keys | {header_key(name + unit)}) - mapped
        positions = sorted(position for key in keys for position in places.get(key, ()))
        if positions:
            exact = [position for position in positions if row[position].strip() == header]
            found[name] = exact if exact and name in job.options.columns else positions
    return found


def best_header_row(head: list[list[str]], job: Job) -> tuple[int, tuple[int, int]]:
    """The row most like a header, with the columns that it names and the words that it holds."""

    def likeness(row: list[str]) -> tuple[int, int]:
        words = sum(bool(re.match(r"\W*[^\W\d]", text)) for text in row)
        return len(_matches(row, job)) if words > 1 or len(row) == 1 or job.options.columns else 0, words

    scores = [likeness(row) for row in head] or [(0, 0)]
    best = max(range(len(scores)), key=lambda n: scores[n])
    return best, scores[best]


def has_required_columns(head: list[list[str]], job: Job) -> bool:
    found = _matches(head[best_header_row(head, job)[0]], job)
    return bool(found) and all(found.keys() & group for group in job.required)


def position_of(header: str, row: list[str], label: str, wanted_by: str) -> int:
    """Where the row has a header that a setting names."""
    keys = [header_key(text) for text in row]
    if header_key(header) not in keys:
        known = [text[:60] for text in row if text.strip()][:60]
        raise InputError(
            f"{label} has no column '{header}', which {wanted_by} names. {did_you_mean(header, known)}"
        )
    return row.index(header) if header in row else keys.index(header_key(header))


def map_columns(row: list[str], row_number: int, label: str, job: Job) -> dict[str, int]:
    """The position of each column that the header row has."""
    found = _matches(row, job)
    for name, header in job.options.columns.items():
        position_of(
            header, row, label, f"inputs.{job.table.name}.columns.{name}" if job.has_study else "--column"
        )
    for name, positions in found.items():
        if len(positions) > 1:
            raise InputError(
                f"{label}, row {row_number}: the headers {listed([row[n] for n in positions])} could each be "
                f"the column {name}. Rename or remove all but one."
            )
    columns = {name: positions[0] for name, positions in found.items()}
    missing = [group for group in job.required if not columns.keys() & group]
    if missing or not columns:
        raise InputError(_mapping_advice(row, row_number, label, job, columns, missing))
    return columns


def _likeness(name: str, header: str) -> float:
    """From 0 to 1, by spelling or by the meaning of the words."""
    key = header_key(header[:200])
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200]).lower())

    def weight(part: str) -> float:
        if part in words or (len(part) > 3 and part in key) or (part == "id" and key.endswith(part)):
            return 1.0
        others = _SYNONYMS.get(part, "").split()
        return 0.8 * any(other in words or (len(other) > 2 and other in key) for other in others)

    parts = name.lower().split("_")
    meaning = sum(map(weight, parts)) / len(parts)
    spelling = SequenceMatcher(None, header_key(name), key).ratio()
    return max(0.9 * meaning + 0.1 * spelling, spelling if spelling > 0.8 else 0)


def proposals(row: list[str], job: Job, columns: dict[str, int], needed: set[str]) -> dict[str, str]:
    """The likeliest unused header for each absent column. A needed column takes a weaker likeness."""
    unused = [text.strip()[:200] for n, text in enumerate(row) if text.strip() and n not in columns.values()]
    pairs = [(name, text) for name in job.columns if name not in columns for text in unused]
    scores = {pair: _likeness(*pair) for pair in pairs}
    proposed: dict[str, str] = {}
    for name, text in sorted(pairs, key=lambda pair: -scores[pair]):
        likely = scores[name, text] >= (0.35 if name in needed else _LIKELY)
        if likely and name not in proposed and text not in proposed.values():
            proposed[name] = text
    return {name: proposed[name] for name in job.columns if name in proposed}


def _mapping_advice(
    row: list[str],
    row_number: int,
    label: str,
    job: Job,
    columns: dict[str, int],
    missing: list[tuple[str, ...]],
) -> str:
    needed = {group[0] for group in missing}
    proposed = proposals(row, job, columns, needed)
    needed |= {name for group in missing if group[0] not in proposed for name in group}
    proposed = proposals(row, job, columns, needed)
    # A lone file is fitted in whatever unit it has. In a study, a mapping would misread the figures.
    misfits = {
        name: text for name, text in proposed.items() if job.has_study and other_unit(job.columns[name], text)
    }
    proposed = {name: text for name, text in proposed.items() if name not in misfits}
    conversions = "".join(
        f"'{text}' is in another unit than {name}: convert it to {job.columns[name].unit}. "
        for name, text in misfits.items()
    )
    unknown = {group[0]: "?" for group in missing if not proposed.keys() & group}
    mapping = job.options.columns | proposed | unknown
    names = ", ".join(" or ".join(group) for group in missing) or f"that {job.table.name} has"
    problem = (
        f"{label}, row {row_number}: no column {names}. "
        f"The headers are {listed([text for text in row if text.strip()], 60)}. {conversions}"
        f"Rename them, or check this mapping{', fill in each ?' * bool(unknown)} and "
    )
    if not job.has_study:
        flags = " ".join(f"--column {quoted(f'{name}={header}')}" for name, header in mapping.items())
        return f"{problem}pass it:\n\n{flags}"
    pairs = ", ".join(
        f"{name if name.isidentifier() and name.isascii() else quoted(name)} = {quoted(header)}"
        for name, header in mapping.items()
    )
    if job.table.name in job.settings.inputs:
        return f"{problem}put it under [inputs.{job.table.name}] in study.toml:\n\ncolumns = {{ {pairs} }}"
    return f"{problem}add it to study.toml:\n\n[inputs.{job.table.name}]\ncolumns = {{ {pairs} }}"
