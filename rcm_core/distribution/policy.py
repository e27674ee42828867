"""The maintenance problem of one feeder, and what any policy for it costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from rcm_core.distribution.deterioration import YEARS_PER_WEEK, Action, Deterioration, event_rates
from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray, floats

LIMIT_TOLERANCE = 1e-9  # relative; a limit that is met but for rounding is met


class Measure(IntEnum):
    """Yearly outcomes. Spend is inspection, maintenance and repair; cost adds the interruptions."""

    COST = 0
    SPEND = 1
    SAIFI = 2
    SAIDI = 3


class Limits(NamedTuple):
    spend_per_year: float = np.inf
    saifi: float = np.inf
    saidi_hours: float = np.inf

    @property
    def ceilings(self) -> FloatArray:
        """The highest value allowed of each `Measure`."""
        return floats([np.inf, *self])

    def exceeded_by(self, outcomes: FloatArray) -> BoolArray:
        return outcomes > self.ceilings * (1 + LIMIT_TOLERANCE)


@dataclass(frozen=True)
class Catalogue:
    """The kinds of component and the intervals on offer, with the event rates that all feeders share."""

    models: Sequence[Deterioration]
    interval_weeks: IntArray
    rates: FloatArray  # by interval, model, action and event

    @classmethod
    def of(cls, models: Sequence[Deterioration], interval_weeks: IntArray) -> Self:
        return cls(models, interval_weeks, np.stack([event_rates(m, interval_weeks) for m in models], axis=1))


@dataclass(frozen=True)
class Policy:
    """`interval` indexes the catalogue's intervals; `actions` has an `Action` for each component."""

    interval: int
    actions: IntArray


@dataclass(frozen=True)
class Feeder:
    """The components that maintenance can help, and a fixed outcome for all that it cannot."""

    catalogue: Catalogue
    model: IntArray
    units: FloatArray  # multiplies the model's event rates: km or count
    per_failure: FloatArray  # by component and measure
    minor_cost: FloatArray
    major_cost: FloatArray
    inspection_cost: float  # of the whole feeder, once
    fixed: FloatArray  # by measure

    @cached_property
    def per_event(self) -> FloatArray:
        """What one event a year on each km or unit adds, by component, event and measure."""
        jobs = [cost[:, None] * _MONEY for cost in (self.minor_cost, self.major_cost)]
        return floats(np.stack([self.per_failure, *jobs], axis=1) * self.units[:, None, None])

    @property
    def base(self) -> FloatArray:
        """The part of the outcome that the actions do not change, by interval and measure."""
        per_year = self.inspection_cost / (self.catalogue.interval_weeks * YEARS_PER_WEEK)
        return floats(self.fixed + per_year[:, None] * _MONEY)

    def options(self) -> FloatArray:
        """What each action on each component adds, by measure, action, component and interval."""
        rates = self.catalogue.rates.transpose(2, 1, 3, 0)[:, self.model]
        added = self.per_event.transpose(0, 2, 1) @ rates
        return np.ascontiguousarray(added.transpose(2, 0, 1, 3))

    def events(self, policy: Policy) -> FloatArray:
        """Failures, minor jobs and major jobs per year on each km or unit of each component."""
        return floats(self.catalogue.rates[policy.interval, self.model, policy.actions])

    def outcome(self, policy: Policy) -> FloatArray:
        """The exact long-run value of each `Measure`."""
        return floats(
            self.base[policy.interval] + np.einsum("ce,cem->m", self.events(policy), self.per_event)
        )

    def unmaintained_outcome(self) -> FloatArray:
        """The same with neither inspection nor maintenance."""
        return floats(self.fixed + self.catalogue.rates[0, self.model, Action.NONE, 0] @ self.per_event[:, 0])


_MONEY = floats([measure in (Measure.COST, Measure.SPEND) for measure in Measure])
