"""An overhaul in the chain of condition: when it is taken to happen, and what it does to the state."""

from dataclasses import replace
from functools import cache

import numpy as np
import scipy

from rcm_core.hazard.history import Events, History, year_of
from rcm_core.numerics.arrays import FloatArray, floats

_ANY_STATE = 0.01
_ONE_JOB_YEARS = 0.9  # records this close are orders of one job, or its date in both the log and the register
_ASIDE = 0.01  # years from a boundary, so that a score is clearly on one side


@cache
def _jobs() -> FloatArray:
    """Equally likely standard normal values."""
    return floats(scipy.special.ndtri((np.arange(9) + 0.5) / 9))


def overhaul_moves(states: FloatArray, log_odds: FloatArray, spread: FloatArray) -> FloatArray:
    """From state s to (1 − q)·s, for each row of parameters: q is logit-normal between jobs.

    A score between two states is shared between them.
    """
    after = scipy.special.expit(-log_odds - spread * _jobs())[:, :, None, None] * states[:, None]
    beyond = ((after - states[:-1]) / np.diff(states)).clip(0, 1).mean(axis=1)
    return floats(-np.diff(beyond, axis=-1, prepend=1.0, append=0.0))


def with_surprises(moves: FloatArray) -> FloatArray:
    """A few jobs leave the asset in any state, so that a later score prevails over what was expected."""
    return floats((1 - _ANY_STATE) * moves + _ANY_STATE / moves.shape[-1])


def mean_share(log_odds: FloatArray, spread: float) -> FloatArray:
    """The mean of q."""
    return floats(scipy.special.expit(log_odds[:, None] + spread * _jobs()).mean(axis=1))


def on_year_boundaries(history: History, years_read: int) -> History:
    """Each overhaul at the nearest boundary between two of its asset's years, with every score on its true side.

    A score of the same day is as found, before the work.
    """
    if not (overhauls := history.overhauls):
        return history
    done, scores = overhauls.done, history.scores
    done = done.where(done.is_latest | (np.diff(done.time, append=0) > _ONE_JOB_YEARS))
    first = np.maximum(np.floor(history.born[done.asset]), -years_read) + 1
    last = year_of(history.end[done.asset])
    boundary = np.maximum(np.rint(done.time), first)
    boundary = np.where(history.inspected_since(done), np.minimum(boundary, last), boundary)
    kept = (boundary >= first) & (boundary <= last) & (done.is_latest | (np.diff(boundary, append=0) > 0))
    done, boundary = done.where(kept), boundary[kept]

    before = done.latest_before(scores)
    after = np.where(before >= 0, before + 1, np.searchsorted(done.asset, scores.asset))
    is_followed = np.append(done.asset, -1)[after] == scores.asset
    earliest = np.append(boundary, -np.inf)[before] + _ASIDE
    latest = np.where(is_followed, np.append(boundary, 0.0)[after] - _ASIDE, np.inf)
    moved = np.where(scores.time > -years_read + _ASIDE, scores.time.clip(earliest, latest), scores.time)
    return replace(
        history,
        scores=replace(scores, time=moved),
        overhauls=replace(overhauls, done=Events(done.asset, boundary, done.value)),
    )


def without_reset_scores(history: History) -> History:
    """Without the scores after an overhaul, but for those worse than the last before it."""
    if not (overhauls := history.overhauls):
        return history
    scores, done = history.scores, overhauls.done
    first = done.where(np.diff(done.asset, prepend=-1) != 0)
    as_found = np.append(scores.value, np.inf)[scores.latest_before(replace(first, time=first.time + 1e-4))]
    kept = scores.value > np.append(as_found, -np.inf)[first.latest_before(scores)]
    return replace(history, scores=scores.where(kept), overhauls=replace(overhauls, scores_are_reset=True))
