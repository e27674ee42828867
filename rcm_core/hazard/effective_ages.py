"""A history with overhauls, as the curve of hazard against effective age reads it."""

from dataclasses import replace

import numpy as np

from rcm_core.hazard.history import NO_EVENTS, Events, History
from rcm_core.numerics.arrays import FloatArray, IntArray, floats


def credit_at(history: History, asset: IntArray, time: FloatArray) -> FloatArray:
    """The years that the overhauls strictly before each time had taken off that asset's age."""
    if not (overhauls := history.overhauls):
        return np.zeros(len(asset))
    latest = overhauls.done.latest_before(Events(asset, time, time))
    return floats(np.append(overhauls.worn(history.born), 0.0)[latest] * overhauls.effect[asset])


def credit_left(history: History, *, by_condition: bool) -> FloatArray:
    """By asset: the years that overhauls take off its age. Where scores are used, a later one supersedes them."""
    if not history.overhauls:
        return np.zeros(len(history))
    seen = history.superseded().overhauls if by_condition else None
    return history.overhauls.credit(history.born) - (seen.credit(history.born) if seen else 0.0)


def between_overhauls(history: History) -> tuple[History, IntArray]:
    """One row for each spell between overhauls, born later by its credit; and the asset of each row.

    A failure on the day of an overhaul came before it.
    """
    overhauls, assets = history.overhauls, np.arange(len(history))
    if not overhauls:
        return history, assets
    done, failures = overhauls.done, history.failures
    counts = np.bincount(done.asset, minlength=len(history))
    owner, after = np.repeat(assets, counts + 1), done.asset + np.arange(len(done)) + 1
    spells = replace(history, failures=NO_EVENTS, scores=NO_EVENTS, overhauls=None).take(owner)
    spells.born[after] += overhauls.worn(history.born) * overhauls.effect[done.asset]
    spells.recorded_from[after] = np.maximum(spells.recorded_from[after], done.time)
    spells.end[after - 1], spells.in_service[after - 1] = done.time, False
    latest, first = done.latest_before(failures), assets + np.cumsum(counts) - counts
    spell = np.where(latest >= 0, np.append(after, 0)[latest], first[failures.asset])
    return replace(spells, failures=replace(failures, asset=spell)), owner


def shows_only_survivors(history: History) -> bool:
    """Whether lives ended, but overhauls are on record only for assets in service.

    The others may have lost theirs, so that overhauled assets would seem never to fail.
    """
    if not (history.ending and history.overhauls and history.count):
        return False
    return bool(history.in_service[history.overhauls.done.asset].all())
