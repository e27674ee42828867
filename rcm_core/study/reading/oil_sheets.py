"""What a laboratory's file says beside its results: the units, the asset and date, and which oil was sampled."""

from dataclasses import replace

import polars as pl

from rcm_core.errors import InputError
from rcm_core.formatting.lists import quoted
from rcm_core.study.reading.filters import is_left_out, tested_positions
from rcm_core.study.reading.grid import Grid, cell
from rcm_core.study.reading.headers import best_header_row, matches
from rcm_core.study.reading.job import Job, as_toml, toml_string
from rcm_core.study.reading.laboratory import result_under
from rcm_core.study.reading.spelling import header_key, trimmed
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
    row, below = grid.head[at], grid.head[at + 1 :]
    found = {name: places[0][0] for name, places in matches(row, job).items()}
    results = {name: position for name, position in found.items() if job.columns[name].is_laboratory_result}
    if not results:
        _refuse_long_form(grid)
        return job
    columns, units, ignore = dict(job.options.columns), dict(job.options.units), list(job.options.ignore)
    for name in {"asset_id", "sample_date"} - found.keys() - columns.keys():
        for level in (Match.SURE, Match.LIKELY)[: 1 + (name == "sample_date")]:
            if len(named := [text for text in row if match(name, text) >= level and text not in ignore]) == 1:
                columns.setdefault(name, named[0].strip())
    under = next((cells for cells in below if any(cells)), [])
    for name, position in results.items():
        header, stated = row[position].strip(), "".join(under[position : position + 1]).strip()
        unit = concentration_in(header)[0] or (
            concentration_in(stated)[0] if pl.Series([stated]).str.contains(UNIT_CELL).item() else None
        )
        if name in units:
            continue
        if unit == "%" and name not in ("o2_ppm", "n2_ppm"):
            if name in columns:
                raise InputError(
                    f"{grid.label}: '{header}' is in per cent, which for {name} is a share or a saturation, and no "
                    f"level. Map a column in {job.columns[name].unit}, or none."
                )
            ignore.append(header)
            job.note(
                "column_not_used",
                0,
                f"{grid.label} has '{header}' in per cent.",
                f"Not used, since {name} is a level.",
                warn=True,
            )
        elif unit and factor(job.columns[name], unit):
            units[name] = unit
        elif name == "furan_ppm" and name not in columns and _has_figures(grid, at, position):
            raise InputError(
                f"{grid.label}, row {at + 1}: '{header}' has no unit, and laboratories give furans in ppb or in ppm. "
                f"Add the unit to the header, or {job.advise('units.furan_ppm', 'ppb', 'ppm')}."
            )
    read = {name: row[position].strip() for name, position in results.items()} | {
        name: str(text) for name, text in columns.items()
    }
    usual = [
        f"'{text}' as {name}"
        for name, text in sorted(read.items())
        if name not in job.options.columns and header_key(text) != header_key(name) and text not in ignore
    ]
    if usual:
        job.note("usual_headers", 0, f"{grid.label} has a laboratory's headers.", f"Read {', '.join(usual)}.")
    update = {"columns": columns, "units": units, "ignore": tuple(ignore)}
    return replace(job, options=job.options.model_copy(update=update))


def _has_figures(grid: Grid, header_row: int, position: int) -> bool:
    return grid.select(header_row, [pl.col(cell(position)).str.contains("[0-9]")]).to_series().any()


def lists_results(texts: list[str]) -> bool:
    """Whether these cells of one column name several results, as in a file with a row for each."""
    return len(set(map(result_under, texts)) - {None}) > 1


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
    frame = grid.select(header_row, [trimmed(pl.col(cell(at))).alias(name) for name, at in places.items()])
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
