"""Observed lives: the data that every Weibull fit takes."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from rcm_core.errors import InputError
from rcm_core.numerics.arrays import BoolArray, FloatArray, floats


@dataclass(frozen=True)
class Lifetimes:
    """Each row was observed from age `entry` to age `time`. Build one with `Lifetimes.of`."""

    time: FloatArray
    event: BoolArray
    entry: FloatArray
    count: FloatArray
    time_upper: FloatArray  # nan unless the failure came between `time` and this age
    covariates: FloatArray  # one row per life, one column per covariate

    @classmethod
    def of(
        cls,
        time: ArrayLike,
        event: ArrayLike = True,
        entry: ArrayLike = 0.0,
        count: ArrayLike = 1.0,
        time_upper: ArrayLike = np.nan,
        covariates: ArrayLike | None = None,
    ) -> Self:
        ages = np.atleast_1d(floats(time))
        size = len(ages)
        flags = np.asarray(event)
        failed = flags.astype(bool, copy=False)
        upper, start, weight = floats(time_upper), floats(entry), floats(count)
        extra = np.empty((size, 0)) if covariates is None else floats(covariates)
        extra = extra[:, None] if extra.ndim == 1 else extra
        if len(extra) != size or any(
            part.shape not in ((), (size,)) for part in (flags, upper, start, weight)
        ):
            raise InputError("Every column of the lifetimes needs one value per row.")
        for wrong, rule in (
            (~np.isfinite(ages), "time must be a number"),
            (failed != flags, "event must be 0 or 1"),
            (~((start >= 0) & (start <= ages)), "entry must lie between 0 and time"),
            (~((weight > 0) & np.isfinite(weight)), "count must be above 0"),
            ((upper <= ages) | np.isinf(upper), "time_upper must be an age above time"),
            (~np.isnan(upper) & ~failed, "time_upper goes with a failure"),
            (failed & (ages == 0) & np.isnan(upper), "a failure at age 0 needs a time_upper"),
            (~np.isfinite(extra).all(axis=1), "covariates must be numbers"),
        ):
            if np.any(wrong):
                raise InputError(f"Lifetime {int(np.argmax(wrong)) + 1}: {rule}.")
        failed, start, weight, upper = (
            np.broadcast_to(part, size) for part in (failed, start, weight, upper)
        )
        return cls(ages, failed, start, weight, upper, extra)

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, index: Any) -> "Lifetimes":
        return Lifetimes(*(getattr(self, field.name)[index] for field in fields(self)))

    def joined(self, *others: "Lifetimes") -> "Lifetimes":
        parts = (self, *others)
        return Lifetimes(*(np.concatenate([getattr(p, field.name) for p in parts]) for field in fields(self)))

    @property
    def failures(self) -> float:
        return float(self.count[self.event].sum())

    @property
    def has_intervals(self) -> bool:
        return not np.isnan(self.time_upper).all()

    def at_midpoints(self) -> "Lifetimes":
        """Each interval's failure put at its middle: good enough to draw or to start a search from."""
        time = np.where(np.isnan(self.time_upper), self.time, (self.time + self.time_upper) / 2)
        return replace(self, time=time, time_upper=np.full(len(self), np.nan))
