"""The likelihood of an overhaul's effect from the chain of condition.

The chain has the share q of the score that an overhaul removes. The plan needs the share of the years of wear, which
is taken as that with the same failures in the following years, for assets like those that were overhauled.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rcm_core.hazard.asset_years import SERVED, YEARS_READ, AssetYears, by_year
from rcm_core.hazard.assets import early_rates, tabulated
from rcm_core.hazard.deterioration import Deterioration
from rcm_core.hazard.effect_from_failures import evenly
from rcm_core.hazard.effective_ages import shows_only_survivors
from rcm_core.hazard.filtering import Filter
from rcm_core.hazard.history import History, Overhauls
from rcm_core.hazard.overhaul_effect import EFFECTS, with_model_error
from rcm_core.hazard.overhaul_moves import mean_share, overhaul_moves, with_surprises
from rcm_core.hazard.process import Process
from rcm_core.numerics.arrays import FloatArray, floats

_SHARES = np.linspace(0, 1, 26)
_LOG_ODDS = np.linspace(-20, 20, 801)
_MOST_ASSETS, _MOST_MATCHED = 5000, 300
_MATCHED_YEARS = 12
_LEAST_WEAR = 0.05  # unless a perfect overhaul would save this share of the failures, no effect matches
# Relative errors of the conversion: with the hazard by state fitted, and with it assumed.
_FITTED_ERROR, _ASSUMED_ERROR = 0.15, 0.4
_BORNE_OUT = 2 / 3  # of the q that the scores show


@dataclass(frozen=True)
class OverhauledAssets:
    """Those of known age, with a logged overhaul and no effect of their own, as the chain reads them."""

    process: Process
    model: Deterioration
    history: History
    overhauls: Overhauls
    rows: AssetYears

    @classmethod
    def of(cls, process: Process) -> Self | None:
        model, overhauls = process.deterioration, process.history.overhauls
        if not (model and overhauls):
            return None
        usable = (overhauls.done.totals(len(process.history)) > 0) & np.isnan(overhauls.own_effect)
        history = process.history.take(evenly(np.flatnonzero(usable & ~process.ages.undated), _MOST_ASSETS))
        history = by_year(history)
        if not (history.overhauls and len(history.overhauls.done)):
            return None
        rows = AssetYears.of(history, model.chain, model.past_levels, model.visit_rates)
        rows = rows.without_unrecorded_after_overhauls()
        if shows_only_survivors(process.history):
            rows.inputs[rows.after_overhaul(), SERVED] = 0
        return cls(process, model, history, history.overhauls, rows)

    @property
    def _moves(self) -> FloatArray:
        """For each of _SHARES."""
        spread = self.model.overhaul_spread
        log_odds = np.interp(_SHARES, mean_share(_LOG_ODDS, spread), _LOG_ODDS)
        return overhaul_moves(self.model.chain.states, log_odds[:, None], np.full((1, 1), spread))

    def _log_ratio(self, rows: AssetYears) -> FloatArray:
        return floats(self.model.covariate_power * self.process.log_ratio(self.history)[rows.asset])

    def by_share(self, *, with_later_scores: bool) -> FloatArray:
        """The log-likelihood at _SHARES, with the chain's other parameters as fitted."""
        rows = self.rows if with_later_scores else self.rows.unread_after_overhauls()
        found, log_ratio = Filter(rows, self.model.chain), self._log_ratio(rows)
        tables = (replace(self.model.tables, overhaul=moves) for moves in with_surprises(self._moves))
        return floats([found.forward(each, log_ratio).sum() for each in tables])

    def _failures(self, rates: FloatArray) -> FloatArray:
        """Over the matched years, which are the last axis, and the assets, which are the one before."""
        spent = rates[..., :_MATCHED_YEARS].sum(axis=-1)
        return floats((-np.expm1(-spent) if self.history.ending else spent).sum(axis=-1))

    def _effects(self) -> FloatArray | None:
        """The plan's effect for each of _SHARES."""
        process, model, rows, done = self.process, self.model, self.rows, self.overhauls.done
        found = Filter(rows, model.chain)
        found.forward(model.tables, self._log_ratio(rows))
        chosen = evenly(np.arange(len(done)), _MOST_MATCHED)
        at = np.flatnonzero(rows.overhauled)
        at = at[np.argsort(rows.asset[at] * (YEARS_READ + 1) + rows.year[at])][chosen]
        worn = self.overhauls.worn(self.history.born)
        since_last = (worn - np.where(np.diff(done.asset, prepend=-1) == 0, np.roll(worn, 1), 0))[chosen]
        age = (done.time - self.history.born[done.asset])[chosen]
        log_ratio = process.log_ratio(self.history)[done.asset[chosen]]

        states = (found.before_overhaul(at) @ self._moves).reshape(len(_SHARES) * len(at), -1)
        rates = model.rates(states, np.tile(age, len(_SHARES)), np.tile(log_ratio, len(_SHARES)))
        rates = rates.reshape(len(_SHARES), len(at), -1) + early_rates(process.fitted.curve, age)
        untouched = tabulated(process, rates[0], age, np.exp(log_ratio))
        ages = age + np.arange(_MATCHED_YEARS + 1.0)[:, None]
        planned = self._failures(floats([untouched.between(ages - each * since_last).T for each in EFFECTS]))
        if planned[-1] > (1 - _LEAST_WEAR) * planned[0]:
            return None
        return floats(np.interp(-self._failures(rates), -np.minimum.accumulate(planned), EFFECTS))

    def likelihood(self) -> FloatArray | None:
        """Its log at EFFECTS."""
        if (effects := self._effects()) is None:
            return None
        by_share = self.by_share(with_later_scores=not self.overhauls.scores_are_reset)
        error = _ASSUMED_ERROR + (_FITTED_ERROR - _ASSUMED_ERROR) * self.model.records_weight
        between = (np.interp(EFFECTS, _SHARES, part) for part in (effects, by_share))
        return with_model_error(next(between), next(between), error)

    def likeliest_share(self) -> float:
        return float(_SHARES[np.argmax(self.by_share(with_later_scores=True))])

    def doubt(self, share: float, *, leniently: bool) -> float:
        """How much better, in log-likelihood, the failures after overhauls fit a smaller q than this one."""
        by_share, share = self.by_share(with_later_scores=False), share * (_BORNE_OUT if leniently else 1)
        return float(by_share[share >= _SHARES].max() - np.interp(share, _SHARES, by_share))
