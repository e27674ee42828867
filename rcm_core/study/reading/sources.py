"""Which files and sheets hold a table."""

import glob
from contextlib import suppress
from pathlib import Path

from rcm_core.errors import InputError
from rcm_core.formatting.lists import quoted
from rcm_core.study import limits
from rcm_core.study.reading.decoding import read_bytes
from rcm_core.study.reading.headers import best_header_row, has_required_columns
from rcm_core.study.reading.job import Job
from rcm_core.study.reading.opening import SUFFIXES, WORKBOOKS, Source, is_named, open_grids, sheets_of
from rcm_core.study.reading.report_books import sheets_written
from rcm_core.study.reading.spelling import header_key
from rcm_core.study.tables import steering

# Such a workbook often lies beside the files that were saved from it.
_LAST_RESORT = (".ods", ".xlsb", ".mhtml", ".mht")
# They may hold tables, in a form that is not read.
_OTHER_DATA = (
    ".json",
    ".geojson",
    ".xml",
    ".dbf",
    ".gpkg",
    ".mdb",
    ".accdb",
    ".sqlite",
    ".numbers",
    ".zip",
    ".gz",
    ".dat",
)


def _is_data(path: Path) -> bool:
    """Excel leaves a lock file beside an open workbook."""
    return not path.name.startswith(("~$", ".")) and not path.is_dir()


