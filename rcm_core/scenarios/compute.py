"""One case's analyses, on any machine: bytes in and bytes out, with no shared disk and no database."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import polars as pl

from rcm_core.errors import InputError, RcmError
from rcm_core.pipeline.reuse import compute_stage, reuse_stage
from rcm_core.stages.graph import BY_NAME, without_extras
from rcm_core.store.cache import Cache
from rcm_core.store.workspace import Workspace, as_parquet
from rcm_core.study.settings import Settings

# The results that cases are compared by, with the columns that are sent back.
COMPARED = {
    "maintenance_priorities": (
        "asset_id",
        "rank",
        "expected_failures_per_year",
        "risk_per_year",
        "action",
        "action_year",
        "action_cost",
    ),
    "capital_plan": ("asset_id", "year", "action", "cost", "benefit"),
    "capital_plan_summary": ("cost", "benefit", "overspend"),
    "spend_by_year": ("strategy", "year", "total"),
    "forecast": ("strategy", "risk"),
    "plan_comparison": ("strategy", "last_year_risk"),
    "feeder_policies": (
        "feeder",
        "method",
        "status",
        "interval_weeks",
        "cost_per_year",
        "saifi",
        "saidi_hours",
    ),
    "generator_schedule": ("method", "unit_id", "start_week", "end_week"),
    "adequacy_summary": ("method", "recommended", "lole_days", "weeks_breaking_limits", "time_limit_reached"),
}


@dataclass(frozen=True)
class Job:
    product_version: str
    settings: str  # as JSON
    inputs: dict[str, bytes]  # as Parquet
    stages: tuple[str, ...]
    cached: dict[str, bytes]  # the base run's cache


@dataclass(frozen=True)
class Computed:
    status: str
    tables: dict[str, bytes]
    reused: tuple[str, ...] = ()  # titles of stages


def _narrowed(table: pl.DataFrame, name: str) -> pl.DataFrame:
    """A stage may leave out a column that would be all null."""
    return table.with_columns(pl.lit(None).alias(c) for c in COMPARED[name] if c not in table).select(
        COMPARED[name]
    )


@contextmanager
def _workspace(job: Job) -> Iterator[tuple[Workspace, Settings]]:
    with tempfile.TemporaryDirectory(prefix="rcm-case-") as folder:
        workspace = Workspace(Path(folder))
        workspace.save("inputs", job.inputs)
        yield workspace, Settings.model_validate_json(job.settings)


def fill_cache(job: Job, kept: Cache) -> dict[str, bytes]:
    """The base run's stages, for the cases to reuse. They are computed only if the run's cache has been lost."""
    with _workspace(job) as (workspace, settings):
        for stage in map(BY_NAME.__getitem__, job.stages):
            if not reuse_stage(stage, workspace, settings, kept):
                compute_stage(stage, workspace, settings, kept)
    return kept.pack(job.stages)


def compute(job: Job) -> Computed:
    """A case that has no solution says why, and does not stop the others."""
    if job.product_version != version("rcm"):
        raise RcmError(f"A worker has rcm {version('rcm')}. Install {job.product_version} on every worker.")
    with _workspace(job) as (workspace, settings):
        (kept := Cache(workspace.path)).unpack(job.cached)
        reused = []
        try:
            for stage in map(BY_NAME.__getitem__, job.stages):
                if reuse_stage(stage, workspace, settings, kept):
                    reused.append(stage.title)
                else:
                    compute_stage(stage, workspace, without_extras(settings), None)
        except InputError as error:
            return Computed(str(error), {})
        tables = workspace.tables()
        found = {name: as_parquet(_narrowed(tables[name], name)) for name in COMPARED if name in tables}
        return Computed("ok", found, tuple(reused))
