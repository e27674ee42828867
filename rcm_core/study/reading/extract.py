"""Taking a table's columns out of one file or sheet, still as text."""

import hashlib
import operator
import zlib
from dataclasses import dataclass
from functools import reduce

import polars as pl

from rcm_core.errors import InputError
from rcm_core.study import limits
from rcm_core.study.reading.grid import Grid, cell, check_shape
from rcm_core.study.reading.headers import best_header_row, other_unit, position_of
from rcm_core.study.reading.job import Job
from rcm_core.study.reading.mapping import map_columns
from rcm_core.study.reading.opening import Source, open_grids
from rcm_core.study.reading.proposals import proposals
from rcm_core.study.reading.spelling import header_key, is_one_of, trimmed
from rcm_core.study.tables.register import ASSET_CLASSES

TOTAL = (
    r"(?i)^(grand |sub-? ?|overall )?(totals?|totale|totaal|totaux|sum|summe|suma|gesamt\w*|result)"
    r"( (général|general|rows|records|assets|count))?\s*(:.*|\(.*|[0-9]+( \w+)?)?$"
)


@dataclass(frozen=True)
class Part:
    """One file's or sheet's share of a table."""

    label: str
    sha256: str
    rows: int
    headers: dict[str, str]
    delimiter: str | None


def text_of(name: str) -> str:
    return f"text:{name}"


def stored_number_of(name: str) -> str:
    return f"number:{name}"


def extract(sources: list[Source], job: Job) -> tuple[list[Part], pl.DataFrame]:
    """The table's parts, and all their rows that are not blank.

    The frame has `text_of` each column found, and `stored_number_of` those that a file holds as numbers;
    `part` and `source_row`; `rest`, a hash of the unused cells; `excluded_by`, the cell that `exclude`
    matches; and the marks `overflows`, `says_total` and `is_header`.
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
            headers, frame = _extract(grid, job)
            if frame.height:
                frames.append(frame.with_columns(part=pl.lit(len(parts), pl.UInt32)))
            parts.append(Part(grid.label, digest, frame.height, headers, grid.delimiter))
            check_shape(f"The {job.table.name} table", sum(part.rows for part in parts), 0)
    _note_uneven_parts([part for part in parts if part.rows], job)
    return parts, pl.concat(frames, how="diagonal") if frames else pl.DataFrame()


def _has_text(grid: Grid) -> bool:
    if any(text.strip() for row in grid.head for text in row):
        return True
    if len(grid.head) > limits.TITLE_ROWS:
        raise InputError(
            f"{grid.label} has no header in its first {limits.TITLE_ROWS} rows. Move the table up."
        )
    return False


def _extract(grid: Grid, job: Job) -> tuple[dict[str, str], pl.DataFrame]:
    header_row = best_header_row(grid.head, job)[0]
    header = grid.head[header_row]
    columns = {name: at[0] for name, at in map_columns(grid.head, header_row, grid.label, job).items()}
    headers = {name: header[position].strip() for name, position in columns.items()}
    cells = [trimmed(pl.col(cell(position))) for position in range(len(header))]
    first = pl.coalesce(cells)
    frame = grid.select(
        header_row,
        [
            pl.col("source_row").cast(pl.Int64),
            pl.col("overflows"),
            first.is_not_null().alias("is_filled"),
            first.str.contains(TOTAL).alias("says_total"),
            pl.all_horizontal(cells[n].eq_missing(headers[name]) for name, n in columns.items()).alias(
                "is_header"
            ),
            _hash_of_rest(cells, header, set(columns.values())).alias("rest"),
            _excluded_by(cells, header, grid.label, job).alias("excluded_by"),
            *(cells[position].alias(text_of(name)) for name, position in columns.items()),
        ],
    )
    numeric = {
        name: n for name, n in columns.items() if job.columns[name].kind in ("number", "integer", "score")
    }
    stored = grid.numbers(header_row, sorted(set(numeric.values())))
    frame = frame.with_columns(
        stored[n].alias(stored_number_of(name)) for name, n in numeric.items() if n in stored
    )
    frame = frame.filter(pl.col("is_filled")).drop("is_filled")
    _check_cell_lengths(frame, headers, grid.label)
    if frame.height:
        _note_doubts(grid, header, columns, frame.height, job)
    elif not grid.label.endswith("]"):  # one sheet among others is often left unfilled
        job.note("no_rows", 0, f"{grid.label} has a header and no rows.", "Nothing is read from it.")
    return headers, frame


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


def _excluded_by(cells: list[pl.Expr], header: list[str], label: str, job: Job) -> pl.Expr:
    """The place in `exclude` of the first rule that matches, a colon, and the cell."""
    matches = [pl.lit(None, pl.String)]
    for rule, (name, words) in enumerate(job.options.exclude.items()):
        text = cells[position_of(name, header, label, f"inputs.{job.table.name}.exclude")]
        matches.append(pl.when(is_one_of(text, words)).then(f"{rule}:" + text.fill_null("")))
    return pl.coalesce(matches)


def _check_cell_lengths(frame: pl.DataFrame, headers: dict[str, str], label: str) -> None:
    for name, header in headers.items():
        too_long = frame[text_of(name)].str.len_chars() > limits.CELL_CHARACTERS
        if too_long.any():
            raise InputError(
                f"{label}, row {frame['source_row'].filter(too_long)[0]}, column "
                f"'{header}': the cell is longer "
                f"than the limit of {limits.CELL_CHARACTERS:,} characters. Shorten it, or "
                "close its quotation mark."
            )


def _note_doubts(grid: Grid, header: list[str], columns: dict[str, int], rows: int, job: Job) -> None:
    if grid.guessed_encoding:
        job.note(
            "encoding_guessed",
            rows,
            f"{grid.label} is not UTF-8, and does not say what it is.",
            f"Read as {grid.guessed_encoding}. If names look wrong, {job.advise('encoding', 'cp1250')}, "
            "or whichever is right.",
        )
    for name, position in columns.items():
        if job.has_study and (unit := other_unit(job.columns[name], header[position])):
            job.note(
                "unit_differs",
                rows,
                f"{grid.label} has {name} under the header '{header[position][:60]}', which ends in '{unit}'.",
                f"Read as {job.columns[name].unit}, unconverted. If it is in another unit, convert the column.",
            )
    unread = {header_key(text) for n, text in enumerate(header) if n not in columns.values()}
    for column in ASSET_CLASSES.columns if job.table.name == "assets" else ():
        if column.name not in job.columns and header_key(column.name) in unread:
            job.note(
                "column_not_used",
                rows,
                f"{grid.label} has a column {column.name}, which is read for a whole class only.",
                "Not used. Give it in asset_classes, with a class of their own for assets that differ.",
            )
    for name, text in proposals(header, [], job, {name: [at] for name, at in columns.items()}, set()).items():
        unit = job.columns[name].unit
        how = job.advise(f"columns.{name}", text)
        if other_unit(job.columns[name], text):
            how = f"convert it to {unit} and name it {name}"
        job.note(
            "column_not_used",
            rows,
            f"{grid.label} has a column '{text[:60]}', which may be {name}{f' ({unit})' * bool(unit)}.",
            f"Not used. If it is, {how}.",
        )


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
