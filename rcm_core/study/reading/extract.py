"""Taking a table's columns out of one file or sheet, still as text."""

import hashlib
import operator
import zlib
from dataclasses import dataclass, field, replace
from functools import reduce

import polars as pl

from rcm_core.errors import InputError
from rcm_core.study import limits
from rcm_core.study.reading.filters import note_unmatched, tested_positions
from rcm_core.study.reading.grid import Grid, cell, check_shape
from rcm_core.study.reading.headers import best_header_row
from rcm_core.study.reading.job import Job
from rcm_core.study.reading.keeping import kept_of, kept_positions
from rcm_core.study.reading.lifetime_headers import with_usual_headers
from rcm_core.study.reading.load_times import with_operators_headers, with_plain_times
from rcm_core.study.reading.mapping import map_columns
from rcm_core.study.reading.oil_sheets import note_other_oils, with_laboratory_headers
from rcm_core.study.reading.opening import Source, open_grids
from rcm_core.study.reading.several import combine, stored_number_of, terms, text_of, unpivot_scores
from rcm_core.study.reading.spelling import header_key
from rcm_core.study.reading.units import other_unit
from rcm_core.study.reading.unread_columns import Unread, unread_columns
from rcm_core.study.settings.inputs import InputSettings

__all__ = ["STARS", "TOTAL", "Part", "extract", "stored_number_of", "text_of"]

TOTAL = (
    r"(?i)^(grand |sub-? ?|overall )?(totals?|totale|totaal|totaux|sum|summe|suma|gesamt\w*|result|i alt)"
    r"( \p{L}+){0,3}\s*(:.*|\(.*|[0-9]+( \w+)?|(of|af|von|de) .*)?$"
)
STARS = r"^\*+( .*)?$"  # as SAP marks a sum
_USUAL_HEADERS = {"oil_tests": with_laboratory_headers, "load": with_operators_headers}


@dataclass(frozen=True)
class Part:
    """One file's or sheet's share of a table."""

    label: str
    sha256: str
    rows: int
    headers: dict[str, str]
    delimiter: str | None
    options: InputSettings = field(default_factory=InputSettings)
    unread: dict[int, Unread] = field(default_factory=dict)  # by position
    source: Source | None = None
    sheet: str | None = None
    counts_from_1904: bool = False
    kept: tuple[str, ...] = ()  # headers


def extract(sources: list[Source], job: Job) -> tuple[list[Part], pl.DataFrame]:
    """The table's parts, and all their rows that are not blank.

    The frame has `text_of` each column found, and `stored_number_of` those that a file holds as numbers;
    `part` and `source_row`; `rest`, a hash of the unused cells; the cells that the filters test, and those
    kept; and the marks `overflows`, `says_total` and `is_header`.
    """
    parts: list[Part] = []
    frames = []
    for source in sources:
        grids = [grid for grid in open_grids(source, job) if _has_text(grid)]
        if not grids:
            raise InputError(
                f"{source.label} has nothing for the {job.table.name} table, not even a header. "
                "Export it again, or remove it."
            )
        with source.path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        for grid in grids:
            with_headers = _USUAL_HEADERS.get(job.table.name, with_usual_headers)
            part, frame = _extract(grid, digest, with_headers(grid, job))
            if frame.height:
                frames.append(frame.with_columns(part=pl.lit(len(parts), pl.UInt32)))
            parts.append(
                replace(part, source=source, sheet=grid.sheet, counts_from_1904=grid.counts_from_1904)
            )
            check_shape(f"The {job.table.name} table", sum(part.rows for part in parts), 0)
    if not frames:
        return parts, pl.DataFrame()
    _note_uneven_parts([part for part in parts if part.rows], job)
    frame = pl.concat(frames, how="diagonal")
    note_unmatched(frame, job)
    return parts, frame


def _has_text(grid: Grid) -> bool:
    if any(text.strip() for row in grid.head for text in row):
        return True
    if len(grid.head) > limits.TITLE_ROWS:
        raise InputError(
            f"{grid.label} has no header in its first {limits.TITLE_ROWS} rows. Move the table up."
        )
    return False


def _extract(grid: Grid, digest: str, job: Job) -> tuple[Part, pl.DataFrame]:
    header_row = best_header_row(grid.head, job)[0]
    header = [text.strip() for text in grid.head[header_row]]
    columns = map_columns(grid.head, header_row, grid.label, job)
    tested = tested_positions(grid.head[header_row], grid.label, job)
    kept = kept_positions(grid.head[header_row], grid.label, job)
    tested |= {kept_of(name): at for name, at in kept.items()}
    headers = {name: [header[at] for at in positions] for name, positions in columns.items()}
    frame = _cells(grid, header_row, columns, tested, job)
    for name in columns.keys() - {"score"}:
        frame = combine(frame, job.columns[name], headers[name])
    if "score" in columns:
        frame = unpivot_scores(frame, headers["score"], job)
    if job.table.name == "load":
        frame = with_plain_times(frame, headers, grid.label, job)
    shown = {name: " ".join(each[:1] + ["to", each[-1]] * (len(each) > 1)) for name, each in headers.items()}
    _check_cell_lengths(frame, shown, grid.label)
    if frame.height:
        _note_doubts(grid, headers, frame.height, job)
        if job.table.name == "oil_tests":
            note_other_oils(grid, header_row, set().union(*columns.values()), job)
    elif not grid.label.endswith("]"):  # one sheet among others is often left unfilled
        job.note("no_rows", 0, f"{grid.label} has a header and no rows.", "Nothing is read from it.")
    unread = unread_columns(grid, header_row, columns, set(tested.values()), job) if frame.height else {}
    part = Part(
        grid.label, digest, frame.height, shown, grid.delimiter, job.options, unread, kept=tuple(kept)
    )
    return part, frame


