"""Rows of `forecast_ranges`."""

import numpy as np
import polars as pl

from rcm_core.hazard.ranges import QUANTITIES, Outcomes, ninety_per_cent
from rcm_core.numerics.arrays import FloatArray, floats
from rcm_core.portfolio import Forecast
from rcm_core.stages.failure.hazards import KINDS
from rcm_core.stages.stage import Tables
from rcm_core.study.settings import Settings

# Of the change in the hazard. The chain takes inspections as random and their effect as immediate, and they are not.
_REGIME_ERROR = 0.08
_SCHEMA = {
    **dict.fromkeys(("strategy", "quantity"), pl.String()),
    **dict.fromkeys(("first_year", "last_year"), pl.Int64()),
    **dict.fromkeys(("expected", "low", "high"), pl.Float64()),
}


def _of_the_regime(forecasts: dict[str, Forecast]) -> FloatArray:
    """The variance of the log of each class's failures of each kind that a change of interval adds."""
    today = forecasts["do_nothing"]
    before, after = (
        f.moments[:, 1, :, 0].ravel() + 1e-9 for f in (today, forecasts.get("inspections_only", today))
    )
    return floats((_REGIME_ERROR * np.log(after / before)) ** 2)


def class_errors(classes: pl.Series, span: str, tables: Tables) -> FloatArray:
    """The variances of `Outcomes`, for each class and kind of failure."""
    keys = classes.to_frame().join(pl.DataFrame({"kind": KINDS}), how="cross", maintain_order="left_right")
    errors = keys.join(tables["forecast_errors"], on=keys.columns, how="left", maintain_order="left")
    return errors.select(f"{span}_fit", f"{span}_future").fill_null(0.0).to_numpy()


def forecast_ranges(
    forecasts: dict[str, Forecast], classes: pl.Series, tables: Tables, settings: Settings
) -> dict[str, pl.DataFrame]:
    """For the first year and for all the plan's years. A quantity that nothing is known of has no rows."""
    ending, first, rows = np.tile(np.array(KINDS) == "life", len(classes)), settings.study.first_plan_year, []
    spans = {first: "first_year", first + settings.budget.years - 1: "all_years"}
    for strategy, forecast in forecasts.items():
        for last, span in spans.items():
            moments = forecast.moments[:, int(last > first)].reshape(len(ending), -1)
            variances = class_errors(classes, span, tables)
            variances = variances + np.outer(_of_the_regime(forecasts), [strategy != "do_nothing", 0])
            draws, totals = Outcomes(moments, ending, variances).draws(), moments.sum(axis=0)[::2]
            for quantity, expected, drawn in zip(QUANTITIES, totals, draws, strict=True):
                if expected > 0:
                    rows.append(
                        (strategy, quantity, first, last, expected, *ninety_per_cent(drawn, expected))
                    )
    return {"forecast_ranges": pl.DataFrame(rows, schema=_SCHEMA, orient="row")}
