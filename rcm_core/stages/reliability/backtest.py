"""Each of the log's later years, foretold from the years before it."""

import numpy as np
import polars as pl

from rcm_core.reliability import Predicted, scale_to_log
from rcm_core.reliability.major_events import HISTORY_YEARS
from rcm_core.stages.reliability.pairing import Paired

_METHODS = ("model", "scaled_model", "past_mean")
_YEARS_TESTED = 3


def backtest(paired: Paired, unscaled: Predicted) -> pl.DataFrame | None:
    """None with fewer than two whole years."""
    used = paired.is_logged
    years, foretold, happened = [], [], []
    for at in range(max(len(paired.years) - _YEARS_TESTED, 1), len(paired.years)):
        past = paired.observed(paired.years[:at][-HISTORY_YEARS:])
        if scaled := scale_to_log(past, paired.model):
            years.append(paired.years[at])
            foretold.append(
                [(unscaled.n, unscaled.h), (scaled.n, scaled.h), (past.n / past.years, past.h / past.years)]
            )
            happened.append([(paired.sums["n"][at], paired.sums["h"][at])])
    if not years:
        return None
    # By year, method, index and feeder.
    customers = paired.customers[used]
    predicted, observed = (np.array(sums)[..., used] / customers for sums in (foretold, happened))
    errors, predicted, observed = (
        np.average(values, axis=3, weights=customers).mean(axis=0)
        for values in ((predicted - observed) ** 2, predicted, observed)
    )
    return pl.DataFrame(
        {
            "method": _METHODS,
            "first_year": years[0],
            "last_year": years[-1],
            "feeders": len(customers),
            "saifi_error": np.sqrt(errors[:, 0]).round(9),
            "saidi_error_hours": np.sqrt(errors[:, 1]).round(9),
            "predicted_saifi": predicted[:, 0],
            "observed_saifi": float(observed[0, 0]),
            "predicted_saidi_hours": predicted[:, 1],
            "observed_saidi_hours": float(observed[0, 1]),
        }
    )
