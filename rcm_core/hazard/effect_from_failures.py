"""The likelihood of an overhaul's effect from the failures alone: a profile over the curve's parameters.

    hazard = level of the period × departure at the calendar age × curve(age − effect × years of wear overhauled)

The level and the departure are random walks. So neither a change in recording, nor a curve of the wrong shape, is
taken for the effect, which rests on assets of one age and time that were overhauled differently. Repairs have a gamma
frailty for each asset, so that a run of them which ends by itself is not put down to the overhaul that it prompted.
"""

from dataclasses import replace

import numpy as np
import scipy

from rcm_core.failure.repairs import fit_frailty_variance
from rcm_core.hazard.curve import BASE, STEEPNESS
from rcm_core.hazard.effective_ages import between_overhauls, credit_at
from rcm_core.hazard.history import History, Overhauls
from rcm_core.hazard.overhaul_effect import EFFECTS
from rcm_core.hazard.process import Process
from rcm_core.numerics.arrays import FloatArray, IntArray, floats

_GRID = np.linspace(0, 1, 11)
_MOST_ASSETS = 20_000
_PERIOD_YEARS, _PERIODS = 4.0, 10
_BAND_YEARS, _BANDS = 8.0, 12
_LEAST_DRIFT = 0.02  # of the log of the level, in a year
_DEPARTURE = 0.1  # of the log of the hazard, from one band of age to the next
_WEAK_PRECISION = 0.1
_DAY = 1 / 365.25
_STEP = 1e-6


def _walk(steps: int, variance: float) -> FloatArray:
    """The precision of a random walk that is held near 0 at its end."""
    moves = np.diff(np.eye(steps + 1, steps), axis=0)
    return floats(moves.T @ moves / variance)


