"""Expected failures and replacements year by year, when a replacement can fail in its turn."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rcm_core.arrays import FloatArray, IntArray
from rcm_core.hazard import survive
from rcm_core.hazard.ranges import MOMENTS, moments
from rcm_core.replacement.rcmr import Assets, Programmes

_BATCH = 4096
_YEARLY_FIGURES = 7


@dataclass(frozen=True)
class Outlook:
    """Expected numbers, by year (rows) and asset (columns)."""

    failure_replacements: FloatArray
    repairs: FloatArray
    planned_replacements: FloatArray  # below 1, because the asset may fail before its turn
    overhauls: FloatArray


def outlook(assets: Assets, overhauls: IntArray, replace_year: IntArray, years: int) -> Outlook:
    """Planned work is done at the start of its year. A failed unit is replaced, on average, in mid-year."""
    year = np.arange(years)[:, None]
    overhauled = (overhauls >> year) & 1 == 1
    last = np.maximum.accumulate(np.where(overhauled, year, -1), axis=0)
    ages = np.where(last < 0, assets.age_years, assets.age_after_overhaul(last) - last) + year
    life, repair_rate = assets.old.exposure(np.stack([ages, ages + 1]))
    alive, ended, repairs = survive(life[0], repair_rate[0])
    kept = (replace_year < 0) | (year < replace_year)
    planned, ended, repairs = alive * (year == replace_year), ended * kept, repairs * kept

    whole = np.broadcast_to(np.arange(years + 1.0)[:, None], (years + 1, len(assets)))
    _, planned_ends, planned_repairs = survive(*assets.new.exposure(whole))
    life, repair_rate = assets.new.exposure(np.maximum(whole - 0.5, 0.0))
    # A year in which a unit failed ends with one that is half a year old.
    _, renewed_ends, renewed_repairs = survive(life[1:], repair_rate[1:])
    for now in range(years):
        for totals, after_planned, after_failure in (
            (ended, planned_ends, renewed_ends),
            (repairs, planned_repairs, renewed_repairs),
        ):
            totals[now] += np.einsum("ij,ij->j", planned[: now + 1], after_planned[now::-1])
            totals[now] += np.einsum("ij,ij->j", ended[:now], after_failure[:now][::-1])
    return Outlook(ended * (1 + life[0]), repairs + ended * repair_rate[0], planned, alive * overhauled)


@dataclass(frozen=True)
class Forecast:
    """Expected totals by group of assets (rows) and year (columns)."""

    failure_replacements: FloatArray
    repairs: FloatArray
    planned_replacements: FloatArray
    overhauls: FloatArray
    planned_spend: FloatArray
    failure_spend: FloatArray  # what the utility pays for failures of both kinds
    risk: FloatArray  # the whole cost of those failures, to the customers as well
    moments: FloatArray  # by group, span (the first year, all), kind (life-ending, repaired) and MOMENTS


@dataclass(frozen=True)
class Forecaster:
    assets: Assets
    failure_spend: FloatArray  # the utility's own part of `assets.failure_cost`
    repair_spend: FloatArray
    frailty_variance: FloatArray  # what is not known of each asset's own rate of repairs
    group: IntArray
    years: int

    def _batches(self, work: Programmes) -> Iterator[tuple[IntArray, tuple[FloatArray, ...]]]:
        """Some assets, and the figures of a Forecast for them by year and asset."""
        for start in range(0, len(work.asset), _BATCH):
            batch = work.take(np.arange(start, min(start + _BATCH, len(work.asset))))
            at, assets = batch.asset, self.assets.take(batch.asset)
            view = outlook(assets, batch.overhauls, batch.replace_year, self.years)
            ended, repairs, planned = view.failure_replacements, view.repairs, view.planned_replacements
            overhaul_cost = np.where(batch.overhauls > 0, assets.overhaul_cost, 0.0)
            money = (
                planned * assets.replacement_cost + view.overhauls * overhaul_cost,
                ended * self.failure_spend[at] + repairs * self.repair_spend[at],
                ended * assets.failure_cost + repairs * assets.repair_cost,
            )
            yield at, (ended, repairs, planned, view.overhauls, *money)

    def _totals(self, work: Programmes) -> tuple[FloatArray, FloatArray]:
        """The yearly figures of a Forecast, and its moments."""
        groups = int(self.group.max(initial=0)) + 1
        totals, spread = (
            np.zeros((_YEARLY_FIGURES, groups, self.years)),
            np.zeros((groups, 2, 2, len(MOMENTS))),
        )
        for at, figures in self._batches(work):
            cell = (self.group[at] * self.years + np.arange(self.years)[:, None]).ravel()
            for total, figure in zip(totals, figures, strict=True):
                total += np.bincount(cell, figure.ravel(), total.size).reshape(total.shape)
            kinds = (
                (np.ones(len(at)), self.assets.failure_cost[at], self.failure_spend[at]),
                (self.frailty_variance[at], self.assets.repair_cost[at], self.repair_spend[at]),
            )
            for kind, (yearly, rest) in enumerate(zip(figures, kinds, strict=False)):
                for span, expected in enumerate((yearly[0], yearly.sum(axis=0))):
                    spread[:, span, kind] += moments(self.group[at], groups, expected, *rest)
        return totals, spread

    def forecasts(self, plans: list[Programmes]) -> list[Forecast]:
        """The forecast without any planned work, and then one for each plan."""
        idle = self._totals(_no_work(np.arange(len(self.assets))))
        found = [idle]
        for plan in plans:
            parts = zip(idle, self._totals(plan), self._totals(_no_work(plan.asset)), strict=True)
            totals, spread = (np.maximum(whole + after - before, 0.0) for whole, after, before in parts)
            found.append((totals, spread))
        return [Forecast(*totals, moments=spread) for totals, spread in found]  # type: ignore[misc]

    def last_year(self, plan: Programmes) -> FloatArray:
        """Without and with the plan (first axis): failures and risk (second) of each asset's place."""
        found = np.zeros((2, 2, len(self.assets)))
        for states, work in ((found, _no_work(np.arange(len(self.assets)))), (found[1:], plan)):
            for at, (ended, repairs, *_, risk) in self._batches(work):
                states[:, :, at] = ended[-1] + repairs[-1], risk[-1]
        return found


def _no_work(rows: IntArray) -> Programmes:
    return Programmes(rows, np.zeros_like(rows), np.full_like(rows, -1), np.zeros(len(rows)))
