"""How often to inspect each asset, against how often it is inspected today."""

import polars as pl

from rcm_core.numbers import counted, percent
from rcm_core.stages.fleet import lacks_cost
from rcm_core.stages.inspection.results import under_regimes
from rcm_core.stages.inspection.terms import DEFAULT_DEFECT_SHARE, DEFAULT_DETECTABLE_SHARE, regimes
from rcm_core.stages.stage import Stage, Tables, notes
from rcm_core.study.settings import Settings

_ASSUMPTIONS = {
    f"inspections are taken to be able to find a built-in {percent(DEFAULT_DETECTABLE_SHARE)} of the failures in "
    "time, and today's interval is never lengthened on that figure": pl.col("priced")
    & (pl.col("detectable_basis") == "built-in"),
    "the RCM worksheet gives no condition task, so inspections are taken to prevent no failure, whatever "
    "detectable_share says": pl.col("detectable_basis") == "worksheet",
    "the class's scores foretold no failures, so inspections are taken to prevent none": (
        pl.col("detectable_basis") == "scores"
    ),
    f"mending a defect is priced at a built-in default: {percent(DEFAULT_DEFECT_SHARE)} of the direct cost of a "
    "failure": pl.col("default_mending") & (pl.col("detectable_share") > 0),
    "inspections are due but have no inspection_cost, so they are in no total": ~pl.col("has_price"),
}


def _lacks(tables: Tables, settings: Settings) -> str | None:
    return lacks_cost("inspection_cost", tables, settings, "max_inspection_years")


def run(tables: Tables, settings: Settings) -> Tables:
    terms = regimes(tables, settings)
    found = (
        ("Inspection", f"For {counted(count, 'asset')}, {words}.")
        for words, applies in _ASSUMPTIONS.items()
        if (count := terms.select((applies & pl.col("listed")).sum()).item())
    )
    return under_regimes(terms, tables, settings) | {"notes": notes(*found)}


STAGE = Stage("inspection", "Inspection intervals", _lacks, run)