class _Profile:
    """Its rows are the pieces of each asset's time on record, by spell and period; and then the failures."""

    def __init__(self, process: Process, history: History, overhauls: Overhauls) -> None:
        self.history, self.overhauls, self.curve = history, overhauls, process.fitted.curve
        (spells, owner), failed = between_overhauls(history), history.failures
        edges = np.append(-np.inf, _PERIOD_YEARS * np.arange(1 - _PERIODS, 1))
        cuts = edges.clip(spells.start[:, None], spells.stop[:, None])
        spell, period = np.nonzero(np.diff(cuts) > 0)
        self.pieces = len(spell)
        self.asset = np.concatenate([owner[spell], failed.asset])
        self.end = np.concatenate([cuts[spell, period + 1], failed.time])
        born = history.born[self.asset]
        self.ages = floats([np.concatenate([cuts[spell, period], failed.time]), self.end]) - born
        self.ages[1, self.pieces :] += _DAY
        self.ratio, self.size = np.exp(process.log_ratio(history))[self.asset], history.size[self.asset]
        period = np.concatenate([period, np.searchsorted(edges, failed.time) - 1])
        band = ((edges[period + 1] - born) // _BAND_YEARS).astype(np.int64).clip(0, _BANDS - 1)
        self.design = np.hstack([np.eye(_PERIODS)[period], np.eye(_BANDS)[band]])
        self.counts = failed.totals(len(history))
        at = np.arange(self.pieces)
        self.by_asset = scipy.sparse.csr_array(
            (np.ones(len(at)), (self.asset[at], at)), shape=(len(history), len(at))
        )

        self.free = self.curve.form.free[self.curve.form.free < BASE]
        known = np.linalg.pinv(self.curve.covariance[np.ix_(self.free, self.free)])
        weak = np.diag(np.where(self.free == STEEPNESS, 1.0, _WEAK_PRECISION))
        level = process.fitted.level
        drift, swing = (max(level.drift, _LEAST_DRIFT), level.swing) if level else (_LEAST_DRIFT, 0.0)
        self.precision = scipy.linalg.block_diag(
            (1 - process.fitted.records_weight) * known + weak,
            _walk(_PERIODS, _PERIOD_YEARS * drift**2 + 2 * swing**2 / _PERIOD_YEARS),
            _walk(_BANDS, _DEPARTURE**2),
        )

    def _log_hazards(self, change: FloatArray, credit: FloatArray) -> FloatArray:
        parameters = self.curve.parameters.copy()
        parameters[self.free] += change[: len(self.free)]
        curve = replace(self.curve, parameters=parameters)
        wear = np.diff(curve.wear((self.ages - credit).clip(0)), axis=0)[0]
        others = np.diff(curve.early(self.ages) + curve.chance * self.ages, axis=0)[0]
        hazard = self.size * (self.ratio * wear + curve.beside_wear(self.ratio) * others)
        return floats(np.log(hazard.clip(1e-30, 1e30)) + self.design @ change[len(self.free) :])

    def _value(self, change: FloatArray, logs: FloatArray, variance: float) -> float:
        """Poisson, or with a frailty negative binomial; with the priors."""
        due, counts = self.by_asset @ np.exp(logs[: self.pieces]), self.counts
        value = self.history.failures.value @ logs[self.pieces :] - change @ self.precision @ change / 2
        if not variance:
            return float(value - due.sum())
        repeats = (
            scipy.special.gammaln(counts + 1 / variance)
            - scipy.special.gammaln(1 / variance)
            + counts * np.log(variance)
        )
        return float(value + repeats.sum() - (counts + 1 / variance) @ np.log1p(variance * due))

    def _step(self, change: FloatArray, credit: FloatArray, logs: FloatArray, variance: float) -> FloatArray:
        """Of Fisher scoring."""
        nudges = _STEP * np.eye(len(change))[: len(self.free)]
        by_curve = floats([self._log_hazards(change + nudge, credit) - logs for nudge in nudges]).T / _STEP
        exposed, failed = np.split(np.hstack([by_curve, self.design]), [self.pieces])
        weighted = exposed * np.exp(logs[: self.pieces, None])
        totals, spread = (
            self.by_asset @ weighted,
            1 + variance * (self.by_asset @ np.exp(logs[: self.pieces])),
        )
        frailty = (1 + variance * self.counts) / spread
        gradient = self.history.failures.value @ failed - frailty @ totals - self.precision @ change
        information = (weighted.T * frailty[self.asset[: self.pieces]]) @ exposed
        information -= (totals.T * (frailty * variance / spread)) @ totals
        step = np.linalg.solve(information + self.precision, gradient)
        return floats(step / max(np.abs(step).max(), 1.0))

    def at(self, effect: float, change: FloatArray) -> tuple[float, FloatArray]:
        """The highest log-likelihood, and the change of the parameters that gives it, searched from `change`."""
        history = replace(self.history, overhauls=replace(self.overhauls, class_effect=effect))
        credit = credit_at(history, self.asset, self.end)
        logs, value = self._log_hazards(change, credit), -np.inf
        for _ in range(30):
            due = self.by_asset @ np.exp(logs[: self.pieces])
            variance = 0.0 if history.ending else fit_frailty_variance(self.counts, due)
            before, value = value, self._value(change, logs, variance)
            if abs(value - before) < 0.01:
                break
            step = self._step(change, credit, logs, variance)
            for share in 0.5 ** np.arange(10):
                tried = self._log_hazards(change + share * step, credit)
                if self._value(change + share * step, tried, variance) > value:
                    change, logs = change + share * step, tried
                    break
        return value, change


def evenly(rows: IntArray, most: int) -> IntArray:
    return rows[:: len(rows) // most + 1]


def likelihood_from_failures(process: Process) -> FloatArray | None:
    """Its log at EFFECTS, from the assets of known age; None if those have no failure or no overhaul."""
    history = process.history.take(evenly(np.flatnonzero(~process.ages.undated), _MOST_ASSETS))
    if not (history.count and history.overhauls and len(history.overhauls.done)):
        return None
    profile = _Profile(process, history, history.overhauls)
    values, change = [], np.zeros(len(profile.precision))
    for effect in _GRID:
        value, change = profile.at(effect, change)
        values.append(value)
    # Lives that end in batches say less than their number. The frailty has seen to that for repairs.
    dispersion = process.fitted.cells.dispersion if history.ending else 1.0
    return floats(scipy.interpolate.CubicSpline(_GRID, values)(EFFECTS) / dispersion)
