"""The replacement study for one given set of overhauls: marginal costs, FWCA, EUAE and present cost."""

from dataclasses import dataclass

import numpy as np

from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray
from rcm_core.replacement.rcmr.costs import keep, market_value, ratio
from rcm_core.replacement.rcmr.overhauls import NONE, Frame, last_lowest


@dataclass(frozen=True)
class Strategy:
    """One entry per asset. Years count from now."""

    replace_after_years: FloatArray  # inf when not within the horizon
    acceptable_from_years: FloatArray  # the first year with a FWCA that is not negative
    years_allowed: FloatArray  # the life left with these overhauls; inf without a limit
    euae: FloatArray  # NaN when it is replaced at once
    excess_cost: FloatArray  # present cost, less that of new units from today
    whole_life_cost: FloatArray  # its costs over the life left without overhauls, valued at the end of year 1
    overhaul_asset: IntArray  # the overhauls before the replacement, as pairs in order of asset and year
    overhaul_year: IntArray  # 1 is the coming year


@dataclass(frozen=True)
class Working:
    """The year-by-year figures. Row r is year r of the study, and replacing at its end; row 0 is now."""

    study_years: IntArray
    overhauled: BoolArray
    failures: FloatArray
    annual_cost: FloatArray
    market_value: FloatArray
    marginal_cost: FloatArray
    excess_cost: FloatArray
    fwca: FloatArray


class Course:
    """The old unit with overhauls at the start of the marked years."""

    def __init__(self, frame: Frame, overhauls: BoolArray, horizon_years: int) -> None:
        assets = frame.assets
        self.frame, self.overhauls = frame, overhauls
        self.columns = np.arange(len(assets))
        marked = np.where(overhauls, np.arange(len(overhauls))[:, None], NONE)
        self.limit = assets.years_allowed(marked.max(axis=0, initial=NONE))
        self.edges = frame.edges(self.limit)
        years = np.diff(self.edges, axis=0)
        if overhauls.any():
            last = np.full(years.shape, NONE)
            last[: len(marked)] = marked
            last = np.maximum.accumulate(last, axis=0)
            ages = np.where(last == NONE, assets.age_years, assets.age_after_overhaul(last) - last)
            exposure = assets.old.in_years(ages + self.edges[:-1], years)
            self.path = keep(assets, assets.old, frame.money, years, exposure, overhauls)
        else:
            exposure = assets.old.exposure(assets.age_years + self.edges)
            self.path = keep(assets, assets.old, frame.money, years, exposure)
        self.value = market_value(assets, assets.old, assets.age_years + self.edges)
        self.excess = self.path.excess(frame.euac) - self.path.weight * self.value
        self.best = last_lowest(np.where(self.edges <= self.limit, self.excess, np.inf))
        covered = np.minimum(np.maximum(self.best, horizon_years), frame.yearly)
        self.study_years = np.minimum(self.limit, covered).astype(np.int64)

    def _advantage(self) -> FloatArray:
        """Present saving of each replacement year over keeping the unit for the whole study period."""
        saving = self.excess[self.study_years, self.columns] - self.excess
        return np.where(np.arange(len(saving))[:, None] <= self.study_years, saving, np.nan)

    def strategy(self) -> Strategy:
        frame, path = self.frame, self.path
        at, rate = (self.best, self.columns), frame.money.discount_rate
        # Aldhubaib's equation 5.13; the new unit is bought at the planned date or at an earlier failure.
        purchase = frame.assets.replacement_cost * (1 - rate * path.annuity[at])
        expenses = self.value[0] + path.cost[at] + purchase - path.weight[at] * self.value[at]
        within = self.edges[at] <= frame.yearly
        acceptable = self._advantage() >= 0
        asset, year = np.nonzero((self.overhauls & (np.arange(len(self.overhauls))[:, None] < self.best)).T)
        return Strategy(
            replace_after_years=np.where(within, self.edges[at], np.inf),
            acceptable_from_years=np.where(within, acceptable.argmax(axis=0), np.inf),
            years_allowed=self.limit,
            euae=ratio(expenses, path.annuity[at]),
            excess_cost=self.excess[at],
            whole_life_cost=path.cost[frame.remaining_years, self.columns] * (1 + rate),
            overhaul_asset=asset,
            overhaul_year=year + 1,
        )

    def working(self) -> Working:
        """Aldhubaib's equations 5.9 and 5.10, for a unit that may also fail for good."""
        path, now = self.path, np.full((1, len(self.columns)), np.nan)
        overhauled = np.zeros(self.edges.shape, dtype=bool)
        overhauled[1 : len(self.overhauls) + 1] = self.overhauls[: len(overhauled) - 1]
        marginal = self.frame.euac + ratio(np.diff(self.excess, axis=0), np.diff(path.annuity, axis=0))
        return Working(
            study_years=self.study_years,
            overhauled=overhauled,
            failures=np.vstack([now, path.failures]),
            annual_cost=np.vstack([now, path.spent]),
            market_value=self.value,
            marginal_cost=np.vstack([now, marginal]),
            excess_cost=self.excess,
            fwca=self._advantage() * (1 + self.frame.money.discount_rate) ** self.study_years,
        )
