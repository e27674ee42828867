"""How many failures it takes to say as much as one independent failure."""

import numpy as np

from rcm_core.failure.repairs import fit_frailty_variance
from rcm_core.hazard.curve import Curve
from rcm_core.hazard.history import History
from rcm_core.numerics.arrays import FloatArray


def dispersion(history: History, curve: Curve) -> float:
    """Repairs cluster on bad assets: 1 + θ·Σm²/Σm, for a gamma frailty of variance θ and m repairs due on each.

    Lives end in batches, as when sister units go together: the mean size of the batch that a failure is in, less
    what chance would give. A batch has one day of failure and one year of installation.
    """
    if not history.ending:
        due = history.size * curve.between(history.start - history.born, history.stop - history.born)
        variance = fit_frailty_variance(history.failures.totals(len(history)), due)
        return 1 + variance * float(due @ due / due.sum())
    day, year = np.rint(history.failures.time * 365.25), np.floor(history.born[history.failures.asset])
    by_chance = _pairs(day) * _pairs(year) / (len(day) * (len(day) - 1))
    return 1 + max(_pairs(day * 1000 + year) - by_chance, 0) / len(day)


def _pairs(values: FloatArray) -> float:
    counts = np.unique(values, return_counts=True)[1]
    return float(counts @ (counts - 1))
