"""A stage is computed again only when its code, or a table or setting that it declares, has changed."""

import hashlib
import json
import platform
from functools import cache, reduce
from importlib.metadata import version
from pathlib import Path

import rcm_core
from rcm_core.numerics.threads import release_memory
from rcm_core.pipeline.declared import products, results_of, sources
from rcm_core.stages.stage import Stage
from rcm_core.store.cache import Cache
from rcm_core.store.workspace import Workspace, as_parquet
from rcm_core.study.settings import Settings

_LIBRARIES = ("numpy", "scipy", "polars")


@cache
def code_digest() -> str:
    """Of the whole library, since a stage reaches most of it, and of what else could move a last digit."""
    digest, root = hashlib.sha256(), Path(rcm_core.__file__).parent
    digest.update(repr([platform.python_version(), platform.machine(), *map(version, _LIBRARIES)]).encode())
    for file in sorted(root.rglob("*.py")):
        digest.update(file.relative_to(root).as_posix().encode() + file.read_bytes())
    return digest.hexdigest()


def _key(stage: Stage, workspace: Workspace, settings: Settings) -> str:
    values, digests = settings.model_dump(mode="json"), workspace.digests
    declared = {
        "code": code_digest(),
        "settings": {key: reduce(dict.get, key.split("."), values) for key in stage.settings},  # type: ignore[arg-type]
        "tables": {name: digests.get(name) for name in sources(stage)},
    }
    return hashlib.sha256(json.dumps(declared).encode()).hexdigest()


def reuse_stage(stage: Stage, workspace: Workspace, settings: Settings, kept: Cache) -> bool:
    """Whether the cache held the stage's results, which are then in the workspace."""
    tables = kept.get(stage.name, _key(stage, workspace, settings), products(stage))
    if tables is not None:
        workspace.save("results", tables)
    return tables is not None


def compute_stage(stage: Stage, workspace: Workspace, settings: Settings, kept: Cache | None) -> None:
    key = _key(stage, workspace, settings)  # before it revises a table
    tables = {
        name: as_parquet(rows) for name, rows in results_of(stage, workspace.tables(), settings).items()
    }
    workspace.save("results", tables)
    if kept:
        kept.put(stage.name, key, tables)
    del tables
    release_memory()
