"""How often to inspect each asset, and when it is next due."""

from datetime import date

import numpy as np
import polars as pl

from rcm_core.errors import InputError
from rcm_core.inspection import DefectModel
from rcm_core.numbers import counted
from rcm_core.stages.fleet import lacks_cost
from rcm_core.stages.models import column, coming_hazard, finite
from rcm_core.stages.register import DAYS_PER_YEAR
from rcm_core.stages.stage import Stage, Tables, notes
from rcm_core.study.settings import Settings

# The costs of mending a defect and of a failure's repair in the source's case are 1,000 and 50,000.
_DEFAULT_DEFECT_SHARE = 0.02
_SHORTEST_YEARS = 1 / 52
_LONGEST_USEFUL_YEARS = 100


def _lacks(tables: Tables, settings: Settings) -> str | None:
    return lacks_cost("inspection_cost", tables, settings, "max_inspection_years")


def _intervals(assets: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    options = settings.inspection
    model = DefectModel(
        defect_rate=column(assets, "defect_rate"),
        failure_rate=1 / column(assets, "defect_to_failure_years", options.defect_to_failure_years),
        defect_repair_years=options.defect_repair_days / 365,
        failure_repair_years=options.failure_repair_days / 365,
        inspection_cost=column(assets, "inspection_cost"),
        defect_repair_cost=column(assets, "mending_cost"),
        failure_cost=column(assets, "consequence_cost"),
    )
    priced = assets["priced"].to_numpy()
    shortest, longest = (
        column(assets, "min_inspection_years", _SHORTEST_YEARS),
        column(assets, "max_inspection_years", np.inf),
    )
    economic = model.best_interval()
    economic = np.where(priced & (economic < _LONGEST_USEFUL_YEARS), economic, np.inf)
    interval = np.minimum(np.maximum(economic, shortest), longest)
    status = np.select(
        [np.isinf(interval), interval < economic, interval > economic],
        ["never pays", "longest allowed", "shortest allowed"],
        "economic",
    )
    last = pl.coalesce("inspection_date", "install_date", date.min)
    following = last + pl.duration(days=(pl.col("interval_years") * DAYS_PER_YEAR).round())
    return assets.with_columns(interval_years=finite(interval)).select(
        "asset_id",
        "interval_years",
        "inspection_cost",
        status=pl.Series(status),
        cost_per_year=finite(np.where(priced, model.cost_per_year(interval), np.nan)),
        uninspected_cost_per_year=finite(np.where(priced, model.cost_per_year(np.inf), np.nan)),
        next_inspection_date=following.clip(lower_bound=pl.lit(settings.study.as_of) + pl.duration(days=1)),
    )


def run(tables: Tables, settings: Settings) -> Tables:
    models = tables["asset_models"].select(
        "inspection_date",
        "expected_failures_per_year",
        defect_rate=pl.sum_horizontal(coming_hazard("life"), coming_hazard("repair")),
    )
    costs = tables["consequences"].select("consequence_cost", "failure_direct_cost")
    stated = pl.coalesce("defect_repair_cost", "repair_cost")
    needed = ("inspection_cost", "mending_cost", "consequence_cost", "expected_failures_per_year")
    assets = (
        tables["fleet"]
        .with_columns(*models, *costs)
        .with_columns(mending_cost=pl.coalesce(stated, _DEFAULT_DEFECT_SHARE * pl.col("failure_direct_cost")))
        .with_columns(priced=pl.all_horizontal(pl.col(needed).is_not_null()))
        .filter(pl.col("priced") | pl.col("max_inspection_years").is_not_null())
    )
    crossed = assets.filter(pl.col("min_inspection_years") > pl.col("max_inspection_years"))
    for file, row in crossed.select("source_file", "source_row").head(1).iter_rows():
        raise InputError(
            f"{file}, row {row}: with its class's values filled in, min_inspection_years is above "
            "max_inspection_years. Give this asset both."
        )
    found = [
        "Inspection intervals take an asset's failure rate as its rate of new defects. If today's inspections "
        "already catch many defects, the true rate is higher and the best intervals are shorter. "
        "The risk figures take no credit for failures that more inspection would prevent."
    ]
    if defaulted := assets.select((pl.col("priced") & stated.is_null()).sum()).item():
        found.append(
            f"For {counted(defaulted, 'asset')}, mending a defect is priced at a built-in default: "
            f"{_DEFAULT_DEFECT_SHARE:.0%} of the direct cost of a failure."
        )
    return {
        "inspection_intervals": _intervals(assets, settings),
        "notes": notes(*(("Inspection", note) for note in found)),
    }


STAGE = Stage("inspection", "Inspection intervals", _lacks, run)
