"""The outcome of a Weibull fit: an estimate with its uncertainty, or the reason that there is none."""

import math
from dataclasses import dataclass

from rcm_core.errors import InputError
from rcm_core.failure.weibull import Weibull

OK = "ok"
NO_FAILURES = "no failures"
ONE_FAILURE = "only one failure"
NO_EXPOSURE = "no time under observation"
SHAPE_UNBOUNDED = "the failures are all at about the oldest age seen, so the shape has no limit"
SHAPE_VANISHES = "the failure rate falls with age faster than any Weibull's"
UNDETERMINED = "the records do not determine the parameters"

MIN_SHAPE, MAX_SHAPE = 0.02, 100.0
Z95 = 1.959963984540054

# Bounds wider than e^±15 say nothing, and come only from a likelihood that is flat.
MAX_LOG_ERROR = 15 / Z95


@dataclass(frozen=True)
class WeibullFit:
    """The numbers are nan unless `status` is "ok". With covariates, the scale is that at all zeros."""

    status: str
    failures: float
    shape: float = math.nan
    scale: float = math.nan
    log_likelihood: float = math.nan
    log_shape_error: float = math.nan
    log_scale_error: float = math.nan
    correlation: float = math.nan  # between log shape and log scale
    coefficients: tuple[float, ...] = ()
    coefficient_errors: tuple[float, ...] = ()

    @property
    def ok(self) -> bool:
        return self.status == OK

    @property
    def curve(self) -> Weibull:
        if not self.ok:
            raise InputError(f"There is no Weibull estimate: {self.status}.")
        return Weibull(self.shape, self.scale)

    @property
    def shape_bounds(self) -> tuple[float, float]:
        """95% bounds, symmetric on the log scale."""
        return _bounds(self.shape, self.log_shape_error)

    @property
    def scale_bounds(self) -> tuple[float, float]:
        """95% bounds, symmetric on the log scale."""
        return _bounds(self.scale, self.log_scale_error)


def _bounds(value: float, log_error: float) -> tuple[float, float]:
    spread = math.exp(Z95 * log_error)
    return value / spread, value * spread


def too_few(failures: float) -> str | None:
    return NO_FAILURES if failures == 0 else ONE_FAILURE if failures <= 1 else None
