"""Which files and sheets hold a table."""

import glob
from pathlib import Path

from rcm_core.errors import InputError
from rcm_core.formatting.lists import quoted
from rcm_core.study.reading.headers import best_header_row
from rcm_core.study.reading.job import Job
from rcm_core.study.reading.opening import SUFFIXES, WORKBOOKS, Source, is_named, open_grids, sheets_of
from rcm_core.study.reading.spelling import header_key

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
        paths = self._taken | {path for path in paths if path.resolve() not in taken}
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
        if not paths and name in job.settings.inputs:
            raise InputError(
                f"study.toml has [inputs.{name}], but there is no {name}.csv, .xlsx or .parquet. "
                f"Add the file, or {job.advise('file', (self.unused or ['export.csv'])[0])}."
            )
        return paths

    def _candidates(self, job: Job, paths: list[Path]) -> tuple[list[Path], list[Path]]:
        """The files named after the table, and the others that have a sheet that is."""
        named = [path for path in paths if is_named(path.stem, job.table.name)]
        return named, [path for path in paths if path not in named and self._has_sheet(path, job)]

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


def _has_rows(source: Source, job: Job) -> bool:
    below = (grid.head[best_header_row(grid.head, job)[0] + 1 :] for grid in open_grids(source, job))
    return any(any(row) for rows in below for row in rows)
