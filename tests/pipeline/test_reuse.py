"""A rerun takes the stages that nothing has changed for, and gives what a fresh run gives."""

import shutil
from collections import defaultdict
from typing import Literal, get_args, get_origin

import numpy as np
import polars as pl
import pytest
from threadpoolctl import threadpool_limits

import rcm_core
from rcm_core.pipeline import reuse
from rcm_core.pipeline.declared import products
from rcm_core.stages.graph import STAGES
from rcm_core.stages.stage import notes
from rcm_core.store.cache import Cache
from rcm_core.store.workspace import Workspace
from rcm_core.study.load import load_study
from rcm_core.study.settings import Settings
from rcm_core.study.tables import TABLES
from tests.pipeline.studies import write_whole_study
from tests.processes import rows, small_study

# These act only on the reading and the report, which every run does anew.
NOT_ANALYSED = {"inputs", "scores", "quality", "scenarios", "report"}
# For the settings whose value and type suggest no other.
OTHER_VALUES = {
    "study.name": "Another",
    "study.as_of": "2026-11-30",
    "study.currency": "CAD",
    "study.records_start": "2016-06-01",
    "study.retirements_start": "2016-09-01",
    "health.bands": {"sound": 60, "unsound": 0},
    "failure.covariates": ["make"],
    "failure.unit_covariates": [],
    "backtest.years": 4,
    "consequence.value_of_lost_load_per_kwh": 12.0,
    "consequence.damage_per_kw": {"residential": [1, 2, 3, 4, 5]},
    "consequence.sector_mixes": {"commercial": {"residential": 1}},
    "budget.mandatory_classes": ["critical"],
    "budget.cost_escalation": 0.01,
    "budget.setup_classes": ["breaker"],
    "budget.limits": [{"jobs_per_year": 9}],
    "budget.risk_target": 1e6,
    "budget.saidi_target": 10,
    "generation.methods": ["risk"],
    "generation.max_units_out": 2,
    "generation.max_crew": 50,
    "generation.max_weekly_lole_days": 6,
    "generation.min_health": 0.01,
    "generation.min_reserve_mw": 1,
    "generation.outage_rates": {"G1": 0.1},
    "generation.capacity_step_mw": 5,
    "generation.year_start": "2027-01-01",
    "reliability.customers_served": 500,
    "reliability.timezone": "Europe/Paris",
    "reliability.momentary_minutes": 60,
    "reliability.exclude": ["planned"],
    "reliability.repeated_ids": "updates",
    "reliability.causes": {"Tree": "supply"},
    "distribution.supply_nodes": ["source"],
    "distribution.default_conductor": "cable",
    "distribution.class_parts": {"breaker": "other"},
    "distribution.methods": ["exact"],
    "distribution.max_saifi": 0.2,
    "distribution.max_saidi_hours": 1.0,
    "distribution.max_spend_per_year": 5000,
}
CHANGED_COLUMNS = {
    "asset_classes": "failure_cost",
    "assets": "install_date",
    "inspections": "score",
    "failures": "failure_date",
    "work_history": "work_date",
    "condition_items": "weight",
    "oil_tests": "h2_ppm",
    "gas_limits": "limit",
    "decisions": "cost",
    "projects": "work",
    "site_costs": "setup_cost",
    "lifetimes": "time",
    "failure_rates": "failures_per_year",
    "failure_modes": "task_interval_years",
    "generators": "capacity_mw",
    "load": "load_mw",
    "components": "repair_h",
    "sections": "length_km",
    "load_points": "average_mw",
    "ties": "capacity_mw",
    "node_coordinates": "x",
    "interruptions": "duration_hours",
}
KEYS = [
    f"{section}.{name}"
    for section, field in Settings.model_fields.items()
    if section not in NOT_ANALYSED
    for name in field.annotation.model_fields
]


