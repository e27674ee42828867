"""The steps of a run. Each takes and gives plain values, so that it can be a Prefect task."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from rcm_core.errors import RcmError
from rcm_core.pipeline.declared import results_of
from rcm_core.pipeline.reuse import compute_stage, reuse_stage
from rcm_core.reporting import check_house_style, render_reports
from rcm_core.stages.graph import BY_NAME, STAGES, survey, without_extras
from rcm_core.stages.stage import Stage, Tables
from rcm_core.store.cache import Cache
from rcm_core.store.database import check_format
from rcm_core.store.decisions import last_decisions
from rcm_core.store.publish import publish, publish_left_behind
from rcm_core.store.rewrite import recover
from rcm_core.store.workspace import Workspace
from rcm_core.study.load import Study, load_study


def read_inputs(folder: Path, strict: bool) -> list[str]:
    """Read and check the study into the run's folder; gives the names of the stages that can run."""
    workspace = Workspace(folder)
    recover(workspace.study)
    check_format(workspace.study)
    study = load_study(workspace.study, strict=strict, last_decisions=last_decisions(workspace.study))
    check_house_style(study.folder, study.settings.report)
    lacking = survey(study.tables, study.settings)
    analyses = pl.DataFrame(
        [(stage.name, stage.title, "skipped" if lack else "done", lack) for stage, lack in lacking.items()],
        schema=dict.fromkeys(("analysis", "title", "status", "lacks"), pl.String),
        orient="row",
    )
    workspace.describe(study.settings, dict(study.files.select("file", "sha256").iter_rows()))
    workspace.save("inputs", study.tables)
    workspace.save(
        "results",
        {
            "input_files": study.files,
            "decision_sources": study.decision_sources,
            "rejected_rows": study.rejected,
            **study.beside_tables,
            "analyses": analyses,
        },
    )
    return [stage.name for stage, lack in lacking.items() if lack is None]


def run_stage(folder: Path, name: str, reuse: bool) -> bool:
    """Whether an earlier run's results served."""
    workspace, stage = Workspace(folder), BY_NAME[name]
    kept = Cache(workspace.study)
    if reuse and reuse_stage(stage, workspace, workspace.settings, kept):
        return True
    compute_stage(stage, workspace, workspace.settings, kept)
    return False


def results_in_memory(study: Study, stages: Sequence[Stage]) -> Tables:
    """The inputs and the results of these stages, as a run would save them. Writes nothing."""

    def as_saved(tables: Tables) -> dict[str, pl.DataFrame]:
        return {name: table.fill_nan(None) for name, table in tables.items()}

    tables = as_saved(study.tables) | study.beside_tables
    for stage in stages:
        tables |= as_saved(results_of(stage, tables, study.settings))
    return tables


def foreseen_warnings(study: Study) -> list[str]:
    """The warnings that a run would give, the highest stake first. The slow side studies give none."""
    settings = without_extras(study.settings)
    # The warnings about generator outages are of the load, so the quickest method gives them all.
    quickest = settings.generation.model_copy(update={"methods": ("reserve",)})
    study = replace(study, settings=settings.model_copy(update={"generation": quickest}))
    needed = [stage for stage in STAGES if not stage.lacks(study.tables, study.settings)]
    return results_in_memory(study, needed)["notes"].filter("is_warning")["note"].to_list()


def publish_run(folder: Path) -> None:
    workspace = Workspace(folder)
    publish_left_behind(workspace.study)
    publish(workspace)


def publish_kept(study: Path) -> list[str]:
    recover(study)
    return publish_left_behind(study)


def render_run(study: Path, run_id: str) -> list[Path]:
    try:
        return render_reports(study, run_id)
    except RcmError:  # it has said as much itself
        raise
    except Exception as error:
        raise RcmError(
            f"Run {run_id} is stored, but its reports failed ({type(error).__name__}: {error}).\n"
            f"To finish them: rcm report {study} --run {run_id}"
        ) from error
