"""What a laboratory's file says beside its results: the units, the asset and date, and which oil was sampled."""

from dataclasses import replace

import polars as pl

from rcm_core.errors import InputError
from rcm_core.formatting.lists import quoted
from rcm_core.health import GASES
from rcm_core.study.reading.filters import is_left_out, tested_positions
from rcm_core.study.reading.grid import Grid, cell
from rcm_core.study.reading.headers import best_header_row, matches
from rcm_core.study.reading.job import Job, as_toml, toml_string
from rcm_core.study.reading.laboratory import IN_PER_CENT, result_under
from rcm_core.study.reading.spelling import header_key
from rcm_core.study.reading.units import UNIT_CELL, concentration_in, factor
from rcm_core.study.reading.vocabulary import Match, match

OTHER_OILS = (
    r"(?i)\b(o?ltc|tap[ -]?changer|diverter|selector|stufenschalter|lastumschalter|bushing|cable box|"
    r"esters?|fr-?3|midel|envirotemp|biotemp|vegetable|silicone?|silikon|askarel)\b"
)
_VALUES_LISTED = 12


def with_laboratory_headers(grid: Grid, job: Job) -> Job:
    """The job with the units that the file states, and the one header that surely names the asset or the date."""
    at = best_header_row(grid.head, job)[0]
    row = grid.head[at]
    found = {name: places[0][0] for name, places in matches(row, job).items()}
    results = {name: position for name, position in found.items() if job.columns[name].is_laboratory_result}
    if not results:
        _refuse_long_form(grid)
        return job
    columns = {name: text for name, text in _naming(row, job).items() if name not in found}
    units, shares = _units(grid, at, results, job)
    read = columns | {name: row[position].strip() for name, position in results.items()}
    usual = [
        f"'{text}' as {name}" + f" (converted from {units.get(name)})" * (name in units)
        for name, text in read.items()
        if name not in job.options.columns and header_key(text) != header_key(name) and text not in shares
    ]
    if usual:
        job.note("usual_headers", 0, f"{grid.label} has a laboratory's headers.", f"Read {', '.join(usual)}.")
    given = job.options
    update = {
        "columns": columns | given.columns,
        "units": units | given.units,
        "ignore": (*given.ignore, *shares),
    }
    return replace(job, options=given.model_copy(update=update))


def _naming(row: list[str], job: Job) -> dict[str, str]:
    """A wrong id shows as unknown assets. A date may be the report's, so the sample's own goes first."""
    found: dict[str, str] = {}
    for name, level in (("asset_id", Match.SURE), ("sample_date", Match.SURE), ("sample_date", Match.LIKELY)):
        named = [text for text in row if match(name, text) >= level and text not in job.options.ignore]
        if len(named) == 1:
            found.setdefault(name, named[0].strip())
    return found


def _units(grid: Grid, at: int, results: dict[str, int], job: Job) -> tuple[dict[str, str], list[str]]:
    """The other units that the header or the row under it gives, and the headers of percentages that are no level."""
    under = [text.strip() for text in next((cells for cells in grid.head[at + 1 :] if any(cells)), [])]
    cells = pl.Series([text for n, text in enumerate(under) if n in results.values()], dtype=pl.String)
    under *= bool(cells.str.contains(UNIT_CELL).any())
    units: dict[str, str] = {}
    shares = []
    for name, position in results.items():
        column, header = job.columns[name], grid.head[at][position].strip()
        if name in job.options.units or not factor(column, "ppm"):
            continue
        stated = "".join(under[position : position + 1]).strip("-")
        unit = concentration_in(header)[0] or concentration_in(stated)[0]
        place, is_mapped = f"{grid.label}, row {at + 1}: '{header}'", name in job.options.columns
        if unit == "%" and name not in IN_PER_CENT:
            problem = f"{place} is in per cent, so it is a share or a saturation, and {name} is a level."
            if is_mapped:
                raise InputError(f"{problem} Map a column in {column.unit}, or none.")
            shares.append(header)
            job.note("column_not_used", 0, problem, "Not used.")
        elif unit:
            units |= {name: unit} if unit != column.unit else {}
        elif (stated or (name == "furan_ppm" and not is_mapped)) and _has_figures(grid, at, position):
            raise InputError(
                f"{place} has no known unit, and laboratories use both ppb and ppm. Add the unit to the header, "
                f"or {job.advise(f'units.{name}', 'ppb', 'ppm')}."
            )
    return units, shares


def _has_figures(grid: Grid, header_row: int, position: int) -> bool:
    return grid.select(header_row, [pl.col(cell(position)).str.contains("[0-9]")]).to_series().any()


def lists_results(texts: list[str]) -> bool:
    """Whether these cells of one column name several gases, as in a file with a row for each."""
    return len({f"{gas}_ppm" for gas in GASES} & set(map(result_under, texts))) > 1


def _refuse_long_form(grid: Grid) -> None:
    for position in range(max(map(len, grid.head))):
        texts = [row[position] for row in grid.head if position < len(row)]
        if lists_results(texts):
            raise InputError(
                f"{grid.label} has a row for each result: column {position + 1} holds "
                f"{quoted(filter(result_under, texts), 3)}. oil_tests needs a row for each sample and a column for "
                "each result. Ask the laboratory for that form, or make it with a pivot table."
            )


def note_other_oils(grid: Grid, header_row: int, used: set[int], job: Job) -> None:
    """The limits are those of mineral oil in a main tank. A tap changer makes acetylene by design."""
    row, ignored = grid.head[header_row], set(map(header_key, job.options.ignore))
    unread = [at for at, text in enumerate(row) if at not in used and header_key(text) not in ignored]
    if not unread:
        return
    places = {cell(at): at for at in unread} | tested_positions(row, grid.label, job)
    frame = grid.select(header_row, [pl.col(cell(at)).alias(name) for name, at in places.items()])
    frame = frame.filter(~is_left_out(job))
    for at in unread:
        counts = (
            frame.group_by(text=pl.col(cell(at)).fill_null(""))
            .len()
            .sort("len", "text", descending=(True, False))
        )
        is_other = counts["text"].str.contains(OTHER_OILS)
        if not is_other.any():
            continue
        others, mains = counts.filter(is_other), counts.filter(~is_other)["text"].to_list()
        setting, words = (
            ("include", mains) if 0 < len(mains) <= _VALUES_LISTED else ("exclude", others["text"].to_list())
        )
        job.note(
            "other_oil",
            int(others["len"].sum()),
            f"{grid.label} has {quoted(others['text'].to_list())} under '{row[at].strip()[:60]}', so some samples may "
            "not be mineral oil from the main tank.",
            f"Judged as if they were. To leave them out, set {setting} = {{ {toml_string(row[at].strip())} = "
            f"{as_toml(words[:_VALUES_LISTED])} }} under [inputs.oil_tests] in study.toml; "
            "if they are, list the header in ignore.",
            warn=True,
        )
