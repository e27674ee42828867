"""Each failure mode's RCM class and task, and the class that each asset takes from its modes."""

from dataclasses import fields

import polars as pl

from rcm_core.errors import InputError
from rcm_core.formatting.lists import listed
from rcm_core.formatting.numbers import counted
from rcm_core.portfolio import PROTECTED_CLASSES, RCM_CLASSES, TASKS, FailureModes, classify
from rcm_core.stages.fleet.stage import lacks_fleet
from rcm_core.stages.stage import Stage, Tables, needs, notes
from rcm_core.study.settings import Settings

_FOUND = ("failure_mode", "rcm_class", "task", "task_interval_years")
_DECIDING = ("harms_at_once", "harms_with_second_failure", "required_by_rule", "prevention_pays")


def _lacks(tables: Tables, settings: Settings) -> str | None:
    if missing := needs("failure_modes")(tables, settings) or lacks_fleet(tables, settings):
        return missing
    # With its answers under other headers, a worksheet would class every mode as run to failure.
    answered = any(tables["failure_modes"][name].is_not_null().any() for name in _DECIDING)
    return (
        None if answered else f"needs an answer to {listed(_DECIDING, word='or')} in the failure_modes table"
    )


def _worksheet(tables: Tables) -> pl.DataFrame:
    """A row that names an asset is that asset's alone, whatever class it also names."""
    hidden = pl.any_horizontal("harms_with_second_failure", "failure_finding_task").fill_null(False)
    sheet = tables["failure_modes"].with_columns(pl.col("evident").fill_null(~hidden))
    return sheet.with_columns(
        pl.col(answer.name for answer in fields(FailureModes)).fill_null(False),
        asset_class=pl.when(pl.col("asset_id").is_null()).then("asset_class"),
        mode=pl.col("failure_mode").str.to_lowercase(),
    )


def _check(tables: Tables, settings: Settings) -> None:
    again = _worksheet(tables).filter(~pl.struct("asset_class", "asset_id", "mode").is_first_distinct())
    for row in again.head(1).iter_rows(named=True):
        raise InputError(
            f"{row['source_file']}, row {row['source_row']}, column failure_mode: '{row['failure_mode']}' is "
            f"listed twice for {row['asset_id'] or row['asset_class']}. Keep one row, or rename one."
        )


def _governing(modes: pl.DataFrame, owner: str) -> pl.DataFrame:
    """The mode of the highest class; among those, one that no task answers, or else the first task."""
    order = pl.col("class_order"), pl.col("task") != "redesign", pl.col("task_order"), pl.col("source_row")
    return modes.sort(order).unique(owner, keep="first").select(owner, *_FOUND)


def _inspection_tasks(modes: pl.DataFrame, owner: str) -> pl.DataFrame:
    """What any of an asset's modes demands of its inspections. A test that its class requires is made at one."""
    by_condition, protected = (
        pl.col("task") == "condition_based",
        pl.col("rcm_class").is_in(PROTECTED_CLASSES),
    )
    binds = by_condition | (protected & (pl.col("task") == "failure_finding"))
    return modes.group_by(owner).agg(
        pl.col("condition_task").any(),
        required=(by_condition & protected).any(),
        task_years=pl.col("task_interval_years").filter(binds).min(),
    )


def run(tables: Tables, settings: Settings) -> Tables:
    sheet, fleet = _worksheet(tables), tables["fleet"].select("asset_id", "asset_class")
    classes, tasks = classify(FailureModes(*(sheet[f.name].to_numpy() for f in fields(FailureModes))))
    modes = sheet.with_columns(
        class_order=pl.Series(classes),
        task_order=pl.Series(tasks),
        rcm_class=pl.Series(RCM_CLASSES).gather(classes),
        task=pl.Series(TASKS).gather(tasks),
    )
    shared, own = modes.filter(pl.col("asset_id").is_null()), modes.drop_nulls("asset_id")
    inherited = (
        fleet.join(own, on="asset_id", how="semi")
        .join(shared.drop("asset_id"), on="asset_class")
        .join(own, on=["asset_id", "mode"], how="anti")
    )
    special, usual = pl.concat([own, inherited], how="diagonal"), fleet.join(own, on="asset_id", how="anti")
    found, tasks_by_asset = (
        pl.concat(
            [
                summed(special, "asset_id"),
                usual.join(summed(shared, "asset_class"), on="asset_class").drop("asset_class"),
            ]
        )
        for summed in (_governing, _inspection_tasks)
    )
    missing = fleet.join(found, on="asset_id", how="anti", maintain_order="left")
    gap = (
        f"The worksheet lists no failure mode for {counted(len(missing), 'asset')} "
        f"({listed(missing['asset_class'].unique(maintain_order=True))}), so costs alone decide for them."
    )
    return {
        "failure_mode_tasks": modes.select("asset_class", "asset_id", *_FOUND),
        "rcm_classes": fleet.join(found, on="asset_id", validate="1:1", maintain_order="left"),
        "inspection_tasks": tasks_by_asset,
        "notes": notes(("RCM classes", gap)) if len(missing) else notes(),
    }


STAGE = Stage(
    "rcm_classes",
    "RCM classes and tasks",
    _lacks,
    run,
    _check,
    reads=("failure_modes", "fleet"),
    settings=(),
    writes=("failure_mode_tasks", "rcm_classes", "inspection_tasks"),
)
