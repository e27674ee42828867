"""A class's model of condition, run forward for its assets."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from rcm_core.hazard.asset_years import AssetYears, by_year
from rcm_core.hazard.chain import MOST_HAZARD, Chain, Tables
from rcm_core.hazard.filtering import Filter
from rcm_core.hazard.future import YEARS
from rcm_core.hazard.history import History
from rcm_core.hazard.latest_score import LatestScore
from rcm_core.hazard.level import Level
from rcm_core.hazard.selection import FEW_FAILURES, GAIN
from rcm_core.numerics.arrays import FloatArray, IntArray, floats

_CHUNK = 8000  # assets filtered at once
_HAZARD_PARAMETERS = 3  # about as many as the records settle, beyond those of age alone
_ENOUGH_FAILURES = 30  # after an inspection; with fewer, scores count unless the records refute them
_RATIO_STEP = 0.25  # of the log: assets this alike share one projection


@dataclass(frozen=True)
class Deterioration:
    chain: Chain
    tables: Tables  # the hazard is at today's level, and has the early failures in it
    latest_score: LatestScore
    covariate_power: float
    past_levels: FloatArray
    visit_rates: FloatArray
    failures: float  # those that came after an inspection
    records_weight: float
    gain: float = 0.0  # in the log-likelihood of each year's failures, foreseen from earlier scores
    level: Level | None = None
    overhaul_spread: float = np.nan  # between jobs, of the logit of the share of the score that is removed

    @property
    def is_supported(self) -> bool:
        return self.is_proven or (self.failures < _ENOUGH_FAILURES and self.gain > -GAIN)

    @property
    def is_tested(self) -> bool:
        return self.failures >= FEW_FAILURES

    @property
    def is_proven(self) -> bool:
        return self.gain > _HAZARD_PARAMETERS

    @property
    def suspects_ratio(self) -> float:
        """How many times as often the worst are inspected as the best."""
        return float(self.tables.visits[0, -1] / self.tables.visits[0, 0])

    def filters(
        self,
        history: History,
        log_ratio: FloatArray,
        relief: Callable[[IntArray, IntArray], FloatArray] | None = None,
    ) -> Iterator[tuple[IntArray, Filter, FloatArray]]:
        """Some assets at a time: their filter, and the log-likelihood of its rows.

        `relief` gives the log of a further multiplier of the hazard, for assets and years.
        """
        history = by_year(history)
        for first in range(0, len(history), _CHUNK):
            assets = np.arange(first, min(first + _CHUNK, len(history)))
            rows = AssetYears.of(history.take(assets), self.chain, self.past_levels, self.visit_rates)
            found, logs = Filter(rows, self.chain), self.covariate_power * log_ratio[assets][rows.asset]
            logs = logs + relief(assets[rows.asset], rows.year) if relief else logs
            yield assets, found, found.forward(self.tables, logs)

    def rates(self, state: FloatArray, age: FloatArray, log_ratio: FloatArray) -> FloatArray:
        """The table of the years ahead, without early failures, from the chances of the coming year's states."""
        found, log_ratio = np.empty((len(age), len(YEARS))), self.covariate_power * log_ratio
        step = np.rint(log_ratio / _RATIO_STEP) * _RATIO_STEP
        whole, part = np.divmod(age + 0.5, 1)
        for near in np.unique(step):
            lasting, failing = self._projection(float(np.exp(near)), int(whole.max()) + 2)
            alike = np.flatnonzero(step == near)
            alike = alike[np.argsort(whole[alike], kind="stable")]
            for rows in np.split(alike, np.flatnonzero(np.diff(whole[alike])) + 1):
                start, chances = int(whole[rows[0]]), state[rows]
                below, above = (
                    (chances @ failing[at]) / (chances @ lasting[at]) for at in (start, start + 1)
                )
                found[rows] = below + part[rows, None] * (above - below)
        found = -np.log1p(-found) if self.chain.ending else found
        return floats(found * np.exp(log_ratio - step)[:, None])

    def _projection(self, ratio: float, ages: int) -> tuple[FloatArray, FloatArray]:
        """By age, state and year ahead: the chance of serving at its start, and the failures in it."""
        chain, tables, span = self.chain, self.tables, ages + YEARS[-1] + 1
        hazard = ratio * np.maximum(tables.hazard[:span] - chain.early[:span, None], 1e-12)
        hazard = np.minimum(hazard, MOST_HAZARD) if chain.ending else hazard
        moves = tables.young + chain.old_share(span)[:, None, None] * (tables.old - tables.young)
        moves = moves * np.exp(-hazard * chain.ending)[:, :, None]
        ahead = np.stack([np.ones_like(hazard), -np.expm1(-hazard) if chain.ending else hazard], axis=2)
        kept = []
        for year in range(YEARS[-1] + 1):
            kept += [ahead[:ages]] * (year in YEARS)
            ahead = moves[: len(ahead) - 1] @ ahead[1:]
        both = np.stack(kept, axis=3)
        return both[:, :, 0], both[:, :, 1]
