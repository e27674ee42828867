"""The run that the cases are compared with, and what each case has to compute."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import polars as pl

from rcm_core.errors import InputError
from rcm_core.formatting.lists import listed
from rcm_core.scenarios.compute import COMPARED, Job
from rcm_core.stages.graph import survey, without_extras
from rcm_core.store.runs import StoredRun, open_run
from rcm_core.store.workspace import as_parquet
from rcm_core.study.cases import Case, cases_of, differences
from rcm_core.study.load import Study, load_study
from rcm_core.study.settings_file import read_toml, settings_from

# Settings that have no say in how the files are read.
_ANALYSIS_KEYS = (
    "study.discount_rate",
    *(f"{name}." for name in ("backtest", "consequence", "replacement", "inspection", "rcmr", "budget")),
    *(f"{name}." for name in ("generation", "distribution")),
)
# Generator scheduling and the other analyses share inputs, but no results and none of those settings.
_GENERATION_STAGES = {"generation"}
_GENERATION_TABLES = {"generator_schedule", "adequacy_summary"}


@dataclass(frozen=True)
class Prepared:
    case: Case
    job: Job
    unchanged: tuple[str, ...]
    """The results that the case cannot change, and so takes from the base run."""


@dataclass(frozen=True)
class Batch:
    run_id: str
    base: dict[str, pl.DataFrame]
    cases: list[Prepared]


def _check_current(run: StoredRun, study: Study) -> None:
    """Against a run of other inputs or settings, every difference would be put down to the cases."""
    files = [set(t.select("file", "sha256").iter_rows()) for t in (run.table("input_files"), study.files)]
    changed = sorted({file for file, _ in files[0] ^ files[1]})
    changed += differences(run.settings, study.settings)
    changed += ["the version of rcm"] * (run.product_version != version("rcm"))
    if changed:
        raise InputError(
            f"The cases are compared with the latest run, {run.run_id}, but {listed(changed)} changed after it. "
            f"Run the study again first: rcm run {study.folder}"
        )


def _prepare(case: Case, study: Study, inputs: Mapping[str, bytes]) -> Prepared:
    reread = not all(key.startswith(_ANALYSIS_KEYS) for key in case.changes)
    generators = reread or any(key.startswith("generation.") for key in case.changes)
    others = reread or any(not key.startswith("generation.") for key in case.changes)
    if case.changes and not others and "generators" not in study.tables:
        raise InputError(f"it changes only {listed(case.changes)}, and the study has no generators table.")
    if reread:
        study = load_study(study.folder, settings=case.settings)
        settings, inputs = study.settings, {name: as_parquet(table) for name, table in study.tables.items()}
    else:
        detected = study.settings.study.model_dump(include={"records_start", "retirements_start"})
        dates = case.settings.study.model_copy(update=detected)
        settings = case.settings.model_copy(update={"study": dates})
    settings = without_extras(settings)
    stages = tuple(
        stage.name
        for stage, lack in survey(study.tables, settings).items()
        if lack is None and (generators if stage.name in _GENERATION_STAGES else others)
    )
    unchanged = tuple(name for name in COMPARED if not (generators if name in _GENERATION_TABLES else others))
    return Prepared(case, Job(version("rcm"), settings.model_dump_json(), dict(inputs), stages), unchanged)


def prepare(folder: Path) -> Batch:
    """Check every case against the latest run, before any is computed."""
    written = read_toml(folder / "study.toml")
    with open_run(folder) as run:
        if written.setdefault("study", {}).get("as_of", "today") == "today":
            written["study"]["as_of"] = run.settings.study.as_of
        settings = settings_from(written, "study.toml")
        study = load_study(folder, settings=settings)
        _check_current(run, study)
        base = {name: run.table(name).select(kept) for name, kept in COMPARED.items() if run.has(name)}
    inputs = {name: as_parquet(table) for name, table in study.tables.items()}
    cases = []
    for case in cases_of(written, settings):
        try:
            cases.append(_prepare(case, study, inputs))
        except InputError as error:
            raise InputError(f"{case.place}: {error}") from error
    return Batch(run.run_id, base, cases)
