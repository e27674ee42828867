"""The faults of a line or device that its asset's own failure records lack, such as those from trees."""

import numpy as np
import polars as pl

from rcm_core.stages.distribution.grid import Grid
from rcm_core.stages.distribution.placement import all_faults
from rcm_core.stages.reliability.pairing import Paired, pair
from rcm_core.stages.stage import Tables

_LEAST_SHARE = 0.02  # so that a feeder whose every part is an asset can still be scaled up
_RATE = pl.col("failures_per_year")


def other_causes(grid: Grid, faults: pl.DataFrame, paired: Paired, tables: Tables) -> pl.DataFrame:
    """Further rows of `faults`: a share of each stated rate that an asset took the place of.

    At the log's level, those rates would cut off so many customers. The share is what the assets' own failures
    leave of that. The rows belong to no component, so no policy prevents them.
    """
    stated = all_faults(grid, None)
    kept = faults.filter(kind="stock")["failures_per_year"]
    replaced = stated.with_columns(_RATE - kept, quantity=0.0, part=pl.lit("other"), component=None)
    replaced = replaced.cast({"component": pl.String}).filter(_RATE > 1e-12)
    if replaced.is_empty() or not paired.years:
        return replaced.clear()
    used, model, whole = paired.is_logged, paired.model, pair(grid, stated, tables).model.n
    level = paired.observed(paired.years).n @ used / len(paired.years) / (whole @ used or 1.0)
    due = level * (whole - model.n + model.own_n).sum()
    share = np.clip(1 - model.own_n.sum() / due, _LEAST_SHARE, 1) if due > 0 else _LEAST_SHARE
    return replaced.with_columns(_RATE * share)
