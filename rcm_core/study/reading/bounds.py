"""Measurements that are written as a bound, such as "<50"."""

import numpy as np
import polars as pl

BOUND = r"(?i)^(?:[<>]=?|[≤≥]|less than|below|more than|above)\s*"
_UNDER, _OVER = r"(?i)^(?:<[^=]|less than|below)", r"(?i)^(?:>[^=]|more than|above)"


def just_past(figures: pl.Series, written: pl.Series) -> pl.Series:
    """Each figure, moved by the least step to the side that its cell gives, since one equal to a limit passes."""
    under, over = (written.str.contains(side).fill_null(False).to_numpy() for side in (_UNDER, _OVER))
    values = figures.to_numpy()
    return pl.Series(
        np.nextafter(values, np.select([under, over], [-np.inf, np.inf], values)), nan_to_null=True
    )
