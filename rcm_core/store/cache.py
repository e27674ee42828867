"""Each stage's latest results, kept for the next run. Whatever goes wrong with them only costs time."""

import io
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from zipfile import ZipFile

FOLDER_NAME = ".cache"


@dataclass(frozen=True)
class Cache:
    """A ZIP file of Parquet tables for each stage, with the key as its comment. ZIP's checksums show damage."""

    study: Path

    def _file(self, stage: str) -> Path:
        return self.study / FOLDER_NAME / f"{stage}.zip"

    def get(self, stage: str, key: str, names: Collection[str]) -> dict[str, bytes] | None:
        with suppress(Exception), ZipFile(self._file(stage)) as archive:
            if archive.comment == key.encode() and set(archive.namelist()) <= set(names):
                return {name: archive.read(name) for name in archive.namelist()}
        return None

    def put(self, stage: str, key: str, tables: Mapping[str, bytes]) -> None:
        content = io.BytesIO()
        with ZipFile(content, "w") as archive:
            archive.comment = key.encode()
            for name, table in tables.items():
                archive.writestr(name, table)
        self.unpack({stage: content.getvalue()})

    def pack(self, stages: Collection[str]) -> dict[str, bytes]:
        """These stages' files, for another machine."""
        files = {}
        for stage in stages:
            with suppress(OSError):
                files[stage] = self._file(stage).read_bytes()
        return files

    def unpack(self, files: Mapping[str, bytes]) -> None:
        for stage, content in files.items():
            with suppress(OSError):
                self._file(stage).parent.mkdir(exist_ok=True)
                draft = self._file(stage).with_suffix(".new")
                try:
                    draft.write_bytes(content)
                    draft.replace(self._file(stage))
                finally:
                    draft.unlink(missing_ok=True)
