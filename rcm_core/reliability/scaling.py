"""Scaling each feeder's failure rates and outage times to a log, with a gamma-Poisson prior across feeders."""

from dataclasses import dataclass

import numpy as np
import scipy

from rcm_core.numerics.arrays import BoolArray, FloatArray, floats

# The prior on how much feeders differ: their coefficient of variation is log-normal, and 0.08 to 2 nineteen
# times in twenty. It matters only where there are few feeders.
_SPREADS = np.geomspace(0.02, 3.0, 40)
_USUAL_SPREAD, _DOUBT_OF_SPREAD = 0.4, 0.8
# The squared coefficient of variation of outage times is that of an exponential, as if from so many events.
_PRIOR_EVENTS = 3.0
LEAST_RATE_FACTOR = 0.01  # a part that never failed could be given no policy


@dataclass(frozen=True)
class Observed:
    """Sums over each feeder's events in `years`, where an event cut off n customers for h customer-hours."""

    years: int
    is_logged: BoolArray
    n: FloatArray
    h: FloatArray
    nn: FloatArray
    nh: FloatArray
    hh: FloatArray


@dataclass(frozen=True)
class Predicted:
    """The same sums for one year of the model. `own_n` and `own_h` are the part whose rates are not to be scaled."""

    n: FloatArray
    h: FloatArray
    nn: FloatArray
    own_n: FloatArray
    own_h: FloatArray


@dataclass(frozen=True)
class Scaling:
    """For each feeder: the factors, and the yearly sums that the model gives with them."""

    rate_factor: FloatArray
    duration_factor: FloatArray
    n: FloatArray
    h: FloatArray
    own_weight: FloatArray
    """The weight of the feeder's own record in its rate, against the system's."""
    falls_short: BoolArray
    """Whether no factor on the other rates gives the feeder's figure."""
    effective_events: float
    """(Σn)² / Σn² over the whole log: the number of equal events that would be as noisy."""


def _over(top: FloatArray, bottom: FloatArray, otherwise: float = 0.0) -> FloatArray:
    return floats(np.divide(top, bottom, out=np.full(len(top), otherwise), where=bottom > 0))


def credibility(ratios: FloatArray, events: FloatArray) -> FloatArray:
    """The weight of each feeder's own ratio against the system's ratio of 1: e / (e + a).

    A feeder has `ratios` × e events where e = `events` were expected. They are Poisson with a mean of θe, and θ
    is gamma with mean 1 and shape a. The weight is averaged over a, by its negative binomial likelihood.
    """
    shape, counts = _SPREADS[:, None] ** -2, ratios * events
    gammaln = scipy.special.gammaln
    fit = gammaln(counts + shape) - gammaln(shape) + shape * np.log(shape)
    fit -= (counts + shape) * np.log(events + shape)
    prior = -0.5 * (np.log(_SPREADS / _USUAL_SPREAD) / _DOUBT_OF_SPREAD) ** 2
    return floats(scipy.special.softmax(fit.sum(axis=1) + prior) @ (events / (events + shape)))


def _shrunk(observed: FloatArray, expected: FloatArray, events: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each feeder's ratio to the system's, drawn towards 1, and the weight of its own."""
    ratios = _over(observed, expected * observed.sum() / expected.sum())
    weight = credibility(ratios, events)
    return 1 + weight * (ratios - 1), weight


def scale_to_log(log: Observed, model: Predicted) -> Scaling | None:
    """None if no feeder has both logged and predicted interruptions. Over those that are logged, the scaled
    model has the log's totals, unless one `falls_short`. Any other feeder takes the system's ratios.

    Customers interrupted are compound Poisson, with a variance of Σn². So a feeder's record counts as its
    expected Σn over the size Σn²/Σn of its events, and a few large events weigh as few. The model gives each
    feeder's size, and the log their common level. The mean duration Σh/Σn has the variance of a ratio estimator.
    """
    used = log.is_logged & (model.n > 0) & (model.h > 0)
    n, h, nn, nh, hh = (sums * used for sums in (log.n, log.h, log.nn, log.nh, log.hh))
    if not h.sum() > 0:
        return None
    stated_n, stated_h = model.n - model.own_n, model.h - model.own_h
    # A feeder is drawn towards what one factor on all the stated rates would give it.
    common = (n.sum() / log.years - model.own_n @ used) / (stated_n @ used or 1.0)
    usual_n = model.own_n + max(common, LEAST_RATE_FACTOR) * stated_n if model.own_n.any() else model.n
    expected, size = usual_n * used * log.years, _over(model.nn, model.n)
    size *= nn.sum() / (n @ size)
    ratio, weight = _shrunk(n, expected, _over(expected * n.sum() / expected.sum(), size))
    wanted = usual_n * ratio * n.sum() / (expected @ ratio)

    can_scale = stated_n > 1e-9 * model.n
    needed = _over(wanted - model.own_n, stated_n * can_scale, 1.0)
    rate_factor = needed.clip(LEAST_RATE_FACTOR)
    scaled_n, scaled_h = model.own_n + rate_factor * stated_n, model.own_h + rate_factor * stated_h

    hours = _over(scaled_h, scaled_n)
    usual, effective = hours * h.sum() / (n @ hours), n.sum() ** 2 / nn.sum()
    scatter = (hh - 2 * usual * nh + usual**2 * nn).sum() / (usual**2 @ nn)
    scatter = (effective * scatter + _PRIOR_EVENTS) / (effective + _PRIOR_EVENTS)
    ratio, _ = _shrunk(h, n * hours, _over(n**2, nn) / scatter)
    duration_factor = ratio * h.sum() / (log.years * (wanted * hours * used) @ ratio)
    falls_short = ~np.isclose(scaled_n, wanted, rtol=0.01)
    return Scaling(
        rate_factor, duration_factor, scaled_n, scaled_h * duration_factor, weight, falls_short, effective
    )