class Folder:
    """The files of a study, and which of them no table has taken."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._files = sorted(p for p in path.iterdir() if p.suffix.lower() in SUFFIXES and _is_data(p))
        except OSError as error:
            raise InputError(f"{path} cannot be opened: {error.strerror}. Give the study's folder.") from None
        self._sheets: dict[Path, list[str]] = {}
        self._taken: set[Path] = set()
        self.passed_over: set[str] = (
            set()
        )  # the labels of tables that gave way to another, and are noted as such
        sources = (Source(file, self._label(file)) for file in self._files)
        self.report_books = list(filter(self._is_a_report, sources))
        self._files = [file for file in self._files if file not in self._reports]

    @property
    def _reports(self) -> set[Path]:
        return {source.path for source in self.report_books}

    def _is_a_report(self, source: Source) -> bool:
        """Some of its sheets are named like tables. A damaged workbook is reported when a table looks in it."""
        with suppress(InputError):
            if source.path.suffix.lower() in WORKBOOKS:
                self._sheets[source.path] = sheets_of(source)
                return bool(sheets_written(source, self._sheets[source.path]))
        return False

    def in_reports(self) -> list[Source]:
        """The workbooks among the runs' reports, under any name."""
        paths = sorted([*self.path.glob("reports/*"), *self.path.glob("reports/*/*")])
        return [Source(p, self._label(p)) for p in paths if p.suffix.lower() in WORKBOOKS and _is_data(p)]

    @property
    def unused(self) -> list[str]:
        return [self._label(p) for p in self._files if p not in self._taken and p.suffix.lower() != ".txt"]

    def everything(self) -> list[tuple[Source, bool]]:
        """Each file that may hold data, and whether a table has taken it.

        They are those in the study's folder, in a folder within it that is read from, and those read elsewhere.
        """
        folders = {self.path} | {path.parent for path in self._taken if path.is_relative_to(self.path)}
        paths = {path for folder in folders for path in folder.iterdir() if _is_data(path)}
        paths = {path for path in paths if path.suffix.lower() in (*SUFFIXES, *_OTHER_DATA)}
        taken = {path.resolve() for path in self._taken}
        paths = (self._taken | {path for path in paths if path.resolve() not in taken}) - self._reports
        return [(Source(path, self._label(path)), path in self._taken) for path in sorted(paths)]

    def sources(self, job: Job) -> list[Source]:
        paths = self._stated(job) if job.options.file else self._found(job)
        return [Source(path, self._label(path)) for path in paths]

    def _label(self, path: Path) -> str:
        shown = path.relative_to(self.path) if path.is_relative_to(self.path) else path
        return shown.as_posix().encode(errors="replace").decode()

    def _stated(self, job: Job) -> list[Path]:
        paths: dict[Path, Path] = {}
        for entry in job.options.file:
            pattern = entry.replace("\\", "/")
            pattern = f"{Path.home()}{pattern[1:]}" if pattern.startswith("~/") else pattern
            try:
                names = [pattern]
                if not (self.path / pattern).is_file():
                    names = sorted(glob.glob(pattern, root_dir=self.path))  # noqa: PTH207 - may be absolute
                matches = [
                    self.path / name for name in names if name == pattern or _is_data(self.path / name)
                ]
                matches = [path for path in matches if path.is_file()]
            except (OSError, ValueError):
                matches = []
            if not matches:
                raise InputError(
                    f"study.toml: inputs.{job.table.name}.file: there is no file '{entry}'. "
                    "Give its path from the study's folder, or its full path."
                )
            for path in matches:
                paths.setdefault(path.resolve(), path)
        self._taken.update(paths.values())
        return list(paths.values())

    def _found(self, job: Job) -> list[Path]:
        name = job.table.name
        named, books = self._candidates(job, [p for p in self._files if p.suffix.lower() not in _LAST_RESORT])
        if not named and not books:
            named, books = self._candidates(job, [p for p in self._files if p.suffix.lower() in _LAST_RESORT])
        self._taken.update(named, books)
        if len(named) + len(books) > 1:  # the blank workbook may lie beside the real files
            books = [path for path in books if _has_rows(Source(path, self._label(path)), job)]
        paths = named + books
        years = {header_key(path.stem) for path in named} - {header_key(name)}
        if len(paths) > 1 and len(years) < len(paths):
            raise InputError(
                f"The {name} table could be in {quoted([path.name for path in paths], word='or')}. "
                f"Keep one, or {job.advise('file', paths[0].name)}; a list there reads several."
            )
        may_be_typed = (
            name == "decisions" and not job.options.columns and (self.report_books or self.in_reports())
        )
        if not paths and name in job.settings.inputs and not may_be_typed:
            raise InputError(
                f"study.toml has [inputs.{name}], but there is no {name}.csv, .xlsx or .parquet. "
                f"Add the file, or {job.advise('file', (self.unused or ['export.csv'])[0])}."
            )
        return paths

    def _candidates(self, job: Job, paths: list[Path]) -> tuple[list[Path], list[Path]]:
        """The files named after the table, and the others that have a sheet that is."""
        named = [path for path in paths if is_named(path.stem, job.table.name)]
        books = [path for path in paths if path not in named and self._has_sheet(path, job)]
        # Beside other tables, a file called "interruptions" may be the failure log, or of no use.
        is_log = job.table.name == "interruptions" and bool(self._taken)
        if (job.table in steering.TABLES or is_log) and job.table.name not in job.settings.inputs:
            others = [
                path for path in (*named, *books) if not _has_columns(Source(path, self._label(path)), job)
            ]
            others += [path for path in named if is_log and path in self._taken]
            return [path for path in named if path not in others], [
                path for path in books if path not in others
            ]
        return named, books

    def _has_sheet(self, path: Path, job: Job) -> bool:
        if path.suffix.lower() not in WORKBOOKS:
            return False
        if path not in self._sheets:
            try:
                self._sheets[path] = sheets_of(Source(path, self._label(path)))
            except InputError:
                if path.suffix.lower() not in _LAST_RESORT:
                    raise
                self._sheets[path] = []  # it is then named as not read
        wanted = job.options.sheet or (job.table.name,)
        return any(is_named(sheet, name) for sheet in self._sheets[path] for name in wanted)


def _has_columns(source: Source, job: Job) -> bool:
    """Files called "projects" or "decisions" are common, and most are about something else."""
    try:
        return any(grid.head and has_required_columns(grid.head, job) for grid in open_grids(source, job))
    except InputError:  # if it is the table, reading it says what is wrong
        start = header_key(read_bytes(source.path, source.label, limits.FILE_BYTES, 4096).decode("latin-1"))
        return all(header_key(group[0]) in start for group in job.required)


def _has_rows(source: Source, job: Job) -> bool:
    below = (grid.head[best_header_row(grid.head, job)[0] + 1 :] for grid in open_grids(source, job))
    return any(any(row) for rows in below for row in rows)