def with_another_value(settings, key, random):
    section, name = key.split(".")
    values = settings.model_dump()
    value, kind = values[section][name], type(getattr(settings, section)).model_fields[name].annotation
    if key in OTHER_VALUES:
        value = OTHER_VALUES[key]
    elif get_origin(kind) is Literal:
        value = next(choice for choice in get_args(kind) if choice != value)
    elif isinstance(value, int):
        value = not value if isinstance(value, bool) else value + 1
    else:
        value = (value or 0.1) * random.uniform(0.6, 0.9)
    values[section][name] = value
    return Settings.model_validate(values)


def with_other_values(table, column, random):
    if column == "work":
        return table.with_columns(work=pl.lit("overhaul"))
    if table[column].dtype == pl.Date:
        return table.with_columns(pl.col(column) - pl.duration(days=int(random.integers(30, 200))))
    return table.with_columns(pl.col(column) * random.uniform(0.5, 0.9))


def rerun(folder, tables, settings, kept):
    """The stages that were reused. Each must give what it computes with every table and setting in its sight,
    where no declaration has a say. The other stages are computed anyway."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    (workspace := Workspace(folder)).save("inputs", tables)
    seen, reused = dict(tables), []
    for stage in STAGES:
        said = [table for name, table in seen.items() if name.startswith("notes_of_")]
        everything = seen | {"notes": pl.concat([notes(), *said]).unique(maintain_order=True)}
        is_reused = reuse.reuse_stage(stage, workspace, settings, kept)
        if not is_reused:
            reuse.compute_stage(stage, workspace, settings, kept)
        saved = workspace.tables()
        seen |= {name: saved[name] for name in products(stage) if name in saved}
        if is_reused:
            reused.append(stage.name)
            with threadpool_limits(1, "blas"):
                fresh = stage.run(everything, settings)
            for name, table in fresh.items():
                kept_as = products(stage)[-1] if name == "notes" else name
                assert table.fill_nan(None).equals(seen[kept_as]), (stage.name, name)
    return reused


def readers_of(change):
    return tuple(
        s.name
        for s in STAGES
        if change in (*s.reads, *s.settings) or ("." in change and change.partition(".")[0] in s.settings)
    )


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    study = load_study(write_whole_study(tmp_path_factory.mktemp("whole")))
    tables = study.tables | {"data_findings": study.findings}
    tables["components"] = pl.concat(
        [tables["components"], tables["components"].with_columns(component=pl.lit("cable"), repair_h=30.0)]
    )
    assert not any(stage.lacks(tables, study.settings) for stage in STAGES)
    return tables, study.settings


def changed(tables, settings, change, random):
    if change in TABLES:
        return tables | {change: with_other_values(tables[change], CHANGED_COLUMNS[change], random)}, settings
    return tables, with_another_value(settings, change, random)


def test_each_input_and_setting_alone_outdates_the_stages_that_read_it_and_no_other(whole, tmp_path):
    workspace, random = Workspace(tmp_path), np.random.default_rng(15)
    workspace.save("inputs", whole[0])
    before = {stage.name: reuse._key(stage, workspace, whole[1]) for stage in STAGES}
    for change in [*TABLES, *KEYS]:
        tables, settings = changed(*whole, change, random)
        workspace.save("inputs", {change: tables[change]} if change in TABLES else {})
        outdated = tuple(s.name for s in STAGES if reuse._key(s, workspace, settings) != before[s.name])
        assert outdated == readers_of(change), change
        workspace.save("inputs", {change: whole[0][change]} if change in TABLES else {})


def test_after_a_change_of_each_input_and_setting_a_rerun_equals_a_fresh_run(whole, tmp_path, monkeypatch):
    """Changes are made together where the first stages to read them are near one another."""
    # These take most of a small study's time.
    for module in ("hazard.ranges", "stages.failure.hindcast"):
        monkeypatch.setattr(f"rcm_core.{module}.DRAWS", 200)
    for stage in ("curve", "forecast"):
        monkeypatch.setattr(f"rcm_core.stages.plan.{stage}.BUDGET_SHARES", (2.0,))
    (tables, settings), kept, random = whole, Cache(tmp_path), np.random.default_rng(15)
    assert rerun(tmp_path / "run", tables, settings, kept) == []
    alike, computed = defaultdict(list), {}
    batch = {stage.name: at // 4 for at, stage in enumerate(STAGES)}
    for change in [*TABLES, *KEYS]:
        first = tuple(batch[name] for name in readers_of(change)[:1])
        alike[change if change == "budget.per_year" else first].append(change)
    assert alike[()] == ["study.name", "study.synthetic", "reliability.timezone", "reliability.repeated_ids"]
    for first in (list(alike)[at] for at in random.permutation(len(alike))):
        for change in alike[first]:
            tables, settings = changed(tables, settings, change, random)
        print(alike[first])  # shown on a failure
        reused = rerun(tmp_path / "run", tables, settings, kept)
        computed[first] = {stage.name for stage in STAGES} - set(reused)
        assert {name for change in alike[first] for name in readers_of(change)} <= computed[first]
    assert computed[()] == set()
    outlooks = {"asset_outlook", "feeder_outlook", "health_outlook"}
    after_the_budget = {"budget_curve", "operating_budget", "priorities", "warnings", *outlooks}
    assert computed["budget.per_year"] - after_the_budget == {"budget", "forecast"}


def said_reused(outcome):
    return next((line for line in outcome.summary if line.startswith("Reused")), "")


def test_a_rerun_says_what_it_reused_and_a_flag_turns_that_off(tmp_path, rcm):
    study = small_study(tmp_path)
    assert said_reused(rcm_core.run_study(study, report=False)) == ""
    (study / "study.toml").write_text((study / "study.toml").read_text().replace("150_000", "250_000"))
    said = said_reused(rcm_core.run_study(study, report=False))
    assert ("Failure models" in said, "Budgeted plan" in said) == (True, False)
    plan = rows(study, "SELECT * EXCLUDE (run_id) FROM capital_plan")
    result = rcm("run", study, "--direct", "--no-report", "--no-reuse")
    assert (result.status, "Reused" in result.out) == (0, False)
    assert rows(study, "SELECT * EXCLUDE (run_id) FROM capital_plan") == plan
    assert rows(study, "SELECT cost FROM capital_plan_summary") == [(1_000_000,)]


@pytest.fixture
def cached(tmp_path):
    study, kept = load_study(small_study(tmp_path / "study")), Cache(tmp_path)
    (workspace := Workspace(tmp_path)).save("inputs", study.tables)
    reuse.compute_stage(STAGES[0], workspace, study.settings, kept)
    assert reuse.reuse_stage(STAGES[0], workspace, study.settings, kept)
    return lambda: reuse.reuse_stage(STAGES[0], workspace, study.settings, kept)


@pytest.mark.parametrize(
    "damage",
    [lambda old: old[:-30], lambda old: old[:200] + bytes([old[200] ^ 1]) + old[201:], lambda old: b""],
    ids=["cut short", "one bit", "empty"],
)
def test_a_damaged_cache_is_not_used(cached, tmp_path, damage):
    (file,) = tmp_path.glob(".cache/*")
    file.write_bytes(damage(file.read_bytes()))
    assert not cached()


def test_other_code_is_not_served(cached, tmp_path, monkeypatch):
    library = shutil.copytree(rcm_core.__path__[0], tmp_path / "copy", ignore=shutil.ignore_patterns("*.pyc"))
    monkeypatch.setattr(rcm_core, "__file__", str(library / "__init__.py"))
    monkeypatch.setattr(reuse, "code_digest", reuse.code_digest.__wrapped__)
    assert cached()
    with (library / "hazard" / "curve.py").open("a") as source:
        source.write("CHANGED = 1\n")
    assert not cached()


def test_a_run_goes_on_where_it_cannot_keep_a_cache(tmp_path):
    (small_study(tmp_path) / ".cache").write_text("someone's file")
    rcm_core.run_study(tmp_path, report=False)
    assert (tmp_path / ".cache").read_text() == "someone's file"
    assert len(rcm_core.read_view(tmp_path, "capital_plan")) == 12
