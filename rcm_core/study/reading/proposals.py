"""Which of a file's headers may be a column that it seems to lack."""

import polars as pl

from rcm_core.formatting.lists import quoted
from rcm_core.study.reading.date_forms import split_dates
from rcm_core.study.reading.job import Job, as_toml, toml_string
from rcm_core.study.reading.laboratory import result_mentioned
from rcm_core.study.reading.spelling import is_blank
from rcm_core.study.reading.units import hours_in, other_unit
from rcm_core.study.reading.vocabulary import Match, match
from rcm_core.study.schema import Column

# These only label a row, so no figure changes when one is left unread.
_LABELS = {"site", "feeder", "latitude", "longitude", "failure_mode", "order_id"}
_ALTERNATIVES = ({"length_km", "length_m"}, {"furan_ppm", "furan_ppb"}, {"end", "duration_hours"})
_NUMBER = r"^\D{0,4}\d[\d\s.,'’]*(?:[eE][+-]?\d+)?\D{0,4}$"


def could_hold(column: Column, texts: pl.Series) -> bool:
    """Whether most of the filled cells are of the column's kind. Blanks rule nothing out."""
    texts = texts.filter(~pl.select(is_blank(pl.lit(texts))).to_series()).head(500)
    if texts.is_empty():
        return True
    if column.kind in ("date", "timestamp"):
        fitting = texts.is_in(split_dates(texts.unique())["text"].implode())
    elif column.kind in ("number", "integer"):
        fitting = texts.str.contains(_NUMBER) | (hours_in(texts).is_not_null() & (column.unit == "hours"))
    elif column.kind in ("choice", "boolean"):
        return texts.n_unique() <= max(20, len(texts) / 4)
    else:
        return True
    return fitting.sum() >= len(texts) / 2


def _candidates(
    row: list[str],
    below: list[list[str]],
    job: Job,
    columns: dict[str, list[int]],
    needed: set[str],
    least: Match,
) -> dict[str, list[str]]:
    """The unused headers that match each absent column best. A header goes to one column only."""
    used = {position for positions in columns.values() for position in positions}
    ranked = []
    for position, text in enumerate(header.strip()[:200] for header in row):
        if not text or position in used or text in job.options.ignore:
            continue
        for name, column in job.columns.items():
            level = Match.NONE if name in columns else match(name, text)
            if column.is_laboratory_result:  # the words of "C2H2 ppm/day" are nearly those of c2h2_ppm
                level = Match.LIKELY if name not in columns and result_mentioned(text) == name else Match.NONE
            if level >= (Match.POSSIBLE if name in needed else least):
                cells = [cells[position].strip() for cells in below if position < len(cells)]
                if could_hold(column, pl.Series(cells, dtype=pl.String)):
                    rank = (-level, name not in needed, bool(other_unit(column, text)))
                    ranked.append((rank, name, text))
    found: dict[str, list[str]] = {}
    best: dict[str, int] = {}
    taken: set[str] = set()
    for rank, name, text in sorted(ranked, key=lambda entry: entry[0]):
        if text not in taken and best.setdefault(name, rank[0]) == rank[0]:
            found.setdefault(name, []).append(text)
            taken.add(text)
    return {name: found[name] for name in job.columns if name in found}


def proposals(
    row: list[str], below: list[list[str]], job: Job, columns: dict[str, list[int]], needed: set[str]
) -> dict[str, str]:
    """The likeliest unused header for each absent column that matters. A needed column takes a weaker match.

    `below` are the first rows under the header, and `columns` the positions of those that are read.
    """
    found = _candidates(row, below, job, columns, needed, Match.LIKELY)
    given = {name for group in _ALTERNATIVES if group & columns.keys() for name in group}
    return {name: texts[0] for name, texts in found.items() if name in needed or name not in _LABELS | given}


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
    found = _candidates(row, below, job, columns, needed, Match.SURE)
    needed |= {name for group in missing if group[0] not in found for name in group}
    found = _candidates(row, below, job, columns, needed, Match.SURE)
    proposed = {
        name: texts[0]
        for name, texts in found.items()
        if len(texts) == 1 and match(name, texts[0]) >= Match.LIKELY
    }
    choices = "".join(
        f"{name} could be {quoted(texts, word='or')}. "
        for name, texts in found.items()
        if name not in proposed
    )
    # A lone file is fitted in whatever unit it has. In a study, a mapping would misread the figures.
    misfits = {
        name: (text, unit)
        for name, text in proposed.items()
        if job.has_study and (unit := other_unit(job.columns[name], text))
    }
    proposed = {name: text for name, text in proposed.items() if name not in misfits}
    conversions = "".join(
        f"'{text}' is in another unit than {name}: to use it, {job.conversion(name, unit)}. "
        for name, (text, unit) in misfits.items()
    )
    if any("censored" in group for group in missing):
        choices += "In event, 1 is a failure; in censored, 1 is an asset still working. "
    unknown = {group[0]: "?" for group in missing if not proposed.keys() & group}
    mapping = job.options.headers | {name: (text,) for name, text in (proposed | unknown).items()}
    names = ", ".join(" or ".join(group) for group in missing) or f"that {job.table.name} has"
    problem = (
        f"{label}, row {row_number}: no column {names}. "
        f"The headers are {quoted([text for text in row if text.strip()], 60)}. {conversions}{choices}"
        f"Rename them, or check this mapping{', fill in each ?' * bool(unknown)} and "
    )
    if not job.has_study:
        flags = " ".join(f"--column {toml_string(f'{name}={header}')}" for name, (header,) in mapping.items())
        return f"{problem}pass it:\n\n{flags}"
    pairs = ", ".join(
        f"{name if name.isidentifier() and name.isascii() else toml_string(name)} = {as_toml(headers)}"
        for name, headers in mapping.items()
    )
    if job.table.name in job.settings.inputs:
        return f"{problem}put it under [inputs.{job.table.name}] in study.toml:\n\ncolumns = {{ {pairs} }}"
    return f"{problem}add it to study.toml:\n\n[inputs.{job.table.name}]\ncolumns = {{ {pairs} }}"
