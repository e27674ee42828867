"""Condition against importance, for the assets whose condition has been seen."""

import polars as pl

from rcm_core.numerics.columns import column
from rcm_core.portfolio import REGIONS, decision_region, importance
from rcm_core.study.settings import Settings


def decision_map(ranked: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    priced, options = ranked.drop_nulls("consequence_cost"), settings.rcmr
    seen = priced.with_columns(importance=pl.Series(importance(column(priced, "consequence_cost"))))
    seen = seen.select("asset_id", "score", "importance", "action", "inspected_score").drop_nulls()
    regions = decision_region(
        column(seen, "score"),
        column(seen, "importance"),
        maintain_score=options.maintain_score,
        replace_score=options.replace_score,
        important_from=options.important_from,
    )
    return seen.drop("inspected_score").with_columns(region=pl.Series(REGIONS).gather(regions))
