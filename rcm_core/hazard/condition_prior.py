"""The hazard by age and state, as far as the records of failures after inspections do not settle it."""

from dataclasses import dataclass

import numpy as np

from rcm_core.failure import ConditionCurve, Weibull
from rcm_core.failure.defaults import GENERIC_CONDITION
from rcm_core.hazard.chain import MOST_HAZARD, Chain, Tables
from rcm_core.hazard.curve import Curve
from rcm_core.hazard.history import History
from rcm_core.numerics.arrays import FloatArray, floats

_POOR = 0.75
_MOST_TILT = 5.0
_END_OF_LIFE = 3.0  # the cumulative hazard that one in twenty survives


@dataclass(frozen=True)
class ConditionPrior:
    rates: ConditionCurve | None  # stated or built in, for this kind of failure
    proportions: ConditionCurve | None  # used without those
    curve_from_rates: Weibull | None  # the class's prior curve, if it was made from the rates
    curve_weight: float  # the share of the class's curve that rests on records
    failures: float  # what the prior is worth
    life_years: float  # about how long it takes to reach a poor score
    extra_years: float = 0.0  # by which an asset of unknown age may be older than any on record


def prior_hazard(
    history: History, chain: Chain, tables: Tables, curve: Curve, prior: ConditionPrior
) -> FloatArray:
    """λ(state), bent at each age so that the class as a whole follows its curve.

    Where the curve is higher, all states are raised alike. Where it is lower, the states up to the typical one
    are lowered alike, and worse ones ever less, so that the worst keeps its rate at any age.
    """
    edges = (np.arange(len(chain.wear) + 1) - 0.5).clip(0)
    target = chain.wear + curve.chance
    rates = prior.rates or _without_rates(chain, target, prior.proportions or GENERIC_CONDITION)
    by_state = rates.rate(chain.states)
    if prior.curve_from_rates:
        # The rates are the prior itself, so the curve adds only what the records changed in it.
        flat = np.broadcast_to(by_state, (1, *tables.hazard.shape))
        implied = chain.survivors(tables.start[None, 0], tables.young[None], tables.old[None], flat)[1][0]
        stated = np.diff(prior.curve_from_rates.cumulative_hazard(edges)) / np.diff(edges)
        change = target / stated.clip(1e-12, 1e3)
        target = (implied * change) ** (1 - prior.curve_weight) * target**prior.curve_weight
    by_state = by_state * _worst_on_record(history, rates, prior.failures)

    tilts = np.linspace(0, _MOST_TILT, 41)
    hazard, reached, state = np.empty(tables.hazard.shape), np.empty(len(target)), tables.start[0]
    selection = (
        1.0  # the worst leave first even within a year, so the class fails less than its mean hazard says
    )
    for age, share in enumerate(chain.old_share(len(target))):
        reach = np.minimum((1 - chain.states) / max(1 - state @ chain.states, 1e-3), 1)
        means = (np.exp(-np.outer(tilts, reach)) * by_state) @ state
        wanted = target[age] * selection
        tilt = np.interp(-wanted, -means, tilts)
        hazard[age] = by_state * np.exp(-tilt * reach) * max(wanted / means[0], 1)
        if chain.ending:
            hazard[age] = np.minimum(hazard[age], MOST_HAZARD)
            selection = hazard[age] @ state / -np.log1p(np.expm1(-hazard[age]) @ state)
        reached[age] = hazard[age] @ state / selection
        state = (
            state * np.exp(-hazard[age] * chain.ending) @ (tables.young + share * (tables.old - tables.young))
        )
        state /= state.sum()
    # Where even the greatest tilt leaves too many failures, records overrule the worst rate.
    served = np.bincount((history.end - history.born).astype(np.int64), minlength=len(target))
    excess = float(served @ reached / (served @ target))
    return floats(hazard / max(excess, 1) ** prior.curve_weight + chain.early[:, None])


def _without_rates(chain: Chain, hazard: FloatArray, proportions: ConditionCurve) -> ConditionCurve:
    """The worst state fails as the class does at the end of its life, or as the proportions put it."""
    end = min(int(np.searchsorted(np.cumsum(hazard), _END_OF_LIFE)), 2 * chain.oldest, len(hazard) - 1)
    by_proportion = chain.mean_rate * proportions.worst / proportions.average
    return proportions.times(max(hazard[end] * chain.ending, by_proportion) / proportions.worst)


def _worst_on_record(history: History, rates: ConditionCurve, prior_failures: float) -> float:
    """The gamma posterior of a multiplier of the rates, from the time that assets spent with a poor score."""
    score, exposure, failures = history.spells()
    poor = score >= _POOR
    expected = exposure[poor] @ rates.rate(score[poor])
    return float((prior_failures + failures[poor].sum()) / (prior_failures + expected))
