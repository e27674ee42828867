"""A run's files between its steps. Steps pass this folder's path, never data or connections."""

import json
import secrets
import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal, Self

import polars as pl

from rcm_core.study.settings import Settings

FOLDER_NAME = ".runs"

Part = Literal["inputs", "results"]


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


class _Frames(Mapping[str, pl.DataFrame]):
    """Tables by name, each read when it is first asked for."""

    def __init__(self, files: dict[str, Path]) -> None:
        self._files = files
        self._read: dict[str, pl.DataFrame] = {}

    def __getitem__(self, name: str) -> pl.DataFrame:
        if name not in self._read:
            self._read[name] = pl.read_parquet(self._files[name], glob=False)
        return self._read[name]

    def __contains__(self, name: object) -> bool:
        return name in self._files

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)


@dataclass(frozen=True)
class Workspace:
    path: Path

    @classmethod
    def new(cls, study: Path) -> Self:
        """Names a new run; nothing is written until `begin`."""
        return cls(study / FOLDER_NAME / f"{utc_now():%Y%m%d-%H%M%S}-{secrets.token_hex(2)}")

    @property
    def run_id(self) -> str:
        return self.path.name

    @property
    def study(self) -> Path:
        return self.path.parent.parent

    def begin(self, settings: Settings, input_hashes: Mapping[str, str]) -> None:
        self.path.mkdir(parents=True, exist_ok=True)
        record = {
            "started_at": utc_now().isoformat(),
            "product_version": version("rcm"),
            "study_name": settings.study.name,
            "as_of": settings.study.as_of.isoformat(),
            "currency": settings.study.currency,
            "settings": settings.model_dump_json(),
            "input_hashes": json.dumps(dict(input_hashes)),
        }
        (self.path / "run.json").write_text(json.dumps(record), encoding="utf-8")

    @property
    def record(self) -> dict[str, Any]:
        """The run's row in `runs`, but for its outcome."""
        return {"run_id": self.run_id, **json.loads((self.path / "run.json").read_text(encoding="utf-8"))}

    @cached_property
    def settings(self) -> Settings:
        return Settings.model_validate_json(self.record["settings"])

    def save(self, part: Part, tables: Mapping[str, pl.DataFrame]) -> None:
        (self.path / part).mkdir(exist_ok=True)
        for name, table in tables.items():
            with (self.path / part / f"{name}.parquet").open("wb") as file:
                table.rechunk().fill_nan(None).write_parquet(file, compression="lz4", row_group_size=122_880)

    def files(self, part: Part) -> dict[str, Path]:
        return {file.stem: file for file in sorted((self.path / part).glob("*.parquet"))}

    def tables(self) -> Mapping[str, pl.DataFrame]:
        """The inputs, and the results so far."""
        return _Frames(self.files("inputs") | self.files("results"))

    def remove(self) -> None:
        shutil.rmtree(self.path, ignore_errors=True)
