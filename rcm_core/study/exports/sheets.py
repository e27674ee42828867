"""Every table in a folder of exports, under the row that looks most like its header."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from rcm_core.errors import InputError
from rcm_core.study.exports.fields import Field
from rcm_core.study.reading.extract import STARS, TOTAL
from rcm_core.study.reading.grid import Grid, cell
from rcm_core.study.reading.laboratory import results_in
from rcm_core.study.reading.mapping import date_in
from rcm_core.study.reading.opening import SUFFIXES, Source, every_grid, is_named, sheets_of
from rcm_core.study.reading.spelling import header_key, is_blank
from rcm_core.study.reading.units import UNIT_CELL
from rcm_core.study.reading.vocabulary import Match, match, meaning_of, mentions

_TELLING = ("asset_id", "install_date", "age_years", "failure_date", "inspection_date", "score", "order_id")
_BACKUP = r"(?i)\b(old|backups?|bak|copy|previous|superseded|alt|kopie|ancien|copie|copia)\b"
_OWN_FILES = ("study.toml", "results.duckdb", "reports")


@dataclass(frozen=True, eq=False)
class Sheet:
    """A sheet of a workbook or a whole text file, or several files with the same headers."""

    files: tuple[str, ...]
    tab: str | None
    """Its name in a workbook that has others."""
    title: str
    header: list[str]
    fields: list[Field]
    """Those that have values, and a header that a mapping can name."""

    @property
    def label(self) -> str:
        more = f" and {len(self.files) - 1} more" * (len(self.files) > 1)
        return self.files[0] + f" [{self.tab}]" * bool(self.tab) + more

    @property
    def name(self) -> str:
        return self.tab or Path(self.files[0]).stem

    @property
    def rows(self) -> int:
        return len(self.fields[0].texts)

    def is_about(self, *concepts: str) -> bool:
        return mentions(self.name, *concepts) or mentions(self.title.partition("\n")[0], *concepts)

    def matching(self, name: str, least: Match = Match.LIKELY) -> list[Field]:
        """The fields whose headers may name the column, best first."""
        found = [field for field in self.fields if field.match(name) >= least]
        return sorted(found, key=lambda field: -field.match(name))


def read_folder(folder: Path) -> tuple[list[Sheet], dict[str, str]]:
    """The tables, and why each other file or sheet is none."""
    sheets, unused = [], {}
    for path in _entries(folder):
        source = Source(path, path.relative_to(folder).as_posix().encode(errors="replace").decode())
        if path.is_dir():
            unused[source.label] = "a folder, which is not looked into"
        elif path.suffix.lower() not in SUFFIXES:
            unused[source.label] = "not a kind of file that is read"
        elif not (folder / source.label).is_file():
            unused[source.label] = "it cannot be opened by this name"
        else:
            try:
                tabs = sheets_of(source)
                for n, grid in enumerate(every_grid(source)):
                    if sheet := _sheet(grid, source.label, tabs[n] if len(tabs) > 1 else None):
                        sheets.append(sheet)
                    elif len(tabs) < 2 or any(map(any, grid.head)):
                        unused[grid.label] = "no table with rows"
            except InputError as error:
                unused[source.label] = str(error)
    return sheets, unused


def _entries(folder: Path) -> list[Path]:
    """What the folder and its folders hold. Beside exports, a folder that is a study or a backup is left shut."""

    def within(path: Path) -> list[Path]:
        found = (entry for entry in path.iterdir() if not entry.name.startswith(("~$", ".")))
        return sorted(entry for entry in found if entry.name not in _OWN_FILES)

    def is_opened(path: Path) -> bool:
        if not (path.is_dir() and has_exports):
            return path.is_dir()
        is_study = (path / "study.toml").exists() or any(
            is_named(each.stem, "assets") for each in within(path)
        )
        return not (is_study or re.search(_BACKUP, path.name))

    entries = within(folder)
    has_exports = any(entry.suffix.lower() in SUFFIXES and entry.stem != "asset_classes" for entry in entries)
    return [inner for entry in entries for inner in (within(entry) if is_opened(entry) else [entry])]


def _header_row(head: list[list[str]]) -> int:
    """The first row that is nearly as rich as any in labels: words that do not recur down their column."""
    seen = Counter(pair for row in {tuple(row) for row in head} for pair in enumerate(row))

    def richness(row: list[str]) -> float:
        labels = [
            text
            for n, text in enumerate(row)
            if len(re.findall(r"[^\W\d_]", text[:200])) > len(re.findall(r"\d", text[:200]))
            and seen[n, text] == 1
        ]
        known = sum(bool(meaning_of(text).concepts) and not meaning_of(text).unknown for text in labels)
        known += 2 * len(results_in(row))
        telling = sum(any(match(name, text) >= Match.LIKELY for name in _TELLING) for text in labels)
        has_years = bool(labels) and sum(len(text) < 11 and bool(date_in(text)) for text in set(row)) > 1
        return (len(labels) + known + 2 * telling + has_years) * (sum(map(bool, row)) > 1)

    scores = [richness([text.strip() and text for text in row]) for row in head]
    return next(n for n, score in enumerate(scores) if score >= 0.75 * max(scores))


def _are_units(cells: pl.Series) -> bool:
    """No list has every unit, so most are enough, unless another cell has a figure or could be an id."""
    others = cells.filter(~cells.str.contains(UNIT_CELL))
    return 2 * len(others) < len(cells) and not others.str.contains(r"^[^/]*\d[^/]*$|^\d").any()


def _sheet(grid: Grid, file: str, tab: str | None) -> Sheet | None:
    if not any(map(any, grid.head)):
        return None
    at = _header_row(grid.head)
    header = [text.strip() for text in grid.head[at]]
    names = [cell(n) for n in range(len(header))]
    if len(names) < 2:
        return None
    frame = grid.select(at, [pl.col(names)])
    first = pl.coalesce(names)
    is_header = pl.all_horizontal(
        pl.col(name).fill_null("") == text for name, text in zip(names, header, strict=True)
    )
    is_total = first.str.contains(f"{TOTAL}|{STARS}") & ~first.str.contains(r"\p{L}[0-9]")
    frame = frame.filter(~is_header, ~is_total).select(
        pl.when(~is_blank(pl.col(name))).then(name) for name in names
    )
    times, units = Counter(header), [""] * len(header)
    if frame.height > 1 and _are_units(pl.Series(frame.row(0), dtype=pl.String).drop_nulls()):
        units, frame = [text or "" for text in frame.row(0)], frame[1:]
    fields = [
        Field(text, column, unit)
        for text, column, unit in zip(header, frame, units, strict=True)
        if text and times[text] == 1 and column.count()
    ]
    title = "\n".join(filter(None, (" ".join(filter(None, row))[:500] for row in grid.head[:at])))
    return Sheet((file,), tab, title, header, fields) if fields else None


def stacked(sheets: list[Sheet]) -> list[Sheet]:
    """Files with the same headers, and names that differ only in their digits, are parts of one log."""
    groups: dict[object, list[Sheet]] = {}
    for sheet in sheets:
        is_dated = any(
            field.could_be_dates for field in sheet.fields if field.mentions("date", "start", "report")
        )
        name = re.sub(r"\d", "", header_key(sheet.name))
        scales = [field.is_within(-1, 10) for field in sheet.matching("score")]
        alike = (name, sheet.tab, *sheet.header, *scales)
        groups.setdefault(alike if is_dated else sheet, []).append(sheet)
    return [group[0] if len(group) == 1 else _stack(group) for group in groups.values()]


def _stack(parts: list[Sheet]) -> Sheet:
    frames = [pl.DataFrame({field.header: field.texts for field in part.fields}) for part in parts]
    units = {field.header: field.unit for field in parts[0].fields}
    fields = [
        Field(column.name, column, units.get(column.name, "")) for column in pl.concat(frames, how="diagonal")
    ]
    return Sheet(
        tuple(part.files[0] for part in parts), parts[0].tab, parts[0].title, parts[0].header, fields
    )