def _cells(
    grid: Grid, header_row: int, columns: dict[str, list[int]], tested: dict[str, int], job: Job
) -> pl.DataFrame:
    header = grid.head[header_row]
    cells = [pl.col(cell(position)) for position in range(len(header))]
    places = {
        term: (name, at)
        for name, positions in columns.items()
        for term, at in zip(terms(name, [header[at] for at in positions]), positions, strict=True)
    }
    used, first = {at for _, at in places.values()}, pl.coalesce(cells)
    naming = cells[next(iter(columns.values()))[0]]
    is_sum = first.str.contains(STARS) & naming.str.contains(STARS).fill_null(True)
    frame = grid.select(
        header_row,
        [
            pl.col("source_row").cast(pl.Int64),
            pl.col("overflows"),
            first.is_not_null().alias("is_filled"),
            (first.str.contains(TOTAL) | is_sum).alias("says_total"),
            pl.all_horizontal(cells[at].eq_missing(header[at].strip()) for at in used).alias("is_header"),
            _hash_of_rest(cells, header, used).alias("rest"),
            *(cells[at].alias(name) for name, at in tested.items()),
            *(cells[at].alias(text_of(term)) for term, (_, at) in places.items()),
        ],
    )
    numeric = {
        term: at
        for term, (name, at) in places.items()
        if job.columns[name].kind in ("number", "integer", "score")
    }
    stored = grid.numbers(header_row, sorted(set(numeric.values())))
    frame = frame.with_columns(
        stored[at].alias(stored_number_of(term)) for term, at in numeric.items() if at in stored
    )
    return frame.filter(pl.col("is_filled")).drop("is_filled")


def _hash_of_rest(cells: list[pl.Expr], header: list[str], used: set[int]) -> pl.Expr:
    """The same for the same cells, in whatever order a file has its columns."""
    seen: list[str] = []
    hashes = [pl.lit(0, pl.UInt64)]
    for position, text in enumerate(cells):
        if position not in used:
            seen.append(header_key(header[position]))
            seed = zlib.crc32(f"{seen[-1]}:{seen.count(seen[-1])}".encode())
            hashes.append(pl.when(text.is_not_null()).then(text.hash(seed)).otherwise(hashes[0]))
    while len(hashes) > 1:  # in pairs, since a chain as deep as a wide file overflows polars' stack
        hashes = [reduce(operator.xor, hashes[n : n + 2]) for n in range(0, len(hashes), 2)]
    return hashes[0]


def _check_cell_lengths(frame: pl.DataFrame, headers: dict[str, str], label: str) -> None:
    for name, header in headers.items():
        if (frame[text_of(name)].str.len_bytes() <= limits.CELL_CHARACTERS).all():
            continue
        too_long = frame[text_of(name)].str.len_chars() > limits.CELL_CHARACTERS
        if too_long.any():
            raise InputError(
                f"{label}, row {frame['source_row'].filter(too_long)[0]}, column "
                f"'{header}': the cell is longer "
                f"than the limit of {limits.CELL_CHARACTERS:,} characters. Shorten it, or "
                "close its quotation mark."
            )


def _note_doubts(grid: Grid, headers: dict[str, list[str]], rows: int, job: Job) -> None:
    if grid.guessed_encoding:
        job.note(
            "encoding_guessed",
            rows,
            f"{grid.label} is not UTF-8, and does not say what it is.",
            f"Read as {grid.guessed_encoding}. If names look wrong, {job.advise('encoding', 'cp1250')}, "
            "or whichever is right.",
        )
    for name, header in ((name, header) for name, each in headers.items() for header in each):
        if unit := other_unit(job.columns[name], header):
            job.note_unit(name, unit, rows, f"{grid.label} has {name} under the header '{header[:60]}'")


def _note_uneven_parts(parts: list[Part], job: Job) -> None:
    for name in job.columns:
        without = [part for part in parts if name not in part.headers]
        if 0 < len(without) < len(parts):
            job.note(
                "column_in_some_files",
                sum(part.rows for part in without),
                f"{without[0].label} has no column {name}, which other files of the table have.",
                "Taken as blank there.",
            )
