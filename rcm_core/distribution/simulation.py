"""Monte Carlo simulation of maintenance policies, event by event. It makes no use of the exact rates."""

from dataclasses import dataclass

import numpy as np

from rcm_core.distribution.deterioration import YEARS_PER_WEEK, Action
from rcm_core.distribution.policy import Feeder
from rcm_core.numerics.arrays import FloatArray, IntArray, floats

_WARM_UP_LIVES = 3  # the first life starts at an inspection, which later ones need not
_BLOCK = 50  # components simulated at once, which bounds the memory


@dataclass(frozen=True)
class Estimate:
    """By policy and measure. A single run has no standard error: NaN."""

    mean: FloatArray
    standard_error: FloatArray


def simulate(
    feeder: Feeder, intervals: IntArray, actions: IntArray, lives: int, runs: int, rng: np.random.Generator
) -> Estimate:
    """Follow every component under every policy through `lives` returns to normal, `runs` times over.

    All policies meet the same random lives, which steadies their order. Policies that give a component the
    same interval and action therefore share its history, and it is simulated once.
    """
    mean = feeder.base[intervals]
    variance = np.zeros_like(mean)
    for first in range(0, len(feeder.model), _BLOCK):
        block = slice(first, first + _BLOCK)
        added, spread = _simulate_block(feeder, block, intervals, actions[:, block], lives, runs, rng)
        mean, variance = mean + added, variance + spread
    return Estimate(mean, np.sqrt(variance))


def _simulate_block(
    feeder: Feeder,
    block: slice,
    intervals: IntArray,
    actions: IntArray,
    lives: int,
    runs: int,
    rng: np.random.Generator,
) -> tuple[FloatArray, FloatArray]:
    """What these components add to each policy's outcome, and the variance of that ratio estimate."""
    components = actions.shape[1]
    shape = len(feeder.catalogue.interval_weeks), components, len(Action)
    codes = np.ravel_multi_index((intervals[:, None], np.arange(components), actions), shape)
    cases, case_of = np.unique(codes, return_inverse=True)
    interval, component, action = np.unravel_index(cases, shape)
    period = feeder.catalogue.interval_weeks[interval] * YEARS_PER_WEEK
    mean_stays = np.array([model.mean_stays_years for model in feeder.catalogue.models])[
        feeder.model[block]
    ].T

    clock = np.zeros((runs, len(cases)))
    start = clock
    counts = np.zeros((3, *clock.shape))
    for life in range(-_WARM_UP_LIVES, lives):
        stays = rng.standard_exponential((runs, 4, components)) * mean_stays
        d1, d2, failed, repaired = clock + stays.cumsum(axis=1).transpose(1, 0, 2)[:, :, component]
        d1_seen, d2_seen = np.ceil(d1 / period) * period, np.ceil(d2 / period) * period
        minor = (action == Action.D1_AND_D2) & (d1_seen < d2)
        major = (action != Action.NONE) & ~minor & (d2_seen < failed)
        clock = np.where(minor, d1_seen, np.where(major, d2_seen, repaired))
        if life < 0:
            start = clock
        else:
            counts += ~(minor | major), minor, major

    years = clock - start
    totals = np.einsum("erc,cem->rcm", counts, feeder.per_event[block][component])
    rates = totals.sum(axis=0) / years.sum(axis=0)[:, None]
    squares = ((totals - rates * years[..., None]) ** 2).sum(axis=0) / years.sum(axis=0)[:, None] ** 2
    variance = squares * (runs / (runs - 1) if runs > 1 else np.nan)
    return floats(rates[case_of].sum(axis=1)), floats(variance[case_of].sum(axis=1))
