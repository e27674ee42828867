"""Which of a file's headers may be a column that it seems to lack."""

import re
from difflib import SequenceMatcher

from rcm_core.study.findings import listed
from rcm_core.study.reading.headers import other_unit
from rcm_core.study.reading.job import Job, as_toml, quoted
from rcm_core.study.reading.spelling import header_key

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


def proposals(
    row: list[str], below: list[list[str]], job: Job, columns: dict[str, list[int]], needed: set[str]
) -> dict[str, str]:
    """The likeliest unused header for each absent column. A needed column takes a weaker likeness.

    `below` are the first rows under the header, and `columns` the positions of those that are read.
    """
    used = {position for positions in columns.values() for position in positions}
    unused = [text.strip()[:200] for n, text in enumerate(row) if text.strip() and n not in used]
    pairs = [(name, text) for name in job.columns if name not in columns for text in unused]
    scores = {pair: _likeness(*pair) for pair in pairs}
    proposed: dict[str, str] = {}
    for name, text in sorted(pairs, key=lambda pair: -scores[pair]):
        likely = scores[name, text] >= (0.35 if name in needed else _LIKELY)
        if likely and name not in proposed and text not in proposed.values():
            proposed[name] = text
    return {name: proposed[name] for name in job.columns if name in proposed}


def mapping_advice(
    row: list[str],
    below: list[list[str]],
    row_number: int,
    label: str,
    job: Job,
    columns: dict[str, list[int]],
    missing: list[tuple[str, ...]],
) -> str:
    needed = {group[0] for group in missing}
    proposed = proposals(row, below, job, columns, needed)
    needed |= {name for group in missing if group[0] not in proposed for name in group}
    proposed = proposals(row, below, job, columns, needed)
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
    mapping = job.options.headers | {name: (text,) for name, text in (proposed | unknown).items()}
    names = ", ".join(" or ".join(group) for group in missing) or f"that {job.table.name} has"
    problem = (
        f"{label}, row {row_number}: no column {names}. "
        f"The headers are {listed([text for text in row if text.strip()], 60)}. {conversions}"
        f"Rename them, or check this mapping{', fill in each ?' * bool(unknown)} and "
    )
    if not job.has_study:
        flags = " ".join(f"--column {quoted(f'{name}={header}')}" for name, (header,) in mapping.items())
        return f"{problem}pass it:\n\n{flags}"
    pairs = ", ".join(
        f"{name if name.isidentifier() and name.isascii() else quoted(name)} = {as_toml(headers)}"
        for name, headers in mapping.items()
    )
    if job.table.name in job.settings.inputs:
        return f"{problem}put it under [inputs.{job.table.name}] in study.toml:\n\ncolumns = {{ {pairs} }}"
    return f"{problem}add it to study.toml:\n\n[inputs.{job.table.name}]\ncolumns = {{ {pairs} }}"
